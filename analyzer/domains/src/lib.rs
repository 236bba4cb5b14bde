//! The abstract domains of the Parfix analyzer. Nothing here knows of C or of the IR.
//!
//! They stack: [`Int`], [`Float`] and [`Pointer`] make a [`Value`]; values make the [`Contents`] of
//! an [`Object`]; objects sit in a persistent [`Map`]. Every shared value is immutable, and no
//! result depends on what happens to be shared.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod contents;
mod fill;
mod float;
mod input;
mod int;
mod intern;
mod map;
mod member;
mod merge;
mod object;
mod offset;
mod places;
mod pointer;
pub mod relational;
mod stores;
mod targets;
mod value;

pub use contents::{Contents, Length};
pub use fill::Fill;
pub use float::{Float, Orderings};
pub use input::Input;
pub use int::{Arithmetic, Int, Relation, Sign};
pub use map::{Change, Map, Marked, Patch, Pick, SiteMask};
pub use member::Member;
pub use merge::{Merge, Truth};
pub use object::{Object, Size, StringLength};
pub use offset::Offset;
pub use places::Places;
pub use pointer::{Nullness, Pointer};
pub use stores::{Store, Stores};
pub use targets::{Age, ObjectId, Targets};
pub use value::{ArgcLink, Scalar, Value};
