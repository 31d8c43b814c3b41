#!/usr/bin/env bash
# Checks the format and runs the linters, installing those that are missing.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-tools.sh shellcheck git
cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
cargo clippy --version >/dev/null 2>&1 || rustup component add clippy

cargo fmt --all --check
cargo clippy --workspace --all-targets --locked -- -D warnings
cargo fmt --manifest-path .fuzz/Cargo.toml --check
cargo clippy --manifest-path .fuzz/Cargo.toml --target-dir target --no-default-features --locked -- -D warnings

# The tracked files that have the given extension, or whose first line names the given interpreter.
files_in() {
    {
        git ls-files "*.$1"
        git grep -nIE "^#!.*[/ ]($2)\$" | sed -n 's/:1:#!.*//p'
    } | sort -u
}

mapfile -t shell_files < <(files_in sh 'sh|bash')
shellcheck "${shell_files[@]}"

mapfile -t python_files < <(files_in py 'python3?')
((${#python_files[@]} > 0)) || exit 0
if ! { ruff --version && mypy --version; } >/dev/null 2>&1; then
    python3 -c 'import ensurepip' 2>/dev/null || scripts/install-tools.sh :python3-venv
    python3 -m venv build/linters
    build/linters/bin/pip install --quiet ruff mypy
    PATH=$PWD/build/linters/bin:$PATH
fi
ruff check "${python_files[@]}"
mapfile -t python_sources < <(printf '%s\n' "${python_files[@]}" | grep -vE '(^|/)(tests/|test_)')
((${#python_sources[@]} == 0)) || mypy --strict --scripts-are-modules "${python_sources[@]}"
