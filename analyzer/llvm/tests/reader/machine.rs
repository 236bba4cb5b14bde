//! Runs a program, to show that lowering keeps its meaning.

use parfix_ir::*;

/// What uninitialised and unknown values hold, so that using one shows in the result.
const JUNK: u128 = 0xDEAD_BEEF_DEAD_BEEF;
/// Function `n` has the address `n + 1`, and data starts here.
const DATA: usize = 4096;

pub(crate) struct Machine<'a> {
    program: &'a Program,
    memory: Vec<u8>,
    globals: Vec<u128>,
    /// The name and the arguments of each call to a declaration. All return 0.
    pub(crate) external_calls: Vec<(&'a str, Vec<u128>)>,
}

struct Frame<'a> {
    body: &'a Body,
    vars: Vec<u128>,
    slots: Vec<u128>,
}

fn wrap(value: u128, bits: u8) -> u128 {
    value & u128::MAX >> (128 - bits)
}

fn signed(value: u128, bits: u8) -> i128 {
    (value as i128) << (128 - bits) >> (128 - bits)
}

fn to_float(value: u128, bits: u8) -> f64 {
    if bits == 32 { f32::from_bits(value as u32).into() } else { f64::from_bits(value as u64) }
}

fn from_float(value: f64, bits: u8) -> u128 {
    if bits == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        let (globals, external_calls) = Default::default();
        let mut machine = Machine { program, memory: vec![0; DATA], globals, external_calls };
        machine.globals = program.globals.iter().map(|g| machine.allocate(g.shape.bytes)).collect();
        for (global, start) in program.globals.iter().zip(machine.globals.clone()) {
            for datum in global.initializer.iter().flatten() {
                match datum {
                    Datum::Bytes { offset, bytes } => {
                        machine.bytes(start + *offset as u128, bytes.len()).copy_from_slice(bytes);
                    }
                    Datum::Scalar { offset, bytes, value } => {
                        machine.store(start + *offset as u128, *bytes, machine.constant(value));
                    }
                }
            }
        }
        machine
    }

    pub(crate) fn run(&mut self, name: &str, arguments: &[u128]) -> Vec<u128> {
        let function = self.program.functions.iter().find(|function| function.name == name);
        self.call(function.expect("the function to run"), arguments)
    }

    fn allocate(&mut self, bytes: u64) -> u128 {
        let start = self.memory.len().next_multiple_of(64);
        self.memory.resize(start + bytes as usize + 1, 0);
        start as u128
    }

    fn bytes(&mut self, address: u128, count: usize) -> &mut [u8] {
        assert!(address >= DATA as u128, "an access at {address}");
        &mut self.memory[address as usize..][..count]
    }

    fn store(&mut self, address: u128, bytes: u32, value: u128) {
        self.bytes(address, bytes as usize).copy_from_slice(&value.to_le_bytes()[..bytes as usize]);
    }

    fn bits(&self, ty: Type) -> u8 {
        match ty {
            Type::Int(bits) | Type::Float(bits) => bits,
            Type::Pointer => self.program.target.pointer_bytes * 8,
            Type::Opaque(_) => 128,
        }
    }

    fn constant(&self, operand: &Operand) -> u128 {
        match *operand {
            Operand::Int { bits, value } => wrap(value as u128, bits),
            Operand::Float { bits, value } => from_float(value, bits),
            Operand::Null => 0,
            Operand::Global { global, offset } => {
                self.globals[global.index()].wrapping_add_signed(offset.into())
            }
            Operand::Function(function) => u128::from(function.0) + 1,
            Operand::Uninitialized(ty) | Operand::Unknown(ty) => wrap(JUNK, self.bits(ty)),
            Operand::Var(_) | Operand::Slot { .. } => panic!("{operand:?} is no constant"),
        }
    }

    /// The value of an operand, and its width.
    fn read(&self, frame: &Frame, operand: &Operand) -> (u128, u8) {
        let value = match *operand {
            Operand::Var(var) => frame.vars[var.index()],
            Operand::Slot { slot, offset } => {
                frame.slots[slot.index()].wrapping_add_signed(offset.into())
            }
            _ => self.constant(operand),
        };
        let bits = self.bits(operand.ty(frame.body));
        (wrap(value, bits), bits)
    }

    fn call(&mut self, function: &'a Function, arguments: &[u128]) -> Vec<u128> {
        let Some(body) = &function.body else {
            self.external_calls.push((&function.name, arguments.to_vec()));
            return vec![0; function.signature.results.len()];
        };
        let stack = self.memory.len();
        let slots = body.slots.iter().map(|slot| self.allocate(slot.shape.bytes)).collect();
        let mut frame = Frame { body, vars: vec![JUNK; body.vars.len()], slots };
        body.parameters
            .iter()
            .zip(arguments)
            .for_each(|(var, value)| frame.vars[var.index()] = *value);
        let mut block = &body.blocks[0];
        loop {
            for Instruction { op, .. } in &block.instructions {
                let results = self.execute(&frame, op);
                op.results()
                    .iter()
                    .zip(results)
                    .for_each(|(var, value)| frame.vars[var.index()] = value);
            }
            let operands = block.terminator.operands().iter();
            let values: Vec<_> = operands.map(|operand| self.read(&frame, operand)).collect();
            let next = match &block.terminator {
                Terminator::Jump(next) | Terminator::Invoked { normal: next, .. } => next,
                Terminator::Branch { then, .. } if values[0].0 == 1 => then,
                Terminator::Branch { otherwise, .. } => otherwise,
                Terminator::Switch { cases, default, .. } => {
                    let value = signed(values[0].0, values[0].1);
                    cases.iter().find(|case| case.0 == value).map_or(default, |case| &case.1)
                }
                Terminator::Return(_) => {
                    self.memory.truncate(stack);
                    return values.iter().map(|value| value.0).collect();
                }
                other => panic!("{} reached {other:?}", function.name),
            };
            block = &body.blocks[next.index()];
        }
    }

    fn execute(&mut self, frame: &Frame, op: &Op) -> Vec<u128> {
        let mut inputs = Vec::new();
        op.operands(|operand| inputs.push(self.read(frame, operand)));
        let input = |index: usize| inputs.get(index).copied().unwrap_or((0, 1));
        let ((a, bits), (b, _), (c, _)) = (input(0), input(1), input(2));
        let (x, y) = (to_float(a, bits), to_float(b, bits));
        let result_bits = op.results().first().map_or(1, |&to| self.bits(frame.body.type_of(to)));
        vec![match op {
            Op::Assign { .. } => a,
            Op::Binary { op, .. } => binary(*op, a, b, bits),
            Op::Overflows { op, signed: is_signed, .. } => {
                let widen = |n| if *is_signed { signed(n, bits) as u128 } else { wrap(n, bits) };
                let exact = binary(*op, widen(a), widen(b), 128);
                u128::from(widen(exact) != exact)
            }
            Op::Compare { predicate, .. } => compare(*predicate, a, b, bits).into(),
            Op::FloatBinary { op, .. } => {
                from_float([x + y, x - y, x * y, x / y, x % y][*op as usize], bits)
            }
            Op::FloatCompare { predicate: p, .. } => {
                let holds = |order: std::cmp::Ordering| {
                    [p.less, p.equal, p.greater][(order as i8 + 1) as usize]
                };
                x.partial_cmp(&y).map_or(p.unordered, holds).into()
            }
            Op::Cast { cast: Cast::SignExtend, .. } => signed(a, bits) as u128,
            Op::Cast { cast: Cast::SignedToFloat, .. } => {
                from_float(signed(a, bits) as f64, result_bits)
            }
            Op::Cast { cast: Cast::UnsignedToFloat, .. } => from_float(a as f64, result_bits),
            Op::Cast { cast: Cast::FloatToSigned | Cast::FloatToUnsigned, .. } => x as i128 as u128,
            Op::Cast { cast: Cast::FloatToFloat, .. } => from_float(x, result_bits),
            Op::Cast { .. } => a,
            Op::Select { .. } => [c, b][a as usize],
            Op::Offset { bytes, indices, .. } => {
                let terms = indices.iter().zip(&inputs[1..]);
                let terms =
                    terms.map(|(index, &(n, bits))| signed(n, bits) * i128::from(index.scale));
                a.wrapping_add_signed(terms.sum::<i128>() + i128::from(*bytes))
            }
            Op::Load { access, known, .. } => {
                let bytes = self.bytes(a, access.bytes as usize);
                let value =
                    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u128::from(byte));
                assert!(known.is_none() || wrap(value, result_bits) == b);
                value
            }
            Op::Store { value: Operand::Uninitialized(_), .. } | Op::Release { .. } => 0,
            Op::Store { access, .. } => {
                self.store(a, access.bytes, b);
                0
            }
            Op::Copy { .. } => {
                self.memory.copy_within(b as usize..(b + c) as usize, a as usize);
                0
            }
            Op::Fill { .. } => {
                self.bytes(a, c as usize).fill(b as u8);
                0
            }
            Op::Allocate { slot, .. } => {
                self.allocate(frame.body.slot(*slot).shape.bytes * a as u64)
            }
            Op::Call(_) => {
                let arguments: Vec<_> = inputs[1..].iter().map(|input| input.0).collect();
                return self.call(&self.program.functions[a as usize - 1], &arguments);
            }
            other => panic!("cannot run {other:?}"),
        }]
    }
}

fn binary(op: BinaryOp, a: u128, b: u128, bits: u8) -> u128 {
    let (x, y) = (signed(a, bits), signed(b, bits));
    match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SignedDiv => (x / y) as u128,
        BinaryOp::UnsignedDiv => a / b,
        BinaryOp::SignedRem => (x % y) as u128,
        BinaryOp::UnsignedRem => a % b,
        BinaryOp::ShiftLeft => a.wrapping_shl(b as u32),
        BinaryOp::LogicalShiftRight => a.wrapping_shr(b as u32),
        BinaryOp::ArithmeticShiftRight => x.wrapping_shr(b as u32) as u128,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    }
}

fn compare(predicate: Predicate, a: u128, b: u128, bits: u8) -> bool {
    let (x, y) = (signed(a, bits), signed(b, bits));
    match predicate {
        Predicate::Equal => a == b,
        Predicate::NotEqual => a != b,
        Predicate::SignedLess => x < y,
        Predicate::SignedLessOrEqual => x <= y,
        Predicate::SignedGreater => x > y,
        Predicate::SignedGreaterOrEqual => x >= y,
        Predicate::UnsignedLess => a < b,
        Predicate::UnsignedLessOrEqual => a <= b,
        Predicate::UnsignedGreater => a > b,
        Predicate::UnsignedGreaterOrEqual => a >= b,
    }
}
