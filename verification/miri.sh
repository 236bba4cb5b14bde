#!/bin/sh
# Runs the runtime's own tests under Miri, which finds what loom cannot: a use after free, or a broken
# aliasing rule. Miri needs a nightly toolchain; without one, this says so and passes.
set -eu

cd "$(dirname "$0")/.."
if ! cargo +nightly miri --version >/dev/null 2>&1; then
    echo "Installing with rustup: nightly, with miri and rust-src"
    if ! rustup +nightly component add miri rust-src &&
        ! rustup toolchain install nightly --profile minimal --component miri,rust-src; then
        echo "SKIPPED: Miri cannot be installed here"
        exit 0
    fi
fi
# Stacked Borrows trips inside crossbeam-epoch, which also leaves its garbage at exit.
MIRIFLAGS="-Zmiri-tree-borrows -Zmiri-permissive-provenance -Zmiri-ignore-leaks ${MIRIFLAGS:-}" \
    cargo +nightly miri test --locked -p parfix-runtime --test api "$@"
