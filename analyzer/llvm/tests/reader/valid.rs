//! What the analysis may take for granted of any program that the reader returns.

use parfix_ir::*;

pub(crate) fn check(program: &Program) {
    for global in &program.globals {
        assert!(global.shape.align.is_power_of_two());
        let mut end = 0;
        for datum in global.initializer.iter().flatten() {
            let (offset, bytes) = match datum {
                Datum::Bytes { offset, bytes } => (*offset, bytes.len() as u64),
                Datum::Scalar { offset, bytes, value } => {
                    assert!(!matches!(value, Operand::Var(_) | Operand::Slot { .. }));
                    check_constant(program, value);
                    (*offset, u64::from(*bytes))
                }
            };
            assert!(offset >= end, "the data of {} overlap", global.name);
            end = offset + bytes;
        }
        assert!(end <= global.shape.bytes, "the data of {} do not fit", global.name);
    }
    for function in &program.functions {
        if let Some(body) = &function.body {
            check_body(program, function, body);
        }
    }
}

fn check_constant(program: &Program, operand: &Operand) {
    match *operand {
        Operand::Int { bits, value } => assert_eq!(*operand, Operand::int(bits, value)),
        Operand::Global { global, .. } => assert!(global.index() < program.globals.len()),
        Operand::Function(function) => assert!(function.index() < program.functions.len()),
        _ => {}
    }
}

fn check_body(program: &Program, function: &Function, body: &Body) {
    let parameters: Vec<_> = body.parameters.iter().map(|&var| body.type_of(var)).collect();
    assert_eq!(parameters, function.signature.parameters);
    let type_of = |operand: &Operand| {
        check_constant(program, operand);
        operand.ty(body)
    };
    let ops = body.blocks.iter().flat_map(|block| &block.instructions).map(|i| &i.op);
    for op in ops.filter(|op| !matches!(op, Op::Release { .. })) {
        op.operands(|o| {
            assert!(!matches!(o, Operand::Slot { slot, .. } if body.slot(*slot).dynamic))
        });
    }
    for block in &body.blocks {
        for Instruction { op, .. } in &block.instructions {
            let mut inputs = Vec::new();
            op.operands(|operand| inputs.push(type_of(operand)));
            let results: Vec<_> = op.results().iter().map(|&var| body.type_of(var)).collect();
            assert!(is_typed(op, &inputs, &results), "{op:?} in {}", function.name);
        }
        for place in block.instructions.iter().map(|i| i.place).chain([block.place]).flatten() {
            assert!(place.line > 0 && place.file.index() < program.files.len());
        }
        let inputs: Vec<_> = block.terminator.operands().iter().map(type_of).collect();
        match &block.terminator {
            Terminator::Branch { .. } => assert_eq!(inputs, [Type::Int(1)]),
            Terminator::Switch { .. } => assert!(matches!(inputs[..], [Type::Int(_)])),
            Terminator::Return(_) => assert_eq!(inputs, function.signature.results),
            Terminator::Invoked { .. } => {
                assert!(matches!(block.instructions.last().unwrap().op, Op::Call(_)));
            }
            _ => {}
        }
        for successor in block.terminator.successors() {
            assert!((1..body.blocks.len()).contains(&successor.index()));
        }
    }
}

fn is_typed(op: &Op, inputs: &[Type], results: &[Type]) -> bool {
    use Type::{Float, Int, Pointer};
    match (op, inputs, results) {
        (Op::Assign { .. }, [a], [to]) => a == to,
        (Op::Binary { .. }, [a @ Int(_), b], [to])
        | (Op::FloatBinary { .. }, [a @ Float(_), b], [to])
        | (Op::Select { .. }, [Int(1), a, b], [to]) => a == b && a == to,
        (Op::Overflows { .. }, [a @ Int(_), b], [Int(1)])
        | (Op::Compare { .. }, [a @ (Int(_) | Pointer), b], [Int(1)])
        | (Op::FloatCompare { .. }, [a @ Float(_), b], [Int(1)]) => a == b,
        (Op::Offset { .. }, [Pointer, indices @ ..], [Pointer]) => {
            indices.iter().all(|index| matches!(index, Int(_)))
        }
        (Op::Load { .. }, [Pointer, known], [ty]) => known == ty,
        (Op::Load { access, .. }, [Pointer], [ty])
        | (Op::Store { access, .. }, [Pointer, ty], []) => {
            access.align.is_power_of_two() && (access.bytes > 0 || *ty == Type::Opaque(0))
        }
        (Op::Copy { .. }, [Pointer, Pointer, Int(_)], [])
        | (Op::Fill { .. }, [Pointer, Int(8), Int(_)], [])
        | (Op::Release { .. }, [Pointer], [])
        | (Op::Lane { .. }, [Int(_)], [])
        | (Op::Allocate { .. }, [Int(_)], [Pointer])
        | (Op::Call(_) | Op::VaStart { .. } | Op::VaArg { .. }, [Pointer, ..], _)
        | (Op::Cast { .. } | Op::Unknown { .. } | Op::Opaque { .. } | Op::Fault(_), ..) => true,
        _ => false,
    }
}
