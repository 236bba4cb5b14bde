//! Arrays of strings that the library reads, and linked lists that it makes.

use parfix_domains::{Age, Object, ObjectId, Offset, Pointer, Size, Truth, Value};
use parfix_ir::{Op, Operand};
use parfix_libc::{Extent, Family, LibcObject};

use super::apply::Call;
use super::arguments::Argument;
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, is_initialized, is_null_terminated};
use crate::verdicts::Detail;

/// How many elements of an array are looked at one by one.
const MOST_KNOWN: i64 = 32;

impl Interpreter<'_> {
    /// Checks an array of strings that ends with null, as `execv` takes.
    pub(super) fn text_list(&mut self, frame: &mut Frame, address: Address) -> Option<Argument> {
        let word = self.facts.pointer_bytes();
        let list = self.access(frame, address, Size::exact(word.into()))?;
        let set = self.facts.sets.loaded(list.set);
        if list.pointer.unknown {
            self.check(Check::BufferOverflow, Truth::UNKNOWN, list.subject, || {
                Detail::UnknownTarget
            });
        }
        for &id in list.pointer.targets.as_slice().iter().filter(|&&id| !is_null_terminated(id)) {
            let object = self.object(frame, id).cloned();
            let elements = object.map(|object| elements(&object, &list.pointer.offset, word));
            let (values, ends) = elements.unwrap_or_default();
            self.one_of(false, |this| {
                let holds = Truth { may_hold: true, may_fail: !ends };
                this.check(Check::BufferOverflow, holds, list.subject, || Detail::Unterminated(id));
                for value in values {
                    this.check(Check::Uninitialized, is_initialized(&value), None, || {
                        Detail::Object(id)
                    });
                    if let Some(pointer) = value.to_pointer().addresses() {
                        this.string(frame, Address { pointer, set, subject: None }, None);
                    }
                }
            });
        }
        Some(Argument::new(list, Size::exact(0)))
    }

    /// Makes a list whose nodes are like `node`. An old object stands for all but the first.
    pub(super) fn allocate_list(&self, frame: &mut Frame, node: LibcObject) -> Pointer {
        let (Some(site), Some(pattern)) =
            (self.call_site().heap, &self.facts.site(node.site()).fixed)
        else {
            return Pointer::TOP;
        };
        let mut head = Pointer::TOP;
        for next in [Age::Recent, Age::Old] {
            head = self.allocate(frame, pattern.clone());
            // A pointer to the start of the pattern is the link, and any other stays in its node.
            let relinked = pattern.map_pointers(|pointer| {
                let age = if pointer.offset == Offset::ZERO { next } else { Age::Recent };
                let targets = Pointer::to(ObjectId::new(site, age), 0, 0).targets;
                (pointer.targets.only() == Some(node.id()))
                    .then_some(Pointer { targets, ..*pointer })
            });
            if let Some(relinked) = relinked {
                frame
                    .memory
                    .objects
                    .update(ObjectId::new(site, Age::Recent), |o| *o = relinked.clone());
            }
        }
        head
    }

    /// Frees a checked node, and those that follow it.
    pub(super) fn free_list(&self, frame: &mut Frame, head: &Address) {
        self.free(frame, head);
        for id in head.pointer.targets.as_slice() {
            let pointer = Pointer::to(id.aged(Age::Old), 0, 0);
            self.free(frame, &Address { pointer, ..*head });
        }
    }

    /// Whether the argument at hand and its extent are `ai_addr` and `ai_addrlen` of one node that
    /// `getaddrinfo` made. Their sizes vary together.
    pub(super) fn is_own_address(&self, frame: &Frame, call: &Call, extent: Extent) -> bool {
        let Extent::Argument(length, 1) = extent else { return false };
        let node_of = |operand: &Operand, field: i64| {
            let operand = match self.block.definition(operand)? {
                Op::Cast { value, .. } => value,
                _ => operand,
            };
            let Op::Load { address, .. } = self.block.definition(operand)? else { return None };
            match self.block.definition(address)? {
                Op::Offset { base, bytes, indices, .. }
                    if *bytes == field && indices.is_empty() =>
                {
                    Some(*base)
                }
                _ => None,
            }
        };
        let word = i64::from(self.facts.pointer_bytes());
        let address = &call.operands[call.arguments.len()];
        let is_node =
            |&id: &ObjectId| self.allocators(id).any(|model| model.family == Family::List);
        let pointer = self.value(frame, address).to_pointer();
        node_of(address, 16 + word)
            .is_some_and(|node| Some(node) == node_of(&call.operands[length], 16))
            && pointer.offset == Offset::exact(16 + 4 * word)
            && pointer.targets.as_slice().iter().all(is_node)
            && self.int(frame, call, length).unsigned().1 <= 28
    }
}

/// The elements of an array at any of `at` that may come before its null, and whether it is certain
/// to have one.
fn elements(object: &Object, at: &Offset, word: u32) -> (Vec<Value>, bool) {
    let (step, contents) = (i64::from(word), object.contents());
    let count = (object.size.lo - at.hi()) / step;
    let is_null =
        |&index: &i64| contents.read(&Offset::exact(at.hi() + step * index), word).is_zero();
    let last = (count > MOST_KNOWN).then_some(count - 1);
    let Some(end) = (0..count.min(MOST_KNOWN)).chain(last).find(is_null) else {
        return (Vec::new(), false);
    };
    let (first, end) = (at.lo().max(0), at.hi() + step * end);
    let values = match (end - first) / step {
        count @ ..=MOST_KNOWN => {
            (0..count).map(|i| contents.read(&Offset::exact(first + step * i), word)).collect()
        }
        _ => vec![contents.read(&Offset::range(first, end - step, word.into()), word)],
    };
    (values, true)
}
