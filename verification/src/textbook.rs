//! Bourdoncle's algorithms as he gave them (*Efficient chaotic iteration strategies with
//! widenings*, 1993): a recursive hierarchical decomposition, and the recursive strategy over it.
//! They share no code with `wpo` or with either engine.

use crate::domains::Domain;
use crate::graphs::Successors;
use crate::system::{Failure, Outcome, Rule, System};

/// A piece of a weak topological order.
#[derive(Debug)]
pub enum Piece {
    /// A vertex on no cycle at this level.
    Vertex(usize),
    /// A head and the body of its component.
    Component(usize, Vec<Piece>),
}

impl Piece {
    fn contains(&self, vertex: usize) -> bool {
        match self {
            Self::Vertex(v) => *v == vertex,
            Self::Component(head, body) => {
                *head == vertex || body.iter().any(|p| p.contains(vertex))
            }
        }
    }
}

/// Bourdoncle's notation.
pub fn notation(pieces: &[Piece]) -> String {
    let text = |piece: &Piece| match piece {
        Piece::Vertex(vertex) => vertex.to_string(),
        Piece::Component(head, body) if body.is_empty() => format!("({head})"),
        Piece::Component(head, body) => format!("({head} {})", notation(body)),
    };
    pieces.iter().map(text).collect::<Vec<_>>().join(" ")
}

/// The weak topological order, searching from each unvisited vertex in turn.
pub fn decompose(graph: &Successors) -> Vec<Piece> {
    let mut search =
        Search { graph, numbers: vec![None; graph.len()], count: 0, stack: Vec::new() };
    search.partition(0..graph.len())
}

struct Search<'a> {
    graph: &'a Successors,
    /// `usize::MAX` once a vertex has its place.
    numbers: Vec<Option<usize>>,
    count: usize,
    stack: Vec<usize>,
}

impl Search<'_> {
    fn partition(&mut self, starts: impl Iterator<Item = usize>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for start in starts {
            if self.numbers[start].is_none() {
                self.visit(start, &mut pieces);
            }
        }
        pieces
    }

    fn visit(&mut self, vertex: usize, pieces: &mut Vec<Piece>) -> usize {
        self.count += 1;
        let number = self.count;
        self.numbers[vertex] = Some(number);
        self.stack.push(vertex);
        let mut lowest = usize::MAX;
        for &next in &self.graph[vertex] {
            lowest = lowest.min(self.numbers[next].unwrap_or_else(|| self.visit(next, pieces)));
        }
        if lowest < number {
            return lowest;
        }
        while let Some(member) = self.stack.pop().filter(|&member| member != vertex) {
            self.numbers[member] = None;
        }
        self.numbers[vertex] = Some(usize::MAX);
        let piece = match lowest == number {
            true => Piece::Component(vertex, self.partition(self.graph[vertex].iter().copied())),
            false => Piece::Vertex(vertex),
        };
        pieces.insert(0, piece);
        usize::MAX
    }
}

/// What the recursive strategy iterates.
trait Semantics<D> {
    /// The state of `vertex` from the sources that are not `inside` its own component.
    fn entering(&self, vertex: usize, inside: &dyn Fn(usize) -> bool) -> Result<D, Failure>;
    /// The state of `head` from all its sources.
    fn returning(&self, head: usize, inside: &dyn Fn(usize) -> bool) -> Result<D, Failure>;
    /// Records the state of `vertex`.
    fn set(&mut self, vertex: usize, state: &D, is_head: bool) -> Result<(), Failure>;
    /// How to iterate `head`.
    fn rule(&self, head: usize) -> Rule;
}

/// The last state of a head, with its numbers of growths and widenings.
type Last<D> = Option<(D, u32, u32)>;

fn iterate<D: Domain>(
    pieces: &[Piece],
    semantics: &mut impl Semantics<D>,
    last: &mut [Last<D>],
) -> Result<(), Failure> {
    for piece in pieces {
        let (head, body) = match piece {
            Piece::Vertex(v) => {
                semantics.set(*v, &semantics.entering(*v, &|_| false)?, false)?;
                continue;
            }
            Piece::Component(head, body) => (*head, body),
        };
        let (rule, inside) = (semantics.rule(head), |u| piece.contains(u));
        let entering = semantics.entering(head, &inside)?;
        let (mut state, mut growths, mut widenings) = match last[head].take() {
            Some(mut resumed) if rule.resume => {
                resumed.0.join(&entering);
                resumed
            }
            _ => (entering, 0, 0),
        };
        let mut runs = 0;
        let mut next = loop {
            semantics.set(head, &state, true)?;
            iterate(body, semantics, last)?;
            runs += 1;
            let next = semantics.returning(head, &inside)?;
            if next.leq(&state) {
                break next;
            } else if runs >= rule.limit {
                return Err(Failure::Diverged(head, runs));
            } else if growths >= rule.delay && (growths - rule.delay).is_multiple_of(rule.period) {
                state.widen_with(&next, widenings);
                widenings += 1;
            } else {
                state.join(&next);
            }
            growths += 1;
        };
        for round in 1..=rule.narrowings {
            let mut narrowed = state.clone();
            narrowed.narrow(&next);
            if !next.leq(&state) || state.leq(&narrowed) {
                break;
            }
            state = narrowed;
            semantics.set(head, &state, true)?;
            iterate(body, semantics, last)?;
            if round < rule.narrowings {
                next = semantics.returning(head, &inside)?;
            }
        }
        last[head] = Some((state, growths, widenings));
    }
    Ok(())
}

fn run<D: Domain>(graph: &Successors, semantics: &mut impl Semantics<D>) -> Result<(), Failure> {
    iterate(&decompose(graph), semantics, &mut vec![None; graph.len()])
}

struct ControlFlow<'a, D> {
    system: &'a System,
    argument: &'a D,
    states: Vec<(Option<D>, D)>,
    evaluations: u64,
}

impl<D: Domain> ControlFlow<'_, D> {
    fn fold(&self, first: Option<D>, vertex: usize, wanted: impl Fn(usize) -> bool) -> D {
        let sources = self.system.sources(vertex).filter(|&u| wanted(u));
        let edges = sources.map(|u| self.system.edge(u, vertex, &self.states[u].1));
        first.into_iter().chain(edges).reduce(joined).unwrap_or_else(D::bottom)
    }
}

fn joined<D: Domain>(mut a: D, b: D) -> D {
    a.join(&b);
    a
}

impl<D: Domain> Semantics<D> for ControlFlow<'_, D> {
    fn entering(&self, vertex: usize, inside: &dyn Fn(usize) -> bool) -> Result<D, Failure> {
        Ok(self.fold(self.system.initial(vertex, self.argument), vertex, |u| !inside(u)))
    }

    fn returning(&self, head: usize, inside: &dyn Fn(usize) -> bool) -> Result<D, Failure> {
        Ok(joined(self.entering(head, inside)?, self.fold(None, head, inside)))
    }

    fn set(&mut self, vertex: usize, state: &D, is_head: bool) -> Result<(), Failure> {
        self.evaluations += 1;
        let callees = self.system.vertices[vertex].callees.iter();
        let calls = callees.map(|callee| solve(callee, state).0).collect::<Result<_, _>>()?;
        let kept = self.system.vertices[vertex].kept || is_head;
        self.states[vertex] =
            (kept.then(|| state.clone()), self.system.node(vertex, state, calls)?);
        Ok(())
    }

    fn rule(&self, head: usize) -> Rule {
        self.system.vertices[head].rule
    }
}

/// Solves a system as a control-flow problem. Also counts the evaluations of its own vertices.
pub fn solve<D: Domain>(system: &System, argument: &D) -> (Outcome<D>, u64) {
    let states = vec![(None, D::bottom()); system.successors.len()];
    let mut flow = ControlFlow { system, argument, states, evaluations: 0 };
    (run(&system.successors, &mut flow).map(|()| flow.states), flow.evaluations)
}

struct Equations<F, D> {
    equation: F,
    rule: Rule,
    values: Vec<D>,
}

impl<D: Domain, F> Semantics<D> for Equations<F, D>
where
    F: Fn(usize, &dyn Fn(usize) -> D) -> Result<D, Failure>,
{
    fn entering(&self, vertex: usize, inside: &dyn Fn(usize) -> bool) -> Result<D, Failure> {
        (self.equation)(vertex, &|u| if inside(u) { D::bottom() } else { self.values[u].clone() })
    }

    fn returning(&self, head: usize, _: &dyn Fn(usize) -> bool) -> Result<D, Failure> {
        self.entering(head, &|_| false)
    }

    fn set(&mut self, vertex: usize, state: &D, _: bool) -> Result<(), Failure> {
        self.values[vertex] = state.clone();
        Ok(())
    }

    fn rule(&self, _: usize) -> Rule {
        self.rule
    }
}

/// Solves the equations `X[v] = equation(v, X)`, with one rule for all heads.
pub fn solve_equations<D: Domain>(
    graph: &Successors,
    rule: Rule,
    equation: impl Fn(usize, &dyn Fn(usize) -> D) -> Result<D, Failure>,
) -> Result<Vec<D>, Failure> {
    let mut equations = Equations { equation, rule, values: vec![D::bottom(); graph.len()] };
    run(graph, &mut equations).map(|()| equations.values)
}
