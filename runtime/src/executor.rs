use std::convert::Infallible;
use std::{fmt, io};

use crate::board::{Board, System};
use crate::pool::{Pool, Threads};
use crate::problem::ControlFlow;
use crate::{
    Builder, Edit, Equations, Error, Lattice, Plan, Problem, Solution, Statistics, Trace, map,
    rules,
};

/// Long-lived workers that solve problems, with the sequential result.
///
/// Any number of threads may use one executor at once, and so may the functions that it is
/// running: a worker that waits for a nested solve or map helps with it. Any other thread blocks,
/// a worker of another executor included. If it waits for a second or more while no worker starts
/// anything, a spare thread runs the call, since all the workers may be waiting for it.
///
/// A panic in the caller's code is resumed in the caller, and the executor stays usable. Idle
/// workers sleep. Dropping the executor joins them.
pub struct Executor {
    pub(crate) threads: Option<Threads>,
}

/// The result of [`Executor::solve`].
type Solved<P> =
    Result<Solution<<P as Problem>::State, <P as Problem>::Output>, Error<<P as Problem>::Error>>;

impl Executor {
    /// Starts a worker for each core. Fails if a thread cannot be started.
    pub fn new() -> io::Result<Self> {
        Self::builder().build()
    }

    /// Chooses the number of workers, their pinning and their stacks.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// An executor without threads. It runs Bourdoncle's recursive strategy, and everything else,
    /// on the calling thread.
    pub const fn sequential() -> Self {
        Self { threads: None }
    }

    /// How many threads work at once: one for the sequential executor.
    pub fn workers(&self) -> usize {
        self.pool().map_or(1, Pool::workers)
    }

    /// Solves a control-flow problem on the graph of `plan`.
    ///
    /// After a failure, work that a sequential run would not have reached stops at its next step;
    /// the solve returns when the transfer functions under way have.
    #[inline]
    pub fn solve<P: Problem>(&self, plan: &Plan, problem: &P) -> Solved<P> {
        check_vertices(plan, problem)?;
        let system = ControlFlow(problem);
        let mut board = Board::new(plan, &system);
        self.run(&mut board)?;
        Ok(board.into_solution())
    }

    /// Solves a system of equations whose dependencies are the graph of `plan`. Returns the value
    /// of each vertex.
    pub fn solve_equations<S: Lattice, E: Send>(
        &self,
        plan: &Plan,
        equations: &Equations<'_, S, E>,
    ) -> Result<Vec<S>, Error<E>> {
        let mut board = Board::new(plan, equations);
        self.run(&mut board)?;
        Ok(states(board.into_solution()))
    }

    /// As [`solve`](Self::solve), but reuses the values of every vertex that the [`Edit`] cannot
    /// reach. The result, or the error, is exactly that of a fresh solve.
    ///
    /// `plan` may be that of the edit, or that of a changed graph.
    ///
    /// # Panics
    /// If the edit's solution has another size than the edit's plan.
    pub fn solve_again<P: Problem>(
        &self,
        plan: &Plan,
        problem: &P,
        edit: Edit<'_, Solution<P::State, P::Output>>,
    ) -> Solved<P> {
        check_vertices(plan, problem)?;
        let system = ControlFlow(problem);
        let mut board = Board::reusing(plan, &system, edit.reuse(plan)?);
        self.run(&mut board)?;
        Ok(board.into_solution())
    }

    /// As [`solve_again`](Self::solve_again), for a system of equations.
    pub fn solve_equations_again<S: Lattice, E: Send>(
        &self,
        plan: &Plan,
        equations: &Equations<'_, S, E>,
        edit: Edit<'_, Vec<S>>,
    ) -> Result<Vec<S>, Error<E>> {
        let mut board = Board::reusing(plan, equations, edit.of_states().reuse(plan)?);
        self.run(&mut board)?;
        Ok(states(board.into_solution()))
    }

    /// Applies `f` to the items in parallel, and returns the results in the items' order.
    ///
    /// Items start in order, so put the longest first. Each should take some microseconds.
    ///
    /// ```
    /// let executor = runtime::Executor::new()?;
    /// assert_eq!(executor.map(&["a", "bc"], |name| name.len()), [1, 2]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        f: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let Ok(results) = self.try_map(items, |item| Ok::<R, Infallible>(f(item)));
        results
    }

    /// As [`map`](Self::map), but returns the error of the first item in order that fails. Later
    /// items may or may not have been tried.
    pub fn try_map<T: Send, R: Send, E: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        f: impl Fn(T) -> Result<R, E> + Sync,
    ) -> Result<Vec<R>, E> {
        let items = items.into_iter();
        let few = items.size_hint().1.is_some_and(|most| most < 2);
        match self.sharing_pool() {
            Some(pool) if !few => {
                let items = items.collect();
                pool.install(|worker| map::run(worker, items, &f))
            }
            _ => items.map(f).collect(),
        }
    }

    /// Runs `f` on a worker and waits for it; on the spot if this thread is one, or there is none.
    ///
    /// Wrap a run of many solves in this. Each then starts without a hand-over between threads,
    /// and the caller's thread does not compete with the workers for a core. Outside it, work that
    /// is not shared runs on the caller's thread and stack.
    pub fn install<R: Send>(&self, f: impl FnOnce() -> R + Send) -> R {
        match self.pool() {
            Some(pool) => pool.install(|_| f()),
            None => f(),
        }
    }

    /// Lends the calling worker to other queued work while it waits for `done`, and returns whether
    /// that came to hold. It gives up once no work turns up, so it does not wait for ever.
    ///
    /// A transfer function can use this when another worker is computing a value that it needs, such
    /// as an entry of a cache, and compute the value itself if the wait was in vain. Outside a
    /// worker, this only asks `done`.
    ///
    /// Any task may run to its end on top of the caller. So neither the caller nor any function that
    /// it is nested in, on whichever worker, may hold a lock or be initialising a `OnceLock` that
    /// other work takes: that deadlocks. Up to four loans nest, each with a stack's worth of frames.
    pub fn help_until(&self, done: impl Fn() -> bool) -> bool {
        if let Some(pool) = self.sharing_pool() {
            pool.lend(&done);
        }
        done()
    }

    /// Counts of what the workers have done so far.
    pub fn statistics(&self) -> Statistics {
        self.pool().map_or_else(Statistics::default, Pool::statistics)
    }

    /// What the workers have run so far, if the executor [records](Builder::record).
    pub fn trace(&self) -> Option<Trace> {
        self.pool()?.meter()?.trace()
    }

    #[inline]
    fn run<S: System>(&self, board: &mut Board<'_, S>) -> Result<(), Error<S::Error>> {
        let plan = board.plan();
        let (Some(chains), Some(pool)) = (&plan.chains, self.sharing_pool()) else {
            return board.run_in_order(|_| false).map(drop);
        };
        match &plan.pace {
            Some(pace) => pace.solve(pool, board, chains),
            None => pool.install(|worker| rules::run(worker, board, chains, 0, None)),
        }
    }

    #[inline]
    fn pool(&self) -> Option<&Pool> {
        self.threads.as_ref().map(Threads::pool)
    }

    #[inline]
    fn sharing_pool(&self) -> Option<&Pool> {
        self.pool().filter(|pool| pool.workers() > 1 || pool.meter().is_some())
    }
}

#[inline]
fn check_vertices<P: Problem>(plan: &Plan, problem: &P) -> Result<(), Error<P::Error>> {
    let unknown = problem.highest_vertex().filter(|&v| v >= plan.order().vertex_count());
    unknown.map_or(Ok(()), |vertex| Err(Error::UnknownVertex { vertex }))
}

fn states<S>(solution: Solution<S, ()>) -> Vec<S> {
    solution.into_parts().map(|(state, ())| state.expect("equations keep every state")).collect()
}

impl fmt::Debug for Executor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Executor").field("workers", &self.workers()).finish_non_exhaustive()
    }
}
