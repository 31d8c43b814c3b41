#!/usr/bin/env python3
"""Certifies every circuit in a folder, each on one thread, and prints a Markdown table."""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measure import NETLISTS, ROOT, run, table


def row(command: Path, options: list[str], circuit: Path) -> list[str]:
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        usage = run([command, "certify", circuit, "--threads", "1", "--report", file.name, *options])
        report = json.loads(Path(file.name).read_text())
    return [
        circuit.stem,
        str(report["space"]["cuts"]),
        *(f"{report[field]:.4f}" for field in ("shipped_pj", "upper_pj", "lower_pj")),
        f"{1 - report['upper_pj'] / report['shipped_pj']:.1%}",
        "exact" if report["exact"] else f"{report['gap']:.1%}",
        f"{usage.wall_s:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `renesis certify`.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time (default 2)")
    arguments, options = parser.parse_known_args()
    circuits = sorted(path for path in arguments.folder.iterdir() if path.suffix in NETLISTS)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(partial(row, arguments.renesis, options), circuits))
    print(table([["circuit", "cuts", "shipped pJ", "upper pJ", "lower pJ", "saved", "gap", "seconds"], *rows]), end="")


if __name__ == "__main__":
    main()
