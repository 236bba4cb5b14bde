//! `regcomp` and `regexec`.

use parfix_domains::{Fill, Int, Length, Offset};
use parfix_ir::{Op, Operand, Program};
use parfix_libc::{Builtin, Models};
use smallvec::smallvec;

use super::apply::Call;
use crate::transfer::{Frame, Interpreter, Outcome, Outcomes};

const REG_NEWLINE: u128 = 4;
const REG_NOSUB: u128 = 8;
pub(super) const REG_STARTEND: u128 = 4;
/// The byte of a `regex_t` that holds its flags, and the bits for `REG_NOSUB` and `REG_NEWLINE`.
const FLAGS_OFFSET: i64 = 56;
const NO_SUB: u8 = 16;
const NEWLINE_ANCHOR: u8 = 128;
/// How many matches get a range of their own.
const MOST_KNOWN: i64 = 10;

/// Whether the program may compile a pattern with `REG_NOSUB`.
pub(super) fn may_omit_matches(program: &Program, models: &Models) -> bool {
    let bodies = program.functions.iter().filter_map(|function| function.body.as_ref());
    let mut steps = bodies.flat_map(|body| &body.blocks).flat_map(|block| &block.instructions);
    steps.any(|step| match &step.op {
        Op::Call(call) if models.builtin_of(&step.op) == Some(Builtin::CompilePattern) => {
            let flags = call.arguments.get(2).map(|argument| argument.value);
            !matches!(flags, Some(Operand::Int { value, .. }) if value as u128 & REG_NOSUB == 0)
        }
        _ => false,
    })
}

impl Interpreter<'_> {
    pub(super) fn compile_pattern(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let pattern = call.arguments[0];
        self.fill_bytes(&mut frame, &pattern.address, pattern.length, Fill::ANY);
        let failed = Outcome::new(frame.clone(), Int::range(call.bits, 1, 255));
        let bit = |flag, bit| {
            let lacks = self.lacks(&frame, call, 2, flag);
            (lacks.may_hold != lacks.may_fail).then_some(if lacks.may_hold { 0 } else { bit })
        };
        if let Some((a, b)) = bit(REG_NOSUB, NO_SUB).zip(bit(REG_NEWLINE, NEWLINE_ANCHOR))
            && self.has_known_structs()
        {
            let flags = pattern.address.moved(&Offset::exact(FLAGS_OFFSET));
            self.fill_bytes(&mut frame, &flags, Length::exact(1), Fill::range(a | b, a | b | 15));
        }
        smallvec![failed, Outcome::new(frame, Int::constant(call.bits, 0))]
    }

    pub(super) fn match_pattern(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (text, matches) = (call.arguments[1], call.arguments[3]);
        let mut longest = text.length.hi;
        if self.lacks(&frame, call, 4, REG_STARTEND).may_fail
            && matches.address.pointer.has_address()
        {
            self.one_of(false, |this| {
                this.load_size(&frame, &matches.address, 4);
                let end = this.load_size(&frame, &matches.address.moved(&Offset::exact(4)), 4);
                this.access_some(&mut frame, text.address, end.hi, false);
                longest = longest.max(end.hi);
            });
        }
        let failed = Outcome::new(frame.clone(), Int::range(call.bits, 1, 255));
        let may_omit = self.may_omit(&frame, call);
        let certain = if may_omit { 0 } else { matches.length.lo };
        self.fill_bytes(
            &mut frame,
            &matches.address,
            Length::range(certain, matches.length.hi),
            Fill::ANY,
        );
        for index in 0..(certain / 4).min(2 * MOST_KNOWN) {
            // Only a group can have matched nothing.
            let offset =
                Int::range(32, if index < 2 { 0 } else { -1 }, longest.min(i32::MAX.into()).into());
            let field = matches.address.moved(&Offset::exact(4 * index));
            self.write_scalar(&mut frame, &field, 4, offset.into());
        }
        smallvec![failed, Outcome::new(frame, Int::constant(call.bits, 0))]
    }

    /// Whether the pattern of a call may have been compiled with `REG_NOSUB`.
    fn may_omit(&mut self, frame: &Frame, call: &Call) -> bool {
        let (program, models) = (self.facts.program, &self.facts.models);
        let pattern = call.arguments[0].address;
        *models.omits_matches.get_or_init(|| may_omit_matches(program, models))
            && (pattern.pointer.unknown || !self.has_known_structs() || {
                let flags = self.read(frame, &pattern.moved(&Offset::exact(FLAGS_OFFSET)), 1);
                flags.to_int(8).known_bits().1 & u128::from(NO_SUB) != 0
            })
    }
}
