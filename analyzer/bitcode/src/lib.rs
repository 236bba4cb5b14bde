//! Prints LLVM bitcode as IR text for [`parfix_llvm::read_pieces`], in parallel.
//!
//! 1. `stream` decodes blocks into records, and skips the blocks inside them.
//! 2. `module` reads the tables of a module: symbols, types, attributes, constants and metadata.
//! 3. `print` writes each symbol, and decodes the body of a function only then.
//!
//! The text holds only what `parfix-llvm` looks at, so it is not valid for LLVM's own tools. When
//! that crate starts to use another attribute, flag or field, this one must print it.
//!
//! Throughout, `None` means that the file is *declined*: it is damaged, or holds something that is
//! not understood here. The caller then asks clang.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod attributes;
mod bits;
mod bundle;
mod constants;
mod metadata;
mod module;
mod print;
mod stream;
mod types;

use runtime::Executor;

pub use crate::bundle::{Bundle, append};
use crate::module::Module;
use crate::stream::Stream;

/// The text of the module in a bitcode file, in pieces, or `None` if the file is declined. The
/// result is the same for every number of workers.
pub fn to_text(file: &[u8], executor: &Executor) -> Option<Vec<Vec<u8>>> {
    print::module(&Module::read(Stream::open(file)?, executor)?, executor)
}

/// Whether a file starts as bitcode does.
pub fn is_bitcode(file: &[u8]) -> bool {
    Stream::open(file).is_some()
}

/// The target triple of the first module, which even a file that is declined may show.
pub fn triple(file: &[u8]) -> Option<String> {
    module::triple(&Stream::open(file)?)
}

/// Declines unless a condition holds.
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// The item that a number in the file refers to.
fn item<T>(items: &[T], index: u64) -> Option<&T> {
    items.get(usize::try_from(index).ok()?)
}
