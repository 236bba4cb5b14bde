#!/bin/sh
# Checks that the three library crates package, and that a project outside the workspace can use
# the last commit by its git URL.
set -eu

cd "$(dirname "$0")/.."
cargo package --allow-dirty --all-features -p parfix-wpo -p parfix-runtime -p parfix-lattices

if [ ! -e .git ]; then
    echo "not a git checkout: skipping the check by git URL"
    exit 0
fi
project="$(mktemp -d)"
trap 'rm -rf "$project"' EXIT
mkdir "$project/src"
cp runtime/examples/intervals.rs "$project/src/main.rs"
cat >"$project/Cargo.toml" <<END
[package]
name = "embedder"
edition = "2024"

[dependencies]
parfix-runtime = { git = "file://$PWD", rev = "$(git rev-parse HEAD)" }
END
cargo run --manifest-path "$project/Cargo.toml"
