//! What the steps and the branch of a block do to counts.

use parfix_ir::{BinaryOp, Cast, Index, Op, Operand, Overflow, Predicate, Terminator, Type, Var};
use parfix_libc::{Builtin, Extent, MSG_TRUNC, Models, Role};

use super::counts::{Count, LARGEST};
use super::{Elements, Evidence, Prefix};
use crate::cfg::bounds::uncast;
use crate::cfg::{Block, Exit, Register};

/// What the registers of a block count, at some step.
#[derive(Clone)]
pub(super) struct Registers<'a> {
    block: &'a Block,
    counts: Vec<Count>,
    /// Each is an earlier register, or itself, plus a constant. Only those that are themselves have
    /// a count, so that what is learnt of `i` holds of an `i + 1` that was computed before.
    sums: Vec<(Register, i64)>,
    /// Whether a declaration has been reached, after which an earlier load tells nothing.
    redeclares: bool,
}

/// Whether a step may be the first to show that elements are written.
pub(super) fn may_start_prefix(block: &Block, op: &Op, models: &Models) -> bool {
    match op {
        Op::Load { access, .. } if access.bytes > 1 => false,
        Op::Store { address, .. } | Op::Load { address, .. } => {
            place(block, address).is_some_and(|place| place.2.is_some())
        }
        _ => matches!(models.builtin_of(op), Some(Builtin::ReadBytes | Builtin::Length)),
    }
}

/// An address as a root, a constant and at most one index.
fn place<'a>(block: &'a Block, address: &Operand) -> Option<(Operand, i64, Option<&'a Index>)> {
    let place = match (*address, block.definition(address)) {
        (Operand::Slot { slot, offset }, _) => (Operand::Slot { slot, offset: 0 }, offset, None),
        (Operand::Global { global, offset }, _) => {
            (Operand::Global { global, offset: 0 }, offset, None)
        }
        (_, Some(Op::Offset { base, bytes, indices, .. })) => {
            let (root, start, index) = place(block, base)?;
            let mut indices = index.into_iter().chain(indices);
            let only = indices.next();
            match indices.next() {
                None => (root, start.checked_add(*bytes)?, only),
                Some(_) => (*address, 0, None),
            }
        }
        (Operand::Var(_), _) => (*address, 0, None),
        _ => return None,
    };
    let has_stride = place.2.is_none_or(|index| (1..LARGEST).contains(&index.scale));
    (has_stride && (-LARGEST..LARGEST).contains(&place.1)).then_some(place)
}

impl<'a> Registers<'a> {
    pub(super) fn new(block: &'a Block, mut counts: Vec<Count>) -> Registers<'a> {
        counts.resize(block.registers.len(), Count::default());
        let sums = (0..counts.len()).map(|register| (Var(register as u32), 0)).collect();
        Registers { block, counts, sums, redeclares: false }
    }

    fn count(&self, operand: &Operand) -> Count {
        match *operand {
            Operand::Var(register) => {
                let (origin, gap) = self.sums[register.index()];
                self.counts[origin.index()].clone().plus(gap)
            }
            Operand::Int { value, .. } => Count::constant(value),
            _ => Count::default(),
        }
    }

    fn set(&mut self, operand: &Operand, count: Count) {
        if let Some(register) = operand.var() {
            let (origin, gap) = self.sums[register.index()];
            self.counts[origin.index()] = count.plus(-gap);
        }
    }

    /// The prefixes without gaps that an operand counts.
    pub(super) fn prefixes(&self, operand: &Operand) -> impl Iterator<Item = Prefix> + use<> {
        let (register, prefixes) = (operand.var(), self.count(operand).prefixes.into_iter());
        prefixes
            .filter(|(elements, _)| {
                elements.bytes == elements.stride && elements.evidence == Evidence::Written
            })
            .filter_map(move |(elements, more)| Some(Prefix { elements, count: register?, more }))
    }

    /// The elements that `bytes` at an address lie in, below the end of their prefix.
    pub(super) fn written(&self, address: &Operand, bytes: i64) -> Vec<Elements> {
        let Some((root, start, Some(index))) = place(self.block, address) else {
            return Vec::new();
        };
        let covers = |(elements, more): &(Elements, i64)| {
            let (distance, stride) = (start - elements.start, elements.stride);
            (elements.root, stride) == (root, index.scale)
                && distance.rem_euclid(stride) + bytes <= elements.bytes
                && distance.div_euclid(stride)
                    < more + i64::from(elements.evidence == Evidence::Nonzero)
        };
        self.count(&index.value).prefixes.into_iter().filter(covers).map(|p| p.0).collect()
    }

    pub(super) fn take_step(&mut self, step: usize, models: &Models) {
        let (op, registers) = (&self.block.steps[step].op, &self.block.registers);
        let to = registers.partition_point(|origin| origin.step < Some(step as u32));
        let bits = match registers.get(to).filter(|origin| origin.step == Some(step as u32)) {
            Some(origin) if let Type::Int(bits @ 8..=64) = origin.ty => bits,
            _ => return self.store(op).unwrap_or_default(),
        };
        match op {
            Op::Assign { value, .. } if value.var().is_none() => {
                self.counts[to] = self.count(value)
            }
            Op::Cast { cast, value, .. } => self.cast(to, bits, *cast, value),
            Op::Binary {
                op: op @ (BinaryOp::Add | BinaryOp::Sub),
                left,
                right: Operand::Int { value: gap @ -0xFFFF..0xFFFF, .. },
                overflow,
                ..
            } => {
                let gap = if *op == BinaryOp::Add { *gap } else { -gap } as i64;
                self.add(to, bits, left, gap, *overflow);
            }
            _ => self.counts[to] = self.returned(op, models).unwrap_or_default(),
        }
    }

    fn store(&mut self, op: &Op) -> Option<()> {
        let Op::Store { address, value, access } = op else { return None };
        let (root, ..) = place(self.block, address)?;
        if matches!(value, Operand::Uninitialized(_)) {
            self.redeclares = true;
            let is_other = |other: &Operand| *other != root && other.var().is_none();
            self.counts.iter_mut().for_each(|c| c.prefixes.retain(|p| is_other(&p.0.root)));
            return None;
        }
        self.extend(address, access.bytes.into(), Evidence::Written)
    }

    /// Adds the element at an address to the prefix that ends there.
    fn extend(&mut self, address: &Operand, bytes: i64, evidence: Evidence) -> Option<()> {
        let (root, start, index) = place(self.block, address)?;
        let Index { value, scale: stride, .. } = index?;
        let elements = Elements { root, start, stride: *stride, bytes, evidence };
        let mut count = self.count(value);
        ((bytes == *stride || bytes < *stride && evidence == Evidence::Written)
            && count.more(&elements) >= Some(0))
        .then_some(())?;
        count.add_prefix(elements, 1);
        self.set(value, count);
        Some(())
    }

    fn define(&mut self, to: usize, from: &Operand, gap: i64) {
        match from.var().map(|from| self.sums[from.index()]) {
            Some((origin, before)) => self.sums[to] = (origin, before + gap),
            None => self.counts[to] = self.count(from).plus(gap),
        }
    }

    fn cast(&mut self, to: usize, bits: u8, cast: Cast, value: &Operand) {
        let count = self.count(value);
        match cast {
            Cast::SignExtend => self.define(to, value, 0),
            Cast::ZeroExtend if count.is_natural() => self.define(to, value, 0),
            Cast::ZeroExtend => self.counts[to].least = Some(0),
            // Cutting a number that is not far below zero never makes it greater.
            Cast::Truncate if count.least >= Some(-1 << (bits - 1)) => {
                self.counts[to] = Count { least: None, ..count }
            }
            _ => {}
        }
    }

    fn add(&mut self, to: usize, bits: u8, left: &Operand, gap: i64, overflow: Overflow) {
        let (sum, end) = (self.count(left).plus(gap), i64::MAX >> (64 - bits));
        let fits = match gap {
            ..0 => sum.least >= Some(-end),
            // No object is so large that a count of its elements is near the end of 64 bits.
            _ => sum.most.is_some_and(|most| most <= end) || bits == 64 && !sum.prefixes.is_empty(),
        };
        if fits || overflow == Overflow::Signed {
            self.define(to, left, gap);
        } else if gap > 0 {
            self.counts[to] = Count { least: None, ..sum };
        }
    }

    /// What the result of `read`, `strlen` or their like counts.
    fn returned(&self, op: &Op, models: &Models) -> Option<Count> {
        let (Op::Call(call), model) = (op, models.of_call(op)?) else { return None };
        let argument = |position: usize| Some(call.arguments.get(position)?.value);
        let constant = |position| match argument(position)? {
            Operand::Int { value: value @ 0..0x10_0000, .. } => Some(value as i64),
            _ => None,
        };
        let is_buffer = |role| matches!(role, Role::WriteSome(_));
        let (position, stride, is_checked) = match model.builtin? {
            Builtin::Length if model.name == "strlen" => (0, 1, true),
            Builtin::ReadBytes => {
                let truncates = model.name.contains("recv")
                    && constant(3).is_none_or(|flags| flags as u128 & MSG_TRUNC != 0);
                let position = model.position(is_buffer).filter(|_| !truncates)?;
                match model.parameters[position].role {
                    Role::WriteSome(Extent::Product(item, _)) => (position, constant(item)?, false),
                    _ => (position, 1, false),
                }
            }
            _ => return None,
        };
        let (root, start, None) = place(self.block, &argument(position)?)? else { return None };
        let evidence = if is_checked { Evidence::Checked } else { Evidence::Written };
        let elements = Elements { root, start, stride, bytes: stride, evidence };
        let least = Some(-i64::from(model.failure.is_some()));
        let prefixes = vec![(elements, is_checked.into())];
        (stride > 0 && call.arguments.len() >= model.parameters.len()).then_some(Count {
            least,
            most: None,
            prefixes,
        })
    }

    /// The counts of the variables that are live after an exit.
    pub(super) fn leave(&self, exit: &Exit) -> Vec<Count> {
        let mut after = self.clone();
        if let Terminator::Branch { condition, then, otherwise } = &self.block.terminator
            && let Some(Op::Compare { predicate, left, right, .. }) =
                self.block.definition(condition)
            && then != otherwise
        {
            after.assume(*predicate, left, right, exit.target == then.index());
        }
        let passed = |register: &Register| {
            let mut count = after.count(&Operand::Var(*register));
            for (elements, more) in std::mem::take(&mut count.prefixes) {
                let Some(root) = elements.root.var() else {
                    count.add_prefix(elements, more);
                    continue;
                };
                for (_, at) in exit.registers.iter().zip(0..).filter(|kept| *kept.0 == root) {
                    count.add_prefix(Elements { root: Operand::Var(Var(at)), ..elements }, more);
                }
            }
            count
        };
        exit.registers.iter().map(passed).collect()
    }

    fn assume(&mut self, predicate: Predicate, left: &Operand, right: &Operand, holds: bool) {
        use Predicate::*;
        if let (Equal | NotEqual, Operand::Int { value, .. }) = (predicate, *right)
            && (holds == (predicate == Equal)) == (value != 0)
            && let Some(Op::Load { address, access, .. }) =
                self.block.definition(uncast(self.block, left))
            && access.bytes == 1
            && !access.volatile
            && !self.redeclares
        {
            self.extend(address, 1, Evidence::Nonzero);
        }
        let (low, high, is_strict) = match predicate {
            Equal | NotEqual if holds == (predicate == Equal) => {
                self.order(left, right, 0);
                return self.order(right, left, 0);
            }
            Equal | NotEqual => {
                let (count, other) = (self.count(left), self.count(right));
                if other.least == other.most && count.least == other.least {
                    self.set(left, Count { least: count.least.map(|least| least + 1), ..count });
                }
                return;
            }
            SignedLess | UnsignedLess => (left, right, true),
            SignedLessOrEqual | UnsignedLessOrEqual => (left, right, false),
            SignedGreater | UnsignedGreater => (right, left, true),
            SignedGreaterOrEqual | UnsignedGreaterOrEqual => (right, left, false),
        };
        let (low, high, is_strict) =
            if holds { (low, high, is_strict) } else { (high, low, !is_strict) };
        if matches!(
            predicate,
            UnsignedLess | UnsignedLessOrEqual | UnsignedGreater | UnsignedGreaterOrEqual
        ) {
            // Without its sign, a negative number is above all others.
            if !self.count(high).is_natural() {
                return;
            }
            let count = self.count(low);
            self.set(low, Count { least: count.least.max(Some(0)), ..count });
        }
        self.order(low, high, is_strict.into());
    }

    /// Takes in that `low + gap <= high`.
    fn order(&mut self, low: &Operand, high: &Operand, gap: i64) {
        let mut count = self.count(low);
        count.at_most(&self.count(high).plus(-gap));
        let least = count.least.map(|least| least + gap);
        self.set(low, count);
        let count = self.count(high);
        self.set(high, Count { least: count.least.max(least), ..count });
    }
}
