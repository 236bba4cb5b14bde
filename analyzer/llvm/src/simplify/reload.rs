//! Tells a load what an earlier access to the same address gave or wrote.
//!
//! `if (a[i]) use(a[i])` loads twice. The test cannot refine an element that is one of many, but it
//! refines the first load's variable, which the second load then names as `known`. Likewise, a sum
//! that is computed again after its test takes the value that was tested, and a difference learns
//! which of its operands a test has shown to be the greater.

use parfix_ir::{Access, BinaryOp, Instruction, Op, Operand, Predicate, Terminator, Type, Var};

use super::{Draft, MARK, is_mark};

/// How many of the latest facts are kept.
const MAX_FACTS: usize = 32;

/// An operation whose result is at hand.
#[derive(Clone)]
struct Fact {
    /// With `MARK` for its result, and the first name of each operand.
    op: Op,
    ty: Type,
    /// The first and the latest operand that had the result.
    first: Operand,
    latest: Operand,
    /// Whether a comparison has read the result.
    is_tested: bool,
    /// For a comparison that a branch has followed, its outcome.
    holds: Option<bool>,
}

#[derive(Clone, Default)]
struct Facts(Vec<Fact>);

impl Facts {
    fn first_name(&self, operand: Operand) -> Operand {
        let fact = self.0.iter().rfind(|fact| fact.latest == operand && operand.var().is_some());
        fact.map_or(operand, |fact| fact.first)
    }

    fn load(&self, address: Operand, access: Access) -> Option<Op> {
        (!access.volatile).then(|| Op::Load {
            to: MARK,
            address: self.first_name(address),
            access: Access { align: 1, ..access },
            known: None,
        })
    }

    /// The form in which `op` is remembered, if it may be part of an address.
    fn key(&self, op: &Op) -> Option<Op> {
        match *op {
            Op::Load { address, access, .. } => self.load(address, access),
            Op::Offset { .. } | Op::Cast { .. } | Op::Binary { .. } | Op::Compare { .. } => {
                let mut key = op.clone();
                key.results_mut()[0] = MARK;
                key.operands_mut(|operand| *operand = self.first_name(*operand));
                Some(key)
            }
            _ => None,
        }
    }

    /// That `left` is greater than `right`, or greater or equal, if a branch has shown it.
    fn order(&self, left: Operand, right: Operand) -> Option<Predicate> {
        use Predicate::*;
        self.0.iter().rev().find_map(|fact| {
            let Op::Compare { predicate, left: a, right: b, .. } = fact.op else { return None };
            let (greater, or_equal) = match predicate {
                Equal | NotEqual => return None,
                SignedLess | SignedLessOrEqual | SignedGreater | SignedGreaterOrEqual => {
                    (SignedGreater, SignedGreaterOrEqual)
                }
                _ => (UnsignedGreater, UnsignedGreaterOrEqual),
            };
            let (holds, is_strict) = (
                fact.holds?,
                matches!(predicate, SignedLess | SignedGreater | UnsignedLess | UnsignedGreater),
            );
            let sides = if (predicate == greater || predicate == or_equal) == holds {
                (a, b)
            } else {
                (b, a)
            };
            (sides == (left, right)).then_some(if is_strict == holds { greater } else { or_equal })
        })
    }

    /// The same after a branch on `condition`.
    fn assuming(&self, condition: Option<(Operand, bool)>) -> Facts {
        let mut facts = self.clone();
        if let Some((condition, holds)) = condition
            && let Some(fact) = facts.0.iter_mut().rfind(|fact| fact.latest == condition)
        {
            fact.holds = Some(holds);
        }
        facts
    }

    fn forget(&mut self, var: Var) {
        self.0.retain(|fact| !fact.mentions(var) && fact.latest != Operand::Var(var));
    }

    fn add(&mut self, fact: Fact) {
        // Each of these may be another value every time.
        let mut varies = false;
        fact.op
            .operands(|o| varies |= matches!(o, Operand::Unknown(_) | Operand::Uninitialized(_)));
        if !varies {
            self.0.drain(..usize::from(self.0.len() == MAX_FACTS));
            self.0.push(fact);
        }
    }

    /// Takes in `op`. Returns the operand that has its result already, and has been tested.
    fn step(&mut self, op: &mut Op, type_of: impl Fn(Var) -> Type) -> Option<Operand> {
        let mut tested = None;
        if let Op::Compare { left, right, .. } = op {
            let read = self.0.iter_mut().filter(|fact| [*left, *right].contains(&fact.latest));
            read.for_each(|fact| fact.is_tested = true);
        }
        let mut new = self.key(op).map(|key| {
            let to = op.results()[0];
            let (ty, latest) = (type_of(to), Operand::Var(to));
            let found = self.0.iter().position(|fact| fact.ty == ty && fact.op == key);
            let earlier = found.map(|position| self.0.remove(position));
            // A test of a named place refines that place itself.
            if let Op::Load { known, address: Operand::Var(_), .. } = op {
                *known = earlier.as_ref().map(|fact| fact.latest);
            }
            let is_tested = earlier.as_ref().is_some_and(|fact| fact.is_tested);
            if is_tested && matches!(op, Op::Binary { .. }) {
                tested = earlier.as_ref().map(|fact| fact.latest).filter(|&other| other != latest);
            }
            let first = earlier.map(|fact| fact.first).filter(|&first| first != latest);
            Fact { op: key, ty, first: first.unwrap_or(latest), latest, is_tested, holds: None }
        });
        if let Op::Store { address, value: value @ Operand::Var(var), access } = *op {
            let fact = |op| Fact {
                op,
                ty: type_of(var),
                first: value,
                latest: value,
                is_tested: false,
                holds: None,
            };
            new = self.load(address, access).map(fact);
        }
        if let Op::Binary { op: BinaryOp::Sub, left, right, order, .. } = op {
            *order = self.order(self.first_name(*left), self.first_name(*right));
        }
        if may_write(op) {
            self.0.retain(|fact| !matches!(fact.op, Op::Load { .. }));
        }
        for &to in op.results() {
            self.forget(to);
            new = new.filter(|fact| !fact.reads(to));
        }
        new.into_iter().for_each(|fact| self.add(fact));
        tested
    }
}

impl Fact {
    fn reads(&self, var: Var) -> bool {
        let mut reads = false;
        self.op.operands(|operand| reads |= operand.var() == Some(var));
        reads
    }

    fn mentions(&self, var: Var) -> bool {
        self.reads(var) || self.first == Operand::Var(var)
    }
}

/// After a volatile or atomic load, the writes of others may show.
fn may_write(op: &Op) -> bool {
    match op {
        Op::Load { access, .. } => access.volatile,
        Op::Assign { .. }
        | Op::Binary { .. }
        | Op::Compare { .. }
        | Op::FloatBinary { .. }
        | Op::FloatCompare { .. }
        | Op::Cast { .. }
        | Op::Select { .. }
        | Op::Lane { .. }
        | Op::Offset { .. } => false,
        _ => true,
    }
}

impl Draft {
    /// Facts pass on to the blocks that have one way in.
    pub(super) fn link_reloads(&mut self) {
        let predecessors = self.predecessor_counts();
        let (blocks, vars) = (&mut self.body.blocks, &self.body.vars);
        let joins = (0..blocks.len()).filter(|&block| predecessors[block] != 1);
        let mut work: Vec<_> = joins.map(|block| (block, Facts::default())).collect();
        while let Some((number, mut facts)) = work.pop() {
            let block = &mut blocks[number];
            let mut copies = Vec::new();
            for (at, instruction) in
                block.instructions.iter_mut().enumerate().filter(|i| !is_mark(i.1))
            {
                if let Some(value) = facts.step(&mut instruction.op, |var| vars[var.index()].ty) {
                    // The operation stays for its checks.
                    let op = Op::Assign { to: instruction.op.results()[0], value };
                    copies.push((at + 1, Instruction { op, place: instruction.place }));
                }
            }
            copies.into_iter().rev().for_each(|(at, copy)| block.instructions.insert(at, copy));
            let branch = match block.terminator {
                Terminator::Branch { condition, then, .. } => Some((condition, then)),
                _ => None,
            };
            block.terminator.successors_mut(|to| {
                if predecessors[to.index()] == 1 {
                    work.push((
                        to.index(),
                        facts.assuming(branch.map(|(condition, then)| (condition, then == *to))),
                    ));
                }
            });
        }
    }
}
