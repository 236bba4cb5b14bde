//! Which functions get a routine of their own at each call.
//!
//! Heap objects are named by site. A function that allocates for its callers is copied per call, so
//! that the blocks of a `malloc` wrapper keep their own sizes and contents.

use parfix_ir::{FunctionId, Op, Operand, Program, Type};
use parfix_libc::Models;

use crate::cfg::Cfg;
use crate::limits::{COPYING_ALLOWANCE, MAX_COPIED_SIZE};

pub struct Cloning {
    /// The kind and size of each function that is worth copying.
    candidates: Vec<Option<(usize, u32)>>,
    copied: [u32; 2],
}

impl Cloning {
    /// `order` has callees before callers, and leaves out recursive functions.
    pub fn new(
        program: &Program,
        cfgs: &[Option<Cfg>],
        models: &Models,
        order: impl Iterator<Item = usize>,
    ) -> Cloning {
        let mut candidates: Vec<Option<(usize, u32)>> = vec![None; cfgs.len()];
        for function in order {
            let Some(cfg) = &cfgs[function] else { continue };
            let (mut size, mut allocates) = (cfg.size, false);
            for number in 0..cfg.calls.len() {
                let op = &cfg.call(number).1.op;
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
            candidates[function] =
                (allocates && size <= MAX_COPIED_SIZE[kind]).then_some((kind, size));
        }
        Cloning { candidates, copied: [0; 2] }
    }

    /// Whether to copy `function`, of `size`, for one more call.
    pub(super) fn wants(&mut self, function: FunctionId, size: u32) -> bool {
        let Some((kind, _)) = self.candidates[function.index()] else { return false };
        self.copied[kind] = self.copied[kind].saturating_add(size);
        self.copied[kind] <= COPYING_ALLOWANCE[kind]
    }
}
