//! `parfix explain`: the manual of the checks.

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use parfix_findings::Check;
use parfix_report::Page;

use crate::{output, suggest};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  parfix explain use-after-free")]
pub(crate) struct Arguments {
    /// The name of a check
    check: Option<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Some(name) = &arguments.check else { return output::print(|out| list(out)) };
    let check = Check::from_name(name).ok_or_else(|| anyhow!(suggest::unknown_check(name)))?;
    output::print(|out| describe(check, out))
}

fn list(out: &mut impl Write) -> io::Result<()> {
    Check::ALL.into_iter().try_for_each(|check| {
        let default = if check.on_by_default() { "" } else { " Off by default." };
        writeln!(out, "{:20}{}{default}", check.name(), Page::of(check).summary())
    })
}

fn describe(check: Check, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}\n", check.name())?;
    let mut in_example = false;
    for line in Page::of(check).text.lines() {
        if line.starts_with("```") {
            in_example = !in_example;
        } else {
            writeln!(out, "{}{line}", if in_example && !line.is_empty() { "    " } else { "" })?;
        }
    }
    Ok(())
}
