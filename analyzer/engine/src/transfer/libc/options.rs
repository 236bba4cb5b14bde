//! `getopt` and `getopt_long`.
//!
//! Whether `optarg` is null depends on the result, and the states of all results meet before the
//! `switch` that tells them apart. So the model looks ahead: if the program reads `optarg` after no
//! result that leaves it null, the null is left out.

use parfix_domains::{Age, Int, ObjectId, Offset, Pointer, Size, Value};
use parfix_facts::Block;
use parfix_ir::{Cast, Datum, GlobalId, Op, Operand, Predicate, Program, Terminator, Type};
use parfix_libc::{Builtin, external};
use rustc_hash::FxHashSet;

use super::apply::Call;
use super::arguments::Argument;
use super::text::LONGEST_TEXT;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};

/// Past these many long options, or blocks in a look ahead, nothing is known.
const MOST_OPTIONS: i64 = 1024;
const MOST_BLOCKS: usize = 20_000;

/// A result other than -1, and whether it is certain to come with an argument.
type Choice = (i128, bool);

/// The values of a block's registers that follow from a result, sign-extended.
type Constants = Vec<Option<i128>>;

impl Interpreter<'_> {
    pub(super) fn get_option(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (word, list) = (self.facts.pointer_bytes(), call.arguments[1].address);
        let choices = self.choices(&frame, call);
        let any_element = Offset::range(0, Size::MAX, word.into());
        let element = self.read(&frame, &list.moved(&any_element), word).to_pointer();
        let text =
            Argument::new(Address { pointer: element, ..list }, Size { lo: 0, hi: LONGEST_TEXT });
        let argument =
            if element.has_address() { self.place_in(&frame, &text, 0, 1) } else { Pointer::NULL };
        let count = self.used_int(&frame, &call.operands[0]).signed().1.max(1);
        self.set_global(&mut frame, call, "optind", 4, Int::range(32, 1, count).into());
        self.set_global(&mut frame, call, "optopt", 4, Value::ANY);
        if let Some(table) = call.arguments.get(3) {
            self.blur(&mut frame, self.facts.sets.loaded(table.address.set));
            self.take_effects(&mut frame, call, true);
        }
        let register = frame.registers.len();
        let is_seen = |choices: &[Choice]| {
            let bare = choices.iter().filter(|choice| !choice.1).map(|choice| choice.0);
            self.may_read_optarg(register, bare)
        };
        let ints = choices.iter().flatten().map(|choice| Int::constant(call.bits, choice.0));
        let found = ints.reduce(|a, b| a.join(&b));
        let mut outcomes = Outcomes::new();
        let mut finish = |mut frame: Frame, may_be_null: bool, result: Int| {
            let argument = if may_be_null { argument.or_null() } else { argument };
            self.set_global(&mut frame, call, "optarg", word, argument.into());
            outcomes.push(Outcome::new(frame, result));
        };
        let end = Int::constant(call.bits, -1);
        match found {
            Some(found) if choices.as_deref().is_some_and(|choices| !is_seen(choices)) => {
                finish(frame.clone(), is_seen(&[(-1, false)]), end);
                finish(frame, false, found);
            }
            Some(found) => finish(frame, true, found.join(&end)),
            None if call.arguments.len() > 3 => finish(frame, true, Int::top(call.bits)),
            None => finish(frame, true, Int::range(call.bits, -128, 255)),
        }
        outcomes
    }

    fn set_global(&self, frame: &mut Frame, call: &Call, name: &str, bytes: u32, value: Value) {
        if let Some(global) = external(self.facts.program, name) {
            let object = ObjectId::new(self.facts.statics.global(global), Age::Recent);
            let address =
                Address { pointer: Pointer::to(object, 0, 0), ..call.arguments[1].address };
            self.write_scalar(frame, &address, bytes, value);
        }
    }

    /// Every result that the short and the long options allow, if they are known.
    fn choices(&mut self, frame: &Frame, call: &Call) -> Option<Vec<Choice>> {
        let mut choices = vec![(i128::from(b'?'), false)];
        for letters in self.known_texts(frame, &call.arguments[2])? {
            (letters.is_ascii() && !letters.contains(&b';')).then_some(())?;
            let (modes, rest) =
                letters.split_at(usize::from(matches!(letters[..], [b'+' | b'-', ..])));
            choices.extend((modes == b"-").then_some((1, true)));
            choices.extend(rest.starts_with(b":").then_some((i128::from(b':'), false)));
            for (at, &letter) in rest.iter().enumerate().filter(|(_, letter)| **letter != b':') {
                let colons = rest[at + 1..].iter().take_while(|&&byte| byte == b':').count();
                choices.push((letter.into(), colons == 1));
            }
        }
        let table = call.arguments.get(3).map(|table| table.address);
        let Some(table) = table.filter(|table| table.pointer.has_address()) else {
            return Some(choices);
        };
        let object = self.object(frame, table.pointer.targets.only()?)?;
        let (start, word) = (table.pointer.offset.as_exact()?, self.facts.pointer_bytes());
        for entry in (0..MOST_OPTIONS).map(|index| start + 4 * i64::from(word) * index) {
            let field = |field: i64, bytes: u32| {
                let at = entry + field * i64::from(word);
                (0 <= at && at + i64::from(bytes) <= object.size.lo)
                    .then(|| object.contents().read(&Offset::exact(at), bytes))
            };
            if field(0, word)?.is_zero() {
                return Some(choices);
            }
            let has_argument = field(1, 4)?.to_int(32).as_constant() == Some(1);
            let sets_flag = field(2, word)?.to_pointer().truth();
            choices.extend(sets_flag.may_hold.then_some((0, has_argument)));
            if sets_flag.may_fail {
                choices.push((field(3, 4)?.to_int(32).as_constant()?, has_argument));
            }
        }
        None
    }

    /// Whether the program may read `optarg` before the next option, if this call leaves one of
    /// `results` in `register`.
    fn may_read_optarg(&self, register: usize, results: impl Iterator<Item = i128>) -> bool {
        let (facts, routine) = (self.facts, self.activation.routine);
        let Some(optarg) = external(facts.program, "optarg") else { return false };
        let readers = *facts.models.optarg_readers.get_or_init(|| readers(facts.program, optarg));
        let (cfg, site) = (facts.cfg(routine), facts.statics.global(optarg) as usize);
        let Some(readers) = readers.filter(|_| !cfg.catches && !facts.groups.is_recursive(routine))
        else {
            return true;
        };
        if facts.roots.late().any(|late| facts.footprint(late).touched.contains(site)) {
            return true;
        }
        let reads_here =
            cfg.blocks.iter().flat_map(|b| &b.steps).any(|step| loads(&step.op, optarg));
        let start = |result| {
            let mut constants = vec![None; self.block.registers.len()];
            constants.get_mut(register).into_iter().for_each(|slot| *slot = Some(result));
            (self.block, self.step + 1, constants)
        };
        let mut pending: Vec<(&Block, usize, Constants)> = results.map(start).collect();
        let mut seen = FxHashSet::default();
        'paths: while let Some((block, first, mut constants)) = pending.pop() {
            for step in &block.steps[first..] {
                if facts.models.builtin_of(&step.op) == Some(Builtin::GetOption) {
                    continue 'paths;
                }
                let call = step.call.iter().map(|call| &self.routine.calls[call.number]);
                let mut callees = call.flat_map(|call| call.routines());
                if loads(&step.op, optarg)
                    || callees.any(|r| facts.footprint(r).touched.contains(site))
                {
                    return true;
                }
            }
            let mut follow = |target: usize, mut live: Constants| {
                if seen.insert((target, live.clone())) {
                    live.resize(cfg.blocks[target].registers.len(), None);
                    pending.push((&cfg.blocks[target], 0, live));
                }
            };
            if matches!(block.terminator, Terminator::Return(_) | Terminator::Resume) {
                if readers > usize::from(reads_here) && facts.function(routine).name != "main" {
                    return true;
                }
                follow(0, Vec::new());
            }
            let only = propagate(block, first, &mut constants);
            for exit in
                block.exits.iter().filter(|exit| only.is_none_or(|only| only == exit.target))
            {
                follow(exit.target, exit.registers.iter().map(|r| constants[r.index()]).collect());
            }
            if seen.len() > MOST_BLOCKS {
                return true;
            }
        }
        false
    }
}

fn loads(op: &Op, optarg: GlobalId) -> bool {
    matches!(op, Op::Load { address: Operand::Global { global, .. }, .. } if *global == optarg)
}

/// How many functions read `optarg`, unless the program does more with its address than read and
/// write it.
pub(super) fn readers(program: &Program, optarg: GlobalId) -> Option<usize> {
    let names =
        |operand: &Operand| matches!(operand, Operand::Global { global, .. } if *global == optarg);
    let mut data = program.globals.iter().flat_map(|global| global.initializer.iter().flatten());
    let mut escapes =
        data.any(|datum| matches!(datum, Datum::Scalar { value, .. } if names(value)));
    let mut readers = 0;
    for body in program.functions.iter().filter_map(|function| function.body.as_ref()) {
        let mut reads = false;
        for block in &body.blocks {
            escapes |= block.terminator.operands().iter().any(names);
            for instruction in &block.instructions {
                match &instruction.op {
                    op @ Op::Load { .. } => reads |= loads(op, optarg),
                    Op::Store { value, .. } => escapes |= names(value),
                    op => op.operands(|operand| escapes |= names(operand)),
                }
            }
        }
        readers += usize::from(reads);
    }
    (!escapes).then_some(readers)
}

/// Computes the constants that the steps from `first` on make of the known ones, and returns the only
/// block that control can go to.
fn propagate(block: &Block, first: usize, constants: &mut Constants) -> Option<usize> {
    let value = |constants: &Constants, operand: &Operand| match *operand {
        Operand::Int { value, .. } => Some(value),
        _ => constants[operand.var()?.index()],
    };
    for (register, origin) in block.registers.iter().enumerate() {
        let Some(step) = origin.step.map(|step| step as usize).filter(|&step| step >= first) else {
            continue;
        };
        let known = |operand| value(constants, operand);
        constants[register] = match &block.steps[step].op {
            Op::Cast { cast: Cast::SignExtend, value, .. } => known(value),
            Op::Cast { cast: Cast::ZeroExtend, value, .. } => known(value).filter(|&v| v >= 0),
            Op::Cast { cast: Cast::Truncate, value, .. } if origin.ty != Type::Int(1) => {
                known(value).filter(|v| (-128..128).contains(v))
            }
            Op::Compare { predicate, left, right, .. } => {
                known(left).zip(known(right)).and_then(|(a, b)| {
                    Some(-i128::from(match predicate {
                        Predicate::Equal => a == b,
                        Predicate::NotEqual => a != b,
                        Predicate::SignedLess => a < b,
                        Predicate::SignedLessOrEqual => a <= b,
                        Predicate::SignedGreater => a > b,
                        Predicate::SignedGreaterOrEqual => a >= b,
                        _ => return None,
                    }))
                })
            }
            _ => None,
        };
    }
    Some(
        match &block.terminator {
            Terminator::Branch { condition, then, otherwise } => {
                if value(constants, condition)? != 0 { then } else { otherwise }
            }
            Terminator::Switch { value: operand, cases, default } => {
                let value = value(constants, operand)?;
                cases.iter().find(|case| case.0 == value).map_or(default, |case| &case.1)
            }
            _ => return None,
        }
        .index(),
    )
}
