//! A function, made ready to interpret.
//!
//! Each block gets registers of its own, each assigned once: first the variables that are live on
//! entry, then one per result. A copy just shares its source's register. So a state holds only live
//! variables, and a branch can follow any register back to the step that made it.

mod assertions;
mod bounds;
mod context;
mod fillings;
mod liveness;
mod returns;

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use parfix_domains::relational::Relations;
use parfix_ir::{BlockId, Body, Op, Operand, Terminator, Type, Var};
use runtime::Graph;
use wpo::Wto;

pub(crate) use assertions::Assertion;
pub(crate) use bounds::{Bound, Bounds, Limit};
pub(crate) use fillings::Filling;
pub(crate) use returns::find_returning_blocks;

use crate::Options;
use crate::library::{Builtin, Models};
use crate::relations::relevant_registers;

/// A register of a block. Operands of steps name these, not the function's variables.
pub(crate) type Register = Var;

pub(crate) struct Code {
    pub blocks: Vec<Block>,
    pub graph: Graph,
    pub order: Wto,
    /// The block and step of each call, by its number.
    pub calls: Vec<(usize, usize)>,
    pub bounds: Bounds,
    pub assertions: Vec<Assertion>,
    /// The number of positions: one per instruction and terminator.
    pub size: u32,
    /// Whether control may come back here from a `longjmp` or an exception.
    pub catches: bool,
    /// The positions of the parameters whose values are followed to the return: in a small function,
    /// those that it tests and never assigns.
    pub watched: Vec<usize>,
    /// A loop deeper than this resumes from its last state, and does not start afresh. One deeper by
    /// two more is not narrowed either. Otherwise a nest would cost exponential time.
    pub restart_depth: usize,
    contextual: OnceLock<FixedBitSet>,
}

pub(crate) struct Block {
    /// The position of its first instruction in the function.
    pub start: u32,
    /// The position of its terminator.
    pub end: u32,
    /// The variables in its first registers.
    pub live: Vec<Var>,
    pub registers: Vec<Origin>,
    pub steps: Vec<Step>,
    pub terminator: Terminator,
    /// Sorted by target.
    pub exits: Vec<Exit>,
    pub predecessors: Vec<usize>,
    /// The registers that a relational domain follows, if there is one.
    pub related: FixedBitSet,
    /// For a head, the arrays that its loop sets.
    pub fillings: Vec<Filling>,
    /// Whether it is in such a loop.
    pub fills: bool,
    /// For a return, the registers of the watched parameters.
    pub watched: Vec<Register>,
    /// The steps that only compute, and whose results may outlive the block. They are run again when
    /// a branch learns more of their operands.
    pub followers: Vec<(u32, Register)>,
}

/// Where a register's value comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub ty: Type,
    /// The step that assigns it, unless it is live on entry.
    pub step: Option<u32>,
    /// A variable that it is the value of, named in the source if possible.
    pub var: Var,
}

/// An instruction. Its results go to the next registers, whatever `op` calls them.
pub(crate) struct Step {
    pub op: Op,
    pub position: u32,
    pub call: Option<Box<CallStep>>,
}

pub(crate) struct CallStep {
    pub number: usize,
    /// Whether the rest of the block tests or returns its result, with no call between.
    pub decides: bool,
    /// For `setjmp`: the registers of variables that may change before it returns again. Their
    /// values are copied to new registers, after the results.
    pub clobbered: Vec<Register>,
}

pub(crate) struct Exit {
    pub target: usize,
    /// The register of each variable that is live in the target.
    pub registers: Vec<Register>,
}

impl Code {
    pub(crate) fn new(body: &Body, models: &Models, options: &Options) -> Code {
        let successors = |block: usize| body.blocks[block].terminator.successors();
        let graph =
            Graph::new(body.blocks.len(), |b| successors(b).into_iter().map(BlockId::index))
                .expect("terminators name blocks of their own function");
        let order = Wto::new(&graph);
        let watched = liveness::watched_parameters(body);
        let kept: Vec<Var> = watched.iter().map(|&position| body.parameters[position]).collect();
        let live = liveness::live_on_entry(body, &graph, &order, &kept);
        let mut builder = Builder {
            body,
            models,
            graph: &graph,
            live: &live,
            kept: &kept,
            current: vec![Var(0); body.vars.len()],
            calls: Vec::new(),
            size: 0,
            catches: false,
        };
        let mut blocks: Vec<Block> = (0..body.blocks.len()).map(|b| builder.block(b)).collect();
        let Builder { calls, size, catches, .. } = builder;
        blocks.iter_mut().for_each(|block| block.find_deciding_call(options.partition_returns));
        if Relations::top(&options.domain).is_some() {
            let related = relevant_registers(body, &blocks);
            blocks.iter_mut().zip(related).for_each(|(block, related)| block.related = related);
        }
        for (from, to) in graph.edges() {
            if blocks[to].predecessors.last() != Some(&from) {
                blocks[to].predecessors.push(from);
            }
        }
        fillings::find(&mut blocks, &order, models);
        let bounds = Bounds::new(&blocks, &order);
        let restart_depth = restart_depth(&blocks, &order);
        let assertions = assertions::find(body, &blocks, models);
        Code {
            blocks,
            graph,
            order,
            calls,
            bounds,
            assertions,
            size,
            catches,
            watched,
            restart_depth,
            contextual: OnceLock::new(),
        }
    }

    /// The positions that read values from the calling context. Few functions are ever asked.
    pub(crate) fn contextual(&self, body: &Body, is_main: bool, models: &Models) -> &FixedBitSet {
        self.contextual
            .get_or_init(|| context::contextual_positions(body, is_main, &self.blocks, models))
    }

    /// The block that holds a position.
    pub(crate) fn block_at(&self, position: u32) -> usize {
        self.blocks.partition_point(|block| block.end < position)
    }

    /// The step of the call with this number.
    pub(crate) fn call(&self, number: usize) -> (&Block, &Step) {
        let (block, step) = self.calls[number];
        (&self.blocks[block], &self.blocks[block].steps[step])
    }
}

impl Block {
    /// The operation that assigns the register of `operand` in this block.
    pub(crate) fn definition(&self, operand: &Operand) -> Option<&Op> {
        Some(&self.steps[self.registers[operand.var()?.index()].step? as usize].op)
    }

    pub(crate) fn type_of(&self, operand: &Operand, body: &Body) -> Type {
        operand.var().map_or_else(|| operand.ty(body), |r| self.registers[r.index()].ty)
    }

    /// The position in `exits` of the one to `target`.
    pub(crate) fn exit_to(&self, target: usize) -> usize {
        self.exits.partition_point(|exit| exit.target < target)
    }

    /// With `far`, a call decides even if other calls follow it.
    fn find_deciding_call(&mut self, far: bool) {
        let mut wanted = vec![false; self.registers.len()];
        let mut through_memory = false;
        let want = |wanted: &mut [bool], operand: &Operand| {
            operand.var().inspect(|register| wanted[register.index()] = true);
        };
        self.terminator.operands().iter().for_each(|operand| want(&mut wanted, operand));
        let mut results = self.registers.len();
        for (index, step) in self.steps.iter_mut().enumerate().rev() {
            let end = results;
            while results > 0 && self.registers[results - 1].step == Some(index as u32) {
                results -= 1;
            }
            let feeds = wanted[results..end].contains(&true);
            if let Some(call) = &mut step.call {
                call.decides = feeds;
                if feeds || !far {
                    return;
                }
            } else if feeds || through_memory && matches!(step.op, Op::Store { .. }) {
                through_memory |= matches!(step.op, Op::Load { .. });
                step.op.operands(|operand| want(&mut wanted, operand));
            }
        }
    }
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

/// The deepest level at which restarting costs little, taking a loop to run four times.
fn restart_depth(blocks: &[Block], order: &Wto) -> usize {
    const ALWAYS: usize = 4;
    const AT_MOST: usize = 8;
    const AFFORDABLE: usize = 300_000;
    let cost = |level: usize| -> usize {
        let costs = blocks
            .iter()
            .enumerate()
            .map(|(b, block)| (block.steps.len() + 2) << (2 * order.depth(b).min(level)));
        costs.sum()
    };
    (ALWAYS + 1..=AT_MOST).take_while(|&level| cost(level) <= AFFORDABLE).last().unwrap_or(ALWAYS)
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
