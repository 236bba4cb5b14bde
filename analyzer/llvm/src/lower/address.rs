//! Pointer arithmetic.

use parfix_ir::{Cast, Instruction, Member, MemberKind, Op, Operand, Type};

use super::Builder;
use crate::path::{Path, Position, displaced, string_at};
use crate::syntax::header::{Kind, Symbol};
use crate::syntax::types::Ty;
use crate::syntax::value::Value;

/// An `Offset` with more indices than this is not copied into the next.
const MAX_MERGED_INDICES: usize = 3;

impl<'a> Builder<'a, '_> {
    /// A `getelementptr` from `pointer`, and where it ends. `inputs` are the base and the indices.
    pub(super) fn address(
        &mut self,
        source: &Ty,
        pointer: &Value<'a>,
        inputs: &[Operand],
        constant: bool,
    ) -> Option<(Operand, Position)> {
        let (&base, indices) = inputs.split_first()?;
        let is_integer = |&index: &Operand| matches!(self.type_of(index), Type::Int(_));
        if self.type_of(base) != Type::Pointer || !indices.iter().all(is_integer) {
            return None;
        }
        let start = self.position(pointer).unwrap_or_default();
        let mut path = Path::new(self.layout, source, start, indices)?;
        let selects_part = indices.first().is_some_and(|first| first.constant() == Some(0));
        let is_whole = |member: &Member| (member.bytes, member.indices) == (0, 0);
        if let Operand::Slot { slot, offset: 0 } = base {
            let size = self.draft.body.slot(slot).shape.bytes;
            path.members.retain(|member| !is_whole(member) || u64::from(member.size) != size);
        }
        // Clang 14 writes a cast of a constant address as the way to the first byte there, and an
        // address past the end as that of a next object.
        if constant && !selects_part {
            path.members.clear();
        } else if constant && !self.accessing {
            let zeros =
                indices.iter().rev().take_while(|index| index.constant() == Some(0)).count();
            let (count, end) = (path.members.len(), path.bytes);
            let ends_in_array = path.end.unentered() == path.end;
            let may_be_cast = zeros == indices.len() || zeros >= 2 && ends_in_array;
            path.members.retain(|member| !(is_whole(member) || may_be_cast && member.bytes == end));
            if path.members.len() < count
                && path.members.last().is_none_or(|last| last.bytes != end)
            {
                path.end = path.end.unentered();
            }
        }
        if let (true, Some(bytes)) = (constant && path.members.is_empty(), path.constant()) {
            (path.bytes, path.indices) = (bytes, Vec::new());
        }
        if self.layout.size(source) == 1 && path.indices.is_empty() && path.bytes < -1 {
            path.view = u32::MAX;
        }
        for index in &mut path.indices {
            if let Some((&Op::Cast { to, cast: Cast::SignExtend, value }, _)) =
                self.definition(index.value)
            {
                index.value = value;
                self.draft.removable[to.index()] = true;
            }
        }
        let end = path.end;
        Some((self.offset(base, path, selects_part), end))
    }

    /// Where a pointer that has just been lowered leads, if a `getelementptr` made it.
    pub(super) fn position(&self, pointer: &Value<'a>) -> Option<Position> {
        match pointer {
            Value::Local(name) => self.values.positions.get(name).copied(),
            Value::Expression(_) => self.values.last_position,
            _ => None,
        }
    }

    /// `base` moved along `path`, merged with the `Offset` that made `base` where it can be.
    /// Only a step that `selects_part` of an element stays in the array that the element is in.
    pub(super) fn offset(&mut self, mut base: Operand, path: Path, selects_part: bool) -> Operand {
        let Path { mut bytes, mut indices, mut members, mut view, .. } = path;
        // Only a variable can carry bounds that the view would end.
        let is_plain =
            indices.is_empty() && members.is_empty() && (view == 0 || base.var().is_none());
        if let Some(address) = displaced(base, bytes).filter(|_| is_plain) {
            return address;
        }
        if let Some((Op::Offset { to, base: start, bytes: before, indices: earlier, members: outer, view: first_view }, block)) =
            self.definition(base)
            // A sanitizer's check in the next index ends the block.
            && (block == self.current() || !earlier.is_empty() && !indices.is_empty() && selects_part)
            && earlier.len() <= MAX_MERGED_INDICES
            && (selects_part || earlier.iter().all(|index| index.length.is_none()))
            && outer.iter().all(|member| view <= member.size)
            && let Some(sum) = before.checked_add(bytes)
        {
            for member in &mut members {
                member.bytes = member.bytes.wrapping_add(*before);
                member.indices += earlier.len() as u32;
            }
            members.splice(..0, outer.iter().copied());
            indices.splice(..0, earlier.iter().copied());
            let merged = to.index();
            (base, bytes, view) = (*start, sum, view.max(*first_view));
            self.draft.removable[merged] = true;
        }
        let (indices, members) = (indices.into(), members.into());
        self.compute(Type::Pointer, |to| Op::Offset { to, base, bytes, indices, members, view })
    }

    /// The destination of a function that writes a string. A first row, or the first member of a
    /// global, has the address of all that is around it, but a string is meant to stay in it.
    pub(super) fn string_destination(&mut self, value: &Value<'a>, address: Operand) -> Operand {
        let size = match address {
            Operand::Global { global, offset } => {
                let start = Operand::Global { global, offset: 0 };
                let is_named =
                    |symbol: &&Symbol| self.unit.addresses.get(&symbol.name) == Some(&start);
                match self.unit.symbols.iter().find(is_named).map(|symbol| &symbol.kind) {
                    Some(Kind::Variable(variable)) => u64::try_from(offset)
                        .ok()
                        .and_then(|offset| string_at(self.layout, &variable.ty, offset))
                        .filter(|&size| size < self.layout.size(&variable.ty)),
                    _ => None,
                }
            }
            _ => self.position(value).map(|position| position.row),
        };
        let is_whole = |size| matches!(address, Operand::Slot { slot, .. } if self.draft.body.slot(slot).shape.bytes == size);
        let Some(Ok(size @ 2..)) = size.filter(|&size| !is_whole(size)).map(i32::try_from) else {
            return address;
        };
        let members =
            vec![Member { bytes: 0, indices: 0, size: size as u32, kind: MemberKind::Array }];
        self.offset(address, Path { members, ..Path::default() }, true)
    }

    /// The address of an access of `size` bytes. It needs no operation if it is a fixed place in a
    /// variable, and within its members.
    pub(super) fn accessed(&mut self, address: Operand, size: u64) -> Operand {
        // A step back to a character is no `container_of`.
        if let Some(&(block, at)) = address.var().and_then(|var| self.definitions.get(&var))
            && let Some(Instruction { op: Op::Offset { view: view @ u32::MAX, .. }, .. }) =
                self.draft.body.blocks[block].instructions.get_mut(at)
            && size == 1
        {
            *view = 0;
        }
        if let Some((Op::Offset { to, base, bytes, indices, members, .. }, _)) =
            self.definition(address)
            && indices.is_empty()
            && base.var().is_none()
            && let Some(folded) = displaced(*base, *bytes)
            && members.iter().all(|member| {
                let inside = u64::try_from(bytes.wrapping_sub(member.bytes));
                inside.is_ok_and(|inside| inside.saturating_add(size) <= member.size.into())
            })
        {
            let unused = to.index();
            self.draft.removable[unused] = true;
            return folded;
        }
        address
    }
}
