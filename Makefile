.PHONY: demo test verify setup
.NOTPARALLEL:

# The example has a bug, so status 1 is its success.
demo:
	@sh .ci/setup
	cargo build --release --locked -p parfix
	cargo run --release --locked --quiet -p parfix -- analyze analyzer/cli/examples/telemetry.c; test $$? = 1

test: setup
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo test --workspace --locked
	verification/run.sh quick

verify: setup
	verification/run.sh long

setup:
	@sh .ci/setup rustfmt clippy
