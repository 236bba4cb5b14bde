//! The strongly connected components of the part of a graph that some nodes lead to, after Tarjan.

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Keeps its table between searches, so that each costs only what it visits.
#[derive(Default)]
pub(super) struct Cycles {
    /// By node: the lowest position on the stack, from 1, that it is known to reach.
    lowest: Vec<u32>,
}

impl Cycles {
    /// Each node with the first found of its component. Components are whole, and come before those
    /// that they lead to. `successor` gives a node's successors by position.
    pub(super) fn find(
        &mut self,
        count: usize,
        roots: impl IntoIterator<Item = u32>,
        mut successor: impl FnMut(u32, usize) -> Option<u32>,
    ) -> Vec<(u32, u32)> {
        let lowest = &mut self.lowest;
        lowest.resize(count, UNSEEN);
        let (mut found, mut stack, mut path) = (Vec::new(), Vec::new(), Vec::new());
        for root in roots {
            let mut next = Some(root).filter(|&root| lowest[root as usize] == UNSEEN);
            loop {
                if let Some(node) = next.take() {
                    stack.push(node);
                    lowest[node as usize] = stack.len() as u32;
                    path.push((node, stack.len(), 0));
                }
                let Some((node, height, position)) = path.last_mut() else { break };
                match successor(*node, *position) {
                    Some(to) if lowest[to as usize] == UNSEEN => next = Some(to),
                    Some(to) => {
                        lowest[*node as usize] = lowest[*node as usize].min(lowest[to as usize]);
                        *position += 1;
                    }
                    None => {
                        if lowest[*node as usize] as usize == *height {
                            for member in stack.drain(*height - 1..) {
                                lowest[member as usize] = DONE;
                                found.push((member, *node));
                            }
                        }
                        path.pop();
                    }
                }
            }
        }
        found.iter().for_each(|&(node, _)| lowest[node as usize] = UNSEEN);
        found.reverse();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_the_roots_lead_to_in_order() {
        let graph: [&[u32]; 6] = [&[1], &[2, 4], &[3], &[1], &[4], &[0]];
        let successor = |node: u32, at: usize| graph[node as usize].get(at).copied();
        let mut cycles = Cycles::default();
        assert_eq!(cycles.find(6, [4, 0], successor), [(0, 0), (3, 1), (2, 1), (1, 1), (4, 4)]);
        assert_eq!(cycles.find(6, [2], successor), [(1, 2), (3, 2), (2, 2), (4, 4)]);
    }
}
