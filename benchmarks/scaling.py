#!/usr/bin/env python3
"""Shows how the time and memory of `renesis map` grow when the input grows tenfold."""

import argparse
import json
import math
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import ROOT, run, table

CHAIN_INPUTS = 64
MESH_LAYERS = 24


def module(inputs: int, outputs: int, body: Iterator[str]) -> Iterator[str]:
    yield f"module top (input [{inputs - 1}:0] x, output [{outputs - 1}:0] y);\n"
    yield from body
    yield "endmodule\n"


def chain(gates: int) -> Iterator[str]:
    """Each gate reads the one before it and an input."""
    draw = random.Random(1)
    yield "buf (n0, x[0]);\n"
    for gate in range(1, gates + 1):
        kind = draw.choice(["and", "or", "nand", "xor"])
        yield f"{kind} (n{gate}, n{gate - 1}, x[{gate % CHAIN_INPUTS}]);\n"
    yield f"buf (y[0], n{gates});\n"


def mesh(width: int) -> Iterator[str]:
    """Layers in which each gate reads the one below it, and a neighbour from one of the last three layers."""
    draw = random.Random(1)
    layers = [[f"x[{place}]" for place in range(width)]]
    for layer in range(MESH_LAYERS):
        names = [f"y[{place}]" if layer == MESH_LAYERS - 1 else f"n{layer}_{place}" for place in range(width)]
        for place, name in enumerate(names):
            neighbour = draw.choice(layers[-3:])[(place + draw.randint(1, 16)) % width]
            yield f"{draw.choice(['nor', 'nand', 'xor'])} ({name}, {layers[-1][place]}, {neighbour});\n"
        layers.append(names)


def multiplier(bits: int) -> Iterator[str]:
    """The lower half of a product, by rows of ripple-carry adders."""
    sums = ["1'b0"] * bits
    for row in range(bits):
        carry = "1'b0"
        for place in range(row, bits):
            cell = f"{row}_{place}"
            yield f"and (p{cell}, x[{place - row}], x[{bits + row}]); xor (d{cell}, p{cell}, {sums[place]});\n"
            yield f"xor (s{cell}, d{cell}, {carry}); and (g{cell}, p{cell}, {sums[place]});\n"
            yield f"and (t{cell}, d{cell}, {carry}); or (c{cell}, g{cell}, t{cell});\n"
            sums[place], carry = f"s{cell}", f"c{cell}"
        yield f"buf (y[{row}], {sums[row]});\n"


def product(gates: int) -> Iterator[str]:
    bits = math.isqrt(gates // 3)
    return module(2 * bits, bits, multiplier(bits))


def wide(kind: str, inputs: int) -> Iterator[str]:
    yield f"{kind} (y[0], {', '.join(f'x[{index}]' for index in range(inputs))});\n"


SHAPES: list[tuple[str, int, Callable[[int], Iterator[str]]]] = [
    ("chain", 100_000, lambda size: module(CHAIN_INPUTS, 1, chain(size))),
    ("mesh", 6_000, lambda size: module(size // MESH_LAYERS, size // MESH_LAYERS, mesh(size // MESH_LAYERS))),
    ("multiplier", 6_000, product),
    ("one AND", 10_000, lambda size: module(size, 1, wide("and", size))),
    ("one XOR", 10_000, lambda size: module(size, 1, wide("xor", size))),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every size")
    parser.add_argument("options", nargs="*", help="for `renesis map`, after --")
    arguments = parser.parse_args()
    rows = [["shape", "source gates", "CPU s", "MB", "tenfold: mapped gates", "time", "memory"]]
    with tempfile.TemporaryDirectory() as folder:
        source, report = Path(folder, "design.v"), Path(folder, "design.json")
        for name, base, lines in SHAPES:
            size, usages, gates = round(base * arguments.scale), [], []
            for factor in (1, 10):
                with source.open("w") as file:
                    file.writelines(lines(size * factor))
                usages.append(run([arguments.renesis, "map", source, "--report", report, *arguments.options]))
                gates.append(json.loads(report.read_text())["gates"])
            small, large = usages
            ratios = [gates[1] / gates[0], large.cpu_s / small.cpu_s, large.peak_mb / small.peak_mb]
            figures = [f"{size:,}", f"{small.cpu_s:.1f}", f"{small.peak_mb:.0f}"]
            rows.append([name, *figures, *(f"{ratio:.1f}×" for ratio in ratios)])
    print(table(rows), end="")


if __name__ == "__main__":
    main()
