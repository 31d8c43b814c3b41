#!/usr/bin/env python3
"""Measures what each re-synthesis pass gains and costs, alone and with the others, on folders of circuits.

The gain is in the objective and the cost in CPU time, each against `--passes none`. Means are geometric.
"""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from measure import NETLISTS, ROOT, run, table

PASSES = ["davio", "elim", "prefix", "linwin", "mowin", "bdec", "all"]


class Result(NamedTuple):
    objective_pj: float
    cpu_s: float


def measure(command: list[str | Path], passes: str, circuit: Path) -> Result:
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        usage = run([*command, circuit, "--threads", "1", "--passes", passes, "--report", file.name])
        report = json.loads(Path(file.name).read_text())
    energy = report["energy"]
    return Result(energy["t2_pj"] + report["input_weight"] * energy["input_pj"], usage.cpu_s)


def row(passes: str, circuits: list[Path], plain: list[Result], results: list[Result]) -> list[str]:
    ratios = [result.objective_pj / base.objective_pj for base, result in zip(plain, results, strict=True)]
    best, name = min(zip(ratios, (circuit.stem for circuit in circuits), strict=True))
    slowdown = geometric_mean(result.cpu_s / base.cpu_s for base, result in zip(plain, results, strict=True))
    return [
        f"`{passes}`",
        f"{sum(ratio < 1 - 1e-9 for ratio in ratios)} of {len(ratios)}",
        str(sum(ratio > 1 + 1e-9 for ratio in ratios)),
        f"{1 - geometric_mean(ratios):.1%}",
        f"{1 - best:.1%} ({name})" if best < 1 else "none",
        f"{slowdown:.2f}×",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `renesis map`.")
    parser.add_argument("--folder", type=Path, action="append", required=True, help="may be repeated")
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time (default 2)")
    arguments, options = parser.parse_known_args()
    circuits = sorted(path for folder in arguments.folder for path in folder.iterdir() if path.suffix in NETLISTS)
    if not circuits:
        parser.error("the folders hold no netlist")
    command: list[str | Path] = [arguments.renesis, "map", *options]
    rows = [["pass", "improves", "worsens", "mean gain", "best gain", "CPU time"]]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        plain = list(pool.map(partial(measure, command, "none"), circuits))
        for passes in PASSES:
            rows.append(row(passes, circuits, plain, list(pool.map(partial(measure, command, passes), circuits))))
    print(table(rows), end="")


if __name__ == "__main__":
    main()
