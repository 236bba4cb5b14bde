//! Telling the branches that input decides from those that the analysis merely cannot decide.
//!
//! Only an error needs this: it must lie on a way that some execution takes. No proof rests on it.

use parfix_domains::{Input, Pointer, Scalar, Value};
use parfix_ir::{BinaryOp, FunctionId, Op, Operand, Predicate, Type, Var};
use parfix_libc::{Builtin, LibcObject, Model};

use super::{Frame, Interpreter, Outcomes};
use crate::verdicts::Fork;

/// Whether a pointer is to an argument of the program, or to a string of its environment.
pub(super) fn is_outside_text(pointer: &Pointer) -> bool {
    let texts = [LibcObject::ArgumentText.id(), LibcObject::Text.id()];
    pointer.targets.only().is_some_and(|id| texts.contains(&id))
}

impl<'a> Interpreter<'a> {
    /// The name of an input that the step at hand reads.
    pub(super) fn input(&self) -> Option<Input> {
        Some(Input::new(self.activation.routine * 101 + self.verdicts.position as usize + 16))
    }

    /// The input that is free to choose the result of a step.
    #[inline]
    pub(super) fn input_of(&self, frame: &Frame, op: &Op) -> Option<Input> {
        use BinaryOp::{And, Mul, Or, ShiftLeft};
        let input = |operand: &Operand| frame.registers[operand.var()?.index()].input;
        let against_constant = |a, b| input(a).filter(|_| is_constant(&self.value(frame, b)));
        match op {
            Op::Cast { value, .. } => input(value),
            // These leave gaps in their intervals.
            Op::Binary { op: Mul | Or | ShiftLeft, .. } => None,
            Op::Binary { op: And, right: Operand::Int { value: mask, .. }, .. }
                if mask & mask.wrapping_add(1) != 0 =>
            {
                None
            }
            Op::Binary { left, right, .. } => {
                against_constant(left, right).filter(|i| i.is_whole())
            }
            // What has only just been read is free to match any number in its range, or not to.
            Op::Compare {
                predicate: Predicate::Equal | Predicate::NotEqual, left, right, ..
            } if input(left).is_some() && self.is_fresh_input(frame, left, right) => input(left),
            Op::Compare { left, right: Operand::Int { value: 0, .. }, .. }
                if let Some(Op::Binary { op: And, left, right, .. }) =
                    self.block.definition(left) =>
            {
                against_constant(left, right).filter(|input| input.is_whole())
            }
            Op::Compare { left, right, .. } => {
                against_constant(left, right).or_else(|| against_constant(right, left)).filter(
                    |input| right.constant().or(left.constant()).is_none_or(|c| input.allows(c)),
                )
            }
            // An entry of a table of functions.
            Op::Load { address, .. } if self.result_type(frame) == Type::Pointer => {
                let Op::Offset { base: Operand::Global { global, .. }, indices, .. } =
                    self.block.definition(address)?
                else {
                    return None;
                };
                let is_table = self.facts.program.globals[global.index()].constant;
                input(&indices.first()?.value).filter(|input| is_table && input.is_whole())
            }
            _ => None,
        }
    }

    fn is_fresh_input(&self, frame: &Frame, operand: &Operand, other: &Operand) -> bool {
        let is_call = matches!(self.block.definition(operand), Some(op @ Op::Call(_))
            if self.facts.models.of_call(op).is_some());
        let int = |operand| self.value(frame, operand).to_int(self.bits_of(operand));
        let is_unnamed =
            |r: Var| self.body.vars[self.block.registers[r.index()].var.index()].source.is_none();
        is_call
            && operand.var().is_some_and(is_unnamed)
            && int(operand).join(&int(other)) == int(operand)
    }

    /// After a branch on `input`, a value that depends on it is still free only if the branch has
    /// narrowed it, or has ruled out just one number. Any other may seem to have values that are gone.
    pub(super) fn spend_input(
        &self,
        frame: &mut Frame,
        selector: &Operand,
        input: Input,
        before: &[Value],
    ) {
        let ruled_out = match self.block.definition(selector) {
            Some(Op::Compare {
                predicate: Predicate::Equal | Predicate::NotEqual,
                left,
                right,
                ..
            }) => right.constant().map(|number| (left, number)),
            _ => None,
        };
        let uncast = |operand: &&'a Operand| match self.block.definition(operand)? {
            Op::Cast { value, .. } => Some(value),
            _ => None,
        };
        for (register, (old, new)) in before.iter().zip(&mut frame.registers).enumerate() {
            let Some(own) = new.input.filter(|own| own.is(input) && old.scalar == new.scalar)
            else {
                continue;
            };
            let is_tested = |tested| {
                std::iter::successors(Some(tested), uncast)
                    .any(|o| *o == Operand::Var(Var(register as u32)))
            };
            new.input = ruled_out.filter(|test| is_tested(test.0)).map(|test| own.without(test.1));
        }
    }

    /// Marks the results of a function that the program does not define, if they come from outside
    /// it. Returns why the outcomes differ.
    pub(super) fn mark_input(
        &self,
        function: FunctionId,
        operands: &[Operand],
        outcomes: &mut Outcomes,
    ) -> Fork {
        use Builtin::{Classify, Compare, Find, SetJump, Span, Tokenize};
        let Some(frame) = outcomes.first().map(|outcome| &outcome.frame) else {
            return Fork::Chosen;
        };
        let may_fail = |model: &Model| {
            model.failure.is_some()
                && !matches!(model.builtin, Some(Classify | Compare | Find | Span | Tokenize))
        };
        let is_fixed_or_free = |operand: &Operand| {
            let value = self.value(frame, operand);
            is_constant(&value) || is_outside_text(&value.to_pointer())
        };
        let model = self.facts.models.get(function);
        let is_input = model.is_some_and(may_fail) || operands.iter().all(is_fixed_or_free);
        if !is_input || model.is_some_and(|model| model.builtin == Some(SetJump)) {
            return Fork::Guessed;
        }
        let reads_text = |operand| is_outside_text(&self.value(frame, operand).to_pointer());
        let is_reread = !model.is_some_and(may_fail) && operands.iter().any(reads_text)
            || model.is_some_and(|model| model.name == "getenv");
        let input = if is_reread { Some(Input::TEXT) } else { self.input() };
        let results = outcomes.iter_mut().flat_map(|outcome| outcome.results.first_mut());
        results.filter(|result| !is_constant(result)).for_each(|result| result.input = input);
        if is_reread { Fork::Reread } else { Fork::Chosen }
    }
}

/// Marks the results of a call that returns in several ways, for a test that comes after their join.
/// Only these three join without a gap.
pub(super) fn mark_results(outcomes: &mut Outcomes) {
    let is_code = |result: &&mut Value| matches!(result.scalar, Scalar::Int(int) if matches!(int.as_constant(), Some(-1..=1)));
    if outcomes.len() > 1 {
        let results = outcomes.iter_mut().flat_map(|outcome| outcome.results.first_mut());
        results.filter(is_code).for_each(|result| result.input = Some(Input::RESULT));
    }
}

fn is_constant(value: &Value) -> bool {
    match &value.scalar {
        Scalar::Int(int) => int.as_constant().is_some(),
        Scalar::Pointer(pointer) => {
            *pointer == Pointer::NULL
                || pointer.literal && pointer.targets.only().is_some() && !is_outside_text(pointer)
        }
        _ => false,
    }
}
