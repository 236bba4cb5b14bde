//! The program that Parfix analyses: functions, blocks, typed operations and source places.
//!
//! The form is not SSA. A local whose address is never taken is a [`Var`] that instructions assign
//! again and again, and there are no phi nodes. Every other local is a [`Slot`] in memory. Sizes and
//! offsets are in bytes, so nothing here depends on LLVM's types or data layout.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod edit;
mod function;
mod id;
mod instruction;
mod print;
mod program;
mod visit;

pub use function::*;
pub use id::*;
pub use instruction::*;
pub use program::*;
