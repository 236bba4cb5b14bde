//! What holds on entry to each block, for people.

use std::io::{self, Write};

use parfix_findings::Invariant;

use crate::Report;
use crate::line::printable;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let same_function =
        |a: &Invariant, b: &Invariant| a.function == b.function && a.block < b.block;
    for blocks in report.analysis.invariants.chunk_by(same_function) {
        writeln!(out, "function {}", printable(&blocks[0].function))?;
        for invariant in blocks {
            write!(out, "  block {}", invariant.block)?;
            if let Some(place) = invariant.place {
                write!(out, " at {}", report.locate(place))?;
            }
            writeln!(out, "{}", if invariant.reached { "" } else { ": unreachable" })?;
            facts(invariant).try_for_each(|fact| writeln!(out, "    {}", printable(&fact)))?;
        }
    }
    Ok(())
}

pub(super) fn facts(invariant: &Invariant) -> impl Iterator<Item = String> {
    let values = invariant.values.iter().map(|(name, value)| format!("{name} = {value}"));
    values.chain(invariant.relations.iter().cloned())
}
