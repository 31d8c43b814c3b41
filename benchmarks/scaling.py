#!/usr/bin/env python3
"""Shows how the time and memory of `renesis map` grow when the input grows tenfold."""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import ROOT, run, table

CHAIN_INPUTS = 64


def module(inputs: int, body: Iterator[str]) -> Iterator[str]:
    yield f"module top (input [{inputs - 1}:0] x, output y);\n"
    yield from body
    yield "endmodule\n"


def chain(gates: int) -> Iterator[str]:
    """Each gate reads the one before it and an input."""
    draw = random.Random(1)
    yield "buf (n0, x[0]);\n"
    for gate in range(1, gates + 1):
        kind = draw.choice(["and", "or", "nand", "xor"])
        yield f"{kind} (n{gate}, n{gate - 1}, x[{gate % CHAIN_INPUTS}]);\n"
    yield f"buf (y, n{gates});\n"


def wide(kind: str, inputs: int) -> Iterator[str]:
    yield f"{kind} (y, {', '.join(f'x[{index}]' for index in range(inputs))});\n"


SHAPES: list[tuple[str, int, Callable[[int], Iterator[str]]]] = [
    ("chain, gates", 100_000, lambda size: module(CHAIN_INPUTS, chain(size))),
    ("one AND, inputs", 10_000, lambda size: module(size, wide("and", size))),
    ("one XOR, inputs", 10_000, lambda size: module(size, wide("xor", size))),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    parser.add_argument("options", nargs="*", help="for `renesis map`, after --")
    arguments = parser.parse_args()
    rows = [["shape", "size", "CPU s", "MB", "tenfold: CPU s", "MB", "time ratio", "memory ratio"]]
    with tempfile.TemporaryDirectory() as folder:
        source, mapped = Path(folder, "design.v"), Path(folder, "design.tgn")
        for name, size, lines in SHAPES:
            usages = []
            for factor in (1, 10):
                with source.open("w") as file:
                    file.writelines(lines(size * factor))
                usages.append(run([arguments.renesis, "map", source, "--tgn", mapped, *arguments.options]))
            small, large = usages
            figures = [cell for usage in usages for cell in (f"{usage.cpu_s:.2f}", f"{usage.peak_mb:.0f}")]
            ratios = [f"{large.cpu_s / small.cpu_s:.1f}", f"{large.peak_mb / small.peak_mb:.1f}"]
            rows.append([name, f"{size:,}", *figures, *ratios])
    print(table(rows), end="")


if __name__ == "__main__":
    main()
