#!/usr/bin/env python3
"""Holds the built-in solver against ngspice, and writes the tables of docs/solver.md in place.

The verdict of each deck is kept in build/solver-decks, so only the timed runs are repeated.
"""

import argparse
import hashlib
import itertools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import generate
import measure
from measure import ROOT, rewrite, table
from sweep import C17, FAMILIES, digits

PAGE = ROOT / "docs/solver.md"
KEPT = ROOT / "build/solver-decks"
SUPPLIES = {"generic": 1.1, "sky130": 1.8, "gf180mcu": 3.3}
REVERSIBLE = ["2lal", "s2lal"]
# A seed moves to the first list when the solver is changed for what its decks have shown.
SEEN_SEEDS = [20261224]
FRESH_SEEDS = [1, 2]
TIME_LIMIT_S = 3600


@dataclass(frozen=True)
class Case:
    design: str
    family: str
    process: str
    ramp_ns: int
    more: str = ""


@dataclass(frozen=True)
class Result:
    case: Case
    error: float
    passes: bool
    agrees: bool


def grid() -> list[Case]:
    points = [("generic", 30), ("generic", 1000), ("sky130", 30), ("sky130", 1000), ("gf180mcu", 100)]
    return [
        Case("full_adder.bench" if family in REVERSIBLE and process != "generic" else "adder4.v", family, process, ramp)
        for family, (process, ramp) in itertools.product(FAMILIES, points)
    ]


def drawn(seed: int) -> list[Case]:
    """Each family on each process, with the rest drawn at random; and eight that are hurried at a low supply."""
    draw, cases = random.Random(seed), []
    for family, (process, supply_v) in itertools.product(FAMILIES, SUPPLIES.items()):
        designs = ["c17.v"] if family in REVERSIBLE else ["c17.v", "multiplier.aig", "voter.aig", "shifter.aig"]
        more = f"--celsius {draw.choice([0, 27, 85])} --supply {supply_v * draw.choice([0.9, 1.0]):.3g}"
        more += f" --wire-ff {draw.choice([1, 4])}"
        more += "" if process == "generic" else f" --corner {draw.choice(['tt', 'ss', 'ff', 'sf', 'fs'])}"
        cases.append(Case(draw.choice(designs), family, process, draw.choice([10, 30, 100, 300, 1000]), more))
    for family in FAMILIES:
        process = draw.choice(list(SUPPLIES))
        cases.append(Case("c17.v", family, process, 10, f"--supply {0.6 * SUPPLIES[process]:.3g} --wire-ff 10"))
    return cases


def ngspice(deck: Path) -> tuple[float, bool]:
    """The energy and the verdict."""
    kept = KEPT / hashlib.sha256(deck.read_bytes()).hexdigest()
    if not kept.exists():
        done = subprocess.run(["ngspice", "-n", "-b", deck], capture_output=True, text=True, check=False, timeout=TIME_LIMIT_S)
        found = re.search(r"^energy (\S+)\n(PASS|FAIL)$", done.stdout, flags=re.MULTILINE)
        if not found:
            sys.exit(f"ngspice did not finish {deck.name}:\n{done.stderr[-500:]}")
        KEPT.mkdir(parents=True, exist_ok=True)
        kept.write_text(f"{found[1]} {found[2]}")
    energy_j, verdict = kept.read_text().split()
    return float(energy_j), verdict == "PASS"


class Bench:
    def __init__(self, command: Path, folder: Path, circuits: list[Path]) -> None:
        self.command, self.folder, self.circuits = command, folder, circuits

    def report(self, *words: str | Path) -> dict[str, Any]:
        """A sweep with wrong outputs has a report too."""
        done = subprocess.run([self.command, *words, "--report", "-"], capture_output=True, text=True, check=False)
        report: dict[str, Any] = json.loads(done.stdout) if done.stdout else sys.exit(done.stderr)
        return report

    def design(self, name: str) -> Path:
        """An example, c17, or a generated circuit with words of two bits."""
        path = self.folder / name
        if not path.exists():
            example = ROOT / "examples" / name
            made = C17.encode() if name == "c17.v" else example.read_bytes() if example.exists() else None
            path.write_bytes(made or generate.synthesise(path.stem, 2, 1))
        return path

    def judge(self, case: Case) -> Result:
        stem = self.folder / "-".join(re.findall(r"\w+", " ".join(map(str, vars(case).values()))))
        deck, network = stem.with_suffix(".sp"), stem.with_suffix(".tgn")
        options = f"--family {case.family} --models {case.process} --ramp {case.ramp_ns}n --vectors 4 {case.more}"
        self.report("map", self.design(case.design), *options.split(), "--spice", deck, "--tgn", network)
        solved = self.report("simulate", network, "--engine", "builtin", "--vectors", "4")["sweep"][0]
        energy_j, passes = ngspice(deck)
        result = Result(case, solved["energy_j"] / energy_j - 1, passes, passes == (solved["status"] == "pass"))
        print(result, file=sys.stderr)
        return result


def accuracy(bench: Bench) -> str:
    seen = list(dict.fromkeys(grid() + [case for seed in SEEN_SEEDS for case in drawn(seed)]))
    fresh = list(dict.fromkeys(case for seed in FRESH_SEEDS for case in drawn(seed) if case not in seen))
    sets = {"for development": seen, "drawn afterwards": fresh}
    for case in itertools.chain(*sets.values()):
        bench.design(case.design)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = {name: list(pool.map(bench.judge, cases)) for name, cases in sets.items()}
    results["all"] = list(itertools.chain(*results.values()))
    rows = [["decks", "count", "that fail", "same verdict", "mean error", "worst error", "the worst deck"]]
    for name, part in results.items():
        worst = max(part, key=lambda result: abs(result.error))
        counts = [len(part), sum(not result.passes for result in part), sum(result.agrees for result in part)]
        errors = [f"{mean(abs(result.error) for result in part):.1%}", f"{worst.error:+.1%}"]
        place = f"`{worst.case.family}`, {worst.case.process}, {worst.case.ramp_ns} ns{'' if worst.passes else ', fails'}"
        rows.append([name, *map(str, counts), *errors, place])
    return table(rows)


def speed(bench: Bench) -> str:
    rows = [["circuit", "transistors", "ngspice, s", "ngspice, MB", "built-in, s", "built-in, MB", "ratio"]]
    for circuit in bench.circuits:
        deck, network = bench.folder / "timed.sp", bench.folder / "timed.tgn"
        report = bench.report("map", circuit, "--models", "sky130", "--rate", "1M", "--spice", deck, "--tgn", network)
        theirs = measure.run(["timeout", str(TIME_LIMIT_S), "ngspice", "-n", "-b", deck])
        ours = measure.run([bench.command, "simulate", network, "--engine", "builtin", "--threads", "1"], repeats=3)
        figures = [theirs.cpu_s, theirs.peak_mb, ours.cpu_s, ours.peak_mb, theirs.cpu_s / ours.cpu_s]
        rows.append([circuit.stem, str(report["built"]["transistors"]), *map(digits, figures)])
    return table(rows)


def scaling(bench: Bench) -> str:
    rows = [["family", "multiplier", "gates", "transistors", "CPU, s", "MB", "time per gate, ms"]]
    for family, width in itertools.product(["tgate", "ecrl"], [5, 16]):
        source, network = bench.folder / "scaled.aig", bench.folder / "scaled.tgn"
        source.write_bytes(generate.synthesise("multiplier", width, 1))
        options = f"--family {family} --models sky130 --ramp 100n --effort low"
        report = bench.report("map", source, *options.split(), "--tgn", network)
        used = measure.run([bench.command, "simulate", network, "--engine", "builtin", "--threads", "1"], repeats=3)
        sizes = [str(report["gates"]), str(report["built"]["transistors"])]
        figures = [used.cpu_s, used.peak_mb, 1e3 * used.cpu_s / report["gates"]]
        rows.append([f"`{family}`", f"{width} bits", *sizes, *map(digits, figures)])
    return table(rows)


def rival(bench: Bench) -> str:
    rows = [["circuit", "supply, V", "thresholds", "built-in, fJ", "ngspice, fJ", "error", "verdict"]]
    for circuit in [bench.design("adder4.v"), *bench.circuits]:
        deck = bench.folder / "rival.sp"
        options = "--models sky130 --rate 1M --wire-ff 1 --vectors 8"
        cmos = bench.report("map", circuit, *options.split(), "--rival", deck)["heat"]["cmos"]
        energy_j, passes = ngspice(deck)
        energies = [digits(cmos["energy_j"] * 1e15), digits(energy_j * 1e15), f"{cmos['energy_j'] / energy_j - 1:+.1%}"]
        rows.append([circuit.stem, str(cmos["supply_v"]), cmos["thresholds"], *energies, "PASS" if passes else "FAIL"])
    return table(rows)


def contest(bench: Bench) -> str:
    rows = [["circuit", "rate", "`tgate` heat", "`tgate` total", "`ecrl` heat", "`ecrl` total", "CMOS lowest", "CMOS 1.8 V"]]
    for circuit, rate in itertools.product([bench.design("adder4.v"), *bench.circuits], ["100k", "1M", "10M"]):
        families = bench.report("compare", circuit, "--family", "tgate,ecrl", "--models", "sky130", "--rate", rate)
        heats = [family["heat"] for family in families["families"]]
        own = [digits(heat[part] * 1e15) if heat["works"] else "fails" for heat in heats for part in ["energy_j", "total_j"]]
        rivals = [f"{digits(heats[0][name]['energy_j'] * 1e15)}" for name in ["cmos", "cmos_nominal"]]
        rows.append([circuit.stem, rate, *own, f"{rivals[0]} ({heats[0]['cmos']['supply_v']} V)", rivals[1]])
    return table(rows)


TABLES = {make.__name__: make for make in [accuracy, speed, scaling, rival, contest]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("circuits", nargs="*", type=Path, help="the netlists of the tables speed, rival and contest")
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis", help="the command to measure")
    arguments = parser.parse_args()
    if not arguments.renesis.is_file():
        parser.error(f"there is no {arguments.renesis}: run make first")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT / "build/models"), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as folder:
        text = TABLES[arguments.table](Bench(arguments.renesis.resolve(), Path(folder), arguments.circuits))
    rewrite(PAGE, arguments.table, text)


if __name__ == "__main__":
    main()
