//! The top-level modules of the analyzer's inner crates depend on each other one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

/// Each module of a crate, with the others that it names.
fn uses(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut modules: BTreeMap<_, _> = paths
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), source(&path)))
        .collect();
    modules.remove("lib");
    let used = |(module, text): (&String, &String)| {
        let others = modules.keys().filter(|other| *other != module);
        (
            module.clone(),
            others.filter(|other| text.contains(&format!("crate::{other}::"))).cloned().collect(),
        )
    };
    modules.iter().map(used).collect()
}

#[test]
fn no_module_uses_itself_through_others() {
    for name in ["libc", "facts", "engine", "findings"] {
        let mut left = uses(name);
        assert!(left.values().any(|used| !used.is_empty()), "{name} names no module");
        loop {
            let names: BTreeSet<_> = left.keys().cloned().collect();
            left.retain(|_, used| !used.is_disjoint(&names));
            if left.len() == names.len() {
                break;
            }
        }
        assert!(left.is_empty(), "{name} has a circle: {left:#?}");
    }
}
