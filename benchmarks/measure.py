"""Runs a command and measures it; prints tables."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NETLISTS = {".v", ".blif", ".bench", ".isc", ".pla", ".aig", ".aag"}


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mb: float


def run(command: Sequence[str | Path], repeats: int = 1) -> Usage:
    """The least usage in `repeats` runs, which is the one that other work disturbed least."""
    usages = []
    for _ in range(repeats):
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            child = subprocess.Popen(command, stdout=output, stderr=output)
            _, status, used = os.wait4(child.pid, 0)
            usages.append(Usage(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024))
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode:
                output.seek(0)
                sys.exit(f"{' '.join(map(str, command))} failed:\n{output.read().decode(errors='replace')}")
    return Usage(min(u.wall_s for u in usages), min(u.cpu_s for u in usages), min(u.peak_mb for u in usages))


def table(rows: list[list[str]]) -> str:
    """Markdown, with the first row as the heading."""
    rule = ["---"] + ["--:"] * (len(rows[0]) - 1)
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])


def rewrite(page: Path, name: str, text: str) -> None:
    """Prints `text`, and puts it after the comment `name` in `page`."""
    print(text)
    before, opening, rest = page.read_text().partition(f"<!-- {name} -->\n")
    _, closing, after = rest.partition("<!-- end -->")
    if not closing:
        sys.exit(f"{page} has no place for the table `{name}`")
    page.write_text(f"{before}{opening}\n{text}\n{closing}{after}")
