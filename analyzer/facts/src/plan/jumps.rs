//! What `setjmp` may return the second time.

use parfix_ir::{Op, Operand};

use super::Facts;

/// The values that the program gives to `longjmp`, if they are constants and no unknown code runs.
pub(super) fn jump_values(facts: &Facts) -> Option<Vec<i128>> {
    let mut values = Vec::new();
    (!facts.roots.is_library).then_some(())?;
    for (id, routine) in facts.routines.iter().enumerate() {
        for (number, site) in routine.calls.iter().enumerate() {
            (!site.may_leave).then_some(())?;
            for callee in site.callees.iter().chain(&site.callbacks).filter(|c| c.routine.is_none())
            {
                facts.models.get(callee.function)?;
                if !facts.program.functions[callee.function.index()].name.contains("longjmp") {
                    continue;
                }
                let Op::Call(call) = &facts.cfg(id).call(number).1.op else { return None };
                match (call.callee, call.arguments.get(1)?.value) {
                    (Operand::Function(named), Operand::Int { value, .. })
                        if named == callee.function =>
                    {
                        values.push(if value == 0 { 1 } else { value })
                    }
                    _ => return None,
                }
            }
        }
    }
    Some(values)
}
