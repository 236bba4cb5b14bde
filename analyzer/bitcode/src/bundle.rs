//! Files that hold several modules, one after another, as `llvm-cat -b` writes them.

use std::ops::Range;

use crate::module::block::{MODULE, STRINGS};
use crate::require;
use crate::stream::{MAGIC, Stream};

/// Adds the module in `file` to a bundle, which may be empty. `None` if the file is damaged.
pub fn append(bundle: &mut Vec<u8>, file: &[u8]) -> Option<()> {
    let stream = Stream::open(file)?;
    let (top, _) = stream.top();
    let names = top.child(STRINGS)??;
    if bundle.is_empty() {
        bundle.extend(MAGIC);
    }
    bundle.extend(stream.bytes().get(MAGIC.len()..names.end())?);
    Some(())
}

/// A file of several modules, each followed by the table of its names.
pub struct Bundle<'a> {
    bytes: &'a [u8],
    modules: Vec<Range<usize>>,
}

impl<'a> Bundle<'a> {
    /// `None` for any other file, and for a bundle that ends inside a module.
    pub fn open(file: &'a [u8]) -> Option<Self> {
        let stream = Stream::open(file)?;
        let (top, whole) = stream.top();
        let (mut modules, mut start) = (Vec::new(), MAGIC.len());
        for blocks in top.children.split_inclusive(|block| block.kind == STRINGS) {
            let names = blocks.last().filter(|block| block.kind == STRINGS)?;
            require(blocks.iter().filter(|block| block.kind == MODULE).count() == 1)?;
            modules.push(start..names.end());
            start = names.end();
        }
        (whole && modules.len() > 1).then_some(Bundle { bytes: stream.bytes(), modules })
    }

    /// How many modules it holds.
    pub fn count(&self) -> usize {
        self.modules.len()
    }

    /// One module, as a file of its own.
    pub fn module(&self, index: usize) -> Vec<u8> {
        [MAGIC, &self.bytes[self.modules[index].clone()]].concat()
    }
}
