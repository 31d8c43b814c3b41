#!/usr/bin/env bash
# Gathers what a user needs into one tree, then installs it or packs it: package.sh install|archive BUILD
set -euo pipefail
umask 022

action=$1
build=$(realpath -m "$2")
checkout=$(realpath "$(dirname "$0")/..")

for file in renesis renesis.so librenesis.so yosys-version; do
    [[ -f $build/$file ]] || {
        echo "error: $build/$file is missing; run make first, without sudo" >&2
        exit 1
    }
done
read -r _ version < <("$build/renesis" --version)
read -r _ yosys_version _ <"$build/yosys-version"
name=renesis-$version-$(uname -m)-yosys-$yosys_version

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tree=$scratch/$name

gather() {
    mkdir -p "$tree"/{bin,include,lib/renesis,lib/pkgconfig,share/doc/renesis}
    cd "$tree"
    install "$checkout/scripts/installer.sh" install.sh
    install "$build/renesis" bin/
    install -m 644 "$build/renesis.so" lib/renesis/
    echo "$yosys_version" >lib/renesis/yosys-version
    install -m 644 "$build/librenesis.so" lib/
    install -m 644 "$checkout/rust/capi/renesis.h" include/
    sed "s/@VERSION@/$version/" "$checkout/rust/capi/renesis.pc.in" >lib/pkgconfig/renesis.pc
    # GNU make looks for included files in /usr/local/include and /usr/include.
    install -m 644 "$checkout/examples/flow/renesis.mk" include/

    mkdir -p share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}
    bin/renesis man-pages share/man/man1
    bin/renesis completions bash >share/bash-completion/completions/renesis
    bin/renesis completions zsh >share/zsh/site-functions/_renesis
    bin/renesis completions fish >share/fish/vendor_completions.d/renesis.fish

    tar -C "$checkout" --exclude=build -c README.md LICENSE docs examples techlib |
        tar -C share/doc/renesis --no-same-owner --no-same-permissions -x
    ln -s share/doc/renesis/LICENSE LICENSE
    ln -s share/doc/renesis/docs/install.md INSTALL.md
}
(gather)

case $action in
install) "$tree/install.sh" ;;
archive)
    # The same files give the same bytes.
    time=${SOURCE_DATE_EPOCH:-$(git -C "$checkout" log -1 --format=%ct 2>/dev/null || echo 0)}
    tar -C "$scratch" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$time" -c "$name" |
        gzip -n >"$build/$name.part"
    mv "$build/$name.part" "$build/$name.tar.gz"
    echo "Wrote $build/$name.tar.gz"
    ;;
*)
    echo "error: unknown action $action; choose install or archive" >&2
    exit 2
    ;;
esac
