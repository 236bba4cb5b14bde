//! Which locks a program may hold when it ends. A call is a nested solve, and the targets of an
//! indirect call are solved side by side.

use runtime::{Executor, Graph, GraphError, Lattice, Plan, Problem};

enum Statement {
    Skip,
    Lock(u8),
    Unlock(u8),
    /// Calls one of these functions.
    Call(&'static [usize]),
}

struct Function {
    /// The last one returns.
    statements: Vec<Statement>,
    plan: Plan,
}

impl Function {
    fn new(statements: Vec<Statement>, edges: &[(usize, usize)]) -> Result<Self, GraphError> {
        let graph = Graph::from_edges(statements.len(), edges.iter().copied())?;
        let cost = |v: usize| if matches!(statements[v], Statement::Call(_)) { 500 } else { 1 };
        Ok(Self { plan: Plan::with_costs(&graph, cost), statements })
    }
}

/// One bit for each lock that may be held.
#[derive(Clone, Copy)]
struct Held(u32);

impl Lattice for Held {
    fn bottom() -> Self {
        Self(0)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 | other.0 == other.0
    }

    fn join(&mut self, other: &Self) {
        self.0 |= other.0;
    }
}

/// A function in one calling context.
#[derive(Clone, Copy)]
struct Call<'a> {
    executor: &'a Executor,
    program: &'a [Function],
    function: usize,
    entry: Held,
}

impl Call<'_> {
    fn solve(&self) -> Result<Held, String> {
        let Function { statements, plan } = &self.program[self.function];
        let context = |error| format!("in function {}: {error}", self.function);
        let solution = self.executor.solve(plan, self).map_err(context)?;
        Ok(*solution.after(statements.len() - 1))
    }
}

impl Problem for Call<'_> {
    type State = Held;
    type Output = Held;
    type Error = String;

    fn initial(&self, vertex: usize) -> Option<Held> {
        (vertex == 0).then_some(self.entry)
    }

    fn node(&self, vertex: usize, &before: &Held) -> Result<Held, Self::Error> {
        Ok(match self.program[self.function].statements[vertex] {
            Statement::Skip => before,
            Statement::Lock(lock) => Held(before.0 | 1 << lock),
            Statement::Unlock(lock) => Held(before.0 & !(1 << lock)),
            Statement::Call(targets) => {
                let call = |&function| Call { function, entry: before, ..*self }.solve();
                // The results come in the targets' order, so the fold is the same in every run.
                let results = self.executor.try_map(targets, call)?;
                Held(results.iter().fold(0, |held, result| held | result.0))
            }
        })
    }

    fn edge(&self, _: usize, _: usize, after: &Held) -> Held {
        *after
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    use Statement::{Lock, Skip, Unlock};
    let diamond = [(0, 1), (0, 2), (1, 3), (2, 3)];
    let program = [
        Function::new(
            vec![Lock(0), Statement::Call(&[1, 2]), Statement::Call(&[1]), Unlock(0)],
            &diamond,
        )?,
        Function::new(vec![Lock(1), Unlock(1)], &[(0, 1)])?,
        // One branch forgets to unlock.
        Function::new(vec![Lock(2), Unlock(2), Skip, Skip], &diamond)?,
    ];
    let executor = &Executor::new()?;
    let main = Call { executor, program: &program, function: 0, entry: Held(0) };
    let held = executor.install(|| main.solve())?;
    println!("locks that may still be held: {:#05b}", held.0);
    assert_eq!(held.0, 0b100);
    Ok(())
}
