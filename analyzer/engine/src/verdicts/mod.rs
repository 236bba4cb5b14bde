//! What solving found: in each block, in each context, and over all the contexts of a program.

mod block;
mod record;
mod walk;

pub use block::*;
pub use record::*;
pub use walk::*;
