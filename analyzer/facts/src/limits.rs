//! The limits that trade time for precision. None of them bears on soundness.

/// The budget: this much for any program, and this much more per instruction.
pub(crate) const BASE_BUDGET: u64 = 4_000_000;
pub(crate) const BUDGET_PER_INSTRUCTION: u64 = 150;
/// The limit is halved until it is at most this.
pub(crate) const LEAST_LIMIT: u64 = 1000;
/// What a call costs beside its callee.
pub(crate) const CALL_COST: u64 = 12;
/// How many times the routines of a cycle are solved before they are stable.
pub(crate) const CYCLE_ROUNDS: u64 = 8;
/// Results pass through one call in each round, so in an exact cycle so many members add another.
pub(crate) const MEMBERS_PER_ROUND: u64 = 4;
/// A call that gives nothing back to its caller gains less from inlining, by this factor.
pub(crate) const SILENT_CALL_PENALTY: u64 = 64;
/// What one unrolled loop may cost, at least and at most. In between, it is [`SPARE`] over the cost
/// of the whole program.
pub(crate) const UNROLLING: (u64, u64) = (1500, 32_000);
pub(crate) const SPARE: u64 = 80_000_000;
/// Each routine that keeps states apart multiplies the cost of its callees, so only low ones do.
pub(crate) const MAX_HEIGHT_FOR_FLAGS: u32 = 2;
/// How many times a block runs, by its depth in loops. Deeper loops resume, and add little.
pub(crate) const RUNS: [u64; 9] = [1, 4, 14, 45, 100, 200, 600, 1800, 5400];

/// Each threshold may cost an iteration, so only a cheap routine takes those of its callees.
pub(crate) const MAX_COST_FOR_THRESHOLDS: u64 = 20_000;
pub(crate) const MAX_THRESHOLDS: usize = 8;

/// Each error code may multiply the states by four.
pub(crate) const MAX_CODES: usize = 2;
/// A larger function is not part of a cheap program.
pub(crate) const MAX_BLOCKS_FOR_FLAGS: usize = 200;

/// Each threshold may cost an iteration, so a variable or a loop has only so many.
pub(crate) const MAX_BOUNDS: usize = 6;

/// Larger functions are seldom predicates or checkers.
pub(crate) const MAX_WATCHING_SIZE: usize = 60;

/// Larger loops are not looked into.
pub(crate) const MAX_FILLING_BLOCKS: usize = 48;

/// In a larger function, or one whose blocks must be run more often on average, no variable is
/// known to count the written elements of an array.
pub(crate) const MAX_PREFIX_BLOCKS: usize = 600;
pub(crate) const PREFIX_ROUNDS: usize = 24;
/// Unchanged strings are followed in functions of up to so many blocks, by the latest facts.
pub(crate) const MAX_STRING_BLOCKS: usize = 2400;
pub(crate) const MAX_STRING_FACTS: usize = 16;
/// The outcomes of `read` stay apart for at most so many blocks.
pub(crate) const MAX_TESTS_OF_READ: u8 = 4;

pub(crate) const MAX_SET: usize = 160;

/// The largest size, with that of the copied callees, of a function that returns a pointer and of
/// another; and how much copying may go on before no more of each kind is copied.
pub(crate) const MAX_COPIED_SIZE: [u32; 2] = [200, 150];
pub(crate) const COPYING_ALLOWANCE: [u32; 2] = [60_000, 3_000];

/// An allocation in a loop of at most so many rounds has a site for each.
pub(crate) const MAX_ROW_SITES: u32 = 12;
