/// Disjoint sets whose representative the caller chooses, with union by rank and path halving.
pub(crate) struct Partition {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// The set's representative. Only a root's is current.
    rep: u32,
    rank: u8,
}

impl Partition {
    pub(crate) fn new(len: usize) -> Self {
        Self { nodes: (0..len as u32).map(|i| Node { parent: i, rep: i, rank: 0 }).collect() }
    }

    pub(crate) fn rep(&mut self, member: usize) -> usize {
        let root = self.root(member);
        self.nodes[root].rep as usize
    }

    /// Unites two different sets under the representative `rep`.
    pub(crate) fn merge(&mut self, member: usize, rep: usize) {
        let (a, b) = (self.root(member), self.root(rep));
        let (low, high) = if self.nodes[a].rank < self.nodes[b].rank { (a, b) } else { (b, a) };
        self.nodes[low].parent = high as u32;
        self.nodes[high].rank += u8::from(self.nodes[low].rank == self.nodes[high].rank);
        self.nodes[high].rep = rep as u32;
    }

    fn root(&mut self, mut node: usize) -> usize {
        loop {
            let parent = self.nodes[node].parent as usize;
            let grandparent = self.nodes[parent].parent;
            if grandparent as usize == parent {
                return parent;
            }
            self.nodes[node].parent = grandparent;
            node = grandparent as usize;
        }
    }
}
