//! What earlier calls have shown of strings that no write has changed since.
//!
//! An object knows only one terminator, which says nothing of a pointer that may lie on either
//! side of it, and intervals do not tie a number to the length that it came from.

use parfix_ir::{BinaryOp, Op, Operand, Predicate, Terminator, Var};
use parfix_libc::{Builtin, Model, Models, Role};

use super::{Block, Cfg, Exit, Register};
use crate::limits::{MAX_STRING_BLOCKS, MAX_STRING_FACTS};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StringFact {
    /// A register is null, or points into a string that has passed its checks. It may have been
    /// read from a `cell`.
    Checked { register: Register, cell: Option<Operand> },
    /// The same holds of the pointer at a constant address.
    Held(Operand),
    /// The same holds of where `strtok` goes on.
    Tokenized,
    /// A register is the length of one string, or the sum of two, plus a constant.
    Length { register: Register, of: Operand, and: Option<Operand>, plus: i64 },
    /// The sum of the lengths of two strings is at most this.
    Sum { of: [Operand; 2], most: i64 },
}

use StringFact::*;

/// By position, the facts that hold before a copy or a call of the library.
#[derive(Default)]
pub struct Strings(Vec<(u32, StringFact)>);

impl Strings {
    #[inline]
    pub fn before(&self, position: u32) -> impl Iterator<Item = &StringFact> {
        let first = self.0.partition_point(|fact| fact.0 < position);
        self.0[first..].iter().take_while(move |fact| fact.0 == position).map(|fact| &fact.1)
    }

    pub(super) fn new(cfg: &Cfg, models: &Models) -> Strings {
        let reads_string = |call| {
            let model = models.of_call(&cfg.call(call).1.op);
            model.is_some_and(|model| model.position(|role| role == Role::Text(None)).is_some())
        };
        if cfg.catches
            || cfg.blocks.len() > MAX_STRING_BLOCKS
            || !(0..cfg.calls.len()).any(reads_string)
        {
            return Strings::default();
        }
        // What holds on entry to a block only shrinks, so this ends.
        let mut entries: Vec<Option<Vec<StringFact>>> = vec![None; cfg.blocks.len()];
        entries[0] = Some(Vec::new());
        let mut work = vec![0];
        while let Some(number) = work.pop() {
            let block = &cfg.blocks[number];
            let mut known = Known::new(block, entries[number].clone().unwrap_or_default());
            (0..block.steps.len()).for_each(|step| known.take_step(step, models));
            for exit in &block.exits {
                let (new, entry) = (known.leave(exit), &mut entries[exit.target]);
                let before = entry.as_ref().map(Vec::len);
                let kept = entry.get_or_insert_with(|| new.clone());
                kept.retain(|fact| new.contains(fact));
                work.extend((before != Some(kept.len())).then_some(exit.target));
            }
        }
        let mut found = Vec::new();
        for (block, entry) in cfg.blocks.iter().zip(entries) {
            let mut known = Known::new(block, entry.unwrap_or_default());
            for (index, step) in block.steps.iter().enumerate() {
                if matches!(step.op, Op::Copy { .. }) || models.of_call(&step.op).is_some() {
                    found.extend(known.facts.iter().map(|&fact| (step.position, fact)));
                }
                known.take_step(index, models);
            }
        }
        Strings(found)
    }
}

/// The facts at some step of a block.
struct Known<'a> {
    block: &'a Block,
    facts: Vec<StringFact>,
    /// The first step after the last that may have written memory.
    unchanged_from: usize,
}

fn is_constant_address(operand: &Operand) -> bool {
    matches!(operand, Operand::Global { .. } | Operand::Slot { .. })
}

/// Whether a call writes and frees nothing that the program has a pointer to.
fn only_reads(model: &Model, argument: impl Fn(usize) -> Option<Operand>) -> bool {
    use Builtin::*;
    match model.builtin {
        Some(Compare | Length | Span | Find | Classify | ChangeCase | Duplicate | Abs) => true,
        Some(Parse) => model.parameters.len() == 1 || argument(1) == Some(Operand::Null),
        _ => {
            matches!(model.name, "malloc" | "calloc" | "__errno_location")
                || model.name.starts_with("__ctype_")
        }
    }
}

impl<'a> Known<'a> {
    fn new(block: &'a Block, facts: Vec<StringFact>) -> Known<'a> {
        Known { block, facts, unchanged_from: 0 }
    }

    fn add(&mut self, fact: StringFact) {
        if !self.facts.contains(&fact) {
            self.facts.drain(..self.facts.len().saturating_sub(MAX_STRING_FACTS - 1));
            self.facts.push(fact);
        }
    }

    fn forget(&mut self, step: usize) {
        self.facts.clear();
        self.unchanged_from = step + 1;
    }

    fn take_step(&mut self, step: usize, models: &Models) {
        let origins = &self.block.registers;
        let register =
            Var(origins.partition_point(|origin| origin.step < Some(step as u32)) as u32);
        match &self.block.steps[step].op {
            Op::Load { address, access, .. } => {
                if !access.volatile && self.facts.contains(&Held(*address)) {
                    self.add(Checked { register, cell: Some(*address) });
                }
            }
            Op::Binary { op: BinaryOp::Add, left, right, .. } => {
                self.sum(register, left, right).into_iter().for_each(|sum| self.add(sum));
            }
            // A zero ends a string sooner, which leaves it a string.
            Op::Store { value: Operand::Int { bits: 8, value: 0 }, .. } => self.cut(step),
            op @ Op::Call(call) if let Some(model) = models.of_call(op) => {
                let argument = |position: usize| Some(call.arguments.get(position)?.value);
                let result = (call.results.len() == 1).then_some(register);
                match call.arguments.len() == model.parameters.len() {
                    true => self.call(step, model, argument, result),
                    false => self.forget(step),
                }
            }
            Op::Assign { .. }
            | Op::Binary { .. }
            | Op::Compare { .. }
            | Op::Cast { .. }
            | Op::Select { .. }
            | Op::Offset { .. } => {}
            _ => self.forget(step),
        }
    }

    /// Takes in a write of a zero byte, which may also go to a part of a pointer.
    fn cut(&mut self, step: usize) {
        self.facts.retain(|fact| matches!(fact, Checked { .. } | Tokenized));
        self.unchanged_from = step + 1;
    }

    fn call(
        &mut self,
        step: usize,
        model: &Model,
        argument: impl Fn(usize) -> Option<Operand>,
        result: Option<Register>,
    ) {
        let first = argument(0).unwrap_or(Operand::Null);
        if model.name == "strtok" {
            let goes_on = self.facts.contains(&Tokenized);
            self.cut(step);
            // Any other first argument may be null too.
            if goes_on || is_constant_address(&first) {
                self.add(Tokenized);
                result.into_iter().for_each(|register| self.add(Checked { register, cell: None }));
            }
            return;
        } else if !only_reads(model, &argument) {
            return self.forget(step);
        }
        for (position, parameter) in model.parameters.iter().enumerate() {
            if let Some(Operand::Var(register)) = argument(position)
                && parameter.role == Role::Text(None)
                && !parameter.nullable
            {
                self.check(register);
            }
        }
        match (result, model.parameters.first().map(|parameter| parameter.role)) {
            (Some(register), _) if model.name == "strlen" => {
                self.add(Length { register, of: first, and: None, plus: 0 })
            }
            (Some(register), Some(Role::Text(None))) if model.builtin == Some(Builtin::Find) => {
                self.add(Checked { register, cell: None })
            }
            _ => {}
        }
    }

    fn check(&mut self, register: Register) {
        self.add(Checked { register, cell: None });
        if let Some(Op::Load { address, access, .. }) =
            self.block.definition(&Operand::Var(register))
            && is_constant_address(address)
            && !access.volatile
            && self.block.registers[register.index()].step >= Some(self.unchanged_from as u32)
        {
            self.add(Held(*address));
        }
    }

    fn length(&self, operand: &Operand) -> Option<(Operand, Option<Operand>, i64)> {
        self.facts.iter().find_map(|fact| match *fact {
            Length { register, of, and, plus } if operand.var() == Some(register) => {
                Some((of, and, plus))
            }
            _ => None,
        })
    }

    fn sum(&self, register: Register, left: &Operand, right: &Operand) -> Option<StringFact> {
        let (of, and, plus) = match (self.length(left), self.length(right), *left, *right) {
            (Some((of, None, a)), Some((and, None, b)), ..) => (of, Some(and), a + b),
            (Some((of, and, plus)), _, _, Operand::Int { value: more @ 0..0x1000, .. })
            | (_, Some((of, and, plus)), Operand::Int { value: more @ 0..0x1000, .. }, _) => {
                (of, and, plus + more as i64)
            }
            _ => return None,
        };
        Some(Length { register, of, and, plus })
    }

    /// The bound on a sum of lengths that the branch gives on the way to an exit.
    fn tested_sum(&self, exit: &Exit) -> Option<StringFact> {
        let Terminator::Branch { condition, then, otherwise } = &self.block.terminator else {
            return None;
        };
        let Op::Compare { predicate, left, right: Operand::Int { value: limit @ 0.., .. }, .. } =
            self.block.definition(condition).filter(|_| then != otherwise)?
        else {
            return None;
        };
        let most = match (predicate, exit.target == then.index()) {
            (Predicate::UnsignedLess, true) | (Predicate::UnsignedGreaterOrEqual, false) => {
                limit - 1
            }
            (Predicate::UnsignedLessOrEqual, true) | (Predicate::UnsignedGreater, false) => *limit,
            _ => return None,
        };
        let (of, and, plus) = self.length(left)?;
        Some(Sum { of: [of, and?], most: i64::try_from(most).ok()? - plus })
    }

    /// The facts after an exit, in the registers of its target.
    fn leave(&self, exit: &Exit) -> Vec<StringFact> {
        let moved =
            |old: Register| Some(Var(exit.registers.iter().position(|r| *r == old)? as u32));
        let operand = |old: Operand| old.var().map_or(Some(old), |r| moved(r).map(Operand::Var));
        let rename = |fact: StringFact| {
            Some(match fact {
                Checked { register, cell } => Checked { register: moved(register)?, cell },
                Held(_) | Tokenized => fact,
                Length { register, of, and, plus } => {
                    let and = if let Some(and) = and { Some(operand(and)?) } else { None };
                    Length { register: moved(register)?, of: operand(of)?, and, plus }
                }
                Sum { of: [a, b], most } => Sum { of: [operand(a)?, operand(b)?], most },
            })
        };
        self.facts.iter().copied().chain(self.tested_sum(exit)).filter_map(rename).collect()
    }
}
