#!/usr/bin/env bash
# Installs the tree in which it lies, as install.sh, or removes an installation.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
Usage: install.sh [--uninstall] [PREFIX=FOLDER] [DESTDIR=FOLDER] [PLUGINDIR=FOLDER] [YOSYS=COMMAND]

  PREFIX     where Renesis goes [default: /usr/local]
  DESTDIR    a staging folder to put before every path, for packaging
  PLUGINDIR  where to link the plugin, so that Yosys finds it by name; empty for no links
             [default: the folder that Yosys searches]
  YOSYS      the Yosys to ask for that folder [default: yosys]

The environment may set them too.
END
}

fail() {
    echo "error: $1" >&2
    exit 1
}

# Not every shell expands the tilde in PREFIX=~/.local.
absolute() {
    realpath --canonicalize-missing --no-symlinks -- "${1/#\~\//$HOME/}"
}

# A user of the archive may have no yosys-config, but Yosys names its plugin folder in this error.
searched_folder() {
    { env -u YOSYS_PLUGIN_PATH "$yosys" -q -m renesis-absent -p '' 2>&1 || true; } |
        sed -n "s|.*': \(/.*\)/renesis-absent\.so: .*|\1|p"
}

can_write() {
    local folder=$1
    while [[ ! -e $folder ]]; do folder=$(dirname "$folder"); done
    [[ -d $folder && -w $folder ]]
}

# Removes what the manifest lists: files relative to the prefix, and links by their absolute paths.
remove_listed() {
    local entry
    while IFS= read -r entry; do
        if [[ $entry != /* ]]; then
            rm -f "$root/$entry"
        elif [[ $(readlink "$destdir$entry") == "$plugin" ]]; then
            # Otherwise a later installation, under another prefix, has taken the name.
            rm "$destdir$entry"
        fi
    done <"$manifest"
    rm "$manifest"
    for entry in "$root/lib/renesis" "$root/share/doc/renesis"; do
        [[ ! -d $entry ]] || find "$entry" -type d -empty -delete
    done
}

copy_files() {
    local file mode
    mkdir -p "$(dirname "$manifest")"
    # The list comes first, so that an interrupted installation can be removed.
    (cd "$tree" && find bin include lib share -type f ! -path lib/renesis/manifest | sort) >"$manifest"
    while IFS= read -r file; do
        [[ $file == bin/* ]] && mode=755 || mode=644
        install -D -m "$mode" "$tree/$file" "$root/$file"
    done <"$manifest"
}

# The loader finds a library in /usr/local/lib only through its cache.
refresh_loader() {
    [[ -n $destdir || $prefix != /usr/local ]] || ((EUID != 0)) || ldconfig ||
        echo "warning: ldconfig failed, so programs may not find librenesis.so" >&2
}

link_plugin() {
    local folder name built_for found
    built_for=$(<"$tree/lib/renesis/yosys-version")
    if [[ -v PLUGINDIR ]]; then
        [[ -n $PLUGINDIR ]] || return 0
        folder=$(absolute "$PLUGINDIR")
    elif ! read -r _ found _ < <("$yosys" -V 2>/dev/null); then
        echo "warning: there is no $yosys. For the plugin, install Yosys $built_for, then Renesis again." >&2
        return
    elif [[ $found != "$built_for" ]]; then
        echo "warning: the plugin is for Yosys $built_for, not $found, and is not linked. Build it from source." >&2
        return
    else
        folder=$(searched_folder)
        folder=${folder:+$(absolute "$folder")}
    fi
    if [[ -z $folder ]] || ! can_write "$destdir$folder"; then
        echo "warning: cannot write to the plugin folder of Yosys${folder:+, $folder}." \
            "Load the plugin by its path: yosys -m ${plugin@Q}" >&2
        return
    fi
    mkdir -p "$destdir$folder"
    # Yosys 0.23 adds .so to a name even if it ends in .so.
    for name in renesis.so renesis.so.so; do
        echo "$folder/$name" >>"$manifest"
        ln -sfn "$plugin" "$destdir$folder/$name"
    done
    echo "Linked the plugin into $destdir$folder"
}

uninstall=false
for argument; do
    case $argument in
    --uninstall) uninstall=true ;;
    PREFIX=* | DESTDIR=* | PLUGINDIR=* | YOSYS=*) declare "$argument" ;;
    -h | --help)
        usage
        exit
        ;;
    *)
        echo "error: unknown argument $argument" >&2
        usage >&2
        exit 2
        ;;
    esac
done

tree=$(dirname "$(realpath "$0")")
yosys=${YOSYS:-yosys}
prefix=$(absolute "${PREFIX:-/usr/local}")
destdir=${DESTDIR:+$(absolute "$DESTDIR")}
root=$destdir$prefix
plugin=${prefix%/}/lib/renesis/renesis.so
manifest=$root/lib/renesis/manifest

can_write "$root" || fail "cannot write to $root; use sudo, or another prefix, such as PREFIX=~/.local"
if $uninstall; then
    [[ -f $manifest ]] || fail "Renesis is not installed in $root; give the PREFIX that it was installed with"
    remove_listed
    refresh_loader
    echo "Removed Renesis from $root"
    exit
fi

[[ -f $tree/bin/renesis ]] || fail "$tree is not an unpacked archive; in a checkout, run make install"
[[ $(realpath -m "$root") != "$tree" ]] || fail "$root is the archive itself; choose another PREFIX"
[[ ! -f $manifest ]] || remove_listed
copy_files
refresh_loader
echo "Installed Renesis in $root"
link_plugin
[[ -n $destdir || :$PATH: == *":$prefix/bin:"* ]] || echo "Add $prefix/bin to your PATH."
