//! The extra arguments of a format, in a call or in a `va_list`.

use parfix_domains::{Fill, Length, ObjectId, Offset, Value};
use parfix_facts::SiteKind;
use parfix_ir::{Operand, Type};
use parfix_libc::Fields;

use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, is_initialized};
use crate::verdicts::Detail;

/// The arguments of a format.
#[derive(Clone, Copy)]
pub(super) struct Extras<'o> {
    pub source: Source<'o>,
    pub taken: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Source<'o> {
    Operands(&'o [Operand]),
    /// A `va_list`: the object that holds the arguments, and the offset of the next.
    List(ObjectId, i64),
}

pub(super) struct Extra {
    pub value: Value,
    pub ty: Type,
    pub address: Address,
}

impl Interpreter<'_> {
    /// A `va_list` that has been printed is indeterminate, and must not be printed again.
    pub(super) fn consume_list(&mut self, frame: &mut Frame, list: &Address) {
        // Elsewhere the list may be passed by value.
        if self.has_known_structs() && !list.pointer.unknown {
            self.check_fields(frame, list, Fields::new(&[(0, 4)]));
            self.fill_bytes(frame, list, Length::range(0, 8), Fill::GARBAGE);
        }
    }

    /// Where the next argument of a `va_list` is. The list is that address, or a struct that holds it.
    pub(super) fn list(&self, frame: &Frame, list: &Address) -> Option<Source<'static>> {
        let word = self.facts.pointer_bytes();
        let field = |offset: i64| {
            let object = self.object(frame, list.pointer.targets.only()?)?;
            let at = list.pointer.offset.as_exact().filter(|&at| at >= 0)? + offset;
            Some(object.contents().read(&Offset::exact(at), word).to_pointer())
        };
        [Some(list.pointer), field(0), field(8)].into_iter().flatten().find_map(|next| {
            let (id, offset) = (next.targets.only()?, next.offset.as_exact()?);
            let size = self.object(frame, id)?.size;
            let is_list = matches!(self.facts.site(id.site()).kind, SiteKind::Varargs(_));
            (is_list && size.lo == size.hi && offset >= 0).then_some(Source::List(id, offset))
        })
    }

    /// The next argument. One from a list is taken to be of the type that is `wanted`.
    pub(super) fn take(
        &mut self,
        frame: &Frame,
        extras: &mut Extras,
        wanted: Type,
    ) -> Option<Extra> {
        extras.taken += 1;
        match &mut extras.source {
            Source::Operands(operands) => {
                let operand = operands.get(extras.taken - 1)?;
                let (value, ty) = (self.value(frame, operand), self.type_of(operand));
                Some(Extra { value, ty, address: self.address(frame, operand) })
            }
            Source::List(id, offset) => {
                let (object, bytes) = (self.object(frame, *id)?, self.facts.bits(wanted) / 8);
                (*offset + i64::from(bytes) <= object.size.hi).then_some(())?;
                let value = object.contents().read(&Offset::exact(*offset), bytes);
                *offset += i64::from(bytes.next_multiple_of(self.facts.pointer_bytes()));
                self.check(Check::Uninitialized, is_initialized(&value), None, || Detail::Plain);
                let set = self.facts.sets.held_by(id.site());
                Some(Extra {
                    value,
                    ty: wanted,
                    address: Address { pointer: value.to_pointer(), set, subject: None },
                })
            }
        }
    }
}
