//! Interpreting a call by its model: checking the arguments, then its effects and its result.

use parfix_domains::{
    Contents, Fill, Float, Int, Length, Nullness, Object, Offset, Pointer, Size, Truth, Value,
};
use parfix_ir::{FunctionId, Operand};
use smallvec::{SmallVec, smallvec};

use super::model::End;
use super::{Builtin, Extent, Model, Parameter, Returns, Role, standard_name};
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::setting::{LibraryObject, STREAM_BYTES};
use crate::trace::{Assumption, Detail};

/// A call of a modelled function, whose arguments have been checked.
pub(super) struct Call<'c> {
    /// The standard name of the function.
    pub name: &'c str,
    pub model: &'c Model,
    pub operands: &'c [Operand],
    pub arguments: SmallVec<[Argument; 4]>,
    /// The width of the result.
    pub bits: u8,
}

/// An argument that has passed the checks of its role.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub address: Address,
    /// The bytes that its role covers. For a string, its length.
    pub length: Length,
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
        let result = self.block.registers.get(frame.registers.len());
        let bits = result.map_or(64, |origin| self.setting.bits(origin.ty).clamp(1, 128) as u8);
        let name = model
            .builtin
            .map_or("", |_| standard_name(&self.setting.program.functions[function.index()].name));
        let mut call = Call { name, model, operands, arguments: SmallVec::new(), bits };
        for position in 0..operands.len() {
            let parameter = model
                .parameter(position)
                .unwrap_or(Parameter { role: Role::Scalar, nullable: false });
            call.arguments.push(self.check_argument(&mut frame, operands, position, parameter)?);
        }
        let printed = match model
            .parameters
            .iter()
            .position(|p| matches!(p.role, Role::Format | Role::ListFormat))
        {
            Some(format) => self.check_printing(&mut frame, &call, format),
            None => Size::exact(0),
        };
        match model.builtin {
            None => Some(self.outcomes(frame, &call)),
            Some(Builtin::Print) => self.print(frame, &call, printed),
            Some(builtin) => self.builtin(frame, &call, builtin),
        }
    }

    fn builtin(&mut self, frame: Frame, call: &Call, builtin: Builtin) -> Option<Outcomes> {
        use Builtin::*;
        let one = |outcome: Option<Outcome>| outcome.map(|outcome| smallvec![outcome]);
        match builtin {
            Abs | CountBits | Round => one(Some(self.number(frame, call, builtin))),
            Classify => Some(self.classify(frame, call)),
            ChangeCase => one(Some(self.change_case(frame, call))),
            Assert | Assume | AssumeSize | ForgetMemory | FailAssertion | ExitIfNonZero => {
                one(self.intrinsic(frame, call, builtin))
            }
            Append | CopyString | CopyPadded => one(self.copy_string(frame, call, builtin)),
            CopyBytes | FillBytes => one(Some(self.move_bytes(frame, call, builtin))),
            Length | Span => one(Some(self.measure(frame, call, builtin))),
            Find => one(Some(self.find(frame, call))),
            Tokenize => self.tokenize(frame, call),
            Duplicate => one(Some(self.duplicate(frame, call))),
            Reallocate => Some(self.reallocate(frame, call)),
            AllocateInto => Some(self.allocate_into(frame, call)),
            Template => Some(self.fill_template(frame, call)),
            Path => Some(self.path(frame, call)),
            GetLine => self.get_line(frame, call),
            GetOption => one(Some(self.get_option(frame, call))),
            ReadBytes => Some(self.read_bytes(frame, call)),
            Scan => self.scan(frame, call),
            Sort | Search => one(self.sort_or_search(frame, call, builtin)),
            Thread => self.start_thread(frame, call),
            SetJump => Some(self.set_jump(frame, call)),
            Print => unreachable!("printing needs the length of its output"),
        }
    }

    fn check_argument(
        &mut self,
        frame: &mut Frame,
        operands: &[Operand],
        position: usize,
        parameter: Parameter,
    ) -> Option<Argument> {
        let address = self.address(frame, &operands[position]);
        let is_number = self.type_of(&operands[position]) != parfix_ir::Type::Pointer;
        if !parameter.nullable || address.pointer.null == Nullness::Never && !is_number {
            return self.check_role(frame, operands, address, parameter.role);
        }
        let null = Argument {
            address: Address { pointer: Pointer::NULL, ..address },
            length: Length::exact(0),
        };
        // The extra argument of `ioctl` may be a number.
        let Some(pointer) = address.pointer.addresses().filter(|p| !(is_number && p.unknown))
        else {
            return Some(if is_number { Argument { address, ..null } } else { null });
        };
        let address = Address { pointer, subject: None, ..address };
        let checked =
            self.one_of(false, |this| this.check_role(frame, operands, address, parameter.role));
        Some(checked.map_or(null, |argument| Argument {
            address: Address { pointer: argument.address.pointer.or_null(), ..argument.address },
            ..argument
        }))
    }

    fn check_role(
        &mut self,
        frame: &mut Frame,
        operands: &[Operand],
        address: Address,
        role: Role,
    ) -> Option<Argument> {
        let word = Extent::Words(1);
        let extent = match role {
            Role::Text(_) | Role::Format | Role::ListFormat | Role::Scan => {
                let limit = if let Role::Text(Some(limit)) = role {
                    Some(self.extent(frame, operands, Extent::Argument(limit, 1)))
                } else {
                    None
                };
                let (address, length) = self.string(frame, address, limit)?;
                return Some(Argument { address, length: Length::range(length.lo, length.hi) });
            }
            Role::Read(extent)
            | Role::Write(extent)
            | Role::Update(extent)
            | Role::WriteText(extent) => extent,
            Role::WriteRecord(object) => Extent::Bytes(self.size_of(frame, object.id()).lo),
            Role::End | Role::NewText => word,
            Role::Stream | Role::Close => Extent::Bytes(1),
            Role::Action => Extent::Struct(152),
            Role::Free => {
                return Some(Argument {
                    address: self.check_free(address)?,
                    length: Length::exact(0),
                });
            }
            Role::Scalar | Role::Keep | Role::Callback | Role::AtExit | Role::Handler => {
                Extent::Bytes(0)
            }
        };
        let length = self.extent(frame, operands, extent);
        let needed = match extent {
            Extent::Unknown => Size::exact(1),
            Extent::Struct(_) if !self.has_known_structs() => Size::exact(1),
            _ => Size { lo: length.lo, hi: length.hi },
        };
        Some(Argument { address: self.access(frame, address, needed)?, length })
    }

    fn has_known_structs(&self) -> bool {
        let triple = &self.setting.program.target.triple;
        triple.starts_with("x86_64") && triple.ends_with("linux-gnu")
    }

    pub(super) fn extent(&mut self, frame: &Frame, operands: &[Operand], extent: Extent) -> Length {
        let product = |a: Length, b: Length| {
            let size = Size::range(a.lo as u128 * b.lo as u128, a.hi as u128 * b.hi as u128);
            let unit = if size.lo == size.hi {
                size.lo as u64
            } else {
                a.unit.saturating_mul(b.unit).max(1)
            };
            let unit = if unit > size.hi as u64 { 1 } else { unit };
            Length { lo: size.lo, hi: size.hi - size.hi % unit.max(1) as i64, unit }
        };
        match extent {
            Extent::Bytes(bytes) if bytes >= Size::MAX => Length::range(1, Size::MAX),
            Extent::Bytes(bytes) => Length::exact(bytes),
            Extent::Words(words) => Length::exact(words * i64::from(self.setting.pointer_bytes())),
            Extent::Struct(bytes) => {
                Length::exact(if self.has_known_structs() { bytes } else { 2 * bytes })
            }
            Extent::Argument(position, factor) => {
                product(self.length(frame, &operands[position]), Length::exact(factor))
            }
            Extent::Product(a, b) => {
                product(self.length(frame, &operands[a]), self.length(frame, &operands[b]))
            }
            Extent::Unknown => Length::exact(Size::MAX),
        }
    }

    /// Success and failure as the model's line has them.
    pub(super) fn outcomes(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let has_output = |position: usize| {
            let role = call.model.parameter(position).map(|parameter| parameter.role);
            matches!(
                role,
                Some(Role::Write(_) | Role::WriteText(_) | Role::WriteRecord(_) | Role::NewText)
            )
        };
        let mut outcomes = Outcomes::new();
        let mut failure = call.model.failure;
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
            let Some(parameter) = call.model.parameter(position) else { break };
            let perhaps = Length { lo: 0, unit: 1, ..length };
            match parameter.role {
                Role::Write(_) if succeeds => self.fill_bytes(frame, &address, length, Fill::ANY),
                Role::WriteText(_) if succeeds => self.write_text(
                    frame,
                    &address,
                    Size { lo: 0, hi: length.hi - 1 },
                    length.lo > 0,
                ),
                // A buffer that held a string still does, whatever a failed call left in it.
                Role::WriteText(_) => {
                    self.write_text(frame, &address, Size { lo: 0, hi: length.hi - 1 }, false)
                }
                Role::WriteRecord(object) if succeeds => {
                    let record =
                        Address { pointer: self.setting.site(object.site()).address, ..address };
                    self.copy_bytes(frame, &address, &record, length);
                }
                Role::Update(Extent::Unknown) => self.initialize_rest(frame, &address),
                Role::Write(_) | Role::WriteRecord(_) | Role::Update(_) => {
                    self.fill_bytes(frame, &address, perhaps, Fill::ANY)
                }
                Role::Keep => self.initialize_rest(frame, &address),
                Role::End => {
                    let end = self.within(&call.arguments[0], 0);
                    self.write_scalar(frame, &address, self.setting.pointer_bytes(), end.into());
                }
                Role::Close | Role::Free => _ = self.free(frame, &address),
                _ => {}
            }
        }
    }

    /// A pointer into a string or a range of bytes, with at least `before` more bytes after its own.
    pub(super) fn within(&self, argument: &Argument, before: u32) -> Pointer {
        let last = (argument.length.hi - i64::from(before)).max(0);
        let moved = Pointer { null: Nullness::Never, ..argument.address.pointer }
            .moved(&Offset::range(0, last, 1));
        Pointer { valid: moved.valid.max(before + 1), ..moved }
    }

    pub(super) fn result(&mut self, frame: &mut Frame, call: &Call, returns: Returns) -> Value {
        let top = Int::top(call.bits);
        match returns {
            Returns::Any | Returns::Never => Value::ANY,
            Returns::NonZero => top.without(0).unwrap_or(top).into(),
            Returns::Range(lo, hi) => {
                let end = |end: End| match end {
                    End::Constant(constant) => constant,
                    End::Max => top.signed().1,
                    End::Argument(position) => {
                        let operand = &call.operands[position];
                        self.value(frame, operand)
                            .to_int(self.bits_of(operand))
                            .unsigned()
                            .1
                            .min(u64::MAX.into()) as i128
                    }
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
            Returns::Within(position) => {
                let is_text = matches!(call.model.parameters[position].role, Role::Text(_));
                let argument = call.arguments[position];
                let last = (argument.length.hi - i64::from(!is_text)).max(0);
                match argument.address.pointer.has_address() {
                    true => {
                        self.within(&Argument { length: Length::exact(last), ..argument }, 0).into()
                    }
                    false => Pointer::NULL.into(),
                }
            }
            Returns::New(extent, zeroed) => {
                let length = self.extent(frame, call.operands, extent);
                let contents = Contents::filled(
                    if zeroed { Fill::ZERO } else { Fill::GARBAGE },
                    self.setting.big_endian(),
                );
                self.allocate(frame, Object::new(Size { lo: length.lo, hi: length.hi }, contents))
                    .into()
            }
            Returns::NewText => {
                self.allocate_text(frame, Size::range(0, 1 << 30), Fill::NONZERO).into()
            }
            Returns::NewStream => {
                let contents = Contents::filled(Fill::ANY, self.setting.big_endian());
                self.allocate(frame, Object::new(Size::exact(STREAM_BYTES), contents)).into()
            }
            Returns::Object(object) => self.library_pointer(object).into(),
        }
    }

    pub(super) fn library_pointer(&self, object: LibraryObject) -> Pointer {
        self.setting.site(object.site()).address
    }
}
