#!/bin/sh
# Runs the checks that `cargo test` cannot. The quick form is shuttle alone.
# The long form raises its bounds, and adds the mutations, Miri and the long form of every other check.
set -eu

case "${1:-}" in
quick | long) export PARFIX_VERIFY="$1" ;;
*)
    echo "usage: $0 quick|long" >&2
    exit 2
    ;;
esac

cd "$(dirname "$0")/.."
target="${CARGO_TARGET_DIR:-$PWD/target}"

echo "== shuttle"
# The checker replaces the runtime's primitives, so it has a build of its own.
RUSTFLAGS="--cfg shuttle" cargo test --profile verify --target-dir "$target/shuttle" \
    -p parfix-verification --test shuttle

if [ "$PARFIX_VERIFY" = long ]; then
    echo "== loom"
    cargo test -p parfix-loom
    echo "== mutations"
    verification/mutate.sh
    echo "== Miri"
    verification/miri.sh
    echo "== orders, differential tests and large graphs"
    cargo test --profile verify -p parfix-verification
    echo "== generated programs"
    cargo run --profile verify --locked -p parfix-oracle
    echo "== values of real programs"
    cargo build --release --locked -p parfix
    observed() { cargo run --profile verify --locked -p parfix-observed -- "$@"; }
    programs=$(observed --list)
    # shellcheck disable=SC2086 # one name a word
    bench/corpus/programs/build.sh "$target/release/parfix" "$target/corpus" $programs
    observed --parfix "$target/release/parfix" --corpus "$target/corpus"
    echo "== packages"
    verification/package.sh
fi
