//! Comparisons, and what their outcomes say of their operands.

use parfix_domains::{
    Age, ArgcLink, Int, Nullness, ObjectId, Orderings, Pointer, Relation, Scalar, Sign, Truth,
    Value,
};
use parfix_facts::SiteKind;
use parfix_ir::{FloatPredicate, Operand, Predicate, Type};

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;

/// A predicate as a relation, with its operands in the relation's order.
fn normal<'o>(
    predicate: Predicate,
    left: &'o Operand,
    right: &'o Operand,
) -> (Relation, &'o Operand, &'o Operand) {
    use Predicate::*;
    match predicate {
        Equal => (Relation::Equal, left, right),
        NotEqual => (Relation::NotEqual, left, right),
        SignedLess => (Relation::Less(Sign::Signed), left, right),
        SignedLessOrEqual => (Relation::LessOrEqual(Sign::Signed), left, right),
        SignedGreater => (Relation::Less(Sign::Signed), right, left),
        SignedGreaterOrEqual => (Relation::LessOrEqual(Sign::Signed), right, left),
        UnsignedLess => (Relation::Less(Sign::Unsigned), left, right),
        UnsignedLessOrEqual => (Relation::LessOrEqual(Sign::Unsigned), left, right),
        UnsignedGreater => (Relation::Less(Sign::Unsigned), right, left),
        UnsignedGreaterOrEqual => (Relation::LessOrEqual(Sign::Unsigned), right, left),
    }
}

/// The one object that both point into, if they are not null.
fn same_object(p: &Pointer, q: &Pointer) -> Option<ObjectId> {
    p.targets.only().filter(|object| object.age() == Age::Recent && p.targets == q.targets)
}

/// Whether two addresses may compare otherwise than their offsets, because one has wrapped around.
fn may_wrap(a: &Value, b: &Value) -> bool {
    let wraps =
        |value: &Value| matches!(&value.scalar, Scalar::Pointer(p) if p.wraps && p.valid == 0);
    (wraps(a) || wraps(b)) && !a.is_zero() && !b.is_zero()
}

fn never_null(p: &Pointer, q: &Pointer) -> bool {
    p.null == Nullness::Never && q.null == Nullness::Never
}

impl Interpreter<'_> {
    pub(super) fn compare(
        &mut self,
        frame: &mut Frame,
        predicate: Predicate,
        left: &Operand,
        right: &Operand,
    ) -> Option<Value> {
        let (relation, left, right) = normal(predicate, left, right);
        let (a, b) = (self.used(frame, left), self.used(frame, right));
        let wraps = may_wrap(&a, &b);
        let truth = match self.as_pointers(left, &a, &b) {
            Some((p, q)) => {
                let orders = !matches!(relation, Relation::Equal | Relation::NotEqual);
                if orders && self.type_of(left) == Type::Pointer {
                    self.check_ordering(&p, &q);
                }
                let garbage = a.uninitialized | b.uninitialized != 0;
                if garbage || wraps {
                    Truth::UNKNOWN
                } else {
                    self.compare_pointers(relation, &p, &q)
                }
            }
            None => a.to_int(self.bits_of(left)).compare(relation, &b.to_int(self.bits_of(left))),
        };
        let undecided = truth == Truth::UNKNOWN && frame.relations.is_some() && !wraps;
        Int::from_truth(if undecided {
            self.compare_related(frame, relation, left, right)
        } else {
            truth
        })
        .map(Value::from)
    }

    /// Keeps the executions in which the comparison has this outcome.
    pub(super) fn assume_compare(
        &self,
        frame: &mut Frame,
        predicate: Predicate,
        (left, right): (&Operand, &Operand),
        holds: bool,
        fuel: u8,
    ) -> Option<()> {
        let (relation, left, right) = match normal(predicate, left, right) {
            same if holds => same,
            (relation, left, right) => (relation.negated_and_swapped(), right, left),
        };
        let (a, b) = (self.value(frame, left), self.value(frame, right));
        if may_wrap(&a, &b) {
            return Some(());
        }
        let (mut x, y) = if let Some((p, q)) = self.as_pointers(left, &a, &b) {
            if a.uninitialized | b.uninitialized != 0 {
                return self.assume_of_garbage(frame, relation, (left, right), (&p, &q), fuel);
            }
            let (p, q) = self.assume_pointers(relation, &p, &q)?;
            (Value::from(p), Value::from(q))
        } else {
            let bits = self.bits_of(left);
            let (x, y) = a.to_int(bits).assume(relation, &b.to_int(bits))?;
            (Value::from(x), Value::from(y))
        };
        // Under an unsigned comparison, a negative bound would be a large one.
        let bounded = |sign| sign == Sign::Signed || b.to_int(self.bits_of(left)).signed().0 >= 0;
        x.argc = match relation {
            Relation::Less(sign) if bounded(sign) => b.argc.plus(-1),
            Relation::LessOrEqual(sign) if bounded(sign) => b.argc.plus(0),
            Relation::NotEqual if b.argc == ArgcLink::Equal && a.argc == ArgcLink::AtMost(0) => {
                b.argc.plus(-1)
            }
            _ => ArgcLink::None,
        };
        self.refine(frame, left, x, fuel)?;
        self.refine(frame, right, y, fuel)?;
        self.assume_related(frame, relation, left, right)
    }

    /// Garbage may pass any test. But where a pointer is not null, its initialised values are not.
    fn assume_of_garbage(
        &self,
        frame: &mut Frame,
        relation: Relation,
        operands: (&Operand, &Operand),
        (p, q): (&Pointer, &Pointer),
        fuel: u8,
    ) -> Option<()> {
        if let (Relation::NotEqual, Some((p, q))) = (relation, self.assume_pointers(relation, p, q))
        {
            self.refine(frame, operands.0, p.into(), fuel)?;
            self.refine(frame, operands.1, q.into(), fuel)?;
        }
        Some(())
    }

    /// Both values as pointers, if that is their type or what they are under a cast.
    fn as_pointers(&self, left: &Operand, a: &Value, b: &Value) -> Option<(Pointer, Pointer)> {
        let is_pointer = |value: &Value| matches!(value.scalar, Scalar::Pointer(_));
        let cast = is_pointer(a) && (is_pointer(b) || b.is_zero()) || a.is_zero() && is_pointer(b);
        // Markers such as `MAP_FAILED` are plain numbers.
        let numbers = matches!((a.scalar, b.scalar), (Scalar::Int(_), Scalar::Int(_)));
        (cast || self.type_of(left) == Type::Pointer && !numbers)
            .then(|| (self.to_pointer(a), self.to_pointer(b)))
    }

    fn check_ordering(&mut self, p: &Pointer, q: &Pointer) {
        let (mine, theirs) = (p.targets.as_slice(), q.targets.as_slice());
        let share = p.unknown
            || q.unknown
            || mine.iter().any(|a| theirs.iter().any(|b| a.site() == b.site()));
        let both_null = !p.has_address() && !q.has_address();
        let holds = Truth {
            may_hold: share || p.null != Nullness::Never && q.null != Nullness::Never,
            may_fail: !(both_null || same_object(p, q).is_some() && never_null(p, q)),
        };
        let pairs = mine.iter().flat_map(|a| theirs.iter().map(move |b| (*a, *b)));
        let detail = || {
            pairs
                .clone()
                .find(|(a, b)| a != b)
                .map_or(Detail::Plain, |(a, b)| Detail::Objects(a, b))
        };
        self.check(Check::PointerComparison, holds, None, detail);
    }

    fn compare_pointers(&self, relation: Relation, p: &Pointer, q: &Pointer) -> Truth {
        match relation {
            _ if same_object(p, q).is_some() && never_null(p, q) => {
                p.offset.compare(relation, &q.offset)
            }
            Relation::Equal => Truth {
                may_hold: p.null != Nullness::Never && q.null != Nullness::Never
                    || p.null == Nullness::Displaced && q.unknown
                    || q.null == Nullness::Displaced && p.unknown
                    || self.may_coincide(p, q),
                may_fail: *p != Pointer::NULL || *q != Pointer::NULL,
            },
            Relation::NotEqual => !self.compare_pointers(Relation::Equal, p, q),
            _ => Truth::UNKNOWN,
        }
    }

    /// Whether two addresses that do not come from null may be the same.
    fn may_coincide(&self, p: &Pointer, q: &Pointer) -> bool {
        let site = |object: &ObjectId| self.facts.site(object.site());
        // Addresses are reused after a free, and the end of one object may be the start of another.
        let inside = |pointer: &Pointer| {
            let mut targets = pointer.targets.as_slice().iter();
            let is_code = |object: &ObjectId| matches!(site(object).kind, SiteKind::Function(_));
            !pointer.unknown
                && !pointer.dangling
                && targets.all(|object| {
                    object.age() != Age::Dead && (pointer.valid > 0 || is_code(object))
                })
        };
        // Equal constants may be merged, and the library's objects stand for one another.
        let mergeable = |pointer: &Pointer| {
            let mut targets = pointer.targets.as_slice().iter().map(site);
            targets.any(|site| site.address.literal || matches!(site.kind, SiteKind::Libc(_)))
        };
        let common =
            || p.targets.as_slice().iter().any(|object| q.targets.as_slice().contains(object));
        p.has_address()
            && q.has_address()
            && (!inside(p)
                || !inside(q)
                || mergeable(p) && mergeable(q)
                || common() && p.offset.meets(&q.offset))
    }

    fn assume_pointers(
        &self,
        relation: Relation,
        p: &Pointer,
        q: &Pointer,
    ) -> Option<(Pointer, Pointer)> {
        self.compare_pointers(relation, p, q).may_hold.then_some(())?;
        let equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if equality && *q == Pointer::NULL {
            return Some((p.assume_null(relation == Relation::Equal)?, *q));
        } else if equality && *p == Pointer::NULL {
            return Some((*p, q.assume_null(relation == Relation::Equal)?));
        }
        if same_object(p, q).is_some() && never_null(p, q) {
            let (a, b) = p.offset.assume(relation, &q.offset)?;
            // What lies below a place in an object, or is one, has as many bytes after it.
            let bytes_left = match relation {
                Relation::Less(_) if q.valid > 0 && a.lo() >= 0 => q.valid.saturating_add(1),
                Relation::LessOrEqual(_) | Relation::Equal if a.lo() >= 0 => q.valid,
                _ => 0,
            };
            return Some((
                Pointer { offset: a, valid: p.valid.max(bytes_left), ..*p },
                Pointer { offset: b, ..*q },
            ));
        }
        let refined = |p: &Pointer, q: &Pointer| match (relation, q.targets.only()) {
            (Relation::Equal, _) if q.null == Nullness::Never => p.assume_null(false),
            // As in `node != &head`.
            (Relation::NotEqual, Some(object))
                if object.age() == Age::Recent
                    && q.null == Nullness::Never
                    && q.offset.stride() == 0
                    && p.offset == q.offset
                    && !p.unknown =>
            {
                let rest = p.with_targets(Some(p.targets.filter(|target| target != object)));
                (rest.has_address() || rest.null != Nullness::Never).then_some(rest)
            }
            _ => Some(*p),
        };
        Some((refined(p, q)?, refined(q, p)?))
    }

    pub(super) fn float_compare(
        &mut self,
        frame: &Frame,
        predicate: FloatPredicate,
        left: &Operand,
        right: &Operand,
    ) -> Value {
        let may = self.used(frame, left).to_float().compare(&self.used(frame, right).to_float());
        let outcome = |holds: bool| {
            let allowed = orderings(predicate, holds);
            may.less && allowed.less
                || may.equal && allowed.equal
                || may.greater && allowed.greater
                || may.unordered && allowed.unordered
        };
        Int::from_truth(Truth { may_hold: outcome(true), may_fail: outcome(false) })
            .map_or(Value::ANY, Value::from)
    }

    pub(super) fn assume_float_compare(
        &self,
        frame: &mut Frame,
        predicate: FloatPredicate,
        (left, right): (&Operand, &Operand),
        holds: bool,
        fuel: u8,
    ) -> Option<()> {
        let (a, b) = (self.value(frame, left).to_float(), self.value(frame, right).to_float());
        let (allowed, bits) = (orderings(predicate, holds), self.bits_of(left));
        let swapped = Orderings { less: allowed.greater, greater: allowed.less, ..allowed };
        self.refine(frame, left, a.assume(allowed, &b, bits).into(), fuel)?;
        self.refine(frame, right, b.assume(swapped, &a, bits).into(), fuel)
    }
}

/// The orderings under which a comparison has this outcome.
fn orderings(predicate: FloatPredicate, holds: bool) -> Orderings {
    Orderings {
        less: predicate.less == holds,
        equal: predicate.equal == holds,
        greater: predicate.greater == holds,
        unordered: predicate.unordered == holds,
    }
}
