//! One row for each finding, safe to open in a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};

use csv::{QuoteStyle, WriterBuilder};

use crate::Report;
use crate::line::printable;
use crate::report::Entry;

const COLUMNS: [&str; 7] = ["file", "line", "column", "function", "check", "status", "message"];

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut table = WriterBuilder::new().quote_style(QuoteStyle::NonNumeric).from_writer(out);
    let fingerprint = report.fingerprint();
    let several = report.programs.len() > 1;
    let extra = [fingerprint.as_ref().map(|_| "fingerprint"), several.then_some("programs")];
    table.write_record(COLUMNS.into_iter().chain(extra.into_iter().flatten()))?;
    for entry @ Entry { finding, .. } in &report.listed {
        let programs = several.then(|| report.programs_of(entry).join(", "));
        let (line, column) = finding
            .place
            .map(|place| (place.line.to_string(), place.column.to_string()))
            .unwrap_or_default();
        let file = report.file_name(finding.place).unwrap_or_default();
        let (check, status) = (finding.check.name(), finding.status.name());
        let cells = [file, &line, &column, &finding.function, check, status, &finding.message];
        for cell in cells.into_iter().chain(fingerprint.as_deref()).chain(programs.as_deref()) {
            table.write_field(inert(cell).as_bytes())?;
        }
        table.write_record(None::<&[u8]>)?;
    }
    table.flush()
}

/// Marks as text a cell that a spreadsheet would take for a formula.
fn inert(cell: &str) -> Cow<'_, str> {
    let cell = printable(cell);
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}").into() } else { cell }
}
