#!/usr/bin/env bash
# Installs a current Yosys into build/yosys, with `yosys` and `yosys-config` in build/yosys/bin.
set -euo pipefail
cd "$(dirname "$0")/.."

version=0.70
yosys=build/yosys

if [[ ! -d $yosys/pyosys-$version.dist-info ]]; then
    python3 -m pip --version >/dev/null 2>&1 || scripts/install-tools.sh python3 :python3-pip
    echo "Installing Yosys $version into $yosys"
    # Under another name until it is whole.
    rm -rf "$yosys" "$yosys.part"
    python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile --only-binary :all: \
        --target "$yosys.part" "pyosys==$version"
    mv "$yosys.part" "$yosys"
fi

# The package has the library and its headers, but neither command.
install -D scripts/pyosys/yosys.py "$yosys/bin/yosys"
install -D scripts/pyosys/yosys-config.sh "$yosys/bin/yosys-config"
