//! Each abstract operation against the concrete one, and the laws that iteration relies on.
//!
//! `PARFIX_ROUNDS=N` makes N times as many random trials.

mod float;
mod history;
mod int;
mod laws;
mod map;
mod object;
mod offset;
mod pointer;
mod stores;
mod value;

use fastrand::Rng;

/// Runs `trial` on seeds from 0, and names the one that fails.
fn trials(count: u64, mut trial: impl FnMut(&mut Rng)) {
    struct Seed(u64);
    impl Drop for Seed {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("with seed {}", self.0);
            }
        }
    }
    let rounds = std::env::var("PARFIX_ROUNDS").map_or(1, |n| n.parse().expect("a number"));
    for seed in (0..count * rounds).map(Seed) {
        trial(&mut Rng::with_seed(seed.0));
    }
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}
