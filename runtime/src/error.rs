use std::convert::Infallible;
use std::fmt;

/// Why a solve has no solution.
///
/// Of several failures, a solve reports the one that the sequential engine would meet first. Only
/// cancellation depends on timing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error<E = Infallible> {
    /// A transfer function or an equation failed.
    Transfer {
        /// Where it failed.
        vertex: usize,
        /// What it returned.
        error: E,
    },
    /// A component was still growing at its [iteration limit](crate::Strategy::iteration_limit).
    Diverged {
        /// The component's head.
        head: usize,
        /// How many times its body had run since it was entered.
        iterations: u32,
    },
    /// An equation read a value without an edge from it.
    UndeclaredDependency {
        /// Whose equation it was.
        vertex: usize,
        /// What it read.
        dependency: usize,
    },
    /// The problem names a vertex, such as an entry, that the plan's graph does not have.
    UnknownVertex {
        /// The vertex.
        vertex: usize,
    },
    /// The caller cancelled the solve.
    Cancelled,
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transfer { vertex, error } => write!(f, "at vertex {vertex}: {error}"),
            Self::Diverged { head, iterations } => {
                write!(f, "the loop at vertex {head} did not converge in {iterations} iterations")
            }
            Self::UndeclaredDependency { vertex, dependency } => write!(
                f,
                "equation {vertex} read value {dependency}, \
                 but the graph has no edge {dependency} -> {vertex}"
            ),
            Self::UnknownVertex { vertex } => write!(f, "the graph has no vertex {vertex}"),
            Self::Cancelled => f.write_str("the solve was cancelled"),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> std::error::Error for Error<E> {}
