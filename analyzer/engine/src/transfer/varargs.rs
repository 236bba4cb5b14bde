//! Extra arguments of variadic functions.
//!
//! They are laid out in one object as if all were passed on the stack, and `va_start` marks the
//! registers as used up. The code that clang expands `va_arg` to then reads them in order.

use parfix_domains::{
    Age, Contents, Fill, Int, Length, Object, ObjectId, Offset, Pointer, Size, Value,
};
use parfix_facts::Facts;
use parfix_ir::{Argument, Operand, Type};

use super::{Address, Frame, Interpreter};

/// The fields of a `va_list`.
struct Layout {
    bytes: i64,
    /// The offset of the pointer to the next argument on the stack.
    next: i64,
    /// The offsets of counters of registers, and their values when none is left.
    counters: &'static [(i64, i128)],
}

fn layout(facts: &Facts) -> Option<Layout> {
    let triple = &facts.program.target.triple;
    let is = |architectures: &[&str]| architectures.iter().any(|name| triple.starts_with(name));
    let word = facts.pointer_bytes().into();
    Some(if triple.contains("windows") || is(&["arm64-apple", "aarch64-apple"]) {
        Layout { bytes: word, next: 0, counters: &[] }
    } else if is(&["x86_64"]) {
        Layout { bytes: 8 + 2 * word, next: 8, counters: &[(0, 48), (4, 304)] }
    } else if is(&["aarch64-", "arm64-"]) {
        Layout { bytes: 32, next: 0, counters: &[(24, 0), (28, 0)] }
    } else if is(&["i386", "i486", "i586", "i686", "wasm"]) {
        Layout { bytes: word, next: 0, counters: &[] }
    } else {
        return None;
    })
}

impl Interpreter<'_> {
    /// The object that holds these extra arguments.
    pub(super) fn lay_out_varargs(
        &self,
        frame: &Frame,
        arguments: &[Argument],
        values: &[Value],
    ) -> Object {
        let word = i64::from(self.facts.pointer_bytes());
        let mut contents = Contents::filled(Fill::ANY, self.facts.big_endian());
        let mut end = 0;
        for (argument, value) in arguments.iter().zip(values) {
            let ty = self.type_of(&argument.value);
            let bytes = argument
                .by_value
                .map_or(self.facts.bits(ty).div_ceil(8).into(), |bytes| bytes as i64);
            let pointer = value.to_pointer();
            // The code that fetches a wide scalar rounds its address, which is not followed.
            if argument.by_value.is_none() && bytes <= 8 && self.facts.bits(ty).is_multiple_of(8) {
                contents.write(end, bytes as u32, *value);
            } else if let (Some(_), Some(id), Some(0..)) =
                (argument.by_value, pointer.targets.only(), pointer.offset.as_exact())
                && let Some(source) = self.object(frame, id)
            {
                contents.copy(
                    &Offset::exact(end),
                    source.contents(),
                    &pointer.offset,
                    Length::exact(bytes),
                    true,
                );
            }
            end += (bytes + word - 1) / word * word;
        }
        Object::new(Size::exact(end as u64), contents)
    }

    pub(super) fn start_varargs(&mut self, frame: &mut Frame, list: &Operand) -> Option<()> {
        let (list, word) = (self.address(frame, list), self.facts.pointer_bytes());
        let layout = layout(self.facts);
        let bytes = layout.as_ref().map_or(word.into(), |layout| layout.bytes);
        let list = self.access(frame, list, Size::exact(bytes as u64))?;
        let Some(layout) =
            layout.filter(|_| self.facts.function(self.activation.routine).signature.variadic)
        else {
            self.initialize_rest(frame, &list);
            return Some(());
        };
        let area = ObjectId::new(self.routine.locals.end - 1, Age::Recent);
        let first = Pointer::to(area, 0, self.size_of(frame, area).lo as u64);
        self.fill_bytes(frame, &list, Length::exact(bytes), Fill::ANY);
        self.write_scalar(frame, &list.moved(&Offset::exact(layout.next)), word, first.into());
        for &(offset, value) in layout.counters {
            self.write_scalar(
                frame,
                &list.moved(&Offset::exact(offset)),
                4,
                Int::constant(32, value).into(),
            );
        }
        Some(())
    }

    /// LLVM's own `va_arg`, which clang leaves to the back end on few targets.
    pub(super) fn next_vararg(&mut self, frame: &mut Frame, list: &Operand) -> Option<()> {
        let (list, word) = (self.address(frame, list), self.facts.pointer_bytes());
        let list = self.access(frame, list, Size::exact(word.into()))?;
        let (ty, layout) = (self.result_type(frame), layout(self.facts));
        let Some(layout) =
            layout.filter(|_| matches!(ty, Type::Pointer | Type::Int(32 | 64) | Type::Float(64)))
        else {
            self.initialize_rest(frame, &list);
            frame.registers.push(Value::ANY);
            return Some(());
        };
        let (field, bytes) = (list.moved(&Offset::exact(layout.next)), self.facts.bits(ty) / 8);
        let pointer = self.read(frame, &field, word).to_pointer();
        let next = Address { pointer, set: self.facts.sets.loaded(list.set), subject: None };
        let next = self.access(frame, next, Size::exact(bytes.into()))?;
        let value = self.read(frame, &next, bytes);
        let after = next.pointer.moved(&Offset::exact(bytes.next_multiple_of(word).into()));
        self.write_scalar(frame, &field, word, after.into());
        frame.registers.push(value);
        Some(())
    }

    /// Makes all from an address to the end of its object initialised, to any value.
    pub(crate) fn initialize_rest(&self, frame: &mut Frame, address: &Address) {
        self.write(frame, address, 1, |object, spot| {
            let rest = Length::range(object.size.hi - spot.at.hi(), object.size.hi - spot.at.lo());
            object.fill(&spot.at, rest, Fill::ANY, spot.strong, 0);
        });
    }
}
