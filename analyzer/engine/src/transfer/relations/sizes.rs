//! Sizes and string lengths as dimensions, and the accesses that they prove.

use parfix_domains::Sign;
use parfix_domains::relational::{Bounds, Dimension, Linear};
use parfix_facts::Register;
use parfix_ir::{Call, Op, Operand, Var};
use parfix_libc::{Extent, Model, Returns, Role};

use super::express::Reader;
use crate::state::{Holder, Quantity};
use crate::transfer::{Frame, Interpreter};

impl Interpreter<'_> {
    /// The addresses of a step whose accesses the relations keep within bounds.
    pub(crate) fn prove_accesses(&self, frame: &mut Frame, op: &Op) -> [Option<Register>; 2] {
        let Some(mut reader) = self.reader(frame) else { return [None; 2] };
        let accesses = match op {
            Op::Load { address, access, .. } | Op::Store { address, access, .. } => {
                if reader.value(address).to_pointer().valid >= access.bytes {
                    return [None; 2];
                }
                vec![(address, Some(Linear::constant(access.bytes.into())))]
            }
            Op::Copy { destination, source, bytes, .. } => {
                let bytes = reader.linear(bytes, Sign::Unsigned);
                vec![(destination, bytes.clone()), (source, bytes)]
            }
            Op::Fill { destination, bytes, .. } => {
                vec![(destination, reader.linear(bytes, Sign::Unsigned))]
            }
            Op::Call(call) if let Some(model) = self.fitting_model(op) => reader.library_accesses(
                call,
                model,
                ["strcpy", "stpcpy"].iter().any(|name| self.facts.calls_model(op, name)),
            ),
            _ => return [None; 2],
        };
        // One register may be both operands of a call, with two lengths.
        let mut holds = |address: &Operand| {
            let mut uses = accesses.iter().filter(|access| access.0 == address);
            uses.all(|access| {
                access.1.as_ref().is_some_and(|bytes| reader.has_room(address, bytes).is_some())
            })
        };
        let mut proved =
            accesses.iter().filter_map(|access| access.0.var().filter(|_| holds(access.0)));
        [proved.next(), proved.next()]
    }

    fn fitting_model(&self, op: &Op) -> Option<&Model> {
        let Op::Call(call) = op else { return None };
        self.facts.models.of_call(op).filter(|model| call.arguments.len() >= model.parameters.len())
    }

    /// Relates the result of a step that has just allocated, or measured a string.
    pub(crate) fn relate_size(&self, frame: &mut Frame, op: &Op) {
        let result = Var(frame.registers.len().saturating_sub(1) as u32);
        let Some(mut reader) = self.reader(frame).filter(|_| op.results().len() == 1) else {
            return;
        };
        let size = match (op, self.fitting_model(op)) {
            (Op::Allocate { slot, count, .. }, _) => reader
                .linear(count, Sign::Unsigned)
                .and_then(|count| count.times(self.body.slot(*slot).shape.bytes.into())),
            (Op::Call(call), Some(Model { success: Returns::New(extent, _), .. })) => {
                reader.extent(call, *extent)
            }
            (Op::Call(call), Some(_)) if self.facts.calls_model(op, "strlen") => {
                reader.relate_length(&call.arguments[0].value, result);
                return;
            }
            _ => return,
        };
        size.and_then(|size| reader.assign_size(result, &size));
    }
}

impl Reader<'_, '_> {
    /// Records the size of the object that a register points into, in elements if it has them.
    pub(super) fn assign_size(&mut self, pointer: Register, size: &Linear) -> Option<()> {
        let (unit, count) = match size.terms() {
            [] => return None,
            [(dimension, unit @ 1..=0xFFFF)] => {
                (*unit, Linear::of(*dimension).offset(size.constant_term().div_euclid(*unit))?)
            }
            _ => (1, size.clone()),
        };
        let quantity = Quantity::Size {
            unit: unit as u16,
            rest: size.constant_term().rem_euclid(unit) as u16,
        };
        self.relations.forget(Holder::Register(pointer.0).dimension(Quantity::BYTES));
        self.relations.assign(Holder::Register(pointer.0).dimension(quantity), &count);
        Some(())
    }

    fn relate_length(&mut self, string: &Operand, result: Register) -> Option<()> {
        let length = Linear::of(self.holder(string.var()?).dimension(Quantity::Length));
        let gap = self.linear(&Operand::Var(result), self.sign(result))?.minus(&length)?;
        self.assume(&gap, Bounds::exactly(0));
        Some(())
    }

    fn extent(&mut self, call: &Call, extent: Extent) -> Option<Linear> {
        let mut argument = |position: usize| {
            let operand = &call.arguments[position].value;
            let constant = self.known_bounds(operand, Sign::Unsigned).as_constant();
            constant.map(Linear::constant).or_else(|| self.linear(operand, Sign::Unsigned))
        };
        match extent {
            Extent::Argument(position, factor) => argument(position)?.times(factor.into()),
            Extent::Product(a, b) => {
                let (a, b) = (argument(a)?, argument(b)?);
                b.as_constant()
                    .and_then(|factor| a.times(factor))
                    .or_else(|| b.times(a.as_constant()?))
            }
            _ => None,
        }
    }

    /// Each pointer argument, with the bytes that are accessed there if that is linear.
    fn library_accesses<'c>(
        &mut self,
        call: &'c Call,
        model: &Model,
        copies_string: bool,
    ) -> Vec<(&'c Operand, Option<Linear>)> {
        let access = |(position, argument): (usize, &'c parfix_ir::Argument)| {
            let bytes = match model.parameter(position).map(|parameter| parameter.role) {
                Some(Role::Scalar) => return None,
                Some(Role::Write(_)) if copies_string => {
                    self.length_of(&call.arguments[1].value).and_then(|length| length.offset(1))
                }
                Some(
                    Role::Read(extent)
                    | Role::ReadSome(extent)
                    | Role::Use(extent)
                    | Role::Write(extent)
                    | Role::WriteSome(extent)
                    | Role::Output(extent)
                    | Role::Update(extent)
                    | Role::WriteText(extent),
                ) => self.extent(call, extent),
                _ => None,
            };
            Some((&argument.value, bytes))
        };
        call.arguments.iter().enumerate().filter_map(access).collect()
    }

    fn length_of(&self, string: &Operand) -> Option<Linear> {
        let length = self.holder(string.var()?).dimension(Quantity::Length);
        self.relations.dimensions().any(|known| known == length).then(|| Linear::of(length))
    }

    /// `Some` if `bytes` from `address` on lie in its object, or in a string that it is within.
    fn has_room(&mut self, address: &Operand, bytes: &Linear) -> Option<()> {
        let extras: Vec<Dimension> = self.all_extras();
        let within = |this: &Self, start: &Linear, limit: &Linear| {
            let excess = start.plus(bytes)?.minus(limit)?;
            (this.relations.bounds(start).lo >= 0 && this.relations.bounds(&excess).hi <= 0)
                .then_some(())
        };
        let size = self.extras(address, &extras).find_map(|(quantity, count)| match quantity {
            Quantity::Size { unit, rest } => {
                Linear::of(count).times(unit.into())?.offset(rest.into())
            }
            _ => None,
        });
        // Where only the length varies, the intervals know the size.
        let pointer = self.value(address).to_pointer();
        let fixed = (pointer.valid > 0).then(|| Linear::constant(pointer.valid.into()));
        if fixed.is_some_and(|bytes_left| within(self, &Linear::constant(0), &bytes_left).is_some())
        {
            return Some(());
        }
        if let (Some(size), Some(start)) = (size, self.linear(address, Sign::Signed))
            && within(self, &start, &size).is_some()
        {
            return Some(());
        }
        let (string, start) = match self.interpreter.block.definition(address) {
            Some(Op::Offset { base, bytes, indices, .. }) => {
                (base, self.full_displacement(*bytes, indices)?)
            }
            _ => (address, Linear::constant(0)),
        };
        within(self, &start, &self.length_of(string)?.offset(1)?)
    }
}
