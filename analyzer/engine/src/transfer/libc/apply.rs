//! Interpreting a call by its model: checking the arguments, then its effects and its result.

use parfix_domains::{Fill, Float, Int, Length, Merge, Pointer, Scalar, Size, Truth, Value};
use parfix_ir::{FunctionId, Operand};
use parfix_libc::{
    Builtin, End, Extent, LibcObject, Model, Parameter, Returns, Role, has_own_directories,
};
use smallvec::{SmallVec, smallvec};

use super::arguments::Argument;
use super::text::LONGEST_TEXT;
use super::wide::WIDE;
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::{Assumption, Detail};

/// A call of a modelled function, whose arguments have been checked.
pub(super) struct Call<'c> {
    /// The standard name of the function.
    pub name: &'c str,
    pub model: &'c Model,
    pub operands: &'c [Operand],
    /// What it does with each argument. A request or a flag may make that less than the model says.
    pub parameters: SmallVec<[Parameter; 4]>,
    pub arguments: SmallVec<[Argument; 4]>,
    /// The width of the result.
    pub bits: u8,
}

impl Call<'_> {
    /// The checked argument of the first parameter whose role is `wanted`.
    pub(super) fn argument(&self, wanted: impl Fn(Role) -> bool) -> Argument {
        self.arguments[self.model.position(wanted).expect("the table gives the code its roles")]
    }
}

impl Interpreter<'_> {
    pub(crate) fn call_model(
        &mut self,
        mut frame: Frame,
        function: FunctionId,
        model: &Model,
        operands: &[Operand],
    ) -> Option<Outcomes> {
        if operands.len() < model.parameters.len() {
            self.check(Check::CallType, Truth::of(false), None, || Detail::Mismatch(function));
            return Some(smallvec![self.call_unknown(
                frame,
                operands,
                Assumption::UnknownFunction(function)
            )]);
        }
        if model.builtin == Some(Builtin::Glob) && has_own_directories(Some(operands[1])) {
            let assumption = Assumption::UnknownFunction(function);
            return Some(smallvec![self.call_unknown(frame, operands, assumption)]);
        }
        let ty = self.block.registers.get(frame.registers.len()).map(|origin| origin.ty);
        let bits = ty.map_or(64, |ty| self.facts.bits(ty).clamp(1, 128) as u8);
        let name = model.name;
        let (parameters, arguments) = Default::default();
        let mut call = Call { name, model, operands, parameters, arguments, bits };
        for position in 0..operands.len() {
            let parameter = self.parameter_in(&frame, &call, position);
            call.parameters.push(parameter);
            let argument = self.check_argument(&mut frame, &call, position)?;
            call.arguments.push(argument);
        }
        self.use_kept(&mut frame, &call);
        let format = model.position(|role| matches!(role, Role::Format | Role::ListFormat));
        let printed = format.map(|format| self.check_printing(&mut frame, &call, format));
        let mut outcomes = match (model.builtin, printed) {
            (None, _) => self.outcomes(frame, &call),
            (Some(Builtin::Print), Some(printed)) => self.print(frame, &call, printed)?,
            (Some(builtin), _) => self.builtin(frame, &call, builtin)?,
        };
        // A function that is declared with another result, or not at all, gives some of its bits.
        if u32::from(bits) < 8 * self.facts.pointer_bytes() {
            let results = outcomes.iter_mut().flat_map(|outcome| outcome.results.first_mut());
            let pointers = results.filter(|result| matches!(result.scalar, Scalar::Pointer(_)));
            pointers.for_each(|result| *result = Value::ANY);
        }
        Some(outcomes)
    }

    fn builtin(&mut self, frame: Frame, call: &Call, builtin: Builtin) -> Option<Outcomes> {
        use Builtin::*;
        let one = |outcome: Outcome| smallvec![outcome];
        Some(match builtin {
            Abs | CountBits | Round => one(self.number(frame, call, builtin)),
            Divide => one(self.divide(frame, call)?),
            Parse => one(self.parse_integer(frame, call)),
            Classify => self.classify(frame, call),
            ChangeCase => one(self.change_case(frame, call)),
            Assert | Assume | AssumeSize | ForgetMemory | FailAssertion | ExitIfNonZero => {
                one(self.intrinsic(frame, call, builtin)?)
            }
            Append => one(self.append(frame, call)?),
            CopyString => one(self.copy_string(frame, call)?),
            CopyPadded => one(self.copy_padded(frame, call)),
            CopyBounded => one(self.copy_bounded(frame, call)?),
            CopyWide => one(self.copy_wide(frame, call)?),
            CopyBytes | FillBytes => one(self.move_bytes(frame, call, builtin)),
            Compare => self.compare_bytes(frame, call),
            Length | Span => one(self.measure(frame, call, builtin)),
            Find => one(self.find(frame, call)),
            Tokenize => one(self.tokenize(frame, call)?),
            SplitPath | Template => self.edit_name(frame, call, builtin),
            Duplicate => one(self.duplicate(frame, call)),
            Reallocate => self.reallocate(frame, call),
            AllocateInto => self.allocate_into(frame, call),
            Path => self.path(frame, call),
            GetLine => self.get_line(frame, call),
            GetOption => self.get_option(frame, call),
            ReadBytes => self.read_bytes(frame, call),
            Scan => self.scan(frame, call),
            Sort | Search => one(self.sort_or_search(frame, call, builtin)?),
            Thread => self.start_thread(frame, call)?,
            SetJump => self.set_jump(frame, call),
            Control | Execute | Select | Unmap | Wait => self.system_call(frame, call, builtin),
            Poll => self.poll(frame, call),
            HostName => self.host_name(frame, call),
            Load => one(self.load_code(frame, call)),
            Accept => self.accept(frame, call),
            FormatAddress => self.format_address(frame, call),
            ParseAddress => self.outcomes(frame, call),
            Vector => self.transfer_vector(frame, call),
            Buffer => self.give_buffer(frame, call),
            GetEnvironment => one(self.get_environment(frame)),
            CompilePattern => self.compile_pattern(frame, call),
            MatchPattern => self.match_pattern(frame, call),
            Glob => self.glob(frame, call)?,
            FreeGlob => one(self.free_glob(frame, call)),
            ReadDirectory => one(self.read_directory(frame, call)),
            MountOption => one(self.mount_option(frame, call)?),
            Convert => one(self.convert_text(frame, call)),
            Map => self.map(frame, call),
            Clock => self.read_clock(frame, call),
            SplitTime => self.split_time(frame, call),
            FormatTime => self.format_time(frame, call),
            Print => unreachable!("the table gives each function that prints a format"),
        })
    }

    /// Success and failure as the model's line has them.
    pub(super) fn outcomes(&mut self, frame: Frame, call: &Call) -> Outcomes {
        let is_infallible = |&(lo, hi): &(i64, i64)| {
            let first = self.int(&frame, call, 0);
            first.within(lo.into(), hi.into()) == Some(first)
        };
        let failure =
            call.model.failure.filter(|_| !call.model.infallible.iter().any(is_infallible));
        self.outcomes_or(frame, call, failure)
    }

    /// An argument as an integer. Whether it is initialised is checked with its role.
    pub(super) fn int(&self, frame: &Frame, call: &Call, position: usize) -> Int {
        let operand = &call.operands[position];
        self.value(frame, operand).to_int(self.bits_of(operand))
    }

    /// Whether an argument may lack all the bits of `flags`, and whether it may have one of them.
    pub(super) fn lacks(&self, frame: &Frame, call: &Call, position: usize, flags: u128) -> Truth {
        let (ones, possible) = self.int(frame, call, position).known_bits();
        Truth { may_hold: ones & flags == 0, may_fail: possible & flags != 0 }
    }

    /// Success as the model's line has it, and `failure`. They stay apart if memory differs.
    pub(super) fn outcomes_or(
        &mut self,
        mut frame: Frame,
        call: &Call,
        mut failure: Option<Returns>,
    ) -> Outcomes {
        use Role::*;
        let has_output = |position: usize| {
            let role = call.parameters[position].role;
            matches!(role, Write(_) | WriteText(_) | WriteRecord(_) | WritePointer(_) | NewList(_))
                && call.arguments[position].address.pointer.has_address()
        };
        let mut outcomes = Outcomes::new();
        if call.model.success == Returns::Never {
            return outcomes;
        } else if let Some(returns) = failure.take_if(|_| (0..call.operands.len()).any(has_output))
        {
            let mut frame = frame.clone();
            self.take_effects(&mut frame, call, false);
            let result = self.result(&mut frame, call, returns);
            outcomes.push(Outcome::new(frame, result));
        }
        self.take_effects(&mut frame, call, true);
        let success = self.result(&mut frame, call, call.model.success);
        let result = failure
            .map_or(success, |returns| success.join(&self.result(&mut frame, call, returns)));
        outcomes.push(Outcome::new(frame, result));
        outcomes
    }

    pub(super) fn take_effects(&mut self, frame: &mut Frame, call: &Call, succeeds: bool) {
        for (position, &Argument { address, length }) in call.arguments.iter().enumerate() {
            let perhaps = Length { lo: 0, unit: 1, ..length };
            match call.parameters[position].role {
                Role::Write(Extent::Rest) if succeeds => self.initialize_rest(frame, &address),
                Role::Write(_) if succeeds => self.fill_bytes(frame, &address, length, Fill::ANY),
                Role::WriteText(_) if succeeds => self.write_text(
                    frame,
                    &address,
                    // `fgets` succeeds only if it has read a byte, unless it has no room for one.
                    Size { lo: (call.name == "fgets" && length.lo > 1).into(), hi: length.hi - 1 },
                    length.lo > 0,
                ),
                // A buffer that held a string still does, whatever a failed call left in it.
                Role::WriteText(_) => {
                    self.write_text(frame, &address, Size { lo: 0, hi: length.hi - 1 }, false)
                }
                Role::WriteRecord(object) if succeeds => {
                    let record =
                        Address { pointer: self.facts.site(object.site()).address, ..address };
                    self.copy_bytes(frame, &address, &record, length);
                }
                Role::WritePointer(object) if succeeds => {
                    let known = object != LibcObject::Outside;
                    let pointer = if known { self.libc_pointer(object) } else { Pointer::TOP };
                    let word = self.facts.pointer_bytes();
                    self.write_scalar(frame, &address, word, pointer.into());
                }
                Role::Write(_) | Role::WriteRecord(_) | Role::WriteSome(_) | Role::Update(_) => {
                    self.fill_bytes(frame, &address, perhaps, Fill::ANY)
                }
                Role::Keep(holder) => self.keep(frame, holder, address.pointer),
                Role::NewList(node) if succeeds => {
                    let list = self.allocate_list(frame, node);
                    self.store_in_argument(frame, call, position, list);
                }
                Role::End => {
                    let end = match call.parameters[0].role {
                        Role::WideText(_) => call.arguments[0].wide_character(),
                        _ => self.place_in(frame, &call.arguments[0], 0, 1),
                    };
                    self.write_scalar(frame, &address, self.facts.pointer_bytes(), end.into());
                }
                Role::Free if call.model.family == parfix_libc::Family::List => {
                    self.free_list(frame, &address)
                }
                Role::Close | Role::Free => _ = self.free(frame, &address),
                _ => {}
            }
        }
    }

    pub(super) fn result(&mut self, frame: &mut Frame, call: &Call, returns: Returns) -> Value {
        let top = Int::top(call.bits);
        match returns {
            Returns::Any | Returns::Never => Value::ANY,
            Returns::NonZero => top.without(0).unwrap_or(top).into(),
            Returns::Range(lo, hi) => {
                let argument = |position: usize| {
                    let operand = &call.operands[position];
                    let int = self.value(frame, operand).to_int(self.bits_of(operand));
                    int.unsigned().1.min(u64::MAX.into()) as i128
                };
                let end = |end: End| match end {
                    End::Constant(constant) => constant,
                    End::Max => top.signed().1,
                    End::Argument(position) => argument(position),
                    End::Below(position) => (argument(position) - 1).max(0),
                };
                let hi = if call.model.failure.is_some() {
                    end(hi).min(top.signed().1.max(1))
                } else {
                    end(hi)
                };
                Int::range(call.bits, end(lo).min(hi), hi).into()
            }
            Returns::Real(lo, hi) => Float::range(lo, hi).into(),
            Returns::Null => Pointer::NULL.into(),
            Returns::Argument(position) => {
                self.value(frame, &call.operands[position]).to_pointer().into()
            }
            Returns::Either(a, b) => {
                let [a, b] = [a, b].map(|at| self.value(frame, &call.operands[at]).to_pointer());
                a.merge(&b, Merge::Join).into()
            }
            Returns::Within(position) => {
                let argument = &call.arguments[position];
                match call.model.parameters[position].role {
                    _ if !argument.address.pointer.has_address() => Pointer::NULL,
                    Role::Text(_) => self.place_in(frame, argument, 0, 1),
                    Role::WideText(_) => argument.wide_character(),
                    Role::ReadSome(Extent::Argument(_, WIDE)) => argument.wide_element(),
                    _ => argument.within(1, 1),
                }
                .into()
            }
            Returns::New(extent, zeroed) => {
                let length = self.extent(frame, call.operands, extent);
                let fill = if zeroed { Fill::ZERO } else { Fill::GARBAGE };
                self.allocate(frame, self.filled(Size { lo: length.lo, hi: length.hi }, fill))
                    .into()
            }
            Returns::NewText => {
                self.allocate_text(frame, Size { lo: 0, hi: LONGEST_TEXT }, Fill::NONZERO).into()
            }
            Returns::NewStream => self.allocate(frame, self.new_stream(call)).into(),
            Returns::Object(object) => self.libc_pointer(object).into(),
        }
    }

    pub(super) fn libc_pointer(&self, object: LibcObject) -> Pointer {
        self.facts.site(object.site()).address
    }
}
