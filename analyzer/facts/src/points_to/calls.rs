//! The constraints of calls, whose callees are found as the sets grow.

use parfix_ir::{Call, FunctionId, Op, Operand, Signature, Type};

use super::steps::Reader;
use super::{Builder, Touch};
use crate::cfg::CallStep;
use crate::ids::{RoutineId, SiteId};
use crate::routine::Callee;
use crate::sets::NodeId;
use crate::sites::SiteKind;

/// A call, or a callback that a library function makes in it.
#[derive(Clone)]
pub(super) struct OpenCall {
    pub routine: RoutineId,
    pub block: usize,
    pub number: usize,
    pub callee: NodeId,
    /// The set of each argument, and whether it points to a struct that is passed by value.
    pub arguments: Vec<(NodeId, bool)>,
    pub types: Vec<Type>,
    pub result: NodeId,
    pub callback: bool,
}

/// Whether a call through a pointer with these arguments may reach a function. Extra arguments do
/// no harm on real machines, and neither do small differences of type. But among the functions of
/// the collapsed site, where the call is reported anyway, the count is all there is to go by.
fn fits(signature: &Signature, arguments: &[Type], is_collapsed: bool) -> bool {
    let alike = |(a, b): (&Type, &Type)| matches!(a, Type::Float(_)) == matches!(b, Type::Float(_));
    let count = signature.parameters.len();
    (arguments.len() == count
        || arguments.len() > count && (signature.variadic || count == 0 || !is_collapsed))
        && signature.parameters.iter().zip(arguments).all(alike)
}

impl<'a> Builder<'a> {
    pub(super) fn read_call(&mut self, reader: &mut Reader<'a>, op: &Op, step: &CallStep) {
        let origins = &reader.block.registers[reader.sets.len()..][..op.results().len()];
        let wide = origins.iter().any(|origin| self.holds_address(origin.ty));
        let result = if wide { self.out.graph.node() } else { NodeId::EMPTY };
        let mut open = OpenCall {
            routine: reader.routine,
            block: reader.number,
            number: step.number,
            callee: NodeId::EMPTY,
            arguments: Vec::new(),
            types: Vec::new(),
            result,
            callback: false,
        };
        match op {
            Op::Call(call) => self.read_function_call(reader, call, open),
            _ => {
                op.operands(|input| open.arguments.push((self.whole(reader, input), false)));
                self.call_unknown(&open);
            }
        }
        reader.sets.extend(origins.iter().map(|_| result));
        for register in &step.clobbered {
            let set = self.node_for(reader.block.registers[register.index()].ty);
            reader.clobbered.push(set);
            reader.sets.push(set);
        }
    }

    fn read_function_call(&mut self, reader: &Reader<'a>, call: &Call, mut open: OpenCall) {
        for argument in &call.arguments {
            open.arguments.push((self.whole(reader, &argument.value), argument.by_value.is_some()));
        }
        if let Operand::Function(function) = call.callee {
            let routine = self.copy_or_routine_of(function);
            self.link(&open, Callee { function, routine });
        } else {
            let types = call.arguments.iter().map(|a| reader.block.type_of(&a.value, reader.body));
            (open.callee, open.types) = (self.set(reader, &call.callee), types.collect());
            self.open_calls.push(open);
        }
    }

    /// The routine for one more call of a function: a copy, if it allocates for its callers.
    fn copy_or_routine_of(&mut self, function: FunctionId) -> Option<RoutineId> {
        let size = self.cfgs[function.index()].as_ref().map(|cfg| cfg.size);
        match size.is_some_and(|size| self.cloning.wants(function, size)) {
            true => self.new_routine(function),
            false => self.routine_of(function),
        }
    }

    /// Links the calls through pointers to the callees found so far. Returns whether any is new.
    pub(super) fn find_callees(&mut self) -> bool {
        let mut found = false;
        let mut position = 0;
        while let Some(open) = self.open_calls.get(position).cloned() {
            position += 1;
            for function in self.functions_in(open.callee) {
                let site = &self.out.routines[open.routine].calls[open.number];
                let known = if open.callback { &site.callbacks } else { &site.callees };
                if known.binary_search_by_key(&function, |callee| callee.function).is_err()
                    && (fits(
                        &self.program.functions[function.index()].signature,
                        &open.types,
                        self.out.graph.is_collapsed(open.callee),
                    ) || open.callback
                        && self.out.graph.named_sites(open.callee).len() == 1
                        && !self.out.graph.is_collapsed(open.callee))
                {
                    // Libraries often allocate through a pointer that their user may set.
                    let apart = !open.callback && !self.out.graph.is_collapsed(open.callee);
                    let routine = if apart {
                        self.copy_or_routine_of(function)
                    } else {
                        self.routine_of(function)
                    };
                    self.link(&open, Callee { function, routine });
                    found = true;
                }
            }
            let outside = parfix_libc::LibcObject::Outside.site();
            let site = &mut self.out.routines[open.routine].calls[open.number];
            if self.out.graph.contains(open.callee, outside)
                && !std::mem::replace(&mut site.may_leave, true)
            {
                self.call_unknown(&open);
                found = true;
            }
        }
        found
    }

    fn link(&mut self, call: &OpenCall, callee: Callee) {
        let site = &mut self.out.routines[call.routine].calls[call.number];
        let known = if call.callback { &mut site.callbacks } else { &mut site.callees };
        known.insert(known.partition_point(|c| c.function < callee.function), callee);
        match callee.routine {
            Some(routine) => self.call_routine(call, routine),
            None => self.call_declared(call, callee.function),
        }
    }

    fn call_declared(&mut self, call: &OpenCall, function: FunctionId) {
        match self.models.get(function) {
            Some(model) => self.call_model(call, model),
            None => self.call_unknown(call),
        }
    }

    fn call_routine(&mut self, call: &OpenCall, routine: RoutineId) {
        for (position, &(mut set, by_value)) in call.arguments.iter().enumerate() {
            if let Some(&parameter) = self.ports[routine].parameters.get(position) {
                self.out.graph.flow(set, parameter);
            } else if let Some(site) = self.varargs_site(routine) {
                if by_value {
                    self.note(call.routine, call.block, Touch::Read, set);
                    set = self.out.graph.load(set);
                }
                let contents = self.out.graph.contents(site);
                self.out.graph.flow(set, contents);
            }
        }
        self.out.graph.flow(self.ports[routine].result, call.result);
    }

    pub(super) fn call_unknown(&mut self, call: &OpenCall) {
        let escaped = self.out.escaped;
        call.arguments.iter().for_each(|argument| self.out.graph.flow(argument.0, escaped));
        self.out.graph.flow(escaped, call.result);
        self.note(call.routine, call.block, Touch::Unknown, escaped);
    }

    pub(super) fn varargs_site(&self, routine: RoutineId) -> Option<SiteId> {
        let last = self.out.routines[routine].locals.clone().next_back()?;
        matches!(self.out.sites[last as usize].kind, SiteKind::Varargs(_)).then_some(last)
    }
}
