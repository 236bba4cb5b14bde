//! Numeric domains over mathematical integers, to run beside machine-integer intervals.
//!
//! A caller hands over a relation only where the operation cannot wrap. [`Relations`] is a value of
//! any of the domains in [`names`]. To add one, implement `Domain` in a module and list it below.
//!
//! ```
//! use parfix_domains::relational::{Bounds, Dimension, Linear, Relations};
//!
//! let (i, n) = (Linear::of(Dimension(0)), Linear::of(Dimension(1)));
//! let gap = i.minus(&n).unwrap();
//! let mut state = Relations::top("dbm").unwrap();
//! assert!(state.assume(&gap, Bounds::at_most(-1)));
//! state.assign(Dimension(0), &i.offset(1).unwrap());
//! assert_eq!(state.bounds(&gap), Bounds::at_most(0));
//! ```

mod bounds;
mod congruence;
mod dbm;
mod domain;
mod erased;
mod gauge;
mod graph;
mod interval_congruence;
mod linear;
mod octagon;
mod pack_dbm;
mod pointwise;
mod relations;

pub use bounds::Bounds;
pub use congruence::Congruence;
pub use linear::{Dimension, Linear};
pub use relations::Relations;

type Top = fn() -> Relations;

const REGISTRY: &[(&str, Top)] = &[
    ("congruence", Relations::new::<pointwise::Pointwise<Congruence>>),
    ("interval-congruence", Relations::new::<interval_congruence::IntervalCongruence>),
    ("gauge", Relations::new::<gauge::Gauge>),
    ("dbm", Relations::new::<dbm::Dbm>),
    ("pack-dbm", Relations::new::<pack_dbm::PackDbm>),
    ("octagon", Relations::new::<octagon::Octagon>),
];

/// The names that [`Relations::top`] accepts.
pub fn names() -> impl Iterator<Item = &'static str> {
    REGISTRY.iter().map(|&(name, _)| name)
}
