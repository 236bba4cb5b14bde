//! What the search looks up in reached code: the calls to a function, and the uses of a field.

use parfix_engine::Check;
use parfix_engine::verdicts::{Detail, Visit};
use parfix_facts::{Block, Cfg, Facts, NodeId, Step};
use parfix_ir::{Body, FunctionId, GlobalId, Op, Operand, Predicate, SlotId, Terminator};
use parfix_libc::Role;
use rustc_hash::{FxHashMap, FxHashSet};

/// A position in a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct At(pub FunctionId, pub u32);

/// A part of memory that the program names. All the elements of an array are one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Global(GlobalId, i64),
    Local(FunctionId, SlotId),
    /// At this offset in any struct of this size, which is all that is known of its type.
    Member(u64, i64),
    /// What a pointer points at, or its first member. Only that pointer tells them apart.
    Pointee,
}

#[derive(Default)]
pub(super) struct Index {
    /// By callee.
    pub calls: FxHashMap<FunctionId, Vec<At>>,
    pub stores: FxHashMap<Field, Vec<At>>,
    /// The fields that are compared with null somewhere.
    pub tested: FxHashSet<Field>,
    /// Each release, with the sites that it may free in one routine.
    pub frees: Vec<(At, NodeId)>,
    /// The accesses through a pointer that the analysis lost track of.
    pub lost: FxHashSet<At>,
}

impl Index {
    pub(super) fn new(
        facts: &Facts,
        visits: &[Visit],
        of_function: &[Vec<usize>],
        reached: &[&[u32]],
    ) -> Index {
        let parts = facts.executor.map(of_function.iter().zip(0..), |(numbers, id)| {
            Index::of_function(facts, visits, FunctionId(id), numbers, reached[id as usize])
        });
        let mut all = Index::default();
        for Index { calls, stores, tested, frees, lost } in parts {
            calls.into_iter().for_each(|(f, at)| all.calls.entry(f).or_default().extend(at));
            stores.into_iter().for_each(|(f, at)| all.stores.entry(f).or_default().extend(at));
            all.tested.extend(tested);
            all.frees.extend(frees);
            all.lost.extend(lost);
        }
        all
    }

    fn of_function(
        facts: &Facts,
        visits: &[Visit],
        function: FunctionId,
        numbers: &[usize],
        reached: &[u32],
    ) -> Index {
        let mut index = Index::default();
        if numbers.is_empty() {
            return index;
        }
        let (mut routines, mut calls) = (Vec::new(), FxHashSet::default());
        for record in numbers.iter().map(|&visit| visits[visit].record) {
            routines.push(record.routine);
            calls
                .extend(record.calls.iter().map(|c| (c.0, facts.routines[c.1.routine()].function)));
            let lost = record.alarms.iter().filter(|alarm| {
                alarm.check == Check::BufferOverflow
                    && matches!(alarm.detail, Detail::UnknownTarget)
            });
            index.lost.extend(lost.map(|alarm| At(function, alarm.position)));
        }
        routines.sort_unstable();
        routines.dedup();
        let mut calls = Vec::from_iter(calls);
        calls.sort_unstable();
        for (position, callee) in calls {
            index.calls.entry(callee).or_default().push(At(function, position));
        }
        let code = Code::new(facts, function);
        for (number, block) in code.cfg.blocks.iter().enumerate() {
            for step in block.steps.iter().take_while(|step| step.position < reached[number]) {
                let at = At(function, step.position);
                if let Op::Store { address, .. } = &step.op {
                    let field = code.field(block, address);
                    field.inspect(|&field| index.stores.entry(field).or_default().push(at));
                } else if let Some(register) = freed(facts, &step.op).and_then(Operand::var) {
                    let sets = routines.iter().map(|&routine| &facts.routines[routine].sets);
                    let sets = sets.filter_map(|sets| sets.get(number)?.get(register.index()));
                    index.frees.extend(sets.map(|&set| (at, set)));
                }
            }
            if let Some((pointer, _)) = null_test(block) {
                index.tested.extend(holders(block, pointer).filter_map(|a| code.field(block, a)));
            }
        }
        index
    }
}

/// A function that has a body.
#[derive(Clone, Copy)]
pub(super) struct Code<'c> {
    pub function: FunctionId,
    pub body: &'c Body,
    pub cfg: &'c Cfg,
}

impl<'c> Code<'c> {
    pub(super) fn new(facts: &'c Facts, function: FunctionId) -> Code<'c> {
        let body = facts.program.functions[function.index()].body.as_ref();
        let both = body.zip(facts.cfgs[function.index()].as_ref());
        let (body, cfg) = both.expect("a function with a context has a body");
        Code { function, body, cfg }
    }

    /// The block of a position, and its step unless that is the terminator.
    pub(super) fn step(&self, position: u32) -> (&'c Block, Option<&'c Step>) {
        let block = &self.cfg.blocks[self.cfg.block_at(position)];
        let found = block.steps.binary_search_by_key(&position, |step| step.position);
        (block, found.ok().map(|step| &block.steps[step]))
    }

    pub(super) fn field(&self, block: &Block, address: &Operand) -> Option<Field> {
        if address.var().is_some() && base(block, address) == address {
            return Some(Field::Pointee);
        }
        let (mut address, mut sum) = (address, 0i64);
        while let Some(Op::Offset { base, bytes, view, .. }) = block.definition(address) {
            (address, sum) = (base, sum.wrapping_add(*bytes));
            if !matches!(*view, 0 | u32::MAX) && base.var().is_some() {
                return Some(Field::Member((*view).into(), sum));
            }
        }
        match *address {
            Operand::Global { global, offset } => {
                Some(Field::Global(global, offset.wrapping_add(sum)))
            }
            Operand::Slot { slot, offset } => Some(match self.body.slot(slot).shape {
                shape if shape.element_bytes.is_none() && shape.bytes > 8 => {
                    Field::Member(shape.bytes, offset.wrapping_add(sum))
                }
                _ => Field::Local(self.function, slot),
            }),
            _ => None,
        }
    }
}

/// A pointer without its offsets.
pub(super) fn base<'b>(block: &'b Block, mut pointer: &'b Operand) -> &'b Operand {
    while let Some(Op::Offset { base, .. }) = block.definition(pointer) {
        pointer = base;
    }
    pointer
}

/// The argument that a call to the library releases.
pub(super) fn freed<'o>(facts: &Facts, op: &'o Op) -> Option<&'o Operand> {
    let Op::Call(call) = op else { return None };
    let position = facts.models.of_call(op)?.position(|r| matches!(r, Role::Free | Role::Close))?;
    Some(&call.arguments.get(position)?.value)
}

/// The pointer that a block ends by comparing with null, and where it goes if that is null.
pub(super) fn null_test(block: &Block) -> Option<(&Operand, usize)> {
    let Terminator::Branch { condition, then, otherwise } = &block.terminator else { return None };
    let Op::Compare { predicate, left, right, .. } = block.definition(condition)? else {
        return None;
    };
    let ((pointer, Operand::Null) | (Operand::Null, pointer)) = (left, right) else { return None };
    match predicate {
        Predicate::Equal => Some((pointer, then.index())),
        Predicate::NotEqual => Some((pointer, otherwise.index())),
        _ => None,
    }
}

/// The addresses that a block reads a value from, or writes it to.
pub(super) fn holders<'b>(
    block: &'b Block,
    value: &'b Operand,
) -> impl Iterator<Item = &'b Operand> {
    let read = match block.definition(value) {
        Some(Op::Load { address, .. }) => Some(address),
        _ => None,
    };
    read.into_iter().chain(block.steps.iter().filter_map(move |step| match &step.op {
        Op::Store { address, value: stored, .. } if stored == value => Some(address),
        _ => None,
    }))
}
