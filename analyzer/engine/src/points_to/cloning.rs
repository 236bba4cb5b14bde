//! Which functions get a routine of their own at each call.
//!
//! Heap objects are named by site. A function that allocates for its callers is copied per call, so
//! that the blocks of a `malloc` wrapper keep their own sizes and contents.

use parfix_ir::{FunctionId, Op, Operand, Program, Type};

use crate::code::Code;
use crate::library::Models;

/// The largest size, with that of the copied callees, of a function that returns a pointer and of
/// another; and how much copying may go on before no more of each kind is copied.
const MAX_SIZE: [u32; 2] = [200, 150];
const ALLOWANCE: [u32; 2] = [60_000, 3_000];

pub(crate) struct Cloning {
    /// The kind and size of each function that is worth copying.
    candidates: Vec<Option<(usize, u32)>>,
    copied: [u32; 2],
}

impl Cloning {
    /// `order` has callees before callers, and leaves out recursive functions.
    pub(crate) fn new(
        program: &Program,
        codes: &[Option<Code>],
        models: &Models,
        order: impl Iterator<Item = usize>,
    ) -> Cloning {
        let mut candidates: Vec<Option<(usize, u32)>> = vec![None; codes.len()];
        for function in order {
            let Some(code) = &codes[function] else { continue };
            let (mut size, mut allocates) = (code.size, false);
            for number in 0..code.calls.len() {
                let op = &code.call(number).1.op;
                allocates |= models.of_call(op).is_some_and(|model| model.allocates());
                if let Op::Call(call) = op
                    && let Operand::Function(callee) = call.callee
                    && let Some((_, callee_size)) = candidates[callee.index()]
                {
                    (size, allocates) = (size + callee_size, true);
                }
            }
            let kind = usize::from(
                !program.functions[function].signature.results.contains(&Type::Pointer),
            );
            candidates[function] = (allocates && size <= MAX_SIZE[kind]).then_some((kind, size));
        }
        Cloning { candidates, copied: [0; 2] }
    }

    /// Whether to copy `function`, of `size`, for one more call.
    pub(super) fn wants(&mut self, function: FunctionId, size: u32) -> bool {
        let Some((kind, _)) = self.candidates[function.index()] else { return false };
        self.copied[kind] = self.copied[kind].saturating_add(size);
        self.copied[kind] <= ALLOWANCE[kind]
    }
}
