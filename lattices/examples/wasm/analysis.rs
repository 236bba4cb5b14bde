//! The analysis. Values that are not `i32` are carried along as "any", and memory is not followed.

use std::sync::atomic::{AtomicUsize, Ordering};

use lattices::{Interval, Lattice, Lifted, Map, Product, Set};
use runtime::demand::{Context, Memo, System};
use runtime::{Executor, Flow, Options};

use crate::Result;
use crate::function::{Arithmetic, Arm, Callee, Function, Op};
use crate::module::Module;

pub(crate) const ANY: Interval = Interval::new(i32::MIN as i64, i32::MAX as i64);

/// The unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    /// What runs the module: it calls each export with any arguments.
    Host,
    /// A function's results, and what was found in it.
    Function(u32),
    /// Its callers contribute these.
    Arguments(u32),
    /// Whoever sets it contributes to it.
    Global(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Calls(u32),
    DividesByZero,
}

/// The value of each slot: the locals, and then the operand stack.
type Slots = Map<u32, Interval>;
type State = Lifted<Slots>;
/// Some values, from slot 0 up, and findings by instruction.
type Value = Product<State, Set<(usize, Finding)>>;

/// Remembers the last version of a module.
pub(crate) struct Analyzer<'a> {
    executor: &'a Executor,
    last: Option<Module>,
    memo: Memo<Key, Value>,
}

impl<'a> Analyzer<'a> {
    pub(crate) fn new(executor: &'a Executor) -> Self {
        Self { executor, last: None, memo: Memo::new() }
    }

    /// Returns the lines of a report, and how many times a function was solved.
    pub(crate) fn analyze(&mut self, module: Module) -> Result<(Vec<String>, usize)> {
        let last = self.last.take().filter(|last| last.outline == module.outline);
        self.memo.forget(|key| match (key, &last) {
            (&Key::Function(f), Some(last)) => last.function(f) != module.function(f),
            _ => last.is_none(),
        });

        let (executor, solves) = (self.executor, AtomicUsize::new(0));
        let system = System::new(|&key, x| match key {
            Key::Host => {
                for &f in &module.outline.exports {
                    x.contribute(Key::Arguments(f), values((0..module.arity(f).0).map(|_| ANY)));
                    x.get(Key::Function(f));
                }
                Value::bottom()
            }
            Key::Function(f) => match (module.function(f), &x.get(Key::Arguments(f)).0) {
                (_, Lifted::Unreachable) => Value::bottom(),
                (None, _) => values((0..module.arity(f).1).map(|_| ANY)),
                (Some(function), Lifted::Reachable(arguments)) => {
                    solves.fetch_add(1, Ordering::Relaxed);
                    solve(executor, &module, function, arguments, x)
                }
            },
            Key::Arguments(_) => Value::bottom(),
            Key::Global(g) => values([module.outline.globals[g as usize]]),
        });
        let solved = executor.solve_on_demand_with(&system, [Key::Host], &mut self.memo)?;
        drop(system);

        let mut report = Vec::new();
        for (&key, Product(results, findings)) in &solved {
            let Key::Function(f) = key else { continue };
            let arguments = &solved[&Key::Arguments(f)].0;
            // A loop may have asked for a function while it was widened, and then not called it.
            if arguments.reachable().is_some() {
                report.push(format!("function {f}: {} -> {}", show(arguments), show(results)));
            }
            report.extend(findings.iter().map(|(at, finding)| match finding {
                Finding::Calls(callee) => format!("  instruction {at} may call function {callee}"),
                Finding::DividesByZero => format!("  instruction {at} may divide by zero"),
            }));
        }
        self.last = Some(module);
        Ok((report, solves.into_inner()))
    }
}

/// Solves a function's own graph. Then it contributes from the final states, so that nothing of a
/// loop's widening is left in the arguments of its callees.
fn solve(
    executor: &Executor,
    module: &Module,
    function: &Function,
    arguments: &Slots,
    x: &mut Context<'_, Key, Value>,
) -> Value {
    let initial = |slot| (slot, arguments.get(slot).copied().unwrap_or(Interval::constant(0)));
    let flow = Flow::new(|at, before: &State| match before {
        Lifted::Reachable(slots) => step(module, function.ops[at], slots.clone(), x),
        Lifted::Unreachable => Lifted::Unreachable,
    });
    let flow = flow.entry(0, Lifted::Reachable((0..function.locals).map(initial).collect()));
    let flow = flow.labelled_edges(|_, _, arm, after| follow(&function.arms[arm], after));
    // A counter that is widened to infinity wraps round, so try the bounds of the tests first.
    let guards = function.arms.iter().flat_map(|arm| &arm.guards);
    let bounds: Vec<i64> =
        guards.flat_map(|(_, range)| [range.low(), range.high()]).flatten().collect();
    let flow =
        flow.options(Options::default().widening(|_, ordinal, state: &mut State, next| {
            match (state, next) {
                (Lifted::Reachable(slots), Lifted::Reachable(next)) if ordinal < 4 => {
                    slots.widen_with(next, |_, value, next| value.widen_with(next, &bounds));
                }
                (state, next) => state.widen(next),
            }
        }));
    let solution = executor.solve(&function.plan, &flow).expect("nothing can fail");
    drop(flow);

    let mut findings = Set::new();
    for (at, &op) in function.ops.iter().enumerate() {
        let Some(slots) = solution.before(at).reachable() else { continue };
        match op {
            Op::SetGlobal { global, from } => {
                x.contribute(Key::Global(global), copy(slots, from, 1))
            }
            Op::Call { callee, first } => {
                for f in targets(module, callee, slots) {
                    x.contribute(Key::Arguments(f), copy(slots, first, module.arity(f).0));
                    if matches!(callee, Callee::Indirect { .. }) {
                        findings.insert((at, Finding::Calls(f)));
                    }
                }
            }
            Op::Binary(Arithmetic::Divide { .. }, left) if get(slots, left + 1).contains(0) => {
                findings.insert((at, Finding::DividesByZero));
            }
            _ => {}
        }
    }
    let end = solution.after(function.ops.len() - 1).reachable();
    Product(
        end.map_or(State::bottom(), |slots| copy(slots, function.locals, function.results).0),
        findings,
    )
}

fn step(module: &Module, op: Op, mut slots: Slots, x: &Context<'_, Key, Value>) -> State {
    match op {
        Op::Nothing | Op::SetGlobal { .. } => {}
        Op::Set { to, value } => slots.insert(to, value),
        Op::Copy { to, from } => slots.insert(to, get(&slots, from)),
        Op::Binary(kind, left) => {
            slots.insert(left, apply(kind, get(&slots, left), get(&slots, left + 1)))
        }
        Op::GetGlobal { to, global } => match &x.get(Key::Global(global)).0 {
            Lifted::Reachable(value) => slots.insert(to, get(value, 0)),
            Lifted::Unreachable => return Lifted::Unreachable,
        },
        Op::Call { callee, first } => {
            let mut results = State::bottom();
            targets(module, callee, &slots).for_each(|f| results.join(&x.get(Key::Function(f)).0));
            let Lifted::Reachable(results) = results else { return Lifted::Unreachable };
            results.iter().for_each(|(index, &value)| slots.insert(first + index, value));
        }
    }
    Lifted::Reachable(slots)
}

fn follow(arm: &Arm, after: &State) -> State {
    let Some(before) = after.reachable() else { return Lifted::Unreachable };
    let mut slots = before.clone();
    for &(slot, allowed) in &arm.guards {
        match get(before, slot).meet(allowed) {
            Interval::EMPTY => return Lifted::Unreachable,
            value => slots.insert(slot, value),
        }
    }
    arm.moves.iter().for_each(|&(to, from)| slots.insert(to, get(before, from)));
    Lifted::Reachable(slots)
}

fn targets(module: &Module, callee: Callee, slots: &Slots) -> impl Iterator<Item = u32> + use<> {
    let found: Vec<u32> = match callee {
        Callee::Direct(f) => vec![f],
        Callee::Indirect { signature, index } => {
            let entries =
                module.outline.table.iter().filter(|(at, _)| get(slots, index).contains(**at));
            entries.map(|(_, &f)| f).filter(|&f| module.has_type(f, signature)).collect()
        }
    };
    found.into_iter()
}

fn apply(kind: Arithmetic, a: Interval, b: Interval) -> Interval {
    let is_natural = |x: Interval| x.leq(&Interval::at_least(0));
    let up_to = |x: Interval| Interval::new(0, x.high().unwrap_or(i64::MAX));
    let exact = match kind {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::And if is_natural(b) => up_to(b),
        Arithmetic::Divide { remainder } if is_natural(a) && is_natural(b) => {
            up_to(if remainder { b - Interval::constant(1) } else { a })
        }
        _ => ANY,
    };
    if exact.leq(&ANY) && !exact.is_empty() { exact } else { ANY }
}

fn get(slots: &Slots, slot: u32) -> Interval {
    slots.get(slot).map_or(ANY, |value| value.meet(ANY))
}

fn values(values: impl IntoIterator<Item = Interval>) -> Value {
    Product(Lifted::Reachable((0..).zip(values).collect()), Set::new())
}

fn copy(slots: &Slots, first: u32, count: u32) -> Value {
    values((first..first + count).map(|slot| get(slots, slot)))
}

fn show(state: &State) -> String {
    let Some(slots) = state.reachable() else { return "never".into() };
    let text = |(_, value): (u32, &Interval)| {
        if ANY.leq(value) { "any".into() } else { value.meet(ANY).to_string() }
    };
    format!("({})", slots.iter().map(text).collect::<Vec<String>>().join(", "))
}
