//! `strcmp`, `memcmp` and their like.

use std::cmp::Ordering;

use parfix_domains::{Int, Length, Nullness, Pointer, Size};
use parfix_libc::Role;
use smallvec::smallvec;

use super::apply::Call;
use crate::transfer::{Frame, Interpreter, Outcome, Outcomes};

/// Which of less, equal and greater a comparison may give.
type Orders = [bool; 3];

impl Interpreter<'_> {
    /// How many bytes `strncmp` reads of the argument at hand. It stops where the other string does,
    /// and at the first difference.
    pub(super) fn compared_bytes(&self, frame: &Frame, call: &Call, limit: Length) -> Length {
        let other = &call.operands[1 - call.arguments.len().min(1)];
        let other = self.value(frame, other).to_pointer();
        let lengths = other.targets.as_slice().iter().map(|&id| self.literal(id, &other.offset));
        let longest = lengths.map(|text| text.map_or(Size::MAX, |text| text.len() as i64)).max();
        Length::range(limit.lo.min(1), limit.hi.min(longest.unwrap_or(Size::MAX) + 1))
    }

    pub(super) fn compare_bytes(&mut self, frame: Frame, call: &Call) -> Outcomes {
        let (a, b) = (call.arguments[0], call.arguments[1]);
        let (limit, is_string) = match call.model.parameters[0].role {
            Role::Text(None) => (Length::exact(Size::MAX), true),
            Role::Text(Some(limit)) => (self.length(&frame, &call.operands[limit]), true),
            _ => (a.length, false),
        };
        let is_whole = call.model.parameters[0].role == Role::Text(None);
        let folds = call.name.contains("case");
        let known = |pointer| self.known_bytes(&frame, pointer, limit.hi, is_string);
        let (left, right) = (known(&a.address.pointer), known(&b.address.pointer));
        let mut orders = [true; 3];
        if let (Some(left), Some(right), false) = (&left, &right, folds && self.facts.sets_locale) {
            let pairs = left.iter().flat_map(|x| right.iter().map(move |y| (x, y)));
            let each = pairs.map(|(x, y)| order(x, y, limit, is_string, folds));
            orders = each.fold([false; 3], |all, one| std::array::from_fn(|i| all[i] | one[i]));
        }
        if is_whole {
            orders[1] &= a.length.lo <= b.length.hi && b.length.lo <= a.length.hi;
        }
        let (least, greatest) = Int::top(call.bits).signed();
        let result = |orders: Orders| {
            // `bcmp` says only whether they differ.
            let differs = call.name == "bcmp" && (orders[0] || orders[2]);
            let parts = [
                (orders[0] || differs, least, -1),
                (orders[1], 0, 0),
                (orders[2] || differs, 1, greatest),
            ];
            let parts = parts.into_iter().filter(|part| part.0);
            parts.map(|(_, lo, hi)| Int::range(call.bits, lo, hi)).reduce(|a, b| a.join(&b))
        };
        let decides = self.block.steps[self.step].call.as_ref().is_some_and(|call| call.decides);
        // A string that equals another, or starts with it, is at least as long.
        let longer = [(0, &right), (1, &left)].into_iter().find_map(|(position, other)| {
            let characters =
                |bytes: &[u8]| bytes.iter().take_while(|&&byte| byte != 0).count() as i64;
            let shared = other.as_ref()?.iter().map(|bytes| characters(bytes)).min()?.min(limit.lo);
            let pointer = call.arguments[position].address.pointer;
            let wanted = is_string && decides && orders[1] && pointer.null == Nullness::Never;
            let ends = || is_whole || self.is_terminated(&frame, &pointer);
            (wanted && i64::from(pointer.valid) <= shared && ends())
                .then_some((position, Pointer { valid: shared as u32 + 1, ..pointer }))
        });
        let mut outcomes: Outcomes = smallvec![];
        if let Some((position, pointer)) = longer {
            let mut equal = frame.clone();
            if self.refine_pointer(&mut equal, &call.operands[position], pointer).is_some() {
                outcomes.push(Outcome::new(equal, Int::constant(call.bits, 0)));
            }
            orders[1] = false;
        }
        outcomes.extend(result(orders).map(|result| Outcome::new(frame, result)));
        outcomes
    }
}

/// How bytes that start with `left` may compare with bytes that start with `right`.
fn order(left: &[u8], right: &[u8], limit: Length, is_string: bool, folds: bool) -> Orders {
    let fold = |byte: &u8| if folds { byte.to_ascii_lowercase() } else { *byte };
    for ((x, y), at) in left.iter().map(fold).zip(right.iter().map(fold)).zip(0..limit.hi) {
        match x.cmp(&y) {
            Ordering::Equal if is_string && x == 0 => return [false, true, false],
            Ordering::Equal => {}
            order => return [order.is_lt(), at >= limit.lo, order.is_gt()],
        }
    }
    let is_open = (left.len().min(right.len()) as i64) < limit.hi;
    [is_open, true, is_open]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_known_prefixes() {
        let strings = |a, b, lo, hi| order(a, b, Length::range(lo, hi), true, false);
        assert_eq!(strings(b"ab\0", b"ab\0", 9, 9), [false, true, false]);
        assert_eq!(strings(b"ab\0", b"abc", 9, 9), [true, false, false]);
        assert_eq!(strings(b"ab\xff", b"abc", 2, 3), [false, true, true]);
        assert_eq!(strings(b"abx", b"abc", 2, 2), [false, true, false]);
        assert_eq!(strings(b"ab", b"abc", 9, 9), [true; 3]);
        assert_eq!(order(b"A\0b", b"a\0c", Length::exact(3), false, true), [true, false, false]);
    }
}
