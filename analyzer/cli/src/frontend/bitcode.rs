//! Has clang print bitcode as text.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use super::clang;

const MAGIC: &[u8] = b"BC\xC0\xDE";
/// Apple's targets put a header of five words before the bitcode.
const WRAPPER_MAGIC: &[u8] = b"\xDE\xC0\x17\x0B";
const WRAPPER_BYTES: usize = 20;

pub(super) fn to_text(clang: &Path, path: &Path) -> Result<Vec<u8>> {
    let (file, name) = (super::read(path)?, path.display());
    let start = if file.starts_with(WRAPPER_MAGIC) { WRAPPER_BYTES } else { 0 };
    let Some(stream) = file.get(start..).and_then(|bytes| bytes.strip_prefix(MAGIC)) else {
        bail!("{name} is not LLVM bitcode: it does not start with `BC`. IR as text ends in .ll");
    };
    // Without its own target, the module would get the data layout of this machine.
    let target = triple(stream).map(|triple| format!("--target={triple}"));
    let print = |clang: &Path| {
        let mut command = Command::new(clang);
        command.args(&target).args(["-emit-llvm", "-Xclang", "-disable-llvm-passes", "-x", "ir"]);
        clang::print_ir(&mut command, path)
    };
    let mut result = print(clang)?;
    let real = |path: &Path| path.canonicalize().ok();
    if result.is_err()
        && let Some(newest) = clang::newest().filter(|newest| real(newest) != real(clang))
    {
        result = print(&newest)?;
    }
    result.or_else(|said| {
        bail!(
            "clang cannot read {name}: it is damaged, or from a newer LLVM than any clang on the \
             PATH\n{said}"
        )
    })
}

/// The bits of a bitstream, lowest first.
struct Bits<'a> {
    bytes: &'a [u8],
    at: u64,
}

impl Bits<'_> {
    fn fixed(&mut self, width: u64) -> Option<u64> {
        (0..width.min(64)).try_fold(0, |value, bit| {
            let byte = self.bytes.get(usize::try_from(self.at / 8).ok()?)?;
            let set = u64::from(byte >> (self.at % 8) & 1);
            self.at += 1;
            Some(value | set << bit)
        })
    }

    /// A number in chunks of `width` bits, whose top bit says that another follows.
    fn variable(&mut self, width: u64) -> Option<u64> {
        let (mut value, more) = (0, 1 << (width - 1));
        for shift in (0..64).step_by(width as usize - 1) {
            let chunk = self.fixed(width)?;
            value |= (chunk & (more - 1)) << shift;
            if chunk < more {
                return Some(value);
            }
        }
        None
    }
}

/// The target triple of the first module. LLVM writes it unabbreviated, before any record that is
/// abbreviated, so only blocks and definitions of abbreviations need to be skipped.
fn triple(stream: &[u8]) -> Option<String> {
    const ENTER_BLOCK: u64 = 1;
    const DEFINE_ABBREVIATION: u64 = 2;
    const RECORD: u64 = 3;
    const MODULE_BLOCK: u64 = 8;
    const TRIPLE_RECORD: u64 = 2;
    let (mut bits, mut width) = (Bits { bytes: stream, at: 0 }, 2);
    loop {
        match bits.fixed(width)? {
            ENTER_BLOCK => {
                let (block, inner_width) = (bits.variable(8)?, bits.variable(4)?);
                bits.at = bits.at.next_multiple_of(32);
                let words = bits.fixed(32)?;
                if block == MODULE_BLOCK { width = inner_width } else { bits.at += words * 32 }
            }
            DEFINE_ABBREVIATION => {
                for _ in 0..bits.variable(5)? {
                    let is_literal = bits.fixed(1)? == 1;
                    if is_literal {
                        bits.variable(8)?;
                    } else if let 1 | 2 = bits.fixed(3)? {
                        bits.variable(5)?;
                    }
                }
            }
            RECORD => {
                let (code, length) = (bits.variable(6)?, bits.variable(6)?);
                let letters = (0..length).map(|_| Some(char::from(bits.variable(6)? as u8)));
                let text: String = letters.collect::<Option<_>>()?;
                if code == TRIPLE_RECORD {
                    return Some(text);
                }
            }
            _ => return None,
        }
    }
}
