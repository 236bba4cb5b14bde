//! Report formats of the Parfix analyzer.
//!
//! A [`Report`] decides once which findings are listed and what the totals are. Each format only
//! spells that out.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod baseline;
mod declaration;
mod format;
mod groups;
mod ignore;
mod line;
mod manual;
mod mark;
mod merge;
mod report;
mod source;
mod stored;
mod summary;

pub use baseline::Baseline;
pub use format::Format;
pub use line::printable;
pub use manual::Page;
pub use merge::Part;
pub use report::{Report, Settings};
pub use source::{real_path, relative_to};
pub use stored::ReadError;
