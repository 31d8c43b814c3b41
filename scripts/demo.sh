#!/usr/bin/env bash
# Installs what is missing, builds, maps the example in Yosys and simulates it in ngspice.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-tools.sh ngspice
make -j"$(nproc)"

out=build/example
mkdir -p "$out"
yosys -q -m build/renesis.so -p "read_verilog examples/counter.v; synth -flatten;
    tee -o $out/renesis.log renesis -family ecrl -state pipeline -verilog $out/out.v -spice $out/out.sp -report $out/out.json"
cat "$out/renesis.log"

echo "Simulating; the samples go to $out/ngspice.log"
ngspice -b "$out/out.sp" 2>&1 | tee "$out/ngspice.log" | grep -E '^(energy |PASS|FAIL)'
