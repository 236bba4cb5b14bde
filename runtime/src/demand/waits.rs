//! Which of the unknowns being solved wait for which. A wait that would close a cycle is never
//! added, so some unknown can always go on.

use std::collections::BTreeSet;

use super::Id;

#[derive(Default)]
pub(super) struct Waits(Vec<Node>);

#[derive(Default)]
struct Node {
    awaited: BTreeSet<Id>,
    waiters: BTreeSet<Id>,
    /// In the tree of who started whom: the depth, the parent, and a further ancestor that makes a
    /// search logarithmic. A root is its own ancestor.
    depth: usize,
    parent: Id,
    jump: Id,
}

impl Waits {
    /// Adds the next unknown.
    pub(super) fn push(&mut self) {
        self.0.push(Node::default());
    }

    /// Notes that solving `id` starts, and that `parent` waits for it.
    pub(super) fn start(&mut self, id: Id, parent: Option<Id>) {
        let place = parent.map_or((0, id, id), |parent| {
            let up = |id: Id| self.0[id].jump;
            let [a, b, c] = [parent, up(parent), up(up(parent))].map(|id| self.0[id].depth);
            (a + 1, parent, if a - b == b - c { up(up(parent)) } else { parent })
        });
        let node = &mut self.0[id];
        (node.depth, node.parent, node.jump) = place;
        if let Some(parent) = parent {
            self.add(parent, id);
        }
    }

    /// Has `waiter` wait for `awaited`, unless that closes a cycle. Returns whether it waits.
    pub(super) fn wait(&mut self, waiter: Id, awaited: Id) -> bool {
        let waits = !self.is_ancestor(awaited, waiter) && !self.leads(awaited, waiter);
        if waits {
            self.add(waiter, awaited);
        }
        waits
    }

    /// Notes that `id` is solved, and passes on those that waited for nothing else.
    pub(super) fn finish(&mut self, id: Id, mut release: impl FnMut(Id)) {
        for waiter in std::mem::take(&mut self.0[id].waiters) {
            self.0[waiter].awaited.remove(&id);
            if self.0[waiter].awaited.is_empty() {
                release(waiter);
            }
        }
    }

    fn add(&mut self, waiter: Id, awaited: Id) {
        self.0[waiter].awaited.insert(awaited);
        self.0[awaited].waiters.insert(waiter);
    }

    /// Finds most cycles without a search.
    fn is_ancestor(&self, ancestor: Id, mut id: Id) -> bool {
        let depth = self.0[ancestor].depth;
        while self.0[id].depth > depth {
            let Node { parent, jump, .. } = self.0[id];
            id = if self.0[jump].depth >= depth { jump } else { parent };
        }
        id == ancestor
    }

    /// Whether waits lead `from` one unknown `to` another. It searches from both ends in step, and
    /// stops with the side that has less to search.
    fn leads(&self, from: Id, to: Id) -> bool {
        let mut steps = self.search(from, |n| &n.awaited).zip(self.search(to, |n| &n.waiters));
        steps.any(|(forwards, backwards)| forwards == to || backwards == from)
    }

    /// The far end of each edge that can be reached from `start`.
    fn search(&self, start: Id, edges: fn(&Node) -> &BTreeSet<Id>) -> impl Iterator<Item = Id> {
        let (mut rest, mut stack, mut seen) =
            (edges(&self.0[start]).iter(), Vec::new(), BTreeSet::new());
        std::iter::from_fn(move || {
            loop {
                let Some(&id) = rest.next() else {
                    rest = stack.pop()?;
                    continue;
                };
                if seen.insert(id) {
                    stack.push(std::mem::replace(&mut rest, edges(&self.0[id]).iter()));
                }
                return Some(id);
            }
        })
    }
}
