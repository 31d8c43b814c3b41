#!/usr/bin/env bash
# Installs into build/solvers what the tests check our files with: PySAT's MaxSAT solver, and a JSON Schema validator.
set -euo pipefail
cd "$(dirname "$0")/.."

solvers=build/solvers
[[ ! -d $solvers/jsonschema ]] || exit 0

python3 -m pip --version >/dev/null 2>&1 || scripts/install-tools.sh python3 :python3-pip
echo "Installing PySAT and jsonschema into $solvers"
# Under another name until it is whole.
rm -rf "$solvers.part"
python3 -m pip install --quiet --disable-pip-version-check --no-compile --target "$solvers.part" \
    python-sat==1.9.dev24 jsonschema==4.26.0
rm -rf "$solvers"
mv "$solvers.part" "$solvers"
