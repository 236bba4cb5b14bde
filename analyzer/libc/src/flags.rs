//! What the flags and modes of some calls mean for their effects.

use parfix_ir::Operand;

const GLOB_ALTDIRFUNC: i128 = 512;

/// Whether `glob` with these flags may call functions that it finds in its `glob_t`. The model does
/// not cover that.
pub fn has_own_directories(flags: Option<Operand>) -> bool {
    !matches!(flags, Some(Operand::Int { value, .. }) if value & GLOB_ALTDIRFUNC == 0)
}

/// Whether a stream that is opened in `mode` takes no output.
pub fn only_reads(mode: &[u8]) -> bool {
    mode.starts_with(b"r") && !mode.contains(&b'+')
}

/// The flag of `recv` that makes it return the length of a datagram that did not fit.
pub const MSG_TRUNC: u128 = 0x20;
