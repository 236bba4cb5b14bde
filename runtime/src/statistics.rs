use std::time::Duration;

/// What an executor's workers have done since it was built. It depends on timing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many tasks were published for any worker to take.
    pub tasks: u64,
    /// How many of them were taken from another worker.
    pub steals: u64,
    /// How many times a worker ran out of work and went to sleep.
    pub sleeps: u64,
    /// The time that all workers together spent in the caller's code. Zero unless
    /// [measured](crate::Builder::measure).
    pub work: Duration,
    /// The part of `work` on its longest path of dependencies: the time that unlimited workers
    /// would take. Calls from outside count as one after another, unless they overlap.
    pub span: Duration,
}
