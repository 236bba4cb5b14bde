//! The wording of findings.

use parfix_domains::{Age, ObjectId, Offset, Sign, Size};
use parfix_engine::Check;
use parfix_engine::verdicts::{Alarm, Assumption, Detail};
use parfix_facts::{Block, Facts, RoutineId, SiteKind};
use parfix_ir::{BinaryOp, Op, Operand, Type};
use parfix_libc::standard_name;

use super::names::Names;

pub(super) fn proved(check: Check) -> &'static str {
    match check {
        Check::BufferOverflow => "the access is within bounds",
        Check::NullDereference => "the pointer is not null",
        Check::DivisionByZero => "the divisor is not zero",
        Check::SignedOverflow | Check::UnsignedOverflow => "the result fits its type",
        Check::ShiftCount => "the count is below the width",
        Check::Uninitialized => "the value is initialised",
        Check::UseAfterFree => "the object is alive",
        Check::InvalidFree => "the pointer is null or starts a live block",
        Check::Assertion => "the assertion holds",
        Check::PointerComparison => "both pointers are into one object",
        Check::CallType => "the call fits each function that it reaches",
        Check::FloatConversion => "the number fits the integer type",
        Check::Overlap => "the source and the destination lie apart",
        Check::PointerOverflow => "the pointer stays in its object",
        Check::Alignment => "the address is aligned",
        Check::Assumption | Check::DeadCode => "nothing is assumed",
    }
}

struct Wording<'s> {
    names: Names<'s>,
    block: &'s Block,
    op: Option<&'s Op>,
    alarm: &'s Alarm,
    certain: bool,
}

pub(super) fn explain(facts: &Facts, routine: RoutineId, alarm: &Alarm, certain: bool) -> String {
    let cfg = facts.cfg(routine);
    let block = &cfg.blocks[cfg.block_at(alarm.position)];
    let op = block.steps.iter().find(|step| step.position == alarm.position).map(|step| &step.op);
    let wording = Wording { names: Names { facts, routine }, block, op, alarm, certain };
    match wording
        .callee()
        .filter(|_| !matches!(alarm.check, Check::Assertion | Check::Assumption | Check::CallType))
    {
        Some(callee) => format!("in the call to `{callee}`, {}", wording.cause()),
        None => wording.cause(),
    }
}

fn range((lo, hi): (i128, i128)) -> String {
    if lo == hi { lo.to_string() } else { format!("[{lo}, {hi}]") }
}

fn count(size: Size, unit: &str) -> String {
    match (size.lo, size.hi) {
        (1, 1) => format!("1 {unit}"),
        (lo, hi) if lo == hi => format!("{lo} {unit}s"),
        (0, hi) if hi >= 1 << 30 => format!("any number of {unit}s"),
        (lo, hi) if hi >= 1 << 30 => format!("{lo} or more {unit}s"),
        (lo, hi) => format!("{lo} to {hi} {unit}s"),
    }
}

impl Wording<'_> {
    fn callee(&self) -> Option<&str> {
        match self.op? {
            Op::Call(call) if let Operand::Function(function) = call.callee => Some(standard_name(
                &self.names.facts.program.functions[function.index()].source_name,
            )),
            _ => None,
        }
    }

    fn subject(&self, otherwise: &str) -> String {
        let named = self
            .alarm
            .subject
            .and_then(|register| self.names.value(self.block, &Operand::Var(register)));
        named.unwrap_or_else(|| otherwise.to_owned())
    }

    fn either<'w>(&self, certain: &'w str, possible: &'w str) -> &'w str {
        if self.certain { certain } else { possible }
    }

    fn cause(&self) -> String {
        let (is, pointer) = (self.either("is", "may be"), || self.subject("the pointer"));
        let object = |id| self.names.object(id);
        match (self.alarm.check, self.alarm.detail) {
            (_, Detail::Bounds { object, size, offset, bytes }) => {
                self.bounds(object, size, offset, bytes)
            }
            (_, Detail::Index { index, length }) => {
                format!(
                    "index {index} {is} outside its array, which has {}",
                    count(Size::exact(length), "element")
                )
            }
            (_, Detail::Member { size, offset, bytes }) => format!(
                "an access of {} at offset {offset} {} outside its member array or row, which has {}",
                count(bytes, "byte"),
                self.either("goes", "may go"),
                count(size, "byte")
            ),
            (_, Detail::Length(length)) => format!(
                "the length of the array is {length}, and {} positive",
                self.either("is not", "may not be")
            ),
            (_, Detail::Unreachable) => {
                format!("this place is declared unreachable, and {is} reached")
            }
            (_, Detail::UnterminatedMember) => format!(
                "the string {} no terminator within its member array or row",
                self.either("has", "may have")
            ),
            (_, Detail::Unterminated(id)) => format!(
                "the string in {} {} no terminator",
                object(id),
                self.either("has", "may have")
            ),
            (_, Detail::Constant(id)) => format!(
                "this {} to {}, which is constant",
                self.either("writes", "may write"),
                object(id)
            ),
            (_, Detail::Copied(id)) => format!(
                "this may copy uninitialised bytes of {} to where their uses cannot be followed",
                object(id)
            ),
            (_, Detail::Operands(operands)) => self.arithmetic(operands),
            (_, Detail::Conversion { real, bits, sign }) => format!(
                "{} is {real}, which {} in {} integer of {bits} bits",
                self.subject("the number"),
                self.either("does not fit", "may not fit"),
                if sign == Sign::Signed { "a signed" } else { "an unsigned" }
            ),
            (_, Detail::Alignment(align)) => format!(
                "{} {} aligned to {align} bytes",
                pointer(),
                self.either("is not", "may not be")
            ),
            (_, Detail::Objects(a, b)) => {
                format!("the pointers {is} into different objects, {} and {}", object(a), object(b))
            }
            (_, Detail::Interior(id, offset)) => format!(
                "{} is at offset {offset} of {}, {} its start",
                pointer(),
                object(id),
                self.either("not at", "perhaps not at")
            ),
            (_, Detail::Foreign(id)) => format!(
                "{} {} to {}, which another function must release",
                pointer(),
                self.either("points", "may point"),
                object(id)
            ),
            (_, Detail::Format(position)) => format!(
                "extra argument {position} is missing, or not of the kind that the format asks for"
            ),
            (_, Detail::Mismatch(function)) => {
                let function = &self.names.facts.program.functions[function.index()];
                let takes =
                    count(Size::exact(function.signature.parameters.len() as u64), "argument");
                format!(
                    "the arguments or the result {} the type of `{}`, which takes {takes}",
                    self.either("do not fit", "may not fit"),
                    function.source_name
                )
            }
            (_, Detail::Assumed(assumption)) => self.assumption(assumption),
            (Check::UseAfterFree | Check::InvalidFree, Detail::Object(id)) => self.lifetime(id),
            (Check::Overlap, Detail::Object(id)) => format!(
                "the source and the destination {} in {}",
                self.either("overlap", "may overlap"),
                object(id)
            ),
            (Check::Overlap, _) => {
                "where the source or the destination lies is not known, so they may overlap"
                    .to_owned()
            }
            (Check::Uninitialized, Detail::Object(id)) => {
                format!("what is read from {} {is} uninitialised", object(id))
            }
            (_, Detail::Object(id)) => format!(
                "{} {} to {}, which is not a function",
                pointer(),
                self.either("points", "may point"),
                object(id)
            ),
            (check, Detail::UnknownTarget) => {
                let risk = match check {
                    Check::UseAfterFree => "its life may have ended",
                    Check::Uninitialized => "it may be uninitialised",
                    Check::InvalidFree => "it may not be a live block",
                    Check::CallType => "it may not be a function of this type",
                    Check::PointerOverflow => "the result may be outside it",
                    _ => "the access may be out of bounds",
                };
                format!("what {} points to is not known, so {risk}", pointer())
            }
            (Check::NullDereference, _) => format!("{} {is} null", pointer()),
            (Check::Uninitialized, _) => {
                format!("{} {is} uninitialised", self.subject("the value"))
            }
            (Check::Assertion, _) => format!("the assertion {}", self.either("fails", "may fail")),
            (Check::PointerComparison, _) => {
                format!("the pointers {} into one object", self.either("are not", "may not be"))
            }
            (Check::DivisionByZero, _) => "a constant is divided by zero".to_owned(),
            (Check::ShiftCount, _) => {
                "a constant is shifted by a count that is negative or not below its width"
                    .to_owned()
            }
            _ => "the result of this constant expression does not fit its type".to_owned(),
        }
    }

    fn bounds(&self, id: ObjectId, size: Size, offset: Offset, bytes: Size) -> String {
        let (is, name) = (self.either("is", "may be"), self.names.object(id));
        let side = match (offset.lo() < 0, offset.hi() + bytes.hi > size.lo) {
            (true, true) => "outside",
            (true, false) => "before the start of",
            (false, _) => "past the end of",
        };
        let element =
            self.names.shape(id).and_then(|shape| shape.element_bytes).map(|bytes| bytes as i64);
        let in_one = |&step: &i64| {
            step > 0
                && offset.stride().is_multiple_of(step as u64)
                && offset.lo().rem_euclid(step) + bytes.hi <= step
        };
        match element.filter(in_one) {
            Some(step) => {
                let (lo, hi) = offset.bounds();
                let index = |bound: i64| {
                    if bound == i64::MIN || bound == i64::MAX {
                        bound
                    } else {
                        bound.div_euclid(step)
                    }
                };
                let elements = count(Size { lo: size.lo / step, hi: size.hi / step }, "element");
                format!(
                    "index {} {is} {side} {name}, which has {elements}",
                    Offset::range(index(lo), index(hi), 1)
                )
            }
            None if bytes.hi == 0 => {
                format!("offset {offset} {is} {side} {name}, which has {}", count(size, "byte"))
            }
            None => format!(
                "an access of {} at offset {offset} {} {side} {name}, which has {}",
                count(bytes, "byte"),
                self.either("goes", "may go"),
                count(size, "byte")
            ),
        }
    }

    fn lifetime(&self, id: ObjectId) -> String {
        let (site, name) = (self.names.facts.site(id.site()), self.names.object(id));
        let points = format!(
            "{} {} to {name}",
            self.subject("the pointer"),
            self.either("points", "may point")
        );
        match site.kind {
            SiteKind::Heap(..) => format!(
                "{points}, which {} freed",
                if id.age() == Age::Dead && self.certain { "has been" } else { "may have been" }
            ),
            _ if self.alarm.check == Check::InvalidFree => {
                format!("{points}, which is not on the heap")
            }
            _ => format!("{points}, whose scope has ended"),
        }
    }

    fn arithmetic(&self, [left, right]: [(i128, i128); 2]) -> String {
        let Some(Op::Binary { op, left: operand, .. }) = self.op else {
            return format!(
                "{} is {}, and the least value has no absolute value",
                self.subject("the argument"),
                range(left)
            );
        };
        let body = self.names.facts.body(self.names.routine);
        let bits = if let Type::Int(bits) = self.block.type_of(operand, body) { bits } else { 0 };
        let named = |role: &str| format!("the {role} {}", self.subject("")).trim_end().to_owned();
        let symbol = match op {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::SignedRem => "%",
            BinaryOp::ShiftLeft => "<<",
            _ => "/",
        };
        match self.alarm.check {
            Check::DivisionByZero if self.certain => format!("{} is zero", named("divisor")),
            Check::DivisionByZero => {
                format!("{} is in {}, and may be zero", named("divisor"), range(right))
            }
            Check::ShiftCount => format!(
                "{} is {}, but must be in [0, {}]",
                named("shift count"),
                range(right),
                bits - 1
            ),
            check => {
                let sign = if check == Check::SignedOverflow { "a signed" } else { "an unsigned" };
                format!(
                    "{} {symbol} {} {} in {sign} integer of {bits} bits",
                    range(left),
                    range(right),
                    self.either("does not fit", "may not fit")
                )
            }
        }
    }

    fn assumption(&self, assumption: Assumption) -> String {
        let unknown = |what: String| {
            format!(
                "{what} is assumed not to fail or to free, and to write only what it can reach through its arguments"
            )
        };
        match assumption {
            Assumption::UnknownFunction(function) => unknown(format!(
                "`{}` has no definition or model, and",
                self.names.facts.program.functions[function.index()].source_name
            )),
            Assumption::UnknownCode => match self.op {
                Some(Op::Opaque { what, .. }) => unknown(what.to_string()),
                _ => unknown("a function outside the program".to_owned()),
            },
            Assumption::AbandonedLoop => format!(
                "this loop of `{}` did not stabilise, so from here on any value and any memory is assumed",
                self.names.facts.function(self.names.routine).source_name
            ),
            Assumption::UnknownFormat => {
                "the format is assumed to fit its arguments, and to have no `%n`".to_owned()
            }
        }
    }
}
