//! Loops that set each element of an array in turn.
//!
//! Each of their stores may go to any element, so on its own none makes one initialised. But if every
//! round stores to element `i` before it adds one to `i`, the elements below `i` have all been set.

use parfix_ir::{BinaryOp, Op, Operand, Predicate, Terminator, Var};
use parfix_libc::{Builtin, Models};
use smallvec::SmallVec;
use wpo::Wto;

use super::bounds::uncast;
use super::{Block, Register};
use crate::limits::MAX_FILLING_BLOCKS;

/// What holds of an array at the head of a loop. Registers are those of the head.
#[derive(Clone)]
pub struct Filling {
    pub base: Operand,
    pub counter: Register,
    /// The first element that is set.
    pub first: i64,
    pub stride: i64,
    /// The offset from the base and the size of each field that is set in element zero, sorted.
    pub fields: Vec<(i64, i64)>,
    /// The numbers of the calls in the loop, whose callees must leave the array alone.
    pub calls: Vec<usize>,
}

/// Bytes that are written at `base + offset + Σ variable × scale`. A base in a register is given as
/// its variable.
#[derive(Clone, PartialEq)]
struct Write {
    base: Operand,
    indices: SmallVec<[(Var, i64); 2]>,
    offset: i64,
    bytes: i64,
}

/// Gives each head its fillings, and marks the blocks of their loops.
pub(super) fn find(blocks: &mut [Block], order: &Wto, models: &Models) {
    let mut writes: Vec<Vec<Write>> = Vec::new();
    for head in order.heads().rev() {
        let body: Vec<usize> = order.component(head).take(MAX_FILLING_BLOCKS + 1).collect();
        let copies = |op: &Op| {
            matches!(op, Op::Copy { .. })
                || matches!(models.builtin_of(op), Some(Builtin::CopyBytes | Builtin::ForgetMemory))
        };
        if body.len() > MAX_FILLING_BLOCKS
            || body.iter().flat_map(|&b| &blocks[b].steps).any(|step| copies(&step.op))
        {
            continue;
        }
        if writes.is_empty() {
            writes = blocks.iter().map(own_writes).collect();
        }
        let (fillings, whole) = Loop { blocks, order, head, body: &body }.fillings(&writes);
        if !fillings.is_empty() || !whole.is_empty() {
            body.iter().for_each(|&block| blocks[block].fills = true);
        }
        // To the loop around it, the head stands for the whole loop.
        (blocks[head].fillings, writes[head]) = (fillings, whole);
    }
}

fn own_writes(block: &Block) -> Vec<Write> {
    let variable = |operand: &Operand| block.live.get(operand.var()?.index()).copied();
    let write = |op: &Op| {
        let Op::Store { address, access, .. } = op else { return None };
        let Op::Offset { base, bytes, indices, .. } = block.definition(address)? else {
            return None;
        };
        let indices =
            indices.iter().map(|index| Some((variable(uncast(block, &index.value))?, index.scale)));
        let base = if base.var().is_some() { Operand::Var(variable(base)?) } else { *base };
        Some(Write {
            base,
            indices: indices.collect::<Option<_>>()?,
            offset: *bytes,
            bytes: access.bytes.into(),
        })
    };
    block.steps.iter().filter_map(|step| write(&step.op)).collect()
}

struct Loop<'a> {
    blocks: &'a [Block],
    order: &'a Wto,
    head: usize,
    body: &'a [usize],
}

impl Loop<'_> {
    /// The fillings of the loop, and what it writes as a whole if it always runs to a constant.
    fn fillings(&self, writes: &[Vec<Write>]) -> (Vec<Filling>, Vec<Write>) {
        let (mut fillings, mut whole): (Vec<Filling>, _) = (Vec::new(), Vec::new());
        let live = &self.blocks[self.head].live;
        let register = |var: Var| live.binary_search(&var).ok().map(|at| Var(at as u32));
        for write in self.own_blocks().flat_map(|block| &writes[block]) {
            let mut varying =
                write.indices.iter().filter(|index| self.assignments(index.0).next().is_some());
            let (Some(&(var, stride)), None) = (varying.next(), varying.next()) else { continue };
            let fixed_base =
                write.base.var().is_none_or(|base| self.assignments(base).next().is_none());
            let counted = self.counts(var, |block| writes[block].contains(write));
            let (Some(first), Some(counter), true) =
                (counted, register(var), fixed_base && write.bytes <= stride)
            else {
                continue;
            };
            if let Some(end) =
                self.constant_end(counter).filter(|&end| write.bytes == stride && first < end)
            {
                let indices =
                    write.indices.iter().copied().filter(|index| index.0 != var).collect();
                whole.push(Write {
                    indices,
                    offset: write.offset + first * stride,
                    bytes: (end - first) * stride,
                    ..*write
                });
            }
            let base =
                write.base.var().map_or(Some(write.base), |var| register(var).map(Operand::Var));
            let Some(base) = base.filter(|_| write.indices.len() == 1) else { continue };
            let field = (write.offset, write.bytes);
            let is_alike = |f: &&mut Filling| {
                (f.base, f.counter, f.stride) == (base, counter, stride)
                    && f.fields[0].0.abs_diff(field.0) < stride as u64
            };
            match fillings.iter_mut().find(is_alike) {
                Some(filling) => {
                    if let Err(at) = filling.fields.binary_search(&field) {
                        filling.fields.insert(at, field);
                    }
                }
                None => {
                    let steps = self.body.iter().flat_map(|&block| &self.blocks[block].steps);
                    let calls = steps.filter_map(|step| Some(step.call.as_ref()?.number)).collect();
                    fillings.push(Filling {
                        base,
                        counter,
                        first,
                        stride,
                        fields: vec![field],
                        calls,
                    });
                }
            }
        }
        // A callee could undo what the loop wrote, which only a filling is checked for.
        let calls = self
            .body
            .iter()
            .flat_map(|&block| &self.blocks[block].steps)
            .any(|step| step.call.is_some());
        (fillings, if calls { Vec::new() } else { whole })
    }

    /// The blocks outside inner loops, and the heads of those.
    fn own_blocks(&self) -> impl Iterator<Item = usize> {
        self.body
            .iter()
            .copied()
            .filter(|&block| block == self.head || self.order.parent(block) == Some(self.head))
    }

    /// The register of `var` on each edge of the loop where it is not the one that came in.
    fn assignments(&self, var: Var) -> impl Iterator<Item = (usize, Register)> {
        self.body.iter().flat_map(move |&number| {
            let block = &self.blocks[number];
            let inside =
                block.exits.iter().filter(|exit| self.order.contains(self.head, exit.target));
            let registers = inside.filter_map(move |exit| {
                Some(exit.registers[self.blocks[exit.target].live.binary_search(&var).ok()?])
            });
            registers
                .filter(move |r| block.live.get(r.index()) != Some(&var))
                .map(move |r| (number, r))
        })
    }

    /// The first value of `var`, if the loop only ever adds one to it, after a block that `writes`.
    fn counts(&self, var: Var, writes: impl Fn(usize) -> bool) -> Option<i64> {
        let (step, register) = self.assignments(var).next()?;
        let block = &self.blocks[step];
        let Op::Binary { op: BinaryOp::Add, left, right: Operand::Int { value: 1, .. }, .. } =
            block.definition(&Operand::Var(register))?
        else {
            return None;
        };
        let once = self.assignments(var).all(|other| other == (step, register))
            && self.order.head(step) == Some(self.head);
        (once && block.live.get(left.var()?.index()) == Some(&var)).then_some(())?;
        let mut bare = vec![self.head];
        let mut next = 0;
        while let Some(&block) = bare.get(next) {
            next += 1;
            if writes(block) {
                continue;
            }
            (block != step).then_some(())?;
            for exit in &self.blocks[block].exits {
                if self.order.contains(self.head, exit.target) && !bare.contains(&exit.target) {
                    bare.push(exit.target);
                }
            }
        }
        self.first_value(var)
    }

    /// The constant that `var` has wherever the loop is entered, which must be at its head.
    fn first_value(&self, var: Var) -> Option<i64> {
        let position = self.blocks[self.head].live.binary_search(&var).ok()?;
        let mut first = None;
        for &target in self.body {
            for &source in self.blocks[target]
                .predecessors
                .iter()
                .filter(|&&from| !self.order.contains(self.head, from))
            {
                let block = &self.blocks[source];
                let register = block.exits[block.exit_to(target)]
                    .registers
                    .get(position)
                    .filter(|_| target == self.head)?;
                let Op::Assign { value: Operand::Int { value: value @ 0..=0xFFFF, .. }, .. } =
                    block.definition(&Operand::Var(*register))?
                else {
                    return None;
                };
                (*first.get_or_insert(*value as i64) == *value as i64).then_some(())?;
            }
        }
        first
    }

    /// The constant that the loop counts up to, if it is left nowhere else.
    fn constant_end(&self, counter: Register) -> Option<i64> {
        let head = &self.blocks[self.head];
        let Terminator::Branch { condition, then, .. } = &head.terminator else { return None };
        let Op::Compare {
            predicate: Predicate::SignedLess | Predicate::UnsignedLess,
            left,
            right: Operand::Int { value: end @ 0..=0xFFFF, .. },
            ..
        } = head.definition(condition)?
        else {
            return None;
        };
        let stays = |block: usize| {
            self.blocks[block].exits.iter().all(|exit| self.order.contains(self.head, exit.target))
        };
        let closed = self.body[1..].iter().all(|&block| stays(block))
            && self.order.contains(self.head, then.index());
        (closed && uncast(head, left).var() == Some(counter)).then_some(*end as i64)
    }
}
