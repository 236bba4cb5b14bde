//! The lines that the analysis reaches, as an LCOV tracefile.

use std::io::{self, Write};

use crate::Report;
use crate::line::printable;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    for lines in report.analysis.coverage.chunk_by(|a, b| a.file == b.file) {
        writeln!(out, "SF:{}", printable(&report.source(lines[0].file).name))?;
        for line in lines {
            writeln!(out, "DA:{},{}", line.line, u8::from(line.reached))?;
        }
        let reached = lines.iter().filter(|line| line.reached).count();
        writeln!(out, "LF:{}\nLH:{reached}\nend_of_record", lines.len())?;
    }
    Ok(())
}
