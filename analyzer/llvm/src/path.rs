//! The offsets that the indices of a `getelementptr` stand for.

use parfix_ir::{Index, Member, MemberKind, Operand};

use crate::syntax::layout::Layout;
use crate::syntax::types::{Parts, Ty};

/// The way from a pointer to a part of what it points to.
#[derive(Default)]
pub(crate) struct Path {
    pub(crate) bytes: i64,
    /// The variable indices, and constant ones that leave their array.
    pub(crate) indices: Vec<Index>,
    /// The parts that it enters and that bound the result.
    pub(crate) members: Vec<Member>,
    /// The size of the first struct whose field it selects, or 0.
    pub(crate) view: u32,
    /// Where it ends.
    pub(crate) end: Position,
}

/// How what a pointer leads to lies in the type around it. Clang takes one step per instruction, so
/// the next step needs this of the one before.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Position {
    /// Its size. A step from a type of another size follows a cast, or goes into a union.
    size: u64,
    /// Whether more of the type around it follows.
    is_inner: bool,
    is_field: bool,
    /// Whether it is an array that is a field, and so has its bounds already.
    is_member_array: bool,
    /// Whether it is an element, and perhaps not the first.
    is_later_element: bool,
    /// The size of the row whose first element it is, if that has not been entered.
    pub(crate) row: u64,
}

impl Position {
    /// The same where the member that it is has not been entered after all.
    pub(crate) fn unentered(self) -> Position {
        Position { is_member_array: false, is_field: false, ..self }
    }
}

impl Path {
    /// Follows `indices` through `ty`, which lies at `start`.
    pub(crate) fn new(
        layout: &Layout,
        ty: &Ty,
        start: Position,
        indices: &[Operand],
    ) -> Option<Path> {
        let size = layout.size(ty);
        let end = match start {
            Position { is_field: true, is_inner, .. } if size < start.size => {
                Position { size, is_field: true, is_inner, ..Position::default() }
            }
            _ if size == start.size => start,
            _ => Position { size, ..Position::default() },
        };
        let mut path = Path { end, ..Path::default() };
        let Some((&first, rest)) = indices.split_first() else { return Some(path) };
        if first.constant() != Some(0) {
            path.element(first, size, None);
        }
        let mut ty = ty;
        for &index in rest {
            ty = match ty.parts()? {
                Parts::Struct(fields) => {
                    path.field(layout, fields.get(usize::try_from(index.constant()?).ok()?..)?)?
                }
                Parts::Array(length, element) | Parts::Vector(length, element) => {
                    // The first row of an array also stands for them all.
                    let Position { size, is_field, is_inner, is_later_element, .. } = path.end;
                    let stands_for_all =
                        index.constant() == Some(0) && !is_later_element && !is_field;
                    if *length > 1 && !path.end.is_member_array && !stands_for_all {
                        let is_last = is_field && !is_inner;
                        path.enter(if is_last { MemberKind::Last } else { MemberKind::Array });
                    }
                    path.element(index, layout.size(element), (*length > 1).then_some(*length));
                    path.end.row = if stands_for_all && *length > 1 { size } else { 0 };
                    element
                }
            };
        }
        Some(path)
    }

    /// Selects the first of `fields`, which are the last ones of their struct.
    fn field<'t>(&mut self, layout: &Layout, fields: &'t [(u64, Ty)]) -> Option<&'t Ty> {
        let ((offset, ty), after) = fields.split_first()?;
        if self.view == 0 {
            self.view = u32::try_from(self.end.size).unwrap_or(u32::MAX);
        }
        self.bytes = self.bytes.wrapping_add(*offset as i64);
        // An array of 0 or 1 asks for extra room. Clang may put padding after it.
        let is_short = matches!(ty.parts(), Some(Parts::Array(..=1, _)));
        let is_last = after.is_empty() || is_short && matches!(after, [(_, ty)] if is_bytes(ty));
        let is_flexible = is_short && is_last && !(self.end.is_inner && layout.size(ty) > 0);
        let is_inner = self.end.is_inner || !is_last;
        let (size, is_member_array) =
            (layout.size(ty), matches!(ty.parts(), Some(Parts::Array(..))));
        self.end =
            Position { size, is_inner, is_field: true, is_member_array, ..Position::default() };
        match ty.parts() {
            Some(Parts::Array(..)) if is_flexible => self.enter(MemberKind::Flexible),
            Some(Parts::Array(..)) if is_short && is_last => self.enter(MemberKind::Last),
            Some(Parts::Array(..)) if is_inner => self.enter(MemberKind::Array),
            Some(Parts::Array(..)) => self.enter(MemberKind::Last),
            // A pointer to it will not show that its last array has no room to spare.
            Some(Parts::Struct(_)) if is_inner && ends_with_array(ty) => {
                self.enter(MemberKind::Struct)
            }
            _ => {}
        }
        Some(ty)
    }

    /// Bounds the result by the part that the path has come to.
    fn enter(&mut self, kind: MemberKind) {
        if let Ok(size @ 1..) =
            i32::try_from(self.end.size.max((kind == MemberKind::Flexible).into()))
        {
            let (bytes, indices) = (self.bytes, self.indices.len() as u32);
            self.members.push(Member { bytes, indices, size: size as u32, kind });
        }
    }

    fn element(&mut self, value: Operand, size: u64, length: Option<u64>) {
        let is_later_element = value.constant() != Some(0);
        self.end = Position { size, is_inner: true, is_later_element, ..Position::default() };
        let scale = size as i64;
        match value.constant() {
            Some(index) if length.is_none_or(|length| (0..length.into()).contains(&index)) => {
                self.bytes = self.bytes.wrapping_add((index as i64).wrapping_mul(scale));
            }
            _ if scale == 0 => {}
            _ => self.indices.push(Index { value, scale, length }),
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

fn is_bytes(ty: &Ty) -> bool {
    matches!(ty, Ty::Int(8)) || matches!(ty.parts(), Some(Parts::Array(_, Ty::Int(8))))
}

fn ends_with_array(mut ty: &Ty) -> bool {
    while let Some(Parts::Struct(fields)) = ty.parts()
        && let Some((_, last)) = fields.last()
    {
        ty = last;
    }
    matches!(ty.parts(), Some(Parts::Array(2.., _)))
}

/// The size of the innermost array of characters that starts at `offset` in `ty`.
pub(crate) fn string_at(layout: &Layout, mut ty: &Ty, mut offset: u64) -> Option<u64> {
    loop {
        (ty, offset) = match ty.parts()? {
            Parts::Array(length @ 2.., Ty::Int(8)) => return (offset == 0).then_some(*length),
            Parts::Array(_, element) => (element, offset.checked_rem(layout.size(element))?),
            // This is how a union looks, and its other members may be longer.
            Parts::Struct(fields) if fields.len() == 1 => return None,
            Parts::Struct(fields) => {
                let (start, field) = fields.iter().rfind(|field| field.0 <= offset)?;
                (field, offset - start)
            }
            Parts::Vector(..) => return None,
        };
    }
}
