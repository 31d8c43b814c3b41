#!/usr/bin/env bash
# Installs two RISC-V cores, SERV and PicoRV32, into build/designs, where the tests look for them.
set -euo pipefail
cd "$(dirname "$0")/.."

designs=build/designs
[[ ! -d $designs ]] || exit 0

python3 -m pip --version >/dev/null 2>&1 || scripts/install-tools.sh python3 :python3-pip
echo "Installing SERV and PicoRV32 into $designs"
# Under another name until it is whole.
rm -rf "$designs.part"
python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile --target "$designs.part" \
    pythondata-cpu-serv==1.2.0.post146 pythondata-cpu-picorv32==1.0.post218
mv "$designs.part" "$designs"
