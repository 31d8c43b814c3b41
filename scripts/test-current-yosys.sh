#!/usr/bin/env bash
# Builds the plugin for a current Yosys, and runs the tests of the pass in it. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-for-tests.sh
scripts/install-current-yosys.sh
PATH=$PWD/build/yosys/bin:$PATH
yosys -V
cargo test --workspace --locked --test end_to_end "$@" -- pass_cells:: pass_design:: pass_errors:: pass_files::
