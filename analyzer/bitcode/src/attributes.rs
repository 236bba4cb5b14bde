//! The attributes of functions and calls that `parfix-llvm` reads.

use rustc_hash::FxHashMap;

use crate::stream::Block;
use crate::{item, require};

const ALIGN: u64 = 1;
const BY_VALUE: u64 = 3;
const NO_RETURN: u64 = 17;
const NO_UNDEF: u64 = 68;

/// The slot of the function itself. That of its result is 0, and its parameters follow.
pub(crate) const FUNCTION: u64 = u32::MAX as u64;

/// The attributes of one slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    pub(crate) no_return: bool,
    pub(crate) no_undef: bool,
    pub(crate) align: Option<u64>,
    /// The number of a type.
    pub(crate) by_value: Option<u64>,
}

/// Groups, sorted by their slots.
#[derive(Default)]
pub(crate) struct List(Vec<(u64, Group)>);

impl List {
    pub(crate) fn get(&self, slot: u64) -> Group {
        let found = self.0.binary_search_by_key(&slot, |entry| entry.0);
        found.map_or(Group::default(), |index| self.0[index].1)
    }
}

/// The lists of a module. List 0 is the empty one.
pub(crate) struct Attributes(Vec<List>);

impl Attributes {
    pub(crate) fn read(groups: &Block, lists: &Block) -> Option<Self> {
        let mut known = FxHashMap::default();
        for record in groups.records() {
            let (3, [number, slot, attributes @ ..]) = record else { return None };
            require(known.insert(*number, (*slot, group(attributes)?)).is_none())?;
        }
        let mut all = vec![List::default()];
        for record in lists.records() {
            let (2, numbers) = record else { return None };
            let groups = numbers.iter().map(|number| known.get(number).copied());
            let mut list: Vec<_> = groups.collect::<Option<_>>()?;
            list.sort_by_key(|entry| entry.0);
            require(list.is_sorted_by(|a, b| a.0 < b.0))?;
            all.push(List(list));
        }
        Some(Attributes(all))
    }

    pub(crate) fn list(&self, number: u64) -> Option<&List> {
        item(&self.0, number)
    }
}

/// Each attribute starts with its form, which says how long it is.
fn group(mut rest: &[u64]) -> Option<Group> {
    let mut group = Group::default();
    loop {
        match *rest {
            [] => return Some(group),
            [0, NO_RETURN, ..] => group.no_return = true,
            [0, NO_UNDEF, ..] => group.no_undef = true,
            [1, ALIGN, align, ..] => group.align = Some(align),
            [6, BY_VALUE, ty, ..] => group.by_value = Some(ty),
            [0 | 1 | 5..=8, ALIGN | BY_VALUE | NO_RETURN | NO_UNDEF, ..] => return None,
            _ => {}
        }
        rest = match rest {
            [0 | 5, _, rest @ ..] | [1 | 6, _, _, rest @ ..] => rest,
            [3, rest @ ..] => after_string(rest)?,
            [4, rest @ ..] => after_string(after_string(rest)?)?,
            [7, _, bits, rest @ ..] => after_range(*bits, rest)?,
            [8, _, count, bits, rest @ ..] => {
                (0..*count).try_fold(rest, |rest, _| after_range(*bits, rest))?
            }
            _ => return None,
        };
    }
}

fn after_string(operands: &[u64]) -> Option<&[u64]> {
    Some(&operands[operands.iter().position(|&letter| letter == 0)? + 1..])
}

/// Skips two bounds. Wide ones come after one operand that holds the lengths of both.
pub(crate) fn after_range(bits: u64, operands: &[u64]) -> Option<&[u64]> {
    let lengths = *operands.first()?;
    let count = if bits > 64 { 1 + (lengths >> 32) + (lengths & 0xFFFF_FFFF) } else { 2 };
    operands.get(usize::try_from(count).ok()?..)
}
