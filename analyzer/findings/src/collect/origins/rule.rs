//! Which origin a finding gets, and what evidence. `docs/reports.md` states this rule.

use parfix_domains::{Age, ObjectId, Offset, Size};
use parfix_engine::Check;
use parfix_engine::verdicts::{Assumption, Detail};
use parfix_facts::{Block, SiteKind};
use parfix_ir::{FunctionId, Op, Operand, Place, Type, Var};
use parfix_libc::{Builtin, LibcObject, Role};

use super::Finder;
use super::index::{At, Code, Field, base, freed};
use super::search::{Goal, Hop, Search, Source, Trail};
use crate::cause::Evidence;
use crate::collect::tally::{Draft, Witness};

/// A range crosses an end by a little if it does so by at most this many elements.
const LITTLE: i64 = 2;
/// A longer way loses its middle.
const MOST_HOPS: usize = 6;

/// Findings with one blame have one origin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Blame {
    /// The finding's own place.
    Itself(At, Check),
    /// What a step does, and whether the way from there is shown.
    Step(At, Source, bool),
    /// A local that is not set, or a parameter.
    Local(FunctionId, Source),
    Field(Field),
    Unknown(FunctionId),
    /// A variable that is computed from nothing else that is vague, as a loop's counter is.
    Variable(FunctionId, Var),
    /// The call that allocates a block whose size or contents are vague.
    Block(At),
    /// One line's accesses through a pointer of which nothing more was found.
    Line(FunctionId, Option<Place>),
}

pub(super) struct Judgement {
    pub blame: Blame,
    /// Where the search ended.
    pub at: At,
    pub evidence: Evidence,
    pub hops: Vec<(At, Hop)>,
}

/// One finding, and the step that it is about.
struct Case<'c> {
    finder: &'c Finder<'c>,
    draft: &'c Draft<'c>,
    witness: Witness<'c>,
    at: At,
    code: Code<'c>,
    block: &'c Block,
    op: Option<&'c Op>,
    subject: Option<Operand>,
}

impl Finder<'_> {
    pub(super) fn judge(&self, draft: &Draft, witness: Witness) -> Judgement {
        let (at, code) =
            (At(draft.function, draft.position), Code::new(self.facts, draft.function));
        let (block, step) = code.step(draft.position);
        let (op, subject) = (step.map(|step| &step.op), witness.alarm.subject.map(Operand::Var));
        let subject = subject.or_else(|| match op? {
            Op::Compare { left, .. } | Op::Binary { left, .. } => Some(*left),
            op => freed(self.facts, op).copied(),
        });
        let case = Case { finder: self, draft, witness, at, code, block, op, subject };
        let mut judgement = case.judge();
        // A failure that is certain is never filed under a loss of precision.
        if judgement.evidence == Evidence::None && witness.is_certain {
            judgement = case.itself(Evidence::Path);
        }
        if let Some(excess) = judgement.hops.len().checked_sub(MOST_HOPS) {
            judgement.hops.drain(MOST_HOPS / 2..MOST_HOPS / 2 + excess);
        }
        judgement
    }
}

impl Case<'_> {
    fn judge(&self) -> Judgement {
        let is_lost = self.finder.index.lost.contains(&self.at);
        let found = match (self.draft.check, self.witness.alarm.detail) {
            (_, Detail::Assumed(Assumption::UnknownFunction(callee))) => {
                Some(self.blame(Blame::Unknown(callee), self.at))
            }
            (Check::Assumption | Check::Assertion, _) => Some(self.itself(Evidence::None)),
            (Check::NullDereference, _) => self.trace(Goal::Null, self.subject.as_slice()),
            (Check::InvalidFree, Detail::UnknownTarget) => {
                let traced = self.trace(Goal::Freed, self.subject.as_slice());
                traced.filter(|traced| traced.evidence > Evidence::None)
            }
            (_, Detail::UnknownTarget) => None,
            (Check::UseAfterFree | Check::InvalidFree, Detail::Object(id)) => self.freed(id),
            (Check::Uninitialized, Detail::Object(id) | Detail::Copied(id)) => self.object(id),
            (Check::Uninitialized, _) => self.trace(Goal::Unset, self.subject.as_slice()),
            (_, Detail::Bounds { object, size, offset, bytes }) => {
                self.bounds(Some(object), size, offset, bytes)
            }
            (_, Detail::Member { size, offset, bytes }) => self.bounds(None, size, offset, bytes),
            (_, Detail::Index { index, length }) => {
                self.bounds(None, Size::exact(length), index, Size::exact(1))
            }
            // A missing terminator hides that the destination may be too small.
            (_, Detail::Unterminated(_)) if self.copies_to_array() && self.copies_input() => {
                Some(self.itself(Evidence::InputText))
            }
            (_, Detail::Unterminated(id)) => self.object(id),
            (_, Detail::Operands(_) | Detail::Conversion { .. } | Detail::Length(_)) => {
                Some(self.number())
            }
            _ => None,
        };
        // All that is unproved of a lost pointer has one cause.
        let found = found.filter(|found| !is_lost || found.evidence > Evidence::None);
        found.unwrap_or_else(|| self.pointer())
    }

    fn blame(&self, blame: Blame, at: At) -> Judgement {
        Judgement { blame, at, evidence: Evidence::None, hops: Vec::new() }
    }

    fn itself(&self, evidence: Evidence) -> Judgement {
        Judgement { evidence, ..self.blame(Blame::Itself(self.at, self.draft.check), self.at) }
    }

    fn search(&self, goal: Goal, values: &[Operand]) -> Option<Trail> {
        Search::run(self.finder, goal, self.witness.visit, self.at.1, values)
    }

    fn trace(&self, goal: Goal, values: &[Operand]) -> Option<Judgement> {
        self.search(goal, values).map(|trail| self.weigh(trail))
    }

    fn weigh(&self, Trail { source, at, is_shown, hops }: Trail) -> Judgement {
        let is_index = self.draft.check == Check::BufferOverflow;
        let evidence = match source {
            _ if !is_shown => Evidence::None,
            Source::Input(_) if is_index => Evidence::InputIndex,
            Source::Input(_) => Evidence::InputNumber,
            Source::Free => Evidence::Freed,
            Source::Test => Evidence::Tested,
            Source::Failure(_) => Evidence::Failure,
            Source::Null => Evidence::Null,
            Source::Variable(_) => Evidence::Unset,
            _ => Evidence::None,
        };
        let blame = match source {
            Source::Memory(field) => Blame::Field(field),
            Source::Block => Blame::Block(at),
            Source::Unknown(function) => Blame::Unknown(function),
            Source::Variable(_) | Source::Slot(_) | Source::Parameter(_) => {
                Blame::Local(at.0, source)
            }
            _ => Blame::Step(at, source, evidence > Evidence::None),
        };
        Judgement { blame, at, evidence, hops }
    }

    /// The variable that one of `values` is, or else the line.
    fn variable(&self, values: &[Operand]) -> Judgement {
        let named = |mut value| {
            loop {
                let var = self.block.registers[Operand::var(value)?.index()].var;
                if self.code.body.vars[var.index()].source.is_some() {
                    return Some(var);
                }
                let (Op::Cast { value: from, .. }
                | Op::Offset { base: from, .. }
                | Op::Binary { left: from, .. }) = self.block.definition(value)?
                else {
                    return None;
                };
                value = from;
            }
        };
        let line = Blame::Line(self.at.0, self.draft.place.map(|at| Place { column: 0, ..at }));
        let var = values.iter().find_map(named);
        self.blame(var.map_or(line, |var| Blame::Variable(self.at.0, var)), self.at)
    }

    fn pointer(&self) -> Judgement {
        let values = self.subject.as_slice();
        self.trace(Goal::Pointer, values).unwrap_or_else(|| self.variable(values))
    }

    fn number(&self) -> Judgement {
        let values = match (self.op, self.draft.check) {
            (Some(Op::Binary { right, .. }), Check::DivisionByZero | Check::ShiftCount) => {
                vec![*right]
            }
            (Some(Op::Binary { left, right, .. }), _) => vec![*left, *right],
            _ => Vec::from_iter(self.subject),
        };
        self.trace(Goal::Number, &values).unwrap_or_else(|| self.variable(&values))
    }

    /// Where an object is made.
    fn object(&self, id: ObjectId) -> Option<Judgement> {
        let facts = self.finder.facts;
        let (blame, at) = match facts.site(id.site()).kind {
            SiteKind::Slot(routine, slot) => {
                let function = facts.routines[routine].function;
                (Blame::Local(function, Source::Slot(slot)), At(function, 0))
            }
            SiteKind::Heap(routine, call) => {
                let at =
                    At(facts.routines[routine].function, facts.cfg(routine).call(call).1.position);
                (Blame::Block(at), at)
            }
            SiteKind::Global(global) => (Blame::Field(Field::Global(global, 0)), self.at),
            _ => return None,
        };
        Some(self.blame(blame, at))
    }

    fn freed(&self, id: ObjectId) -> Option<Judgement> {
        let facts = self.finder.facts;
        if !matches!(facts.site(id.site()).kind, SiteKind::Heap(..)) {
            return self.object(id);
        }
        let traced =
            (id.age() == Age::Dead).then(|| self.trace(Goal::Freed, self.subject.as_slice()));
        traced.flatten().or_else(|| {
            let frees = self.finder.index.frees.iter().filter(|free| free.0 != self.at);
            let (at, _) = *frees.into_iter().find(|free| facts.sets.contains(free.1, id.site()))?;
            Some(self.blame(Blame::Step(at, Source::Free, false), at))
        })
    }

    fn bounds(
        &self,
        id: Option<ObjectId>,
        size: Size,
        offset: Offset,
        bytes: Size,
    ) -> Option<Judgement> {
        let is_fixed = size.lo == size.hi;
        let (indices, is_direct) = self.indices();
        let is_call = matches!(self.op, Some(Op::Call(_) | Op::Copy { .. } | Op::Fill { .. }));
        let element = (offset.stride().min(1 << 20) as i64).max(1);
        let over = offset.hi().saturating_add(bytes.hi).saturating_sub(size.lo);
        let excess = over.max(offset.lo().saturating_neg());
        // A pointer that has several targets may owe its upper end to the largest.
        let is_own = is_direct || is_call || over <= 0 && !indices.is_empty();
        if is_fixed && is_own && excess <= LITTLE * element && size.lo > element {
            return Some(self.itself(if over > 0 { Evidence::Edge } else { Evidence::Path }));
        }
        if is_fixed && is_call && bytes.hi > size.lo && self.copies_input() {
            return Some(self.itself(Evidence::InputText));
        }
        let traced = self.trace(Goal::Number, &indices);
        if traced.as_ref().is_some_and(|traced| traced.evidence > Evidence::None) {
            return traced;
        }
        let block = id.filter(|_| !is_fixed).and_then(|id| self.object(id));
        block.or(traced).or_else(|| (!indices.is_empty()).then(|| self.variable(&indices)))
    }

    /// The indices in the address, and whether it names its array.
    fn indices(&self) -> (Vec<Operand>, bool) {
        let (mut found, mut is_direct) = (Vec::new(), false);
        let mut op = match (self.op, &self.subject) {
            (Some(op @ Op::Offset { .. }), _) => Some(op),
            (_, subject) => subject.as_ref().and_then(|address| self.block.definition(address)),
        };
        while let Some(Op::Offset { base: from, indices, .. }) = op {
            found.extend(indices.iter().map(|index| index.value));
            is_direct |= indices.iter().any(|index| index.length.is_some())
                || base(self.block, from).var().is_none();
            op = self.block.definition(from);
        }
        (found, is_direct)
    }

    /// Whether the call copies a string into an array that it names.
    fn copies_to_array(&self) -> bool {
        let Some(op @ Op::Call(call)) = self.op else { return false };
        self.finder.facts.models.builtin_of(op) == Some(Builtin::CopyString)
            && call.arguments.first().is_some_and(|to| base(self.block, &to.value).var().is_none())
    }

    /// Whether the call writes without a limit, from the command line or the environment, in a
    /// function that has measured no text before.
    fn copies_input(&self) -> bool {
        let Some(op @ Op::Call(call)) = self.op else { return false };
        let Some(model) = self.finder.facts.models.of_call(op) else { return false };
        let is_text = |number| {
            model.parameter(number).is_none_or(|parameter| parameter.role == Role::Text(None))
        };
        let facts = self.finder.facts;
        let calls = (0..self.code.cfg.calls.len()).map(|number| self.code.cfg.call(number).1);
        let mut before = calls.take_while(|step| step.position < self.at.1);
        if before.any(|step| facts.models.builtin_of(&step.op) == Some(Builtin::Length)) {
            return false;
        }
        let routine = &facts.routines[self.finder.visits[self.witness.visit].record.routine];
        let is_argument = |text: &Operand| {
            let sets = routine.sets.get(self.code.cfg.block_at(self.at.1));
            let set = text.var().and_then(|register| sets?.get(register.index()));
            set.is_some_and(|&set| {
                facts.sets.named_sites(set).contains(&LibcObject::ArgumentText.site())
            })
        };
        let is_pointer = |value| self.block.type_of(value, self.code.body) == Type::Pointer;
        let arguments = call.arguments.iter().enumerate().skip(1);
        let mut texts =
            arguments.filter(|(number, text)| is_text(*number) && is_pointer(&text.value));
        texts.any(|(_, text)| {
            is_argument(&text.value)
                || self.search(Goal::Pointer, &[text.value]).is_some_and(|t| t.is_shown)
        })
    }
}
