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

.PHONY: corpus evaluate bench

# PROGRAMS names some of them; the default is all.
corpus: setup
	cargo build --release --locked -p parfix
	bench/corpus/programs/build.sh target/release/parfix target/corpus $(PROGRAMS)

# ARGS goes to the runner: try ARGS=--help.
evaluate: setup
	cargo build --release --locked -p parfix --features system-allocator
	cp target/release/parfix target/release/parfix-system-allocator
	cargo build --release --locked -p parfix
	cargo run --release --locked -p parfix-corpus -- --system-allocator target/release/parfix-system-allocator $(ARGS)

# ARGS goes to criterion: a filter, or --measurement-time SECONDS for steadier figures.
bench: setup
	cargo bench --locked -p parfix-bench -p parfix-corpus --bench sweep --bench analyzer -- $(ARGS)
