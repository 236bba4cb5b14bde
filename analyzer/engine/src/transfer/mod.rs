//! The transfer function of a block. It does the checks as it goes.

mod access;
mod address;
mod arithmetic;
mod branch;
mod bytes;
mod call;
mod callees;
mod compare;
mod concurrent;
mod copy;
mod filled;
mod forks;
mod garbage;
mod inline;
mod invert;
mod libc;
mod member;
mod notes;
mod offset;
mod overlap;
mod prefixes;
mod refine;
mod relations;
mod reported;
mod slots;
mod unknown;
mod varargs;
mod walks;

use parfix_domains::relational::Relations;
use parfix_domains::{Age, Float, Int, Merge, ObjectId, Offset, Pointer, Scalar, Truth, Value};
use parfix_facts::{Block, Facts, Register, Routine};
use parfix_ir::{Body, Op, Operand, Type};
use smallvec::SmallVec;

pub(crate) use access::{Address, is_null_terminated};
pub(crate) use call::{Outcome, Outcomes};
pub(crate) use callees::{Activation, CallResult, Called, Callees, Returned, Slot};

use crate::check::Check;
use crate::prior::Write;
use crate::state::{Edge, Memory, Reached, Return, State, merge_relations};
use crate::verdicts::{Alarm, BlockVerdicts, Detail, Fork, Verdicts};

/// What a block makes of a state.
#[derive(Default)]
pub(crate) struct Output {
    /// By exit. Empty if the block was not reached.
    pub exits: SmallVec<[Edge; 2]>,
    pub returns: Vec<Return>,
    pub found: BlockVerdicts,
}

/// The state in the middle of a block.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    pub registers: Vec<Value>,
    pub memory: Memory,
    pub relations: Option<Relations>,
    /// Those of the step at hand, if the solve takes notes.
    writes: Vec<Write>,
    /// The last step that may have changed memory. Loads after it still tell what memory holds.
    last_write: Option<usize>,
    /// The registers that were refined after they were assigned, modulo 64.
    refined: u64,
}

impl Frame {
    pub(crate) fn merge(&mut self, new: &Frame, merge: Merge) {
        for (old, new) in self.registers.iter_mut().zip(&new.registers) {
            *old = old.merge(new, merge);
        }
        self.memory.merge(&new.memory, merge);
        merge_relations(&mut self.relations, &new.relations, merge, None);
        self.refined |= new.refined;
        for write in &new.writes {
            if !self.writes.contains(write) {
                self.writes.push(write.clone());
            }
        }
    }
}

/// Runs one block once. A method returns `None` where no execution goes on.
pub(crate) struct Interpreter<'a> {
    pub facts: &'a Facts<'a>,
    pub activation: &'a Activation<'a>,
    pub routine: &'a Routine,
    pub body: &'a Body,
    /// The number of the block.
    number: usize,
    pub block: &'a Block,
    /// The position in `block.steps` of the one at hand.
    pub step: usize,
    /// The addresses of the step at hand whose accesses the relations keep within bounds.
    proved: [Option<Register>; 2],
    /// The registers whose garbage the step at hand has reported, and that count as initialised after it.
    reported: SmallVec<[Register; 2]>,
    /// Why the call at hand has several outcomes.
    outcomes_fork: Fork,
    /// The checks of the position at hand.
    verdicts: Verdicts,
    output: Output,
}

/// A value as the program goes on with it, once its use has been checked.
fn without_garbage(value: Value) -> Value {
    match value {
        Value { uninitialized: 0, .. } => value,
        Value { scalar: Scalar::Pointer(pointer), .. } if pointer.has_address() => pointer.into(),
        _ => Value::ANY,
    }
}

pub(crate) fn run_block<'a>(activation: &'a Activation<'a>, number: usize, state: State) -> Output {
    let facts = activation.facts;
    let block = &facts.cfg(activation.routine).blocks[number];
    let mut interpreter = Interpreter {
        facts,
        activation,
        routine: &facts.routines[activation.routine],
        body: facts.body(activation.routine),
        number,
        block,
        step: 0,
        proved: [None; 2],
        reported: SmallVec::new(),
        outcomes_fork: Fork::Chosen,
        verdicts: Verdicts::default(),
        output: Output::default(),
    };
    interpreter.output.exits.resize_with(block.exits.len(), Edge::default);
    let is_split = state.parts().len() > 1;
    for Reached { values: mut registers, memory, relations, .. } in state.into_parts() {
        registers.reserve_exact(block.registers.len() - registers.len());
        let mut frame = Frame { registers, memory, relations, ..Frame::default() };
        if frame.relations.is_none() || interpreter.reduce(&mut frame).is_some() {
            interpreter.run(0, frame);
        }
    }
    if is_split {
        interpreter.output.found.combine_paths();
        interpreter.note_split(Fork::Inherited);
    }
    interpreter.output
}

impl Interpreter<'_> {
    /// Runs the steps from `first` on, and the terminator.
    fn run(&mut self, first: usize, mut frame: Frame) -> Option<()> {
        let block = self.block;
        for (index, step) in block.steps.iter().enumerate().skip(first) {
            self.begin(index, step.position);
            if frame.relations.is_some() {
                self.proved = self.prove_accesses(&mut frame, &step.op);
            }
            let Some(call) = &step.call else {
                let passed = self.execute(&mut frame, &step.op);
                self.keep_notes(&mut frame);
                self.end();
                passed?;
                self.forget_reported(&mut frame);
                continue;
            };
            self.outcomes_fork = Fork::Chosen;
            let mut frames = self.call(frame, &step.op, call);
            frames.iter_mut().for_each(|frame| self.keep_notes(frame));
            frames.iter_mut().for_each(|frame| self.forget_reported(frame));
            let mut frames = frames.into_iter();
            let fork = self.outcomes_fork;
            self.end();
            // Outcomes stay apart up to the branch that tests the result, so that "it failed" and
            // "it wrote its output" are not mixed up. Few calls of a block decide.
            if call.decides && frames.len() > 1 {
                frames.for_each(|frame| _ = self.run(index + 1, frame));
                self.output.found.combine_paths();
                self.note_split(fork);
                return None;
            }
            frame = frames.next()?;
            frames.for_each(|other| frame.merge(&other, Merge::Join));
        }
        self.begin(block.steps.len(), block.end);
        self.leave(frame);
        self.end();
        None
    }

    fn execute(&mut self, frame: &mut Frame, op: &Op) -> Option<()> {
        let result = match op {
            Op::Assign { value, .. } => self.value(frame, value),
            Op::Binary { op, left, right, overflow, order, .. } => {
                let result = self.binary(frame, *op, left, right, *overflow)?;
                order.map_or(result, |order| {
                    self.ordered_difference(frame, result, (left, right), order)
                })
            }
            Op::Overflows { op, signed, left, right, .. } => {
                self.overflows(frame, *op, *signed, left, right)
            }
            Op::Compare { predicate, left, right, .. } => {
                self.compare(frame, *predicate, left, right)?
            }
            Op::FloatBinary { op, left, right, .. } => self.float_binary(frame, *op, left, right),
            Op::FloatCompare { predicate, left, right, .. } => {
                self.float_compare(frame, *predicate, left, right)
            }
            Op::Cast { cast, value, .. } => self.checked_cast(frame, *cast, value),
            Op::Select { condition, then, otherwise, .. } => {
                self.select(frame, condition, then, otherwise)?
            }
            Op::Offset { .. } => self.checked_offset(frame, op),
            Op::Load { address, access, known, .. } => {
                self.load(frame, address, *access, known.as_ref())?
            }
            Op::Unknown { inputs, .. } => {
                let has_garbage =
                    inputs.iter().any(|input| self.value(frame, input).uninitialized != 0);
                let bits = if has_garbage { self.facts.bits(self.result_type(frame)) } else { 0 };
                Value::ANY.with_garbage(Value::all_bits(bits))
            }
            Op::Lane { index, lanes } => return self.check_lane(frame, index, *lanes),
            Op::Fault(fault) => return self.fault(*fault),
            writing => return self.execute_writing(frame, writing),
        };
        let input = result.input.or_else(|| self.input_of(frame, op));
        frame.registers.push(Value { input, ..result });
        if frame.relations.is_some() { self.relate_result(frame, op) } else { Some(()) }
    }

    fn execute_writing(&mut self, frame: &mut Frame, op: &Op) -> Option<()> {
        match op {
            Op::Store { address, value, access } => self.store(frame, address, value, *access)?,
            Op::Copy { destination, source, bytes, disjoint } => {
                self.copy(frame, destination, source, bytes, *disjoint)?
            }
            Op::Fill { destination, byte, bytes } => self.fill(frame, destination, byte, bytes)?,
            Op::Allocate { slot, count, .. } => {
                self.allocate_slot(frame, *slot, count);
                self.relate_size(frame, op);
            }
            Op::Release { address } => self.release(frame, address),
            Op::VaStart { list } => self.start_varargs(frame, list)?,
            Op::VaArg { list, .. } => self.next_vararg(frame, list)?,
            _ => unreachable!("calls and steps that only compute are run elsewhere"),
        }
        frame.last_write = Some(self.step);
        Some(())
    }

    /// Notes that executions which were kept apart for this reason have run through the block.
    fn note_split(&mut self, fork: Fork) {
        let Output { exits, found, .. } = &mut self.output;
        if exits.iter().filter(|edge| edge.is_reached).count() > 1 {
            found.fork = found.fork.max(fork);
        }
    }

    #[inline]
    fn begin(&mut self, step: usize, position: u32) {
        self.step = step;
        self.reported.clear();
        self.verdicts = Verdicts { position, ..Verdicts::default() };
        self.output.found.reached = self.output.found.reached.max(position + 1);
    }

    #[inline]
    fn end(&mut self) {
        if !self.verdicts.checked.is_empty() {
            self.output.found.verdicts.push(self.verdicts);
        }
    }

    /// Records the outcome of a check, and returns `None` if no execution passes it.
    #[inline]
    pub(crate) fn check(
        &mut self,
        check: Check,
        holds: Truth,
        subject: Option<Register>,
        detail: impl FnOnce() -> Detail,
    ) -> Option<()> {
        if self.activation.options.checks.contains(check) {
            self.verdicts.checked.insert(check);
            let news = !self.verdicts.failing.contains(check) || !holds.may_hold;
            if holds.may_fail && news {
                self.verdicts.failing.insert(check);
                if !holds.may_hold {
                    self.verdicts.certain.insert(check);
                }
                let position = self.verdicts.position;
                self.output.found.alarms.push(Alarm { position, check, subject, detail: detail() });
            }
        }
        holds.may_hold.then_some(())
    }

    /// Runs `alternatives`, of which an execution takes just one, so that no failure in them is
    /// certain unless `only` says that there is no other.
    pub(crate) fn one_of<T>(&mut self, only: bool, alternatives: impl FnOnce(&mut Self) -> T) -> T {
        let certain = self.verdicts.certain;
        let result = alternatives(self);
        if !only {
            self.verdicts.certain = certain;
        }
        result
    }

    /// The value of an operand, initialised or not.
    #[inline]
    pub(crate) fn value(&self, frame: &Frame, operand: &Operand) -> Value {
        self.value_in(&frame.registers, operand)
    }

    #[inline]
    pub(crate) fn value_in(&self, registers: &[Value], operand: &Operand) -> Value {
        match *operand {
            Operand::Var(register) => registers[register.index()],
            Operand::Int { bits, value } => Int::constant(bits, value).into(),
            _ => self.constant(operand),
        }
    }

    fn constant(&self, operand: &Operand) -> Value {
        let address = |site| self.facts.site(site).address;
        match *operand {
            Operand::Float { value, .. } => Float::range(value, value).into(),
            Operand::Null => Pointer::NULL.into(),
            Operand::Global { global, offset } => {
                address(self.facts.statics.global(global)).moved(&Offset::exact(offset)).into()
            }
            Operand::Function(function) => address(self.facts.statics.function(function)).into(),
            Operand::Slot { slot, offset } => {
                let object = ObjectId::new(self.routine.slot_site(slot), Age::Recent);
                Pointer::to(object, offset, self.body.slot(slot).shape.bytes).into()
            }
            Operand::Uninitialized(ty) => Value::garbage(self.facts.bits(ty)),
            _ => Value::ANY,
        }
    }

    /// The value of an operand that must be initialised. It keeps its garbage.
    #[inline]
    pub(crate) fn used(&mut self, frame: &Frame, operand: &Operand) -> Value {
        let value = self.value(frame, operand);
        if matches!(operand, Operand::Var(_) | Operand::Uninitialized(_)) {
            let holds = is_initialized(&value);
            self.check(Check::Uninitialized, holds, operand.var(), || Detail::Plain);
            // One doubtful value would otherwise raise an alarm at each of its uses.
            if holds.may_fail {
                self.reported.extend(operand.var());
            }
        }
        value
    }

    /// The value of an integer operand that must be initialised.
    #[inline]
    pub(crate) fn used_int(&mut self, frame: &Frame, operand: &Operand) -> Int {
        self.used(frame, operand).to_int(self.bits_of(operand))
    }

    /// The value of an operand that must be initialised, as the program goes on with it.
    pub(crate) fn settled(&mut self, frame: &Frame, operand: &Operand) -> Value {
        without_garbage(self.used(frame, operand))
    }

    #[inline]
    pub(crate) fn type_of(&self, operand: &Operand) -> Type {
        self.block.type_of(operand, self.body)
    }

    /// The width of an operand that is read as an integer.
    #[inline]
    pub(crate) fn bits_of(&self, operand: &Operand) -> u8 {
        self.facts.bits(self.type_of(operand)).clamp(1, 128) as u8
    }

    /// The type of the next register.
    #[inline]
    fn result_type(&self, frame: &Frame) -> Type {
        self.block.registers[frame.registers.len()].ty
    }
}

#[inline]
pub(crate) fn is_initialized(value: &Value) -> Truth {
    let garbage = value.uninitialized != 0;
    Truth { may_hold: !garbage || value.scalar != Scalar::Nothing, may_fail: garbage }
}
