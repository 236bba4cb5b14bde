use std::fmt;

use crate::Graph;
use crate::bottom_up::{self, Nesting};
use crate::id::Id;

/// What an order arranges: the graph's vertices, and one exit for each component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// A vertex of the graph.
    Vertex(usize),
    /// The exit of the component with this head: its closing parenthesis.
    Exit(usize),
}

/// Writes `3` for a vertex and `x3` for an exit.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vertex(vertex) => write!(f, "{vertex}"),
            Self::Exit(head) => write!(f, "x{head}"),
        }
    }
}

/// A weak topological order, and with it the nesting of components.
///
/// A component is named by its head. Its elements are contiguous, from the head to the exit, and
/// siblings come in reverse post-order. Queries take constant time unless they return an
/// iterator, and panic on a vertex or position that the order does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wto {
    /// The elements in order: twice the vertex, plus one for an exit.
    elements: Vec<u32>,
    places: Vec<Place>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Place {
    position: u32,
    /// The position of the exit for a head, and `position` for any other vertex.
    end: u32,
    depth: u32,
    parent: Option<Id>,
}

impl Wto {
    /// Orders a graph.
    pub fn new(graph: &Graph) -> Self {
        Self::from_nesting(&bottom_up::nesting(graph))
    }

    /// Reverse post-order meets a head before its members, and siblings in topological order. So
    /// it is enough to give each vertex the next free stretch of its parent.
    pub(crate) fn from_nesting(nesting: &Nesting) -> Self {
        let vertices = &nesting.vertices;
        let heads = vertices.iter().filter(|vertex| vertex.span > 0).count();
        let mut elements = vec![0; vertices.len() + heads];
        let mut places = vec![Place::default(); vertices.len()];
        let mut outermost_end = 0;
        for &v in nesting.post_order.iter().rev() {
            let (parent, span) = (vertices[v as usize].parent, vertices[v as usize].span);
            // A head's `end` is the next free position, and reaches its exit with the last member.
            let (free, depth) = match parent.map(|parent| &mut places[parent.get()]) {
                Some(parent) => (&mut parent.end, parent.depth),
                None => (&mut outermost_end, 0),
            };
            let position = std::mem::replace(free, *free + 1 + span);
            let head = u32::from(span > 0);
            elements[(position + span) as usize] = 2 * v + 1;
            elements[position as usize] = 2 * v;
            places[v as usize] =
                Place { position, end: position + head, depth: depth + head, parent };
        }
        Self { elements, places }
    }

    /// How many vertices there are.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.places.len()
    }

    /// The vertices in order.
    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        vertices_of(&self.elements)
    }

    /// The vertices and exits in order.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = Element> + ExactSizeIterator + '_ {
        self.elements.iter().map(|&code| decode(code))
    }

    /// The element at an index of [`elements`](Self::elements).
    #[inline]
    pub fn element(&self, position: usize) -> Element {
        decode(self.elements[position])
    }

    /// The index of an element in [`elements`](Self::elements).
    #[inline]
    pub fn position(&self, element: Element) -> usize {
        match element {
            Element::Vertex(vertex) => self.places[vertex].position as usize,
            Element::Exit(head) => {
                assert!(self.is_head(head), "vertex {head} is not a head, so it has no exit");
                self.places[head].end as usize
            }
        }
    }

    /// The heads in order, which puts a component before those nested in it.
    pub fn heads(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.vertices().filter(|&vertex| self.is_head(vertex))
    }

    /// Whether `vertex` is the head of a component.
    #[inline]
    pub fn is_head(&self, vertex: usize) -> bool {
        self.places[vertex].end != self.places[vertex].position
    }

    /// The exit of the component that `vertex` heads, if it heads one.
    pub fn exit(&self, vertex: usize) -> Option<Element> {
        self.is_head(vertex).then_some(Element::Exit(vertex))
    }

    /// The head of the innermost component that contains `vertex`. For a head, that is itself.
    #[inline]
    pub fn head(&self, vertex: usize) -> Option<usize> {
        if self.is_head(vertex) { Some(vertex) } else { self.parent(vertex) }
    }

    /// The head of the innermost component that contains `vertex` and is not headed by it.
    #[inline]
    pub fn parent(&self, vertex: usize) -> Option<usize> {
        self.places[vertex].parent.map(Id::get)
    }

    /// How many components contain `vertex`. A head counts its own.
    #[inline]
    pub fn depth(&self, vertex: usize) -> usize {
        self.places[vertex].depth as usize
    }

    /// Whether `head` heads a component that contains `vertex`, at any depth. A head contains
    /// itself.
    #[inline]
    pub fn contains(&self, head: usize, vertex: usize) -> bool {
        let Place { position, end, .. } = self.places[head];
        (position..end).contains(&self.places[vertex].position)
    }

    /// The vertices of the component of `head` in order, at any depth. Empty if it is no head.
    pub fn component(&self, head: usize) -> impl DoubleEndedIterator<Item = usize> + '_ {
        let Place { position, end, .. } = self.places[head];
        vertices_of(&self.elements[position as usize..end as usize])
    }

    /// Whether an edge `from -> to` returns to the head of a component that contains it.
    #[inline]
    pub fn is_back_edge(&self, from: usize, to: usize) -> bool {
        self.contains(to, from)
    }

    /// The back edges of the graph that was ordered. Without them it has no cycle.
    pub fn back_edges<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = (usize, usize)> + 'a {
        graph.edges().filter(|&(from, to)| self.is_back_edge(from, to))
    }

    /// Bourdoncle's notation, such as `a (b c) d`, with the caller's names for the vertices.
    pub fn notation<N: fmt::Display>(&self, mut name: impl FnMut(usize) -> N) -> String {
        let mut text = String::new();
        for (position, element) in self.elements().enumerate() {
            match element {
                Element::Vertex(vertex) => {
                    text.push_str(if position > 0 { " " } else { "" });
                    text.push_str(if self.is_head(vertex) { "(" } else { "" });
                    text.push_str(&name(vertex).to_string());
                }
                Element::Exit(_) => text.push(')'),
            }
        }
        text
    }
}

/// Writes Bourdoncle's notation, such as `0 (1 2) 3`.
impl fmt::Display for Wto {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.notation(|vertex| vertex))
    }
}

#[inline]
fn decode(code: u32) -> Element {
    let vertex = code as usize / 2;
    if code & 1 == 0 { Element::Vertex(vertex) } else { Element::Exit(vertex) }
}

fn vertices_of(codes: &[u32]) -> impl DoubleEndedIterator<Item = usize> + '_ {
    codes.iter().filter(|&&code| code & 1 == 0).map(|&code| code as usize / 2)
}
