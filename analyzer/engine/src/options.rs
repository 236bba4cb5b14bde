//! What to analyse and how.

use std::ops::RangeInclusive;

use parfix_facts::{Context, FactOptions};

use crate::check::{Check, CheckSet};

/// The options of one analysis. With the program, they decide the whole result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The functions where execution starts, by the linker's or the source's name.
    pub entries: Vec<String>,
    /// Whether every exported function is an entry, and may be called in any order.
    pub all_exported: bool,
    /// The checks to report.
    pub checks: CheckSet,
    /// The numeric domain, one of [`domain_names`].
    pub domain: String,
    /// How calls are analysed.
    pub context: Context,
    /// Calls deeper than this are summarised.
    pub max_call_depth: Option<u32>,
    /// Whether states are kept apart by a function's return value.
    pub partition_returns: bool,
    /// The iterations of a loop that join before the first one widens.
    pub widening_delay: u32,
    /// The iterations from one widening to the next, at least 1.
    pub widening_period: u32,
    /// The most decreasing iterations of a loop.
    pub narrowing_iterations: u32,
    /// Addresses that may be read and written although no object lives there.
    pub hardware_addresses: Vec<RangeInclusive<u64>>,
    /// Whether declared functions with the C library's names behave as it specifies.
    pub libc: bool,
    /// Whether to compute a digest of all invariants.
    pub fingerprint: bool,
    /// Whether to compute the values of the variables at each block.
    pub invariants: bool,
    /// Whether the process is about to exit, so that freeing the states would only waste time.
    pub exits_afterwards: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            entries: vec!["main".to_owned()],
            all_exported: false,
            checks: Check::ALL.into_iter().filter(|check| check.on_by_default()).collect(),
            domain: "interval".to_owned(),
            context: Context::Auto,
            max_call_depth: None,
            partition_returns: false,
            widening_delay: 0,
            widening_period: 1,
            narrowing_iterations: 2,
            hardware_addresses: Vec::new(),
            libc: true,
            fingerprint: false,
            invariants: false,
            exits_afterwards: false,
        }
    }
}

impl Options {
    /// The part that decides what is known before solving.
    pub fn of_facts(&self) -> FactOptions {
        FactOptions {
            entries: self.entries.clone(),
            all_exported: self.all_exported,
            context: self.context,
            max_call_depth: self.max_call_depth,
            partition_returns: self.partition_returns,
            libc: self.libc,
            is_relational: self.domain != "interval",
        }
    }

    /// Whether the state before each block is wanted after solving.
    pub(crate) fn keeps_states(&self) -> bool {
        self.fingerprint || self.invariants
    }
}

/// The names that [`Options::domain`] takes.
pub fn domain_names() -> Vec<&'static str> {
    std::iter::once("interval").chain(parfix_domains::relational::names()).collect()
}
