//! One small writer for each format.

mod csv;
mod html;
mod invariants;
mod json;
mod lcov;
mod sarif;
mod text;

use std::io::{self, Write};

use crate::Report;

/// A way to write a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Diagnostics as a compiler prints them.
    Text {
        /// Whether to use a terminal's colours.
        color: bool,
    },
    /// For scripts, and as a baseline.
    Json,
    /// SARIF 2.1.0.
    Sarif,
    /// One row for each finding.
    Csv,
    /// One self-contained page.
    Html,
    /// The lines reached, as an LCOV file.
    Coverage,
    /// The values of source variables at each block.
    Invariants,
}

impl Report<'_> {
    /// Writes the report in many small pieces, so `out` should buffer.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Text { color } => text::write(self, color, out),
            Format::Json => json::write(self, out),
            Format::Sarif => sarif::write(self, out),
            Format::Csv => csv::write(self, out),
            Format::Html => html::write(self, out),
            Format::Coverage => lcov::write(self, out),
            Format::Invariants => invariants::write(self, out),
        }
    }
}
