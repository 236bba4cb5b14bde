#!/bin/sh
# Shows that the loom models have teeth: plants one bug at a time in a copy of the runtime, and
# requires the quick form of the named model to fail, for the expected reason.
set -eu

cd "$(dirname "$0")/.."
root="$PWD"
mkdir -p "${CARGO_TARGET_DIR:-target}/mutant"
copy="$(cd "${CARGO_TARGET_DIR:-target}/mutant" && pwd)"
log="$copy/log"

rm -rf "$copy/wpo" "$copy/runtime" "$copy/verification"
mkdir -p "$copy/runtime" "$copy/verification"
cp -R wpo Cargo.lock "$copy"
cp -R runtime/src "$copy/runtime"
cp -R verification/src verification/loom "$copy/verification"
# The copy has a version of its own, and cargo never takes a mutant for the real crate. So it can
# share compiled dependencies with the real models.
{
    printf '[workspace]\nresolver = "3"\nmembers = ["wpo", "verification/loom"]\n\n'
    sed -n -e 's/^\(version = "[^"]*\)"/\1+mutant"/' -e '/^\[workspace\.package\]/,$p' Cargo.toml
} >"$copy/Cargo.toml"
cd "$copy"

# Unoptimised, a mutant builds fast, and it fails soon.
models() {
    PARFIX_VERIFY=quick RUST_BACKTRACE=0 cargo test --offline --target-dir "$copy/.." \
        --config profile.dev.package.parfix-loom.opt-level=0 \
        --config profile.dev.package.parfix-loom-runtime.opt-level=0 \
        -p parfix-loom --test models "$@" >"$log" 2>&1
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
wrong='assertion|panicked at [^ ]*runtime/src/'

mutate "a signal does not acquire" rules.rs \
    's/fetch_sub(1, Ordering::AcqRel)/fetch_sub(1, Ordering::Release)/' diamond "$race"
mutate "the head is released before the re-arm" rules.rs \
    '/fn comp_not_stabilized/,/^    }/{/self.rearm(exit);/d;s/self.offer(.*;/self.publish(head); self.rearm(exit);/;}' \
    single_loop "$wrong"
mutate "publishing a task wakes nobody" pool/scope.rs \
    '/wake_one_for(self.scope)/d' sleep_and_wake deadlock
mutate "the waiter is read after the decrement" pool/scope.rs \
    '/let waiter = unsafe/d;s/match waiter {/match unsafe { scope.waiter.get() }.clone() {/' diamond "$race"
mutate "only a waiter for the innermost scope is woken" pool/sleep.rs \
    's/scope.lineage()/scope.lineage().take(1)/' deep_wake deadlock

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
mutate "the switch to parallel forgets a side entry" rules.rs \
    's/u32::from(entry.to < start/u32::from(entry.to > start/' switch_in_mid_solve "$race|$wrong"
mutate "the switch to parallel counts signals that were spent" rules.rs \
    's/u32::from(to >= start)/1/' switch_in_mid_solve "$race|$wrong"
mutate "an output is freed without acquiring its other reads" readers.rs \
    's/Ordering::AcqRel/Ordering::Release/' freed_outputs "$race"
mutate "an output that enters a loop from the side is freed" readers.rs \
    's/count.filter(|_| once)/count.filter(|_| once || true)/' freed_outputs "$race|$wrong"
mutate "a reused element is signalled" rules.rs \
    's/|&to| !board.skips(to)/|_| true/' solve_again "$race|$wrong"
mutate "a stranded waiter is not woken for its task" pool/scope.rs \
    's/=> self.worker.pool().sleep.wake(index)/=> drop(index)/' hand_over deadlock
