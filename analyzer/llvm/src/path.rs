//! The offsets that the indices of a `getelementptr` stand for.

use parfix_ir::{Index, Operand};

use crate::syntax::layout::Layout;
use crate::syntax::types::{Parts, Ty};

/// The way from a pointer to a part of what it points to.
pub(crate) struct Path {
    pub(crate) bytes: i64,
    /// The variable indices, and constant ones that leave their array.
    pub(crate) indices: Vec<Index>,
    /// Whether it ends at the last field of a struct.
    pub(crate) trailing: bool,
}

impl Path {
    /// Follows `indices` through `ty`. `trailing` says that the pointer is to a last field already.
    pub(crate) fn new(
        layout: &Layout,
        ty: &Ty,
        trailing: bool,
        indices: &[Operand],
    ) -> Option<Path> {
        let mut path = Path { bytes: 0, indices: Vec::new(), trailing };
        let Some((&first, rest)) = indices.split_first() else { return Some(path) };
        path.step(first, layout.size(ty), None);
        path.trailing &= first.constant() == Some(0);
        let mut ty = ty;
        for &index in rest {
            match ty.parts()? {
                Parts::Struct(fields) => {
                    let field = usize::try_from(index.constant()?).ok()?;
                    let (offset, field_type) = fields.get(field)?;
                    path.bytes = path.bytes.wrapping_add(*offset as i64);
                    path.trailing = field + 1 == fields.len();
                    ty = field_type;
                }
                Parts::Array(length, element) | Parts::Vector(length, element) => {
                    // Clang may put padding after an array of 0 or 1 that ends its struct.
                    path.step(index, layout.size(element), (*length > 1).then_some(*length));
                    path.trailing = false;
                    ty = element;
                }
            }
        }
        Some(path)
    }

    fn step(&mut self, value: Operand, scale: u64, length: Option<u64>) {
        let scale = scale as i64;
        match value.constant() {
            Some(index) if length.is_none_or(|length| (0..length.into()).contains(&index)) => {
                self.bytes = self.bytes.wrapping_add((index as i64).wrapping_mul(scale));
            }
            _ if scale == 0 => {}
            _ => self.indices.push(Index {
                value,
                scale,
                length: length.filter(|_| !self.trailing),
                trailing_length: length.filter(|_| self.trailing),
            }),
        }
    }

    /// The whole offset, if every index is constant.
    pub(crate) fn constant(&self) -> Option<i64> {
        self.indices.iter().try_fold(self.bytes, |bytes, index| {
            Some(bytes.wrapping_add((index.value.constant()? as i64).wrapping_mul(index.scale)))
        })
    }
}

/// The address `bytes` after `base`, if an operand can say it.
pub(crate) fn displaced(base: Operand, bytes: i64) -> Option<Operand> {
    match base {
        _ if bytes == 0 => Some(base),
        Operand::Global { global, offset } => {
            Some(Operand::Global { global, offset: offset.checked_add(bytes)? })
        }
        Operand::Slot { slot, offset } => {
            Some(Operand::Slot { slot, offset: offset.checked_add(bytes)? })
        }
        _ => None,
    }
}
