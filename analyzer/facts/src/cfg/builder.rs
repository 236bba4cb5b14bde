//! Giving the blocks of a function their registers.

use parfix_libc::{Builtin, Models};

use super::{Block, CallStep, Exit, Origin, Register, Step, liveness};
use fixedbitset::FixedBitSet;
use parfix_ir::{Body, Op, Operand, Terminator, Var};
use runtime::Graph;

/// The parts of a [`Cfg`](super::Cfg) that come from reading its instructions in order.
pub(super) struct Built {
    pub blocks: Vec<Block>,
    pub calls: Vec<(usize, usize)>,
    pub size: u32,
    pub catches: bool,
}

/// `live` has the live variables of each block, and `kept` the watched parameters.
pub(super) fn build(
    body: &Body,
    models: &Models,
    graph: &Graph,
    live: &[Vec<Var>],
    kept: &[Var],
) -> Built {
    let current = vec![Var(0); body.vars.len()];
    let mut builder = Builder {
        body,
        models,
        graph,
        live,
        kept,
        current,
        calls: Vec::new(),
        size: 0,
        catches: false,
    };
    let blocks = (0..body.blocks.len()).map(|block| builder.block(block)).collect();
    let Builder { calls, size, catches, .. } = builder;
    Built { blocks, calls, size, catches }
}

struct Builder<'a> {
    body: &'a Body,
    models: &'a Models,
    graph: &'a Graph,
    live: &'a [Vec<Var>],
    /// The watched parameters.
    kept: &'a [Var],
    /// The register of each variable that is live or assigned in the block at hand.
    current: Vec<Register>,
    calls: Vec<(usize, usize)>,
    size: u32,
    catches: bool,
}

impl Builder<'_> {
    fn block(&mut self, number: usize) -> Block {
        let source = &self.body.blocks[number];
        let live = self.live[number].clone();
        let mut registers = Vec::with_capacity(live.len() + source.instructions.len());
        live.iter().for_each(|&var| self.assign(&mut registers, var, None));
        let start = self.size;
        self.size += source.instructions.len() as u32 + 1;
        let mut steps = Vec::with_capacity(source.instructions.len());
        for (instruction, position) in source.instructions.iter().zip(start..) {
            if let Op::Assign { to, value: Operand::Var(from) } = instruction.op
                && self.body.type_of(to) == self.body.type_of(from)
            {
                self.current[to.index()] = self.current[from.index()];
                let origin = &mut registers[self.current[to.index()].index()];
                if self.body.vars[origin.var.index()].source.is_none() && origin.step.is_some() {
                    origin.var = to;
                }
                continue;
            }
            let mut op = instruction.op.clone();
            op.operands_mut(|operand| self.rename(operand));
            let step = Some(steps.len() as u32);
            op.results().iter().for_each(|&var| self.assign(&mut registers, var, step));
            let call = matches!(op, Op::Call(_) | Op::Opaque { .. }).then(|| {
                let mut call =
                    CallStep { number: self.calls.len(), decides: false, clobbered: Vec::new() };
                self.calls.push((number, steps.len()));
                if self.models.builtin_of(&op) == Some(Builtin::SetJump) {
                    self.catches = true;
                    for var in liveness::changed_after(
                        self.body,
                        self.graph,
                        self.live,
                        number,
                        (position - start) as usize,
                    ) {
                        call.clobbered.push(self.current[var.index()]);
                        self.assign(&mut registers, var, step);
                    }
                }
                Box::new(call)
            });
            steps.push(Step { op, position, call });
        }
        let mut terminator = source.terminator.clone();
        match &mut terminator {
            Terminator::Branch { condition: value, .. } => self.rename(value),
            Terminator::Switch { value, cases, .. } => {
                cases.sort_unstable_by_key(|case| case.0);
                self.rename(value);
            }
            Terminator::Return(values) => values.iter_mut().for_each(|value| self.rename(value)),
            Terminator::Invoked { .. } => self.catches = true,
            _ => {}
        }
        let returns = matches!(terminator, Terminator::Return(_));
        let watched =
            self.kept.iter().filter(|_| returns).map(|var| self.current[var.index()]).collect();
        let exits = self.exits(number);
        let followers = followers(&registers, &steps, &exits);
        Block {
            start,
            end: self.size - 1,
            live,
            registers,
            steps,
            terminator,
            exits,
            predecessors: Vec::new(),
            error_codes: Vec::new(),
            flags: Vec::new(),
            related: FixedBitSet::new(),
            fillings: Vec::new(),
            fills: false,
            watched,
            followers,
        }
    }

    fn exits(&self, block: usize) -> Vec<Exit> {
        let mut targets: Vec<usize> = self.graph.successors(block).collect();
        targets.sort_unstable();
        targets.dedup();
        let registers = |target: usize| self.live[target].iter().map(|v| self.current[v.index()]);
        targets
            .into_iter()
            .map(|target| Exit { target, registers: registers(target).collect() })
            .collect()
    }

    fn assign(&mut self, registers: &mut Vec<Origin>, var: Var, step: Option<u32>) {
        self.current[var.index()] = Var(registers.len() as u32);
        registers.push(Origin { ty: self.body.type_of(var), step, var });
    }

    fn rename(&self, operand: &mut Operand) {
        if let Operand::Var(var) = operand {
            *var = self.current[var.index()];
        }
    }
}

fn followers(registers: &[Origin], steps: &[Step], exits: &[Exit]) -> Vec<(u32, Register)> {
    let mut outlives = vec![false; registers.len()];
    exits.iter().flat_map(|exit| &exit.registers).for_each(|r| outlives[r.index()] = true);
    let mut followers = Vec::new();
    for (register, origin) in registers.iter().enumerate().rev() {
        let Some(step) = origin.step.filter(|_| outlives[register]) else { continue };
        let op = &steps[step as usize].op;
        if matches!(op, Op::Binary { .. } | Op::Cast { .. } | Op::Offset { .. }) {
            op.operands(|operand| _ = operand.var().inspect(|r| outlives[r.index()] = true));
            followers.push((step, Var(register as u32)));
        }
    }
    followers.reverse();
    followers
}
