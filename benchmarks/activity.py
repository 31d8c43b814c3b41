#!/usr/bin/env python3
"""Maps a multiplier with one quiet operand by the bill and by activity, and asks ngspice which dissipates less."""

import argparse
import json
import tempfile
from pathlib import Path

from measure import ROOT, run, table

BITS = 4
CYCLES = 1000
TOGGLE_RATES = {"a": 0.02, "b": 0.5}


def multiplier() -> str:
    lines = [f"module top (input [{BITS - 1}:0] a, b, output [{2 * BITS - 1}:0] y);"]
    sums = ["1'b0"] * (2 * BITS)
    for row in range(BITS):
        carry = "1'b0"
        for column in range(BITS):
            name, product, earlier = f"{row}_{column}", f"(a[{column}] & b[{row}])", sums[row + column]
            lines.append(f"wire s{name} = {product} ^ {earlier} ^ {carry};")
            lines.append(f"wire c{name} = {product} & {earlier} | {carry} & ({product} ^ {earlier});")
            sums[row + column], carry = f"s{name}", f"c{name}"
        sums[row + BITS] = carry
    return "\n".join([*lines, *(f"assign y[{bit}] = {net};" for bit, net in enumerate(sums)), "endmodule\n"])


def workload() -> str:
    nets = [
        f"({bus}\\[{bit}\\] (T0 {CYCLES / 2}) (T1 {CYCLES / 2}) (TC {alpha * CYCLES}))"
        for bus, alpha in TOGGLE_RATES.items()
        for bit in range(BITS)
    ]
    return f"(SAIFILE (TIMESCALE 1 ns) (DURATION {CYCLES}) (INSTANCE top (NET {' '.join(nets)})))\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    command = parser.parse_args().renesis
    rows = [["family", "`--cover`", "bill, fJ", "by activity, fJ", "firing, fJ", "ngspice, fJ"]]
    with tempfile.TemporaryDirectory() as folder:
        source, saif, report = (Path(folder) / name for name in ("top.v", "top.saif", "report.json"))
        source.write_text(multiplier())
        saif.write_text(workload())
        for family in ("tgate", "ecrl"):
            for cover in ("bill", "activity"):
                options: list[str | Path] = [source, "--family", family, "--cover", cover, "--report", report]
                options += ["--saif", saif, "--period", "1n", "--input-weight", "1"]
                run([command, "map", *options])
                mapped = json.loads(report.read_text())
                run([command, "simulate", *options, "--ramp", "100n", "--vectors", "64"])
                dissipated_pj = 1e12 * json.loads(report.read_text())["sweep"][0]["energy_j"]
                figures = [mapped["energy"]["total_pj"], *(mapped["activity"][key] for key in ("total_pj", "firing_pj"))]
                rows.append([f"`{family}`", f"`{cover}`", *(f"{1e3 * pj:.1f}" for pj in [*figures, dissipated_pj])])
    print(table(rows), end="")


if __name__ == "__main__":
    main()
