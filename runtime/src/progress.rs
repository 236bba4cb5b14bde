/// What a solve tells its [progress hook](crate::Problem::on_progress).
///
/// A solve that succeeds tells the same on any number of workers, but in no fixed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Progress {
    /// The body of a loop has run.
    #[non_exhaustive]
    Iterated {
        /// The loop's head.
        head: usize,
        /// How many times the body has run since the loop was entered.
        iterations: u32,
        /// Whether that was the last time.
        stable: bool,
    },
    /// The values of a vertex are final. Each vertex is told once, and those of a loop together.
    #[non_exhaustive]
    Finished {
        /// The vertex.
        vertex: usize,
    },
}
