//! Reads an `.edges` file: a `FROM TO` pair or a lone vertex on each line.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail};
use wpo::Graph;

use super::NamedGraph;
use crate::text;

/// Numbers the vertices in order of first mention, which is where the search starts.
pub(super) fn read(path: &Path) -> Result<NamedGraph> {
    let text = text::read(path)?;
    let (mut names, mut numbers, mut edges) = (Vec::new(), HashMap::new(), Vec::new());
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let mut vertices = content.split_whitespace().map(|name| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name.to_owned());
                names.len() - 1
            })
        });
        edges.extend(vertices.next().zip(vertices.next()));
        if vertices.next().is_some() {
            let (file, found) = (path.display(), content.trim());
            bail!("{file}:{line}: expected `FROM TO` or one vertex, but found `{found}`");
        }
    }
    Ok(NamedGraph { graph: Graph::from_edges(names.len(), edges)?, names })
}
