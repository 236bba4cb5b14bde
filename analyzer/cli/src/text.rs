//! Reads the text files that users write, however their editors saved them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

/// Reads UTF-8, with or without a byte-order mark, or UTF-16 with one. Lines then end in LF.
pub(crate) fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = decode(bytes).with_context(|| path.display().to_string())?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// The line, from 1, that holds a byte.
pub(crate) fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

fn decode(mut bytes: Vec<u8>) -> Result<String> {
    match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            bail!("the file is in UTF-32; save it as UTF-8")
        }
        [0xFF, 0xFE, ..] => return utf16(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => return utf16(&bytes[2..], u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    if bytes.contains(&0) {
        bail!("the file is binary, or in UTF-16 without a byte-order mark; save it as UTF-8");
    }
    String::from_utf8(bytes).map_err(|error| {
        let (bytes, offset) = (error.as_bytes(), error.utf8_error().valid_up_to());
        let line = line_of(bytes, offset);
        anyhow!("line {line}: byte {:#04X} is not UTF-8; save the file as UTF-8", bytes[offset])
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).context("the file starts as UTF-16, but is not valid")
}
