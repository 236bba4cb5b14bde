//! Numbers the source files.

use std::collections::hash_map::Entry;
use std::path::Path;

use parfix_ir::{FileId, Function, Place, SourceFile};
use runtime::Executor;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::debug::Debug;
use crate::error::Error;
use crate::program::Batch;
use crate::unit::Unit;

/// Fills in the files of every unit, and returns them.
///
/// Clang names one file both as it was given and from the working directory. The first unit that
/// has a file names it, by its longest path, as the order of its nodes differs between printers.
pub(crate) fn identify(units: &mut [Unit]) -> Result<Vec<SourceFile>, Error> {
    let mut files: Vec<SourceFile> = Vec::new();
    let mut known = FxHashMap::default();
    for unit in units {
        let first_new = files.len();
        let (mut checksums, mut unsummed) = (Vec::new(), FxHashSet::default());
        for &at in &unit.outline.files {
            let mut file =
                Debug::new(unit).source_file(at).map_err(|failure| unit.locate(failure))?;
            let checksum = file.checksums.pop();
            let id = match known.entry(Path::new(&file.directory).join(&file.path)) {
                Entry::Vacant(entry) => {
                    files.push(file);
                    *entry.insert(FileId(files.len() as u32 - 1))
                }
                Entry::Occupied(entry) => {
                    let index = entry.get().index();
                    if index >= first_new && rank(&file) > rank(&files[index]) {
                        files[index] = file;
                    }
                    *entry.get()
                }
            };
            unit.files.insert(at, id);
            match checksum {
                Some(checksum) => checksums.push((id, checksum)),
                None => drop(unsummed.insert(id)),
            }
        }
        // Older clangs give the checksum of preprocessed input to the file that it came from, which
        // the line markers then name again, without one.
        for (id, checksum) in checksums.into_iter().filter(|(id, _)| !unsummed.contains(id)) {
            let known = &mut files[id.index()].checksums;
            if let Err(place) = known.binary_search(&checksum) {
                known.insert(place, checksum);
            }
        }
    }
    Ok(files)
}

fn rank(file: &SourceFile) -> (usize, &str, &str) {
    (file.path.len(), &file.path, &file.directory)
}

/// Files, in order of first appearance.
#[derive(Default)]
pub(crate) struct Mentioned {
    in_order: Vec<FileId>,
    seen: FxHashSet<FileId>,
}

impl Mentioned {
    pub(crate) fn add(&mut self, function: &mut Function) {
        let mut last = None;
        visit_files(function, |&mut file| {
            if last.replace(file) != Some(file) && self.seen.insert(file) {
                self.in_order.push(file);
            }
        });
    }
}

/// Drops the files that no place refers to, as most are headers that only declare, and numbers
/// the rest in order of first appearance.
pub(crate) fn keep_used(
    batches: &mut [Batch],
    files: &[SourceFile],
    executor: &Executor,
) -> Vec<SourceFile> {
    let (mut ids, mut used) = (vec![None; files.len()], Vec::new());
    for file in batches.iter().flat_map(|batch| &batch.files.in_order) {
        ids[file.index()].get_or_insert_with(|| {
            used.push(files[file.index()].clone());
            FileId(used.len() as u32 - 1)
        });
    }
    executor.map(batches, |batch| {
        for function in &mut batch.functions {
            visit_files(function, |file| *file = ids[file.index()].unwrap_or(*file));
        }
    });
    used
}

fn visit_files(function: &mut Function, mut visit: impl FnMut(&mut FileId)) {
    let mut visit = |place: &mut Option<Place>| place.iter_mut().for_each(|at| visit(&mut at.file));
    visit(&mut function.place);
    for block in function.body.iter_mut().flat_map(|body| &mut body.blocks) {
        block.instructions.iter_mut().for_each(|instruction| visit(&mut instruction.place));
        visit(&mut block.place);
    }
}
