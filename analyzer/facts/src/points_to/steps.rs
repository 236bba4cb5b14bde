//! The constraints of a routine's steps.

use parfix_ir::{BinaryOp, Body, Cast, Op, Operand, Terminator, Type, Var};

use super::{Builder, Touch, Touched};
use crate::cfg::Block;
use crate::ids::RoutineId;
use crate::sets::NodeId;

/// The block being read, with the set of each register so far.
pub(super) struct Reader<'a> {
    pub routine: RoutineId,
    pub body: &'a Body,
    pub number: usize,
    pub block: &'a Block,
    pub sets: Vec<NodeId>,
    /// The sets that `setjmp` gave to variables.
    pub clobbered: Vec<NodeId>,
}

impl<'a> Builder<'a> {
    pub(super) fn read_routine(&mut self, routine: RoutineId) {
        let function = self.out.routines[routine].function.index();
        let (Some(cfg), Some(body)) =
            (&self.cfgs[function], &self.program.functions[function].body)
        else {
            return;
        };
        // A narrow variable gets a set only if a piece of an address is assigned to it.
        let mut variables: Vec<Option<NodeId>> = vec![None; body.vars.len()];
        for (var, &node) in body.parameters.iter().zip(&self.ports[routine].parameters) {
            variables[var.index()] = Some(node).filter(|&node| node != NodeId::EMPTY);
        }
        let mut all_sets: Vec<Box<[NodeId]>> = vec![Box::default(); cfg.blocks.len()];
        let mut clobbered = Vec::new();
        for number in cfg.order.vertices() {
            let block = &cfg.blocks[number];
            let mut sets = Vec::with_capacity(block.registers.len());
            for var in &block.live {
                if variables[var.index()].is_none() && self.holds_address(body.type_of(*var)) {
                    variables[var.index()] = Some(self.out.graph.node());
                }
                sets.push(variables[var.index()].unwrap_or_default());
            }
            let mut reader = Reader { routine, body, number, block, sets, clobbered: Vec::new() };
            for step in &block.steps {
                match &step.call {
                    Some(call) => self.read_call(&mut reader, &step.op, call),
                    None => {
                        let result = self.read_step(&mut reader, &step.op);
                        reader.sets.extend(step.op.results().iter().map(|_| result));
                    }
                }
            }
            for exit in &block.exits {
                for (register, var) in exit.registers.iter().zip(&cfg.blocks[exit.target].live) {
                    let set = reader.sets[register.index()];
                    if set != NodeId::EMPTY {
                        let to =
                            *variables[var.index()].get_or_insert_with(|| self.out.graph.node());
                        self.out.graph.flow(set, to);
                    }
                }
            }
            if let Terminator::Return(values) = &block.terminator {
                for value in values {
                    let set = self.whole(&reader, value);
                    self.out.graph.flow(set, self.ports[routine].result);
                }
            }
            clobbered.append(&mut reader.clobbered);
            all_sets[number] = reader.sets.into();
        }
        // By its second return, such a variable may hold what any register of the routine did.
        for set in clobbered {
            let sets = all_sets.iter().flatten();
            sets.for_each(|&from| self.out.graph.flow(from, set));
        }
        self.out.routines[routine].sets = all_sets;
    }

    /// Adds the constraints of a step that is no call, and returns the set of its result.
    fn read_step(&mut self, reader: &mut Reader<'a>, op: &Op) -> NodeId {
        let result = reader.block.registers.get(reader.sets.len()).map(|origin| origin.ty);
        let wide = result.is_some_and(|ty| self.holds_address(ty));
        match op {
            Op::Offset { base, .. } if let Some(pointer) = reader.block.rebased(op) => {
                let (base, pointer) = (self.set(reader, base), self.set(reader, pointer));
                self.out.graph.union(base, pointer)
            }
            Op::Assign { value, .. } | Op::Offset { base: value, .. } => self.set(reader, value),
            Op::Cast { cast: Cast::IntToPointer, value, .. } => {
                let set = self.set(reader, value);
                self.out.graph.union(set, self.exposed)
            }
            Op::Cast { cast: Cast::PointerToInt, value, .. } => {
                let set = self.set(reader, value);
                if !is_subtracted(reader.block, &Operand::Var(Var(reader.sets.len() as u32))) {
                    self.out.graph.flow(set, self.exposed);
                }
                set
            }
            Op::Cast {
                cast: Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend | Cast::Reinterpret,
                value,
                ..
            } => {
                // A byte that becomes a size is no piece of an address any more.
                if wide { self.whole(reader, value) } else { self.set(reader, value) }
            }
            Op::Binary { op: BinaryOp::Sub, right, .. } if is_address(reader.block, right) => {
                NodeId::EMPTY
            }
            Op::Binary { left: a, right: b, .. } | Op::Select { then: a, otherwise: b, .. }
                if wide =>
            {
                let (a, b) = (self.set(reader, a), self.set(reader, b));
                self.out.graph.union(a, b)
            }
            Op::Unknown { inputs, .. } if wide => {
                inputs.iter().fold(NodeId::EMPTY, |all, input| {
                    let set = self.set(reader, input);
                    self.out.graph.union(all, set)
                })
            }
            Op::Load { address, .. } => {
                let pointer = self.touch(reader, Touch::Read, address);
                // Loops copy addresses in pieces, but a narrow field or variable holds none.
                let piece =
                    matches!(result, Some(Type::Int(_))) && !is_field(reader.block, address);
                if wide || piece { self.out.graph.load(pointer) } else { NodeId::EMPTY }
            }
            Op::Store { address, value, .. } => {
                let (pointer, set) =
                    (self.touch(reader, Touch::Write, address), self.set(reader, value));
                if self.holds_address(reader.block.type_of(value, reader.body))
                    || !is_field(reader.block, address)
                {
                    self.out.graph.store(pointer, set);
                }
                NodeId::EMPTY
            }
            Op::Copy { destination, source, .. } => {
                let to = self.touch(reader, Touch::Write, destination);
                let from = self.touch(reader, Touch::Read, source);
                self.copy(to, from);
                NodeId::EMPTY
            }
            Op::Fill { destination, .. } => {
                self.touch(reader, Touch::Write, destination);
                NodeId::EMPTY
            }
            Op::Allocate { slot, .. } => {
                self.out.graph.address(self.out.routines[reader.routine].slot_site(*slot))
            }
            Op::VaStart { list } => {
                let list = self.touch(reader, Touch::Write, list);
                if let Some(site) = self.varargs_site(reader.routine) {
                    let area = self.out.graph.address(site);
                    self.out.graph.store(list, area);
                }
                NodeId::EMPTY
            }
            Op::VaArg { list, .. } => {
                let list = self.touch(reader, Touch::Write, list);
                let area = self.out.graph.load(list);
                self.note(reader.routine, reader.number, Touch::Read, area);
                self.out.graph.load(area)
            }
            _ => NodeId::EMPTY,
        }
    }

    pub(super) fn copy(&mut self, to: NodeId, from: NodeId) {
        let contents = self.out.graph.load(from);
        self.out.graph.store(to, contents);
        self.copies.push((to, from));
    }

    pub(super) fn set(&mut self, reader: &Reader, operand: &Operand) -> NodeId {
        match *operand {
            Operand::Var(register) => reader.sets[register.index()],
            Operand::Slot { slot, .. } => {
                self.out.graph.address(self.out.routines[reader.routine].slot_site(slot))
            }
            _ => self.constant(operand),
        }
    }

    /// The set of an operand, unless it is too narrow for an address.
    pub(super) fn whole(&mut self, reader: &Reader, operand: &Operand) -> NodeId {
        let wide = self.holds_address(reader.block.type_of(operand, reader.body));
        if wide { self.set(reader, operand) } else { NodeId::EMPTY }
    }

    /// Notes an access, and returns the set of its address.
    fn touch(&mut self, reader: &Reader, touch: Touch, address: &Operand) -> NodeId {
        let set = self.set(reader, address);
        // A routine's own frame is not passed to it.
        if !matches!(address, Operand::Slot { .. }) {
            self.note(reader.routine, reader.number, touch, set);
        }
        set
    }

    pub(super) fn note(&mut self, routine: RoutineId, block: usize, touch: Touch, sites: NodeId) {
        if sites != NodeId::EMPTY {
            self.out.touched[routine].push(Touched { block, touch, sites });
        }
    }
}

fn is_address(block: &Block, operand: &Operand) -> bool {
    matches!(block.definition(operand), Some(Op::Cast { cast: Cast::PointerToInt, .. }))
}

/// Whether `address`, an integer, is an operand of a difference of pointers.
fn is_subtracted(block: &Block, address: &Operand) -> bool {
    let after = address.var().and_then(|r| block.registers[r.index()].step).unwrap_or(0) as usize;
    block.steps[after..].iter().take(4).any(|step| {
        matches!(&step.op, Op::Binary { op: BinaryOp::Sub, left, right, .. }
            if (left == address || right == address) && is_address(block, left) && is_address(block, right))
    })
}

/// Whether `address` is that of a variable or of a field, and not a step like `*++p`.
fn is_field(block: &Block, address: &Operand) -> bool {
    let Some(register) = address.var() else { return true };
    matches!(block.definition(address), Some(Op::Offset { indices, .. }) if indices.is_empty())
        && !block.followers.iter().any(|follower| follower.1 == register)
}
