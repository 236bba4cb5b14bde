//! The wording of origins, and of the steps from there.

use parfix_engine::Check;
use parfix_ir::{FunctionId, SourceVariable, Var};
use parfix_libc::standard_name;

use super::Finder;
use super::index::{At, Code, Field};
use super::rule::{Blame, Judgement};
use super::search::{Hop, Source};
use crate::cause::{Origin, Step};
use crate::collect::tally::{Draft, Witness};
use crate::collect::{message, place_of};

const RELATE: &str = "a test of the bound, or a relational domain such as `--domain dbm`";
const SEPARATE: &str = "a test or an `assert` before the use, or `--context full`";

impl Finder<'_> {
    fn name(&self, function: FunctionId) -> &str {
        standard_name(&self.facts.program.functions[function.index()].source_name)
    }

    fn at(&self, At(function, position): At, message: String) -> Step {
        let (code, own) = (Code::new(self.facts, function), &self.facts.program.functions);
        let own = &own[function.index()];
        // A step that the compiler made takes the place of one near it.
        let mut near = (position..=code.step(position).0.end).chain((0..position).rev());
        let place = near.find_map(|at| place_of(code.body, code.cfg, at)).or(own.place);
        Step { place, function: own.source_name.clone(), message }
    }

    pub(super) fn step(&self, at: At, hop: Hop) -> Step {
        let message = match hop {
            Hop::Passed(callee) => format!("it is passed to `{}`", self.name(callee)),
            Hop::Returned(callee) => format!("`{}` returns it", self.name(callee)),
            Hop::Stored => "it is stored".to_owned(),
        };
        self.at(at, message)
    }

    pub(super) fn origin(&self, judgement: &Judgement, draft: &Draft, witness: Witness) -> Origin {
        let (mut at, mut declared) = (judgement.at, None);
        let body = Code::new(self.facts, at.0).body;
        let mut declare = |source: &Option<SourceVariable>| {
            declared = source.as_ref().map(|source| source.name.clone());
            declared.as_ref().map_or("a temporary".to_owned(), |name| format!("`{name}`"))
        };
        let var = |var: Var| &body.vars[var.index()].source;
        let (message, remedy) = match judgement.blame {
            Blame::Itself(_, check) => {
                let routine = self.visits[witness.visit].record.routine;
                let remedy = Some(RELATE.to_owned()).filter(|_| check == Check::Assertion);
                (message::explain(self.facts, routine, witness.alarm, witness.is_certain), remedy)
            }
            Blame::Step(_, source, is_shown) => self.source(source, is_shown),
            Blame::Local(_, Source::Variable(unset)) => {
                (format!("{} is declared without a value", declare(var(unset))), None)
            }
            Blame::Local(_, Source::Parameter(parameter)) => (
                format!("nothing is known of the parameter {}", declare(var(parameter))),
                Some(format!("a `main` that calls `{}`", self.name(at.0))),
            ),
            Blame::Local(_, source) => {
                let Source::Slot(slot) = source else { unreachable!("a local is one of three") };
                let name = declare(&body.slot(slot).source);
                let message =
                    format!("the contents or the life of {name} are not followed exactly");
                (message, Some("an initialiser, or `--context full`".to_owned()))
            }
            Blame::Field(field) => (
                format!("too little is known of what {} holds", self.field(field)),
                Some(SEPARATE.into()),
            ),
            Blame::Unknown(function) => {
                let name = self.name(function);
                let remedy = format!("the source of `{name}`, or a stub");
                (format!("`{name}` has no definition or model"), Some(remedy))
            }
            Blame::Variable(_, vague) => {
                (format!("too little is known of {}", declare(var(vague))), Some(RELATE.into()))
            }
            Blame::Block(_) => (
                "the size or the contents of this block are not followed exactly".to_owned(),
                Some("`calloc`, or a relational domain such as `--domain dbm`".to_owned()),
            ),
            Blame::Line(..) => {
                at = At(draft.function, draft.position);
                ("too little is known of the values on this line".to_owned(), Some(SEPARATE.into()))
            }
        };
        let mut step = self.at(at, message);
        if declared.is_some() {
            step.place = self.facts.program.functions[at.0.index()].place;
        }
        Origin { step, remedy, declared }
    }

    fn field(&self, field: Field) -> String {
        let name = match field {
            Field::Global(global, _) => {
                self.facts.program.globals[global.index()].source_name.as_ref()
            }
            Field::Local(function, slot) => {
                Code::new(self.facts, function).body.slot(slot).source.as_ref().map(|s| &s.name)
            }
            Field::Pointee => None,
            Field::Member(_, offset) => return format!("this member (at offset {offset})"),
        };
        name.map_or("this memory".to_owned(), |name| format!("`{name}`"))
    }

    fn source(&self, source: Source, is_shown: bool) -> (String, Option<String>) {
        let message = match source {
            Source::Null if is_shown => "null comes from here".to_owned(),
            Source::Null => "null from here is not told apart from later values".to_owned(),
            Source::Failure(f) if is_shown => {
                format!("`{}` may return null, and its result is not tested", self.name(f))
            }
            Source::Failure(f) => format!("`{}` may return null", self.name(f)),
            Source::Test => "this test expects null, and the null case goes on".to_owned(),
            Source::Free if is_shown => "the block is freed here".to_owned(),
            Source::Free => "what is freed here is not told apart from live blocks".to_owned(),
            Source::Input(f) => {
                format!("`{}` returns whatever number the input says", self.name(f))
            }
            Source::Arguments => "the command line or the environment may hold anything".to_owned(),
            Source::Library(f) => format!("too little is known of what `{}` returns", self.name(f)),
            _ => "the result of this operation is not followed".to_owned(),
        };
        (message, (!is_shown).then(|| SEPARATE.to_owned()))
    }
}
