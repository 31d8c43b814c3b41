#!/usr/bin/env bash
# Installs from Debian those tools that are missing: the ones that the build needs, and any more given as
# arguments: NAME, COMMAND:PACKAGE, /FILE:PACKAGE, or :PACKAGE to install it in any case.
set -euo pipefail

tools=(g++ make yosys yosys-config:yosys-dev "$@")

fail() {
    echo "error: $1" >&2
    exit 1
}

command -v cargo >/dev/null || fail "cargo is not on the PATH; install Rust with rustup first"

missing=()
for tool in "${tools[@]}"; do
    sign=${tool%%:*}
    [[ $sign == /* && -e $sign ]] || command -v "$sign" >/dev/null || missing+=("${tool#*:}")
done
((${#missing[@]} > 0)) || exit 0

command -v apt-get >/dev/null || fail "this is not Debian; install these yourself: ${missing[*]}"
as_root=()
if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "there is no sudo; as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
