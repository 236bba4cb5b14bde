//! Pointer arithmetic.

use parfix_ir::{Cast, Index, Op, Operand, Type};

use super::Builder;
use crate::path::{Path, displaced};
use crate::syntax::types::Ty;
use crate::syntax::value::Value;

/// An `Offset` with more indices than this is not copied into the next.
const MAX_MERGED_INDICES: usize = 3;

impl<'a> Builder<'a, '_> {
    /// A `getelementptr` from `pointer`, and whether it ends at the last field of a struct.
    /// `inputs` are the base and the indices.
    pub(super) fn address(
        &mut self,
        source: &Ty,
        pointer: &Value<'a>,
        inputs: &[Operand],
        constant: bool,
    ) -> Option<(Operand, bool)> {
        let (&base, indices) = inputs.split_first()?;
        let is_integer = |&index: &Operand| matches!(self.type_of(index), Type::Int(_));
        if self.type_of(base) != Type::Pointer || !indices.iter().all(is_integer) {
            return None;
        }
        let trailing = matches!(pointer, Value::Local(name) if self.values.trailing.contains(name));
        let mut path = Path::new(self.layout, source, trailing, indices)?;
        let selects_part = indices.first().is_some_and(|first| first.constant() == Some(0));
        // An address in a global needs no operation, unless its indices are about to be checked.
        let folds = constant && !(selects_part && self.accessing);
        if let (true, Some(bytes)) = (folds, path.constant()) {
            (path.bytes, path.indices) = (bytes, Vec::new());
        }
        for index in &mut path.indices {
            if let Some((&Op::Cast { to, cast: Cast::SignExtend, value }, _)) =
                self.definition(index.value)
            {
                index.value = value;
                self.draft.removable[to.index()] = true;
            }
        }
        Some((self.offset(base, path.bytes, path.indices, selects_part), path.trailing))
    }

    /// `base + bytes + indices`, merged with the `Offset` that made `base` where it can be.
    /// Only a step that `selects_part` of an element stays in the array that the element is in.
    pub(super) fn offset(
        &mut self,
        mut base: Operand,
        mut bytes: i64,
        mut indices: Vec<Index>,
        selects_part: bool,
    ) -> Operand {
        if let (true, Some(address)) = (indices.is_empty(), displaced(base, bytes)) {
            return address;
        }
        if let Some((Op::Offset { to, base: start, bytes: before, indices: earlier }, block)) =
            self.definition(base)
            && block == self.current()
            && earlier.len() <= MAX_MERGED_INDICES
            && (selects_part
                || earlier.iter().all(|index| index.length.or(index.trailing_length).is_none()))
            && let Some(sum) = before.checked_add(bytes)
        {
            indices.splice(..0, earlier.iter().copied());
            let merged = to.index();
            (base, bytes) = (*start, sum);
            self.draft.removable[merged] = true;
        }
        self.compute(Type::Pointer, |to| Op::Offset { to, base, bytes, indices: indices.into() })
    }
}
