//! Independent checks of `wpo` and `runtime`. The checks themselves are in `tests`, and
//! `docs/verification.md` says what they cover.

pub mod axioms;
pub mod domains;
mod edits;
pub mod engine;
pub mod graphs;
mod on_demand;
pub mod system;
pub mod textbook;

/// Chooses between the quick form of a check and the long one, which `PARFIX_VERIFY=long` asks for.
pub fn quick_or_long<T>(quick: T, long: T) -> T {
    if std::env::var_os("PARFIX_VERIFY").is_some_and(|form| form == "long") { long } else { quick }
}
