//! The options that a program is analysed with.

use fastrand::Rng;
use parfix_findings::{Check, Context, Options, domain_names};

pub(crate) fn options(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.fingerprint = true;
    options.domain = rng.choice(domain_names()).map_or(options.domain, str::to_owned);
    match rng.u8(..8) {
        0..3 => {}
        3 | 4 => options.context = Context::Full,
        5 => options.context = Context::None,
        _ => options.max_call_depth = Some(rng.u32(..3)),
    }
    options.partition_returns = rng.u8(..4) == 0;
    if rng.bool() {
        options.widening_delay = rng.u32(..4);
        options.widening_period = rng.u32(1..4);
        options.narrowing_iterations = rng.u32(..4);
    }
    if rng.u8(..4) == 0 {
        options.checks = Check::ALL.into_iter().collect();
    }
    options
}

/// The same options on the command line.
pub(crate) fn flags(options: &Options) -> String {
    let mut flags = format!(
        "--domain {} --context {} --widening-delay {} --widening-period {} --narrowing-iterations {}",
        options.domain,
        format!("{:?}", options.context).to_lowercase(),
        options.widening_delay,
        options.widening_period,
        options.narrowing_iterations,
    );
    if let Some(depth) = options.max_call_depth {
        flags += &format!(" --max-call-depth {depth}");
    }
    if options.partition_returns {
        flags += " --partition return";
    }
    if options.checks != Options::default().checks {
        flags += " --checks all";
    }
    flags
}
