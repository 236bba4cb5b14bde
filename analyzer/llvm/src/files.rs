//! Numbers the source files.

use std::collections::hash_map::Entry;
use std::path::Path;

use parfix_ir::{FileId, Function, Place, SourceFile};
use runtime::Executor;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::debug::Debug;
use crate::error::Error;
use crate::unit::Unit;

/// Into how many tasks the functions are cut to renumber their files.
const RUNS: usize = 128;

/// Fills in the files of every unit, and returns them.
///
/// Clang names one file both as it was given and from the working directory. The first unit that
/// has a file names it, by its longest path, as the order of its nodes differs between printers.
pub(crate) fn identify(units: &mut [Unit]) -> Result<Vec<SourceFile>, Error> {
    let mut files: Vec<SourceFile> = Vec::new();
    let mut known = FxHashMap::default();
    for unit in units {
        let first_new = files.len();
        for &at in &unit.outline.files {
            let file = Debug::new(unit).source_file(at).map_err(|failure| unit.locate(failure))?;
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
        }
    }
    Ok(files)
}

fn rank(file: &SourceFile) -> (usize, &str, &str) {
    (file.path.len(), &file.path, &file.directory)
}

/// The files of the places in a function, in order of first appearance.
pub(crate) struct Mentioned(Vec<FileId>);

impl Mentioned {
    pub(crate) fn by(function: &mut Function) -> Self {
        let (mut files, mut seen, mut last) = (Vec::new(), FxHashSet::default(), None);
        visit_files(function, |&mut file| {
            if last.replace(file) != Some(file) && seen.insert(file) {
                files.push(file);
            }
        });
        Mentioned(files)
    }
}

/// Drops the files that no place refers to, as most are headers that only declare, and numbers
/// the rest in order of first appearance.
pub(crate) fn keep_used(
    functions: Vec<(Function, Mentioned)>,
    files: &[SourceFile],
    executor: &Executor,
) -> (Vec<Function>, Vec<SourceFile>) {
    let (mut ids, mut used) = (vec![None; files.len()], Vec::new());
    for file in functions.iter().flat_map(|(_, mentioned)| &mentioned.0) {
        ids[file.index()].get_or_insert_with(|| {
            used.push(files[file.index()].clone());
            FileId(used.len() as u32 - 1)
        });
    }
    let mut functions: Vec<_> = functions.into_iter().map(|(function, _)| function).collect();
    let run = functions.len().div_ceil(RUNS).max(1);
    executor.map(functions.chunks_mut(run), |functions| {
        for function in functions {
            visit_files(function, |file| *file = ids[file.index()].unwrap_or(*file));
        }
    });
    (functions, used)
}

fn visit_files(function: &mut Function, mut visit: impl FnMut(&mut FileId)) {
    let mut visit = |place: &mut Option<Place>| place.iter_mut().for_each(|at| visit(&mut at.file));
    visit(&mut function.place);
    for block in function.body.iter_mut().flat_map(|body| &mut body.blocks) {
        block.instructions.iter_mut().for_each(|instruction| visit(&mut instruction.place));
        visit(&mut block.place);
    }
}
