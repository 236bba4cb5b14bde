//! Graphs to measure on. Vertex 0 is the entry, and the last vertex the end.

use runtime::Graph;

/// Grows a graph piece by piece. Each piece starts from a vertex and returns its last one.
struct Pieces {
    count: usize,
    edges: Vec<(usize, usize)>,
}

impl Pieces {
    fn build(body: impl FnOnce(&mut Self, usize) -> usize) -> Graph {
        let mut pieces = Self { count: 1, edges: Vec::new() };
        let last = body(&mut pieces, 0);
        pieces.vertex(&[last]);
        Graph::from_edges(pieces.count, pieces.edges).expect("pieces name their own vertices")
    }

    fn vertex(&mut self, predecessors: &[usize]) -> usize {
        self.edges.extend(predecessors.iter().map(|&from| (from, self.count)));
        self.count += 1;
        self.count - 1
    }

    fn path(&mut self, from: usize, length: usize) -> usize {
        (0..length).fold(from, |last, _| self.vertex(&[last]))
    }

    fn fork(&mut self, arms: usize, mut arm: impl FnMut(&mut Self, usize) -> usize) -> usize {
        let ends: Vec<usize> = (0..arms).map(|index| arm(self, index)).collect();
        self.vertex(&ends)
    }

    fn repeat(&mut self, from: usize, body: impl FnOnce(&mut Self, usize) -> usize) -> usize {
        let head = self.vertex(&[from]);
        let last = body(self, head);
        self.edges.push((last, head));
        head
    }

    fn nest(&mut self, from: usize, depth: usize) -> usize {
        match depth {
            0 => self.path(from, 2),
            _ => self.repeat(from, |p, head| p.fork(2, |p, _| p.nest(head, depth - 1))),
        }
    }
}

/// A path.
pub fn chain(length: usize) -> Graph {
    Pieces::build(|p, entry| p.path(entry, length))
}

/// One switch, whose cases are one vertex each.
pub fn switch(cases: usize) -> Graph {
    Pieces::build(|p, entry| p.fork(cases, |p, _| p.vertex(&[entry])))
}

/// One branch, whose arms are paths of these lengths.
pub fn arms(lengths: &[usize]) -> Graph {
    Pieces::build(|p, entry| p.fork(lengths.len(), |p, arm| p.path(entry, lengths[arm])))
}

/// A state machine: a switch in a loop.
pub fn switch_in_loop(cases: usize) -> Graph {
    Pieces::build(|p, entry| p.repeat(entry, |p, head| p.fork(cases, |p, _| p.vertex(&[head]))))
}

/// Loops that each hold two more, on different branches.
pub fn nest(depth: usize) -> Graph {
    Pieces::build(|p, entry| p.nest(entry, depth))
}

/// Loops side by side, each of which a jump also enters in the middle.
pub fn irreducible(loops: usize) -> Graph {
    Pieces::build(|p, entry| {
        p.fork(loops, |p, _| {
            let head = p.repeat(entry, |p, head| p.fork(2, |p, _| p.path(head, 2)));
            let jump = p.path(entry, 2);
            p.edges.push((jump, head + 2));
            head
        })
    })
}

/// Like a long function: branches, small switches, loops and nests, one after another.
pub fn program(statements: usize) -> Graph {
    let statement = |p: &mut Pieces, from, index: usize| match index % 5 {
        0 => p.path(from, 3),
        1 => p.fork(2, |p, arm| p.path(from, 1 + arm)),
        2 => p.repeat(from, |p, head| p.fork(2, |p, _| p.path(head, 2))),
        3 => p.fork(5, |p, _| p.path(from, 1)),
        _ => p.repeat(from, |p, head| p.nest(head, 1)),
    };
    Pieces::build(|p, entry| (0..statements).fold(entry, |from, index| statement(p, from, index)))
}

/// Loops nested `depth` deep, with a jump from the entry to each head.
pub fn deep_nest(depth: usize) -> Graph {
    Pieces::build(|p, entry| {
        let innermost = p.path(entry, depth);
        let last = p.path(innermost, depth);
        p.edges.extend((1..=depth).flat_map(|head| [(last + 1 - head, head), (entry, head)]));
        last
    })
}
