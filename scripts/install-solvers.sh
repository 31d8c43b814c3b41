#!/usr/bin/env bash
# Installs PySAT into build/solvers. The tests check the certificates with its MaxSAT solver, RC2.
set -euo pipefail
cd "$(dirname "$0")/.."

solvers=build/solvers
[[ ! -d $solvers ]] || exit 0

python3 -m pip --version >/dev/null 2>&1 || scripts/install-tools.sh python3 :python3-pip
echo "Installing PySAT into $solvers"
# Under another name until it is whole.
rm -rf "$solvers.part"
python3 -m pip install --quiet --disable-pip-version-check --no-compile --target "$solvers.part" python-sat==1.9.dev24
mv "$solvers.part" "$solvers"
