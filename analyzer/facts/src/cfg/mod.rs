//! A function, made ready to interpret.
//!
//! Each block gets registers of its own, each assigned once: first the variables that are live on
//! entry, then one per result. A copy just shares its source's register. So a state holds only live
//! variables, and a branch can follow any register back to the step that made it.

mod assertions;
mod bounds;
mod builder;
mod fillings;
mod liveness;
mod partition;
mod prefixes;
mod relevance;
mod returns;
mod strings;

use fixedbitset::FixedBitSet;
use parfix_ir::{BinaryOp, BlockId, Body, Cast, Index, Op, Operand, Terminator, Type, Var};
use parfix_libc::Models;
use runtime::Graph;
use wpo::Wto;

pub use assertions::Assertion;
pub use bounds::{Bound, Bounds, Limit};
pub use fillings::Filling;
pub use prefixes::{Elements, Evidence, Prefix, Prefixes};
pub use relevance::is_tracked;
pub use returns::find_returning_blocks;
pub use strings::{StringFact, Strings};

use crate::options::FactOptions;

/// A register of a block. Operands of steps name these, not the function's variables.
pub type Register = Var;

pub struct Cfg {
    pub blocks: Vec<Block>,
    pub graph: Graph,
    pub order: Wto,
    /// The block and step of each call, by its number.
    pub calls: Vec<(usize, usize)>,
    pub bounds: Bounds,
    pub prefixes: Prefixes,
    pub strings: Strings,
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
}

pub struct Block {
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
    /// The positions in `live` of the error codes that keep states apart.
    pub error_codes: Vec<usize>,
    /// Those of the flags, which do so where that is cheap.
    pub flags: Vec<usize>,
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
pub struct Origin {
    pub ty: Type,
    /// The step that assigns it, unless it is live on entry.
    pub step: Option<u32>,
    /// A variable that it is the value of, named in the source if possible.
    pub var: Var,
}

/// An instruction. Its results go to the next registers, whatever `op` calls them.
pub struct Step {
    pub op: Op,
    pub position: u32,
    pub call: Option<Box<CallStep>>,
}

pub struct CallStep {
    pub number: usize,
    /// Whether the rest of the block tests or returns its result, with no call between.
    pub decides: bool,
    /// For `setjmp`: the registers of variables that may change before it returns again. Their
    /// values are copied to new registers, after the results.
    pub clobbered: Vec<Register>,
}

pub struct Exit {
    pub target: usize,
    /// The register of each variable that is live in the target.
    pub registers: Vec<Register>,
}

impl Cfg {
    pub fn new(body: &Body, models: &Models, options: &FactOptions) -> Cfg {
        let successors = |block: usize| body.blocks[block].terminator.successors();
        let graph =
            Graph::new(body.blocks.len(), |b| successors(b).into_iter().map(BlockId::index))
                .expect("terminators name blocks of their own function");
        let order = Wto::new(&graph);
        let watched = liveness::watched_parameters(body);
        let kept: Vec<Var> = watched.iter().map(|&position| body.parameters[position]).collect();
        let live = liveness::live_on_entry(body, &graph, &order, &kept);
        let builder::Built { mut blocks, calls, size, catches } =
            builder::build(body, models, &graph, &live, &kept);
        if options.partition_returns {
            partition::find_error_codes(body, &mut blocks);
        } else {
            partition::find_read_counts(&mut blocks, models);
        }
        partition::find_deciding_calls(&mut blocks, options.partition_returns);
        if options.is_relational {
            let related = relevance::relevant_registers(body, &blocks);
            blocks.iter_mut().zip(related).for_each(|(block, related)| block.related = related);
        }
        for (from, to) in graph.edges() {
            if blocks[to].predecessors.last() != Some(&from) {
                blocks[to].predecessors.push(from);
            }
        }
        fillings::find(&mut blocks, &order, models);
        let bounds = Bounds::new(&blocks, &order);
        partition::find_flags(body, &mut blocks, &bounds);
        let restart_depth = restart_depth(&blocks, &order);
        let assertions = assertions::find(body, &blocks, models);
        let mut cfg = Cfg {
            blocks,
            graph,
            order,
            calls,
            bounds,
            prefixes: Prefixes::default(),
            strings: Strings::default(),
            assertions,
            size,
            catches,
            watched,
            restart_depth,
        };
        cfg.prefixes = Prefixes::new(&cfg, models);
        cfg.strings = Strings::new(&cfg, models);
        cfg
    }

    /// Whether an edge enters a loop elsewhere than at its head.
    pub fn is_side_entry(&self, from: usize, to: usize) -> bool {
        self.order.parent(to).is_some_and(|head| !self.order.contains(head, from))
    }

    /// The block that holds a position.
    pub fn block_at(&self, position: u32) -> usize {
        self.blocks.partition_point(|block| block.end < position)
    }

    /// The step of the call with this number.
    pub fn call(&self, number: usize) -> (&Block, &Step) {
        let (block, step) = self.calls[number];
        (&self.blocks[block], &self.blocks[block].steps[step])
    }
}

impl Block {
    /// The operation that assigns the register of `operand` in this block.
    pub fn definition(&self, operand: &Operand) -> Option<&Op> {
        Some(&self.steps[self.registers[operand.var()?.index()].step? as usize].op)
    }

    /// The `p` of an `op` that adds to a base what was computed from `p - base`. An obstack aligns
    /// its pointers so, from a null base.
    pub fn rebased(&self, op: &Op) -> Option<&Operand> {
        let Op::Offset { base, indices, .. } = op else { return None };
        let [Index { value, scale: 1, .. }] = &indices[..] else { return None };
        let address = |side| match self.definition(side)? {
            Op::Cast { cast: Cast::PointerToInt, value, .. } => Some(value),
            _ => None,
        };
        let mut value = value;
        for _ in 0..6 {
            value = match self.definition(value)? {
                Op::Binary { op: BinaryOp::Sub, left, right, .. }
                    if address(right) == Some(base) =>
                {
                    return address(left);
                }
                Op::Binary { op: BinaryOp::Add | BinaryOp::Sub | BinaryOp::And, left, .. } => left,
                _ => return address(value).filter(|_| *base == Operand::Null),
            };
        }
        None
    }

    pub fn type_of(&self, operand: &Operand, body: &Body) -> Type {
        operand.var().map_or_else(|| operand.ty(body), |r| self.registers[r.index()].ty)
    }

    /// The position in `exits` of the one to `target`.
    pub fn exit_to(&self, target: usize) -> usize {
        self.exits.partition_point(|exit| exit.target < target)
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
