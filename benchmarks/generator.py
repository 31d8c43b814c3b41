#!/usr/bin/env python3
"""Runs whole circuits from DC in ngspice, and writes the tables of docs/savings.md in place."""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import ROOT, rewrite, table
from solver import Bench, ngspice
from sweep import digits

PAGE = ROOT / "docs/savings.md"
DEVICES = "--models sky130 --cover bill --wire-ff 1"
FAMILY_OF = {"resonant": "ecrl", "half-sine": "tgate", "stepwise": "tgate"}


@dataclass(frozen=True)
class Case:
    design: str
    kind: str
    rate: str
    copies: int
    family: str = ""
    vectors: int = 6


HEADLINE = [Case("adder4.v", kind, "1M", 3000, vectors=32) for kind in FAMILY_OF]
SPREAD = [
    Case("adder4.v", "resonant", "100k", 10000),
    Case("adder4.v", "resonant", "1M", 100),
    Case("adder4.v", "resonant", "10M", 3000),
    Case("adder4.v", "half-sine", "100k", 10000),
    Case("adder4.v", "half-sine", "1M", 100),
    Case("adder4.v", "half-sine", "10M", 3000),
    Case("adder4.v", "stepwise", "10M", 100),
    Case("adder4.v", "stepwise", "1M", 3000, "ecrl"),
    Case("adder4.v", "resonant", "1M", 3000, "spgal"),
    Case("adder4.v", "resonant", "10M", 1000, "pfal"),
    # The model was not developed on these.
    Case("multiplier.aig", "resonant", "100k", 3000),
    Case("multiplier.aig", "half-sine", "10M", 300),
    Case("multiplier.aig", "stepwise", "100k", 1000),
    Case("voter.aig", "resonant", "10M", 10000),
    Case("voter.aig", "half-sine", "100k", 1000),
    Case("voter.aig", "stepwise", "3M", 10000, "pfal"),
    Case("shifter.aig", "resonant", "3M", 300),
    Case("shifter.aig", "half-sine", "1M", 10000),
    Case("shifter.aig", "stepwise", "1M", 100),
]


def row(bench: Bench, case: Case) -> list[str]:
    family, deck = case.family or FAMILY_OF[case.kind], bench.folder / ("-".join(map(str, vars(case).values())) + ".sp")
    options = f"--family {family} --generator {case.kind} --rate {case.rate} --copies {case.copies} --vectors {case.vectors}"
    heat: dict[str, Any] = bench.report("map", bench.design(case.design), *f"{options} {DEVICES}".split(), "--spice", deck)["heat"]
    energy_j, passes = ngspice(deck)
    total = digits(energy_j * 1e15) + ("" if passes else ", fails") + ("" if passes == heat["works"] else ", unforeseen")
    others = [heat["energy_j"], heat["controller_j"], heat["cmos"]["energy_j"], heat["cmos_nominal"]["energy_j"]]
    ideal, controller, lowest, nominal = (digits(energy * 1e15) for energy in others)
    size = heat["generator"]["break_even_copies_nominal"]
    made = [Path(case.design).stem, f"`{family}`", case.kind, case.rate, str(case.copies)]
    cells = [*made, ideal, total, f"{heat['total_j'] / energy_j - 1:+.0%}", controller, lowest, nominal, str(size or "never")]
    print(cells, file=sys.stderr)
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis", help="the command to measure")
    arguments = parser.parse_args()
    if not arguments.renesis.is_file():
        parser.error(f"there is no {arguments.renesis}: run make first")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT / "build/models"), os.environ.get("PYTHONPATH")]))
    heading = ["design", "family", "generator", "rate", "copies", "heat", "total", "error", "controller"]
    heading += ["CMOS lowest", "CMOS 1.8 V", "level from"]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        bench, cases = Bench(arguments.renesis.resolve(), Path(folder), []), HEADLINE + SPREAD
        for case in cases:
            bench.design(case.design)
        rows = list(pool.map(lambda case: row(bench, case), cases))
    rewrite(PAGE, "systems", table([heading, *rows]))


if __name__ == "__main__":
    main()
