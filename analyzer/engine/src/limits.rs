//! The limits that trade time for precision. None of them bears on soundness.

/// Memory stops at thresholds only in the first widenings, since every cell shares them.
pub(crate) const MEMORY_THRESHOLD_ROUNDS: u32 = 3;
/// From this widening on, whatever still grows becomes unknown.
pub(crate) const SATURATION_ROUND: u32 = 30;
/// A loop that still grows at this widening is abandoned. Each round after saturation makes
/// something unknown, so it takes a chain of hundreds of copies, or a fault in a domain.
pub(crate) const LAST_ROUND: u32 = 400;

/// How many times an entry or a return grows before it is widened, and before it is saturated.
pub(crate) const CYCLE_WIDENING_DELAY: u32 = 2;
pub(crate) const CYCLE_SATURATION_DELAY: u32 = 16;
/// A summarised cycle with more members forgets at once what any of them writes, to save rounds.
pub(crate) const SMALL_CYCLE: usize = 8;

/// A round counts as at least this many interpreted instructions.
pub(crate) const ROUND_COST: u64 = 46;
/// How many rounds a loop without a counter gets to come to its end.
pub(crate) const TRIAL_ROUNDS: u64 = 66;
/// How many stores a trial may make. An object keeps few more cells than this apart.
pub(crate) const TRIAL_STORES: usize = 160;

/// A call is remembered if it costs this much, and more than looking through its objects does.
pub(crate) const MEMO_COST: u64 = 120;

/// The last solve reports a new leak where it is written.
pub(crate) const MAX_SOLVES_FOR_LEAKS: u32 = 3;

/// How many steps back a fact is followed.
pub(crate) const REFINEMENT_DEPTH: u8 = 10;

/// How many steps back an expression is followed.
pub(crate) const EXPRESSION_DEPTH: u8 = 6;

/// After this many rounds of callbacks, whatever still changes becomes unknown.
pub(crate) const CALLBACK_SATURATION_ROUND: u32 = 12;

/// The ways in which a call returns are kept apart by their error code up to this many.
pub(crate) const MAX_RETURNS: usize = 4;

/// How often a program is solved if it has summarised calls or handlers, and if it has threads. The
/// first solve finds which mutex guards what, and the second what holds at its unlocks.
pub(crate) const SOLVES: u32 = 2;
pub(crate) const SOLVES_WITH_THREADS: u32 = 3;
