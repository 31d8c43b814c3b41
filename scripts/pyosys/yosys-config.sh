#!/usr/bin/env bash
# As much of yosys-config as the Makefile needs, for the pyosys package in the folder above.
set -euo pipefail

[[ $* == --cxxflags ]] || {
    echo "usage: yosys-config --cxxflags" >&2
    exit 2
}
echo "-std=c++20 -O2 -fPIC -D_YOSYS_ -I$(realpath "$(dirname "$0")/../pyosys/share/include")"
