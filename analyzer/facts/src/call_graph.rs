//! The strongly connected components of a call graph, which are the outermost ones of its WTO.

use runtime::Graph;
use wpo::Wto;

/// Groups of vertices that call each other, callers before callees.
pub struct Groups {
    members: Vec<Vec<usize>>,
    recursive: Vec<bool>,
    /// The group of each vertex, and its position there.
    of_vertex: Vec<(usize, usize)>,
}

impl Groups {
    pub fn new(count: usize, callees: impl FnMut(usize) -> Vec<usize>) -> Groups {
        let order = Wto::new(&Graph::new(count, callees).expect("callees are vertices"));
        let mut groups =
            Groups { members: Vec::new(), recursive: Vec::new(), of_vertex: vec![(0, 0); count] };
        for vertex in order.vertices() {
            if order.parent(vertex).is_none() {
                groups.members.push(Vec::new());
                groups.recursive.push(order.is_head(vertex));
            }
            let group = groups.members.len() - 1;
            groups.of_vertex[vertex] = (group, groups.members[group].len());
            groups.members[group].push(vertex);
        }
        groups
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn of(&self, vertex: usize) -> usize {
        self.of_vertex[vertex].0
    }

    /// Where a vertex stands among the members of its group.
    pub fn position(&self, vertex: usize) -> usize {
        self.of_vertex[vertex].1
    }

    /// In weak topological order.
    pub fn members(&self, group: usize) -> &[usize] {
        &self.members[group]
    }

    pub fn is_recursive(&self, vertex: usize) -> bool {
        self.recursive[self.of(vertex)]
    }

    /// The vertices, with callees before their callers outside cycles.
    pub fn bottom_up(&self) -> impl Iterator<Item = usize> {
        self.members.iter().flatten().rev().copied()
    }
}
