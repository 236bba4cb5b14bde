use std::convert::Infallible;
use std::fmt;

/// Why a demand-driven system has no solution. Only cancellation depends on timing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error<K, E = Infallible> {
    /// An equation failed, on values that had been solved.
    Equation {
        /// Whose equation it was.
        key: K,
        /// What it returned.
        error: E,
    },
    /// An unknown was still growing at the [iteration limit](crate::Strategy::iteration_limit).
    Diverged {
        /// The unknown.
        key: K,
        /// How many times it had grown.
        iterations: u32,
    },
    /// The caller cancelled the solve.
    Cancelled,
}

impl<K: fmt::Debug, E: fmt::Display> fmt::Display for Error<K, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equation { key, error } => write!(f, "at {key:?}: {error}"),
            Self::Diverged { key, iterations } => {
                write!(f, "{key:?} did not converge in {iterations} iterations")
            }
            Self::Cancelled => f.write_str("the solve was cancelled"),
        }
    }
}

impl<K: fmt::Debug, E: fmt::Debug + fmt::Display> std::error::Error for Error<K, E> {}
