//! Following a value backwards, breadth first, to where it comes from.
//!
//! The search keeps to reached code, and to the finding's own context as far as that is known. It
//! decides no status, so it may miss a source, or take a way that no execution takes.

use parfix_engine::verdicts::{Callee, Record};
use parfix_facts::{Block, Register, Step};
use parfix_ir::{Call, Cast, FunctionId, Op, Operand, SlotId, Terminator, Type, Var};
use parfix_libc::{Builtin, Returns};
use rustc_hash::FxHashSet;

use super::Finder;
use super::index::{At, Code, Field, base, freed, holders, null_test};

/// One search looks at so many values at most.
const MOST_NODES: usize = 500;
/// Of the calls to a function, or the stores to a field, so many are followed.
const MOST_WAYS: usize = 24;

/// What is wrong with the value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Null,
    Freed,
    Unset,
    /// Too little is known of a pointer.
    Pointer,
    /// Too little is known of a number.
    Number,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Null,
    /// A function of the library that returns null when it fails.
    Failure(FunctionId),
    /// A comparison with null, on whose null side the value goes on.
    Test,
    Free,
    Variable(Var),
    Slot(SlotId),
    /// A function that turns input into any number.
    Input(FunctionId),
    /// The command line or the environment.
    Arguments,
    /// A function with neither a body nor a model.
    Unknown(FunctionId),
    /// Any other function of the library.
    Library(FunctionId),
    Memory(Field),
    /// A parameter that no call of the program supplies.
    Parameter(Var),
    /// A call that allocates the block which a value is read from.
    Block,
    /// An operation whose result is not followed.
    Opaque,
}

/// How a value moves between functions, or into memory.
#[derive(Clone, Copy)]
pub(super) enum Hop {
    Passed(FunctionId),
    Returned(FunctionId),
    Stored,
}

pub(super) struct Trail {
    pub source: Source,
    pub at: At,
    /// Whether the program itself supplies the value, by a way with no gap in it.
    pub is_shown: bool,
    /// From the source on.
    pub hops: Vec<(At, Hop)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Register(Register),
    /// With the variable that points to it, if there is one.
    Field(Field, Option<Var>),
}

/// A value just before a position.
#[derive(Clone, Copy)]
struct Node {
    holder: Holder,
    position: u32,
    way: Way,
}

#[derive(Clone, Copy)]
struct Way {
    frame: usize,
    /// The last of the search's hops on this way.
    hop: Option<usize>,
    /// Whether it passes memory that other code may have changed.
    has_gap: bool,
    /// Whether it now follows the address that the value was read from.
    is_address: bool,
}

#[derive(Clone, Copy)]
struct Frame<'s> {
    code: Code<'s>,
    record: Option<&'s Record>,
    caller: Caller,
}

#[derive(Clone, Copy)]
enum Caller {
    OfVisit(usize),
    /// The frame and the position of the call by which the search came in.
    Frame(usize, u32),
    Any,
}

pub(super) struct Search<'s> {
    finder: &'s Finder<'s>,
    goal: Goal,
    frames: Vec<Frame<'s>>,
    nodes: Vec<Node>,
    seen: FxHashSet<(At, Holder)>,
    hops: Vec<(At, Hop, Option<usize>)>,
    /// With its strength.
    best: Option<(u8, Source, At, Way)>,
}

const VAGUE: u8 = 0;
const NAMED: u8 = 1;
const SHOWN: u8 = 2;

impl<'s> Search<'s> {
    /// The best source of `values`, which the step at `position` reads in the context of `visit`.
    pub(super) fn run(
        finder: &'s Finder<'s>,
        goal: Goal,
        visit: usize,
        position: u32,
        values: &[Operand],
    ) -> Option<Trail> {
        let (frames, nodes, hops) = (Vec::new(), Vec::new(), Vec::new());
        let seen = FxHashSet::default();
        let mut search = Search { finder, goal, frames, nodes, seen, hops, best: None };
        let way =
            Way { frame: search.frame_of(visit), hop: None, has_gap: false, is_address: false };
        values.iter().for_each(|value| search.follow(value, position, way));
        for next in 0..MOST_NODES {
            // Nothing beats the nearest place where a pointer was lost.
            let is_done = search.best.is_some_and(|best| best.0 == SHOWN || goal == Goal::Pointer);
            let Some(&node) = search.nodes.get(next).filter(|_| !is_done) else { break };
            search.expand(node);
        }
        let (strength, source, at, way) = search.best?;
        let hops = std::iter::successors(way.hop, |&hop| search.hops[hop].2);
        let hops = hops.map(|hop| (search.hops[hop].0, search.hops[hop].1)).collect();
        Some(Trail { source, at, is_shown: strength == SHOWN, hops })
    }

    fn frame(&mut self, function: FunctionId, record: Option<&'s Record>, caller: Caller) -> usize {
        self.frames.push(Frame { code: Code::new(self.finder.facts, function), record, caller });
        self.frames.len() - 1
    }

    fn frame_of(&mut self, visit: usize) -> usize {
        let record = self.finder.visits[visit].record;
        let function = self.finder.facts.routines[record.routine].function;
        self.frame(function, Some(record), Caller::OfVisit(visit))
    }

    fn at(&self, way: Way, position: u32) -> At {
        At(self.frames[way.frame].code.function, position)
    }

    fn hop(&mut self, way: Way, at: At, hop: Hop) -> Way {
        self.hops.push((at, hop, way.hop));
        Way { hop: Some(self.hops.len() - 1), ..way }
    }

    fn offer(&mut self, strength: u8, source: Source, position: u32, way: Way) {
        let strength = if way.has_gap { strength.min(NAMED) } else { strength };
        if self.best.is_none_or(|best| strength > best.0) {
            self.best = Some((strength, source, self.at(way, position), way));
        }
    }

    fn push(&mut self, holder: Holder, position: u32, way: Way) {
        if self.nodes.len() < MOST_NODES && self.seen.insert((self.at(way, position), holder)) {
            self.nodes.push(Node { holder, position, way });
        }
    }

    fn follow(&mut self, value: &Operand, position: u32, way: Way) {
        match (*value, self.goal) {
            (Operand::Var(register), _) => self.push(Holder::Register(register), position, way),
            (Operand::Null, Goal::Null) => self.offer(SHOWN, Source::Null, position, way),
            (Operand::Slot { slot, .. }, Goal::Unset) => {
                self.offer(NAMED, Source::Slot(slot), position, way);
            }
            (Operand::Slot { .. } | Operand::Global { .. }, _) if way.is_address => {
                self.address(value, position, way);
            }
            _ => {}
        }
    }

    /// Offers the field that a value was read from through a pointer, if `address` names one.
    fn address(&mut self, address: &Operand, position: u32, way: Way) -> bool {
        let code = self.frames[way.frame].code;
        let field = code.field(code.step(position).0, address);
        field.inspect(|&field| self.offer(VAGUE, Source::Memory(field), position, way)).is_some()
    }

    fn is_passed(&self, frame: &Frame, block: usize) -> bool {
        let anywhere = self.finder.reached[frame.code.function.index()];
        frame.record.map_or(anywhere, |record| &record.reached)[block]
            > frame.code.cfg.blocks[block].end
    }

    fn expand(&mut self, Node { holder, position, mut way }: Node) {
        let frame = self.frames[way.frame];
        let (code, number) = (frame.code, frame.code.cfg.block_at(position));
        let block = &code.cfg.blocks[number];
        let made = match holder {
            Holder::Register(register) => block.registers[register.index()].step,
            Holder::Field(..) => None,
        };
        if self.goal == Goal::Freed || matches!(holder, Holder::Field(..)) {
            let since = &block.steps[made.map_or(0, |step| step as usize + 1)..];
            let since = &since[..since.partition_point(|step| step.position < position)];
            for step in since.iter().rev().take(MOST_NODES) {
                match &step.op {
                    Op::Store { address, value, .. }
                        if cell(code, block, address) == Some(holder) =>
                    {
                        let way = self.hop(way, self.at(way, step.position), Hop::Stored);
                        return self.follow(value, step.position, way);
                    }
                    Op::Call(_) if self.goal == Goal::Freed => self.release(holder, step, way),
                    Op::Call(_) => {
                        way.has_gap |= self.finder.facts.models.of_call(&step.op).is_none()
                    }
                    _ => {}
                }
            }
        }
        if let (Some(step), Holder::Register(register)) = (made, holder) {
            return self.definition(block, register, &block.steps[step as usize], way);
        }
        if number == 0 {
            self.entry(holder, way);
        }
        for &from in &block.predecessors {
            let before = &code.cfg.blocks[from];
            let holder = match holder {
                _ if !self.is_passed(&frame, from) => continue,
                Holder::Register(register) => Holder::Register(
                    before.exits[before.exit_to(number)].registers[register.index()],
                ),
                // In an earlier round of a loop, it was likely the field of another object.
                _ if from >= number => continue,
                field => field,
            };
            let test = null_test(before).filter(|test| holds(code, before, holder, test.0));
            match test.filter(|_| self.goal == Goal::Null) {
                Some((_, if_null)) if if_null != number => {}
                Some(_) if !way.has_gap => self.offer(SHOWN, Source::Test, before.end, way),
                _ => self.push(holder, before.end, way),
            }
        }
    }

    /// Offers a call that frees the value, itself or in the function that it calls.
    fn release(&mut self, holder: Holder, step: &'s Step, way: Way) {
        let (finder, code) = (self.finder, self.frames[way.frame].code);
        let (block, Op::Call(call)) = (code.step(step.position).0, &step.op) else { return };
        if freed(finder.facts, &step.op).is_some_and(|value| holds(code, block, holder, value)) {
            // What `realloc` is given stays valid if it fails, which is when it is used again.
            let is_sure = finder.facts.models.builtin_of(&step.op) != Some(Builtin::Reallocate);
            return self.offer(
                if is_sure { SHOWN } else { NAMED },
                Source::Free,
                step.position,
                way,
            );
        }
        let Operand::Function(callee) = call.callee else { return };
        let frees = &finder.index.frees;
        let own = frees[frees.partition_point(|free| free.0.0 < callee)..].iter();
        for &(at, _) in own.take_while(|free| free.0.0 == callee).take(MOST_WAYS) {
            let inner = Code::new(finder.facts, callee);
            let (inside, free) = inner.step(at.1);
            let Some(value) = free.and_then(|free| freed(finder.facts, &free.op)) else { continue };
            let is_it = match holder {
                Holder::Register(_) => {
                    let var = value.var().map(|register| inside.registers[register.index()].var);
                    let mut pairs = inner.body.parameters.iter().zip(&call.arguments);
                    pairs.any(|(&p, a)| Some(p) == var && holds(code, block, holder, &a.value))
                }
                Holder::Field(field, own) => {
                    let is_same = |address| {
                        let mut pairs = inner.body.parameters.iter().zip(&call.arguments);
                        owner(inside, address).is_none_or(|var| {
                            pairs.any(|(&p, a)| p == var && owner(block, &a.value) == own)
                        })
                    };
                    let stores = finder.index.stores.get(&field).map_or(&[][..], Vec::as_slice);
                    holders(inside, value)
                        .any(|a| inner.field(inside, a) == Some(field) && is_same(a))
                        && stores.binary_search_by_key(&callee, |store| store.0).is_err()
                }
            };
            if is_it {
                let way = self.hop(way, self.at(way, step.position), Hop::Passed(callee));
                let frame = self.frame(callee, None, Caller::Any);
                return self.offer(SHOWN, Source::Free, at.1, Way { frame, ..way });
            }
        }
    }

    fn definition(&mut self, block: &'s Block, register: Register, step: &'s Step, way: Way) {
        let (goal, position) = (self.goal, step.position);
        let is_vague = matches!(goal, Goal::Pointer | Goal::Number);
        match &step.op {
            Op::Offset { .. }
                if is_vague
                    && way.is_address
                    && self.address(&Operand::Var(register), position, way) => {}
            Op::Assign { value: Operand::Uninitialized(_), .. } if goal == Goal::Unset => {
                let var = block.registers[register.index()].var;
                self.offer(SHOWN, Source::Variable(var), position, way);
            }
            Op::Cast { cast: Cast::IntToPointer, .. } if goal == Goal::Pointer => {
                self.offer(NAMED, Source::Opaque, position, way);
            }
            Op::Assign { value, .. } | Op::Cast { value, .. } | Op::Offset { base: value, .. } => {
                self.follow(value, position, way);
            }
            Op::Select { then: left, otherwise: right, .. }
            | Op::Binary { left, right, .. }
            | Op::FloatBinary { left, right, .. } => {
                [left, right].into_iter().for_each(|value| self.follow(value, position, way));
            }
            Op::Load { known: Some(value), .. } if !is_vague && goal != Goal::Freed => {
                self.follow(value, position, way);
            }
            Op::Load { address, .. } => self.load(block, address, position, way),
            Op::Call(call) => self.result(call, step, way),
            Op::VaArg { .. } | Op::Unknown { .. } | Op::Opaque { .. } if is_vague => {
                self.offer(NAMED, Source::Opaque, position, way);
            }
            _ => {}
        }
    }

    fn load(&mut self, block: &Block, address: &Operand, position: u32, way: Way) {
        let cell = cell(self.frames[way.frame].code, block, address);
        // What is read through a lost pointer is lost for that reason.
        let is_lost = self.finder.index.lost.contains(&self.at(way, position));
        match (self.goal, cell) {
            (Goal::Null | Goal::Freed, Some(cell)) => self.push(cell, position, way),
            (Goal::Null | Goal::Freed, None) => {}
            (Goal::Pointer | Goal::Number, Some(Holder::Field(field, _)))
                if !is_lost && field != Field::Pointee =>
            {
                self.offer(VAGUE, Source::Memory(field), position, way);
            }
            (Goal::Unset, _) if is_lost => {}
            _ => {
                let has_gap = way.has_gap || self.goal != Goal::Pointer;
                self.follow(address, position, Way { has_gap, is_address: !is_lost, ..way });
            }
        }
    }

    fn result(&mut self, call: &Call, step: &Step, way: Way) {
        let (facts, position, frame) = (self.finder.facts, step.position, self.frames[way.frame]);
        let mut callees: Vec<(FunctionId, Option<&Record>)> = Vec::new();
        let calls = frame.record.iter().flat_map(|record| &record.calls);
        for (_, callee) in calls.filter(|call| call.0 == position).take(MOST_WAYS) {
            let record = if let Callee::Inlined(record) = callee { Some(&**record) } else { None };
            callees.push((facts.routines[callee.routine()].function, record));
        }
        if let Operand::Function(function) = call.callee {
            if facts.cfgs[function.index()].is_none() {
                return self.library(function, call, position, way);
            } else if frame.record.is_none() {
                callees.push((function, None));
            }
        } else if callees.is_empty() && matches!(self.goal, Goal::Pointer | Goal::Number) {
            self.offer(NAMED, Source::Opaque, position, way);
        }
        for (function, record) in callees {
            let way = self.hop(way, self.at(way, position), Hop::Returned(function));
            let inner = self.frame(function, record, Caller::Frame(way.frame, position));
            let frame = self.frames[inner];
            for (number, block) in frame.code.cfg.blocks.iter().enumerate() {
                if let Terminator::Return(values) = &block.terminator
                    && self.is_passed(&frame, number)
                {
                    let way = Way { frame: inner, ..way };
                    values.iter().for_each(|value| self.follow(value, block.end, way));
                }
            }
        }
    }

    fn library(&mut self, function: FunctionId, call: &Call, position: u32, way: Way) {
        let facts = self.finder.facts;
        let is_vague = matches!(self.goal, Goal::Pointer | Goal::Number);
        let Some(model) = facts.models.get(function) else {
            return if is_vague {
                self.offer(NAMED, Source::Unknown(function), position, way)
            };
        };
        let is_input = model.builtin == Some(Builtin::Parse)
            || facts.program.functions[function.index()].name.contains("_nondet_");
        match (self.goal, model.success) {
            (Goal::Null, _) if model.failure == Some(Returns::Null) => {
                self.offer(SHOWN, Source::Failure(function), position, way);
            }
            (Goal::Number, _) if is_input => {
                self.offer(SHOWN, Source::Input(function), position, way)
            }
            (Goal::Pointer, _) if model.builtin == Some(Builtin::GetEnvironment) => {
                self.offer(SHOWN, Source::Arguments, position, way);
            }
            (_, Returns::Argument(number) | Returns::Within(number)) => {
                call.arguments.get(number).inspect(|from| self.follow(&from.value, position, way));
            }
            _ if way.is_address && model.allocates() => {
                self.offer(VAGUE, Source::Block, position, way)
            }
            (Goal::Pointer, _) if model.allocates() => {}
            _ if is_vague => self.offer(VAGUE, Source::Library(function), position, way),
            _ => {}
        }
    }

    /// Goes on from the start of a function: in its callers, or at the stores to a field.
    fn entry(&mut self, holder: Holder, way: Way) {
        let (finder, Frame { code, caller, .. }) = (self.finder, self.frames[way.frame]);
        let var = match holder {
            Holder::Register(register) => code.cfg.blocks[0].live[register.index()],
            Holder::Field(_, Some(var)) if self.goal == Goal::Freed => var,
            Holder::Field(field, _) => return self.stores(field, way),
        };
        let Some(number) = code.body.parameters.iter().position(|&known| known == var) else {
            return if self.goal == Goal::Unset {
                self.offer(SHOWN, Source::Variable(var), 0, way)
            };
        };
        let is_inlined = |&(visit, position): &(usize, u32)| {
            let mut calls = finder.visits[visit].record.calls.iter();
            calls.any(|call| call.0 == position && matches!(call.1, Callee::Inlined(_)))
        };
        let mut calls = Vec::new();
        match caller {
            Caller::Frame(frame, position) => calls.push((frame, position)),
            // Two releases of a lost pointer may have one context.
            Caller::OfVisit(visit)
                if self.goal != Goal::Freed
                    && let Some(c) = finder.visits[visit].caller.filter(is_inlined) =>
            {
                calls.push((self.frame_of(c.0), c.1));
            }
            _ => {
                for at in
                    finder.index.calls.get(&code.function).into_iter().flatten().take(MOST_WAYS)
                {
                    calls.push((self.frame(at.0, None, Caller::Any), at.1));
                }
            }
        }
        let mut is_supplied = false;
        for (frame, position) in calls {
            // The library calls back with arguments of its own.
            if let (block, Some(Step { op: op @ Op::Call(call), .. })) =
                self.frames[frame].code.step(position)
                && let Some(argument) = call.arguments.get(number)
                && finder.facts.models.of_call(op).is_none()
            {
                let way = Way { frame, ..way };
                let way = self.hop(way, self.at(way, position), Hop::Passed(code.function));
                match holder {
                    Holder::Register(_) => self.follow(&argument.value, position, way),
                    Holder::Field(field, _) => {
                        self.push(
                            Holder::Field(field, owner(block, &argument.value)),
                            position,
                            way,
                        );
                    }
                }
                is_supplied = true;
            }
        }
        if !is_supplied && matches!(self.goal, Goal::Pointer | Goal::Number) {
            if finder.facts.program.functions[code.function.index()].name != "main" {
                self.offer(NAMED, Source::Parameter(var), 0, way);
            } else {
                let is_text = self.goal == Goal::Pointer && code.body.type_of(var) == Type::Pointer;
                self.offer(if is_text { SHOWN } else { VAGUE }, Source::Arguments, 0, way);
            }
        }
    }

    fn stores(&mut self, field: Field, way: Way) {
        let index = &self.finder.index;
        let stores =
            index.stores.get(&field).filter(|_| self.goal == Goal::Null && field != Field::Pointee);
        for &at in stores.into_iter().flatten().take(MOST_WAYS) {
            let frame = self.frame(at.0, None, Caller::Any);
            if let Some(Step { op: Op::Store { value, .. }, .. }) =
                self.frames[frame].code.step(at.1).1
            {
                // A failure that goes into a field which nothing tests is still untested here.
                let block = self.frames[frame].code.step(at.1).0;
                let is_result = block
                    .definition(value)
                    .is_some_and(|op| self.finder.facts.models.of_call(op).is_some());
                let has_gap = !is_result || index.tested.contains(&field);
                let way = self.hop(Way { frame, has_gap, ..way }, at, Hop::Stored);
                self.follow(value, at.1, way);
            }
        }
    }
}

fn cell(code: Code, block: &Block, address: &Operand) -> Option<Holder> {
    Some(Holder::Field(code.field(block, address)?, owner(block, address)))
}

fn owner(block: &Block, address: &Operand) -> Option<Var> {
    base(block, address).var().map(|register| block.registers[register.index()].var)
}

/// Whether `value` is what `holder` has in this block.
fn holds(code: Code, block: &Block, holder: Holder, value: &Operand) -> bool {
    match holder {
        Holder::Register(register) => {
            let own = Operand::Var(register);
            *value == own
                || matches!(block.definition(value), Some(Op::Load { known, .. }) if *known == Some(own))
        }
        Holder::Field(..) => holders(block, value).any(|a| cell(code, block, a) == Some(holder)),
    }
}
