#!/bin/sh
# Shows that the loom models have teeth: plants one bug at a time in a copy of the runtime, and
# requires the named model to fail, for the expected reason.
set -eu

cd "$(dirname "$0")/.."
root="$PWD"
mkdir -p "${CARGO_TARGET_DIR:-target}/loom"
target="$(cd "${CARGO_TARGET_DIR:-target}/loom" && pwd)"
copy="$target/mutant"
log="$target/mutant.log"

rm -rf "$copy"
mkdir -p "$copy/verification"
cp -R wpo runtime Cargo.lock "$copy"
cp -R verification/Cargo.toml verification/src verification/tests "$copy/verification"
# The copy shares compiled dependencies with the real models. Its own version keeps cargo from
# ever taking a mutant for the real crate. Unoptimised, it builds fast, and a mutant fails soon.
{
    printf '[workspace]\nresolver = "3"\nmembers = ["wpo", "runtime", "verification"]\n\n'
    sed -n -e 's/^\(version = "[^"]*\)"/\1+mutant"/' -e '/^\[workspace\.package\]/,$p' Cargo.toml
} >"$copy/Cargo.toml"
for package in parfix-runtime parfix-verification; do
    printf '\n[profile.verify.package.%s]\nopt-level = 0\n' "$package" >>"$copy/Cargo.toml"
done
cd "$copy"

models() {
    RUSTFLAGS="--cfg loom" RUST_BACKTRACE=0 cargo test --offline --profile verify \
        --target-dir "$target" -p parfix-verification --test loom "$@" >"$log" 2>&1
}

give_up() {
    cat "$log" >&2
    echo "mutation '$what': $1" >&2
    exit 1
}

# mutate WHAT FILE SED-SCRIPT MODEL REASON
mutate() {
    what="$1"
    file="runtime/src/$2"
    : >"$log"
    sed -e "$3" "$root/$file" >"$file"
    if cmp -s "$root/$file" "$file"; then give_up "no longer applies to $file"; fi
    models --no-run || give_up "does not compile"
    if models -- --exact "$4" --nocapture; then give_up "the model '$4' did not notice"; fi
    grep -Eq "$5" "$log" || give_up "the model '$4' failed, but not with '$5'"
    echo "caught by $4: $what"
    cp "$root/$file" "$file"
}

race='Causality violation'
# A wrong result, or a broken invariant of the engine.
wrong='assertion|panicked at runtime'

mutate "a signal does not acquire" rules.rs \
    's/fetch_sub(1, Ordering::AcqRel)/fetch_sub(1, Ordering::Release)/' diamond "$race"
mutate "the head is released before the re-arm" rules.rs \
    '/fn comp_not_stabilized/,/^    }/{/self.rearm(exit);/d;s/self.offer(.*;/self.publish(head); self.rearm(exit);/;}' \
    single_loop "$wrong"
mutate "publishing a task wakes nobody" pool/scope.rs \
    '/wake_one_for(self.scope)/d' sleep_and_wake deadlock

[ "${PARFIX_VERIFY:-}" != quick ] || exit 0

mutate "a signal does not release" rules.rs \
    's/fetch_sub(1, Ordering::AcqRel)/fetch_sub(1, Ordering::Acquire)/' diamond "$race"
mutate "a side entry is not re-armed" rules.rs \
    's/waits.fetch_add(1,/waits.fetch_add(0,/' irreducible "$race|$wrong"
mutate "a finished task does not release" pool/scope.rs \
    's/fetch_sub(1, Ordering::Release)/fetch_sub(1, Ordering::Relaxed)/' diamond "$race"
mutate "the last task does not wake the waiter" pool/scope.rs \
    's/=> worker.pool().sleep.wake(index)/=> drop(index)/' diamond deadlock
mutate "a sleeper does not fence" pool/sleep.rs \
    '/fn sleep/,/^    }/{/fence(/d;}' calls_in_a_row deadlock
mutate "a publisher does not fence" pool/sleep.rs \
    '/fn wake_one_for/,/^    }/{/fence(/d;}' calls_in_a_row deadlock
mutate "shutdown wakes nobody" pool/mod.rs \
    's/self.pool.sleep.wake(index);/let _ = index;/' shutdown deadlock
