//! Ready-made [`Lattice`]s for `parfix-runtime`, and a check of the [`laws`] for your own.
//!
//! | lattice | holds |
//! | --- | --- |
//! | [`Flat`] | one constant, or any |
//! | [`Interval`] | a range of integers |
//! | [`Set`], [`BitSet`] | a set that grows |
//! | [`Map`] | a lattice for each key; cheap to clone and to join |
//! | [`Product`] | two lattices side by side |
//! | [`Lifted`] | a lattice, or "unreachable" below it |
//!
//! ```
//! use lattices::{Interval, Lattice, Map};
//!
//! let mut then = Map::from_iter([('x', Interval::constant(1)), ('y', Interval::TOP)]);
//! let mut otherwise = then.clone();
//! otherwise.insert('x', Interval::constant(5));
//! then.join(&otherwise); // Does not look at `y`, which the two share.
//! assert_eq!(then.get('x'), Some(&Interval::new(1, 5)));
//! ```

mod bit_set;
mod flat;
mod interval;
mod key;
pub mod laws;
mod lifted;
mod map;
mod product;
mod set;
#[doc(hidden)]
pub mod trie;

pub use runtime::Lattice;

pub use crate::bit_set::BitSet;
pub use crate::flat::Flat;
pub use crate::interval::Interval;
pub use crate::key::Key;
pub use crate::lifted::Lifted;
pub use crate::map::Map;
pub use crate::product::Product;
pub use crate::set::Set;
