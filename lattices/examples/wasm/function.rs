//! Turns a body into a graph with a vertex for each instruction. The height of the operand stack is
//! known everywhere, so each of its places becomes a slot after the locals.

use lattices::Interval;
use runtime::{Graph, Plan};
use wasmparser::{
    FrameKind, FuncValidator, FunctionBody, ModuleArity, Operator, ValidatorResources,
};

use crate::Result;
use crate::analysis::ANY;

type Validator = FuncValidator<ValidatorResources>;

pub(crate) struct Function {
    /// Its parameters are among them.
    pub(crate) locals: u32,
    pub(crate) results: u32,
    pub(crate) ops: Vec<Op>,
    /// By the label of an edge. Two arms of a branch may lead to one instruction.
    pub(crate) arms: Vec<Arm>,
    pub(crate) plan: Plan,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.locals, &self.ops, &self.arms) == (other.locals, &other.ops, &other.arms)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Op {
    Nothing,
    Set {
        to: u32,
        value: Interval,
    },
    Copy {
        to: u32,
        from: u32,
    },
    /// On this slot and the next.
    Binary(Arithmetic, u32),
    GetGlobal {
        to: u32,
        global: u32,
    },
    SetGlobal {
        global: u32,
        from: u32,
    },
    /// The arguments are from the slot `first` up, and so are the results.
    Call {
        callee: Callee,
        first: u32,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    And,
    Divide { remainder: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Callee {
    Direct(u32),
    Indirect { signature: u32, index: u32 },
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Arm {
    from: usize,
    to: usize,
    /// What a slot must hold for the arm to be taken.
    pub(crate) guards: Vec<(u32, Interval)>,
    /// The operands that it takes along: to a slot, from a slot.
    pub(crate) moves: Vec<(u32, u32)>,
}

impl Function {
    pub(crate) fn read(
        mut validator: Validator,
        body: &FunctionBody<'_>,
        results: u32,
    ) -> Result<Self> {
        validator.read_locals(&mut body.get_binary_reader())?;
        let mut reader = body.get_operators_reader()?;
        let (mut code, mut offsets) = (Vec::new(), Vec::new());
        while !reader.eof() {
            let (operator, offset) = reader.read_with_offset()?;
            code.push(operator);
            offsets.push(offset);
        }
        reader.finish()?;

        let (locals, ends) = (validator.len_locals(), ends(&code));
        let (mut ops, mut arms, mut open) = (Vec::new(), Vec::new(), Vec::<usize>::new());
        for (at, operator) in code.iter().enumerate() {
            let top = locals + validator.operand_stack_height();
            let (pops, pushes) = operator.operator_arity(&validator.visitor(0)).unwrap_or((0, 0));
            // Code that cannot be reached may pop from an empty stack.
            let first = top.saturating_sub(pops);
            ops.push(op(operator, first, top, pushes));

            let straight = |to| Arm { from: at, to, ..Arm::default() };
            let mut branch = |depth: u32, top: u32| {
                let frame = *validator.get_control_frame(depth as usize)?;
                let (params, results) = validator.visitor(0).block_type_arity(frame.block_type)?;
                let (to, count) =
                    match open.len().checked_sub(depth as usize + 1).map(|up| open[up]) {
                        Some(start) if frame.kind == FrameKind::Loop => (start, params),
                        Some(start) => (ends[start].1, results),
                        None => (code.len() - 1, results),
                    };
                let (bottom, first) = (locals + frame.height as u32, top.saturating_sub(count));
                Some(Arm {
                    moves: (0..count).map(|n| (bottom + n, first + n)).collect(),
                    ..straight(to)
                })
            };
            let test = top.saturating_sub(1);
            let guarded = |holds, arm| Arm { guards: guards(&code[..at], test, holds), ..arm };
            match operator {
                Operator::Unreachable => {}
                Operator::Br { relative_depth } => arms.extend(branch(*relative_depth, top)),
                Operator::Return => arms.extend(branch(open.len() as u32, top)),
                Operator::Else => arms.extend(branch(0, top)),
                Operator::BrIf { relative_depth } => {
                    arms.extend(branch(*relative_depth, test).map(|arm| guarded(true, arm)));
                    arms.push(guarded(false, straight(at + 1)));
                }
                Operator::If { .. } => {
                    arms.extend([
                        guarded(true, straight(at + 1)),
                        guarded(false, straight(ends[at].0)),
                    ]);
                }
                Operator::BrTable { targets } => {
                    for (index, depth) in (0..).zip(targets.targets()) {
                        let guards = vec![(test, Interval::constant(index))];
                        arms.extend(branch(depth?, test).map(|arm| Arm { guards, ..arm }));
                    }
                    arms.extend(branch(targets.default(), test));
                }
                _ => arms.extend((at + 1 < code.len()).then(|| straight(at + 1))),
            }
            validator.op(offsets[at], operator)?;
            match operator {
                Operator::Block { .. } | Operator::Loop { .. } | Operator::If { .. } => {
                    open.push(at)
                }
                Operator::End => _ = open.pop(),
                _ => {}
            }
        }
        let edges = arms.iter().enumerate().map(|(label, arm)| (arm.from, arm.to, label));
        let plan = Plan::new(&Graph::from_labelled_edges(ops.len(), edges)?);
        Ok(Self { locals, results, ops, arms, plan })
    }
}

/// For the start of each block: where its test leads when it fails, and its end.
fn ends(code: &[Operator<'_>]) -> Vec<(usize, usize)> {
    let (mut ends, mut open) = (vec![(0, 0); code.len()], Vec::new());
    for (at, operator) in code.iter().enumerate() {
        match operator {
            Operator::Block { .. } | Operator::Loop { .. } | Operator::If { .. } => {
                open.push((at, None))
            }
            Operator::Else => open.last_mut().into_iter().for_each(|block| block.1 = Some(at + 1)),
            Operator::End => open
                .pop()
                .into_iter()
                .for_each(|(start, other)| ends[start] = (other.unwrap_or(at), at)),
            _ => {}
        }
    }
    ends
}

/// The operands are in the slots `first..top`.
fn op(operator: &Operator<'_>, first: u32, top: u32, pushes: u32) -> Op {
    use Operator::*;
    match *operator {
        I32Const { value } => Op::Set { to: top, value: Interval::constant(value.into()) },
        LocalGet { local_index } => Op::Copy { to: top, from: local_index },
        LocalSet { local_index } | LocalTee { local_index } => {
            Op::Copy { to: local_index, from: first }
        }
        GlobalGet { global_index } => Op::GetGlobal { to: top, global: global_index },
        GlobalSet { global_index } => Op::SetGlobal { global: global_index, from: first },
        I32Add => Op::Binary(Arithmetic::Add, first),
        I32Sub => Op::Binary(Arithmetic::Subtract, first),
        I32Mul => Op::Binary(Arithmetic::Multiply, first),
        I32And => Op::Binary(Arithmetic::And, first),
        I32DivS | I32DivU => Op::Binary(Arithmetic::Divide { remainder: false }, first),
        I32RemS | I32RemU => Op::Binary(Arithmetic::Divide { remainder: true }, first),
        Call { function_index } => Op::Call { callee: Callee::Direct(function_index), first },
        CallIndirect { type_index, .. } => {
            let callee = Callee::Indirect { signature: type_index, index: top.saturating_sub(1) };
            Op::Call { callee, first }
        }
        Block { .. } | Loop { .. } | If { .. } | Else | End | BrIf { .. } => Op::Nothing,
        // No other instruction has two results.
        _ if pushes > 0 => Op::Set { to: first, value: ANY },
        _ => Op::Nothing,
    }
}

/// What is known once the test that ends `code`, and that is in the slot `test`, `holds` or not.
fn guards(code: &[Operator<'_>], test: u32, holds: bool) -> Vec<(u32, Interval)> {
    use Operator::*;
    let mut guards = if holds { Vec::new() } else { vec![(test, Interval::constant(0))] };
    if let [.., LocalGet { local_index } | LocalTee { local_index }, I32Const { value }, compare] =
        code
    {
        let value = i64::from(*value);
        let range = match (compare, holds) {
            (I32LtS, true) | (I32GeS, false) => Interval::at_most(value - 1),
            (I32LtS, false) | (I32GeS, true) => Interval::at_least(value),
            (I32GtS, true) | (I32LeS, false) => Interval::at_least(value + 1),
            (I32GtS, false) | (I32LeS, true) => Interval::at_most(value),
            _ => ANY,
        };
        guards.push((*local_index, range));
    }
    guards
}
