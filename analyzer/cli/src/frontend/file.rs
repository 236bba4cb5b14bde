//! Reads input files.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result};
use runtime::Executor;

/// Reading is mostly the first touch of the memory that is read into, which workers can share.
const PART_BYTES: usize = 1 << 18;

pub(super) fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

pub(super) fn read(path: &Path, executor: &Executor) -> Result<Vec<u8>> {
    read_in_parts(path, executor).with_context(|| cannot_read(path))
}

fn read_in_parts(path: &Path, executor: &Executor) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // `vec!` aborts where `fs::read` reports that a file does not fit in memory.
    let size =
        usize::try_from(metadata.len()).ok().filter(|size| (PART_BYTES..1 << 30).contains(size));
    let Some(size) = size.filter(|_| metadata.is_file()) else { return fs::read(path) };
    let mut bytes = vec![0; size];
    executor.try_map(bytes.chunks_mut(PART_BYTES).enumerate(), |(index, part)| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start((index * PART_BYTES) as u64))?;
        file.read_exact(part)
    })?;
    Ok(bytes)
}

/// Decodes UTF-16 with a byte-order mark, which is how PowerShell saves a command's output.
pub(super) fn from_utf16(bytes: Vec<u8>) -> Vec<u8> {
    let unit = match bytes[..] {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => return bytes,
    };
    let units: Vec<_> = bytes[2..].as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units).into_bytes()
}
