#!/usr/bin/env python3
"""Writes a suite of circuits for run.py. Yosys lowers short RTL to gates, without ABC, so their structure is plain.

The same seed, width and Yosys give the same files. The seed draws the CRC's polynomial and the table.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MAX_WIDTH = 256
TABLE_INPUTS, TABLE_OUTPUTS = 8, 6

# The ports and body of each module. W is the width of a word, and S that of an index into it.
RTL = {
    "adder": "(input [4*W-1:0] a, b, input carry, output [4*W:0] y); assign y = a + b + carry;",
    "multiplier": "(input [W-1:0] a, b, output [2*W-1:0] y); assign y = a * b;",
    "divider": """(input [W-1:0] a, b, output reg [W-1:0] quotient, remainder);
        reg [W+1:0] difference;
        integer i;
        always @* begin
            remainder = 0;
            for (i = W - 1; i >= 0; i = i - 1) begin
                difference = {remainder, a[i]} - b;
                quotient[i] = !difference[W+1];
                remainder = quotient[i] ? difference : {remainder, a[i]};
            end
        end""",
    "shifter": "(input [4*W-1:0] a, input [S+1:0] by, output [4*W-1:0] y); assign y = {a, a} >> by;",
    "max": """(input [2*W-1:0] a, b, c, d, output [2*W-1:0] y, output [1:0] which);
        wire [2*W-1:0] left = a < b ? b : a, right = c < d ? d : c;
        assign y = left < right ? right : left;
        assign which = left < right ? {1'b1, c < d} : {1'b0, a < b};""",
    "priority": """(input [8*W-1:0] request, output reg [S+2:0] index, output any);
        assign any = |request;
        integer i;
        always @* begin
            index = 0;
            for (i = 0; i < 8 * W; i = i + 1) if (request[i]) index = i;
        end""",
    "arbiter": """(input [4*W-1:0] request, first, output reg [4*W-1:0] grant);
        reg token;
        integer i, j;
        always @* for (i = 0; i < 4 * W; i = i + 1) begin
            token = 0;
            for (j = i + 1; j <= i + 4 * W; j = j + 1)
                token = first[j % (4*W)] | token & !request[(j - 1) % (4*W)];
            grant[i] = token & request[i];
        end""",
    "voter": """(input [4*W:0] votes, output y);
        reg [S+2:0] count;
        integer i;
        always @* begin
            count = 0;
            for (i = 0; i <= 4 * W; i = i + 1) count = count + votes[i];
        end
        assign y = count > 2 * W;""",
    "sorter": """(input [4*W-1:0] words, output reg [4*W-1:0] y);
        integer round, i;
        always @* begin
            y = words;
            for (round = 0; round < 4; round = round + 1)
                for (i = round % 2; i < 3; i = i + 2)
                    if (y[i*W +: W] > y[(i+1)*W +: W]) y[i*W +: 2*W] = {y[i*W +: W], y[(i+1)*W +: W]};
        end""",
    "alu": """(input [2*W-1:0] a, b, input [2:0] operation, output reg [2*W-1:0] y, output zero);
        assign zero = y == 0;
        always @* case (operation)
            0: y = a + b;
            1: y = a - b;
            2: y = a & b;
            3: y = a | b;
            4: y = a ^ b;
            5: y = a << b[S:0];
            6: y = a >> b[S:0];
            7: y = $signed(a) < $signed(b);
        endcase""",
    "crc": """(input [2*W-1:0] state, input [4*W-1:0] data, output reg [2*W-1:0] y);
        integer i;
        always @* begin
            y = state;
            for (i = 0; i < 4 * W; i = i + 1) y = (y << 1) ^ ({2*W{y[2*W-1] ^ data[i]}} & POLYNOMIAL);
        end""",
}


def synthesise(name: str, width: int, polynomial: int) -> bytes:
    """The circuit as binary AIGER."""
    parameters = f"W = {width}, S = {(width - 1).bit_length()}, POLYNOMIAL = {2 * width}'d{polynomial}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rtl.v").write_text(f"module top #(parameter {parameters}) {RTL[name]}\nendmodule\n")
        script = "read_verilog rtl.v; synth -noabc -top top; aigmap; opt_clean; write_aiger -symbols gates.aig"
        done = subprocess.run(["yosys", "-q", "-p", script], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"Yosys failed on the {name}:\n{done.stdout}{done.stderr}")
        return Path(folder, "gates.aig").read_bytes()


def random_table(draw: random.Random) -> str:
    rows = (
        f"{row:0{TABLE_INPUTS}b} {draw.getrandbits(TABLE_OUTPUTS):0{TABLE_OUTPUTS}b}\n"
        for row in range(1 << TABLE_INPUTS)
    )
    return f".i {TABLE_INPUTS}\n.o {TABLE_OUTPUTS}\n{''.join(rows)}.e\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="made if it is missing")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--width", type=int, default=8, help="bits in a word; the RTL grows with it (default: 8)")
    arguments = parser.parse_args()
    if not 2 <= arguments.width <= MAX_WIDTH:
        parser.error(f"--width must be from 2 to {MAX_WIDTH}")
    if not shutil.which("yosys"):
        parser.error("cannot run yosys")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    draw = random.Random(arguments.seed)
    files = {"table.pla": random_table(draw).encode()}
    polynomial = draw.getrandbits(2 * arguments.width) | 1
    files |= {f"{name}.aig": synthesise(name, arguments.width, polynomial) for name in RTL}
    for name, contents in files.items():
        (arguments.folder / name).write_bytes(contents)
    print(f"wrote {len(files)} circuits to {arguments.folder}")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
