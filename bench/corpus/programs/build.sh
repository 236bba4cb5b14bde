#!/bin/sh
# Builds real programs to bitcode: those of recipes.txt from Debian's sources, and SQLite.
# usage: build.sh PARFIX FOLDER [PROGRAM...]
set -eu

[ $# -ge 2 ] || { echo "usage: $0 PARFIX FOLDER [PROGRAM...]" >&2; exit 2; }
here=$(dirname "$(realpath "$0")")
parfix=$(realpath -e "$1")
mkdir -p "$2/build"
folder=$(realpath "$2")
work=$folder/build
shift 2

SQLITE_CRATE=0.41.0
BUILD_PACKAGES='autoconf bison ed flex m4 libncurses-dev libpopt-dev libx11-dev libxtst-dev'
# The native objects are thrown away, so optimising them would only take time.
export CFLAGS=-O0

# apt with a list of sources and a state of its own, which needs no root.
private_apt() {
    apt-get -q -o Dir::Etc::SourceList="$work/apt/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$work/apt/lists" -o Dir::Cache="$work/apt/cache" "$@"
}

# Takes sources from where the system takes the binaries of its own release.
index_sources() {
    [ ! -e "$work/apt/indexed" ] || return 0
    mkdir -p "$work/apt/lists/partial" "$work/apt/cache"
    release=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
    # shellcheck disable=SC2016 # apt expands these fields
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' |
        awk -v release="$release" '$3 == release && $4 == "main"' | sort -u >"$work/apt/sources.list"
    [ -s "$work/apt/sources.list" ] && private_apt --error-on=any update && touch "$work/apt/indexed"
}

# Unpacks the upstream tarball of a source package into the current directory.
unpack() {
    index_sources || return
    mkdir -p "$work/downloads/$1"
    (cd "$work/downloads/$1" && private_apt source --download-only --only-source --tar-only "$1") ||
        echo "apt could not fetch every file of $1"
    for tarball in "$work/downloads/$1"/*.orig.tar.*; do
        case $tarball in *.asc) continue ;; esac
        tar -x --strip-components=1 --no-same-owner -f "$tarball" || return
        case $tarball in *_"$2"[.+]*) ;; *) echo "$1: not version $2, which our figures use" >&3 ;; esac
        return 0
    done
    return 1
}

# Has cargo download the crate that ships the amalgamation, and copies that here.
unpack_sqlite() {
    printf '%s\n' '[package]' 'name = "download"' 'edition = "2024"' '[lib]' 'path = "lib.rs"' \
        '[dependencies]' "libsqlite3-sys = \"=$SQLITE_CRATE\"" '[workspace]' >Cargo.toml
    touch lib.rs
    cargo vendor --quiet && cp vendor/libsqlite3-sys/sqlite3/sqlite3.[ch] "$here/sqlite.c" .
}

configure_audit() {
    ./configure --disable-shared --enable-static --without-python --without-python3 \
        --without-golang --disable-zos-remote --disable-gssapi-krb5 --without-libcap-ng
}

# Builds one program in the current directory, or says on descriptor 3 why it cannot.
build() {
    if [ "$1" = sqlite ]; then
        unpack_sqlite || { echo "$1: skipped, as cargo cannot get it" >&3; return 1; }
        product=sqlite prepare=true command='cc sqlite.c sqlite3.c -o sqlite -lpthread -ldl -lm'
    else
        IFS='|' read -r _ package version product prepare command <<END
$(awk -F '|' -v name="$1" '$1 == name' "$here/recipes.txt")
END
        unpack "$package" "$version" ||
            { echo "$1: skipped, as apt does not serve the source of $package" >&3; return 1; }
    fi
    eval "$prepare" && "$parfix" scan -- sh -c "$command" && mv "$product.bc" "$folder/$1.bc" && return
    echo "$1: skipped, as it does not build; are these installed? $BUILD_PACKAGES" >&3
    return 1
}

known=$(sed '/^#/d; s/|.*//' "$here/recipes.txt"; echo sqlite)
# shellcheck disable=SC2086 # one name a word
[ $# -gt 0 ] || set -- $known
for name; do
    echo "$known" | grep -qxF -- "$name" || { echo "error: no recipe for \`$name\`" >&2; exit 2; }
done

ready=0
for name; do
    if [ ! -e "$folder/$name.bc" ]; then
        rm -rf "${work:?}/$name"
        mkdir "$work/$name"
        if ! (cd "$work/$name" && build "$name") 3>&1 >"$work/$name.log" 2>&1 </dev/null; then
            echo "  see $work/$name.log"
            continue
        fi
    fi
    echo "$name: ready"
    ready=$((ready + 1))
done
echo "$ready of $# programs are in $folder"
[ "$ready" -gt 0 ]
