#!/usr/bin/env bash
# Installs what is missing and runs all tests. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-for-tests.sh
cargo test --workspace --locked "$@"
