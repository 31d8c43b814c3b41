#!/usr/bin/env bash
# Installs what the tests need and the machine lacks.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-tools.sh ngspice iverilog berkeley-abc sta:opensta chromium pkg-config \
    /usr/share/qflow/tech/osu018/osu018_stdcells.lib:qflow-tech-osu018
scripts/install-models.sh
scripts/install-solvers.sh
scripts/install-designs.sh
