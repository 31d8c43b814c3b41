#!/usr/bin/env python3
"""Measures the tables and the picture of docs/simulation.md, and writes them in place."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import plot
from measure import ROOT, rewrite, table

PAGE = ROOT / "docs/simulation.md"
PICTURE = ROOT / "docs/adder4.svg"
FAMILIES = ["tgate", "ecrl", "pfal", "cal", "pal", "spgal", "2lal", "s2lal"]
C17 = """module c17 (input a, b, c, d, e, output y, z);
  wire p = ~(a & c), q = ~(c & d), r = ~(b & q), s = ~(q & e);
  assign y = ~(p & r), z = ~(r & s);
endmodule
"""
DEEP_BITS = 10

Report = dict[str, Any]


class Bench:
    """Runs the command in a scratch folder."""

    def __init__(self, command: Path, folder: Path) -> None:
        self.command = command
        self.folder = folder

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def run(self, subcommand: str, design: Path, options: str) -> Report:
        """A sweep with wrong outputs has a report too."""
        print(subcommand, design.name, options, file=sys.stderr)
        models = os.pathsep.join(filter(None, [str(ROOT / "build/models"), os.environ.get("PYTHONPATH")]))
        words = [str(self.command), subcommand, str(design), *options.split(), "--report", "-"]
        environment = {**os.environ, "PYTHONPATH": models}
        done = subprocess.run(words, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        if not done.stdout:
            sys.exit(done.stderr)
        report: Report = json.loads(done.stdout)
        return report


def digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def energy_cell(point: Report) -> str:
    return digits(point["energy_j"] * 1e15) if point["status"] == "pass" else str(point["status"]).replace("_", " ")


def ramp_headings(report: Report) -> list[str]:
    return [plot.si(point["ramp_s"], "s") for point in report["sweep"]]


def curves(bench: Bench) -> str:
    options = "--ramp 1n,3n,10n,30n,100n,300n,1u --vectors 16 --family "
    reports = {name: bench.run("simulate", ROOT / "examples/adder4.v", options + name) for name in FAMILIES}
    rows = [["family", "transistors", "safe ramp", *ramp_headings(reports["tgate"])]]
    lines = {}
    for name, report in reports.items():
        facts = [f"`{name}`", str(report["transistors"]), plot.si(report["safe_ramp_s"], "s")]
        rows.append(facts + [energy_cell(point) for point in report["sweep"]])
        measured = [point for point in report["sweep"] if (point["energy_j"] or 0) > 0]
        lines[name] = [(point["ramp_s"], point["energy_j"], point["status"] == "pass") for point in measured]
    cmos = reports["tgate"]["cmos"]
    PICTURE.write_text(plot.draw(lines, cmos["energy_j"]))
    return f"{table(rows)}\nStatic CMOS takes {energy_cell(cmos)} fJ with {cmos['transistors']} transistors.\n"


def ripple_adder(bits: int) -> str:
    lines = ["INPUT(c0)", f"OUTPUT(c{bits})"]
    for n in range(bits):
        lines += [f"INPUT(a{n})", f"INPUT(b{n})", f"OUTPUT(s{n})", f"p{n} = XOR(a{n}, b{n})"]
        lines += [f"s{n} = XOR(p{n}, c{n})", f"g{n} = AND(a{n}, b{n})", f"t{n} = AND(p{n}, c{n})"]
        lines += [f"c{n + 1} = OR(g{n}, t{n})"]
    return "\n".join(lines) + "\n"


def with_constant_inputs(deck: str, supply_v: float) -> str:
    def constant(source: re.Match[str]) -> str:
        node, is_one = f"i{source[1]}_{source[2]}", int(source[1]) % 3 != 0
        volts = supply_v if is_one == (source[2] == "t") else 0
        return f"V{node} {node} 0 {volts}\n.ic v({node})={volts}"

    return replace(r"^Vi(\d+)_([tf]) [^)]*\)", constant, deck)


def with_four_phases(deck: str, supply_v: float, ramp_s: float) -> str:
    def phase(clock: re.Match[str]) -> str:
        times = [(int(clock[1]) % 4 + 1) * ramp_s, ramp_s, ramp_s, ramp_s, 4 * ramp_s]
        return f"Vphi{clock[1]} phi{clock[1]} 0 PULSE(0 {supply_v} {' '.join(f'{time:g}' for time in times)})"

    return replace(r"^Vphi(\d+) .*", phase, deck)


def replace(pattern: str, by: Callable[[re.Match[str]], str], text: str) -> str:
    changed, count = re.subn(pattern, by, text, flags=re.MULTILINE)
    if count == 0:
        sys.exit(f"nothing matches {pattern}")
    return changed


def deck_energy_j(deck: str) -> float:
    printed = subprocess.run(["ngspice", "-b"], input=deck, capture_output=True, text=True, check=False).stdout
    found = re.search(r"^energy (\S+)", printed, flags=re.MULTILINE)
    return float(found[1]) if found else sys.exit("ngspice gave no energy")


def floor(bench: Bench) -> str:
    """One deep network as we clock it, then with the paper's constant inputs, then with its clocks too."""
    design = bench.write("deep.bench", ripple_adder(DEEP_BITS))
    mapped = bench.run("map", design, "--cap 3")
    # An even count of vectors spans whole cycles of four phases.
    report = bench.run("simulate", design, "--cap 3 --vectors 6 --ramp 10n,100n,1u,10u --keep deep")
    supply_v, ramps_s = report["supply_v"], [point["ramp_s"] for point in report["sweep"]]
    decks = [(bench.folder / f"deep/ramp-{round(ramp_s * 1e9)}ns.sp").read_text() for ramp_s in ramps_s]
    constant = [with_constant_inputs(deck, supply_v) for deck in decks]
    phased = [with_four_phases(deck, supply_v, ramp_s) for deck, ramp_s in zip(constant, ramps_s, strict=True)]
    four_phase_cycles = 1 / (report["sweep"][0]["vectors_per_s"] * ramps_s[0]) / 4
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        energies_j = {
            "retractile, changing inputs": [point["energy_j"] for point in report["sweep"]],
            "retractile, constant inputs": list(pool.map(deck_energy_j, constant)),
            "four phases, constant inputs": [joules / four_phase_cycles for joules in pool.map(deck_energy_j, phased)],
        }
    bill_j = mapped["energy"]["t2_pj"] * 1e-12
    rows = [[name] + [f"{digits(100 * joules / bill_j)}%" for joules in row] for name, row in energies_j.items()]
    facts = f"The network has {mapped['levels']} levels and {report['transistors']} transistors"
    return f"{table([['clocks and inputs', *ramp_headings(report)], *rows])}\n{facts}, and bills {plot.si(bill_j, 'J')}.\n"


def steps(bench: Bench) -> str:
    design, options = bench.write("c17.v", C17), "--ramp 10n,100n,1u,10u --vectors 4 --family "
    rows = []
    for name in FAMILIES:
        usual = bench.run("simulate", design, options + name)
        fine = bench.run("simulate", design, f"{options}{name} --steps {5 * usual['steps']}")
        pairs = zip(usual["sweep"], fine["sweep"], strict=True)
        errors = [f"{100 * (coarse['energy_j'] / exact['energy_j'] - 1):+.1f}%" for coarse, exact in pairs]
        rows.append([f"`{name}`", str(usual["steps"]), *errors])
    return table([["family", "steps", *ramp_headings(usual)], *rows])


def processes(bench: Bench) -> str:
    design = bench.write("c17.v", C17)
    rows = [["family", *(f"`{name}`" for name in FAMILIES), "static CMOS"]]
    for process in ["sky130", "gf180mcu"]:
        ramps, energies = [f"{process}, safe ramp"], [f"{process}, fJ"]
        for name in FAMILIES:
            options = f"--models {process} --family {name} --vectors 8"
            ramp_s = bench.run("simulate", design, f"{options} --keep plan --no-run")["safe_ramp_s"]
            report = bench.run("simulate", design, f"{options} --ramp {ramp_s} --timeout 600")
            ramps.append(plot.si(ramp_s, "s"))
            energies.append(energy_cell(report["sweep"][0]))
        rows += [[*ramps, ""], [*energies, energy_cell(report["cmos"])]]
    return table([list(column) for column in zip(*rows, strict=True)])


TABLES = {measure.__name__: measure for measure in [curves, floor, steps, processes]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)} (default: curves floor)")
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis", help="the command to measure")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"no table is called {min(unknown)}")
    if not arguments.renesis.is_file():
        parser.error(f"there is no {arguments.renesis}: run make first")
    for name in arguments.tables or ["curves", "floor"]:
        with tempfile.TemporaryDirectory() as folder:
            text = TABLES[name](Bench(arguments.renesis.resolve(), Path(folder)))
        rewrite(PAGE, name, text)


if __name__ == "__main__":
    main()
