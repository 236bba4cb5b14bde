//! Pointers, and the statements that move them, allocate and work on whole blocks.

use super::{Generator, Place, Pointee};

impl Generator<'_> {
    /// The start of a declared object, and its number of elements.
    pub(super) fn object_address(&mut self, kind: Pointee) -> (String, u32) {
        let objects = self.scope.objects.iter().filter(|object| object.0 == kind);
        let (_, address, length) = self.pick(&objects.cloned().collect::<Vec<_>>());
        (address, length)
    }

    pub(super) fn pointer_variable(&mut self, kind: Pointee) -> String {
        let pointers = self.scope.pointers.iter().filter(|pointer| pointer.0 == kind);
        self.pick(&pointers.cloned().collect::<Vec<_>>()).1
    }

    /// A pointer, and a guess at the number of elements that follow it.
    pub(super) fn pointer(&mut self, kind: Pointee, depth: u32) -> (String, u32) {
        let text = match (self.rng.u8(..if depth == 0 { 8 } else { 16 }), kind) {
            (0..5, _) => self.pointer_variable(kind),
            (5..8, _) => return self.object_address(kind),
            (8..10, _) => {
                let (base, length) = self.pointer(kind, depth - 1);
                format!("ADDRESS({base}, [INDEX({})])", self.index(length))
            }
            (10, _) => {
                let (a, b) = (self.pointer(kind, 0).0, self.pointer(kind, 0).0);
                format!("({} < 3 ? {a} : {b})", self.variable())
            }
            (11, Pointee::Int) => {
                format!("THROUGH_INTEGER({}, {})", self.pointer(kind, 0).0, self.pick(&[0, 4, -4]))
            }
            (11, Pointee::Char) => {
                let other = self.pick(&[Pointee::Int, Pointee::Node]);
                format!("((char *){})", self.pointer(other, depth - 1).0)
            }
            (12, Pointee::Char) => {
                let (function, text) = (self.pick(&["strchr", "strrchr"]), self.pointer(kind, 0).0);
                format!("{function}({text}, {})", self.pick(&["'a'", "'b'", "0"]))
            }
            (13.., Pointee::Int) | (_, Pointee::Node) => self.pointer_place(kind, depth).get(),
            _ => {
                let member = match kind {
                    Pointee::Int => self.pick(&["key", "items[0]", "items[1]"]),
                    Pointee::Char => "name[0]",
                    _ => "ref",
                };
                let (node, ty) = (self.pointer(Pointee::Node, depth - 1).0, kind.name());
                // A pointer taken from a member array may not leave it, which no guard would see.
                match member.contains('[') {
                    true => format!(
                        "(({ty} *)ADDRESS((char *){node}, [offsetof(struct node, {member})]))"
                    ),
                    false => format!("ADDRESS({node}, ->{member})"),
                }
            }
        };
        (text, if kind == Pointee::Char { 4 } else { self.rng.u32(1..3) })
    }

    pub(super) fn element(&mut self, kind: Pointee, depth: u32) -> Place {
        let (base, length) = self.pointer(kind, depth);
        match length {
            1 if !self.one_in(8) => Place::Memory(base, "[0]".to_owned()),
            _ => Place::Memory(base, format!("[INDEX({})]", self.index(length))),
        }
    }

    /// A place that holds a pointer: in memory, unless `depth` is 0.
    pub(super) fn pointer_place(&mut self, kind: Pointee, depth: u32) -> Place {
        let member = match kind {
            Pointee::Int if depth > 0 && self.rng.bool() => {
                return self.element(Pointee::Reference, depth - 1);
            }
            Pointee::Int if depth > 0 => "->ref",
            Pointee::Node if depth > 0 => "->next",
            _ => return Place::Plain(self.pointer_variable(kind)),
        };
        Place::Memory(self.pointer(Pointee::Node, depth - 1).0, member.to_owned())
    }

    /// A string to read.
    pub(super) fn text(&mut self) -> String {
        if self.rng.bool() { self.literal() } else { self.pointer(Pointee::Char, 1).0 }
    }

    fn any_kind(&mut self) -> Pointee {
        if self.one_in(8) { Pointee::Reference } else { self.pick(&Pointee::USUAL) }
    }

    /// Makes later statements likely to look through `pointer`.
    fn remember_target(&mut self, kind: Pointee, pointer: String) {
        match kind {
            Pointee::Int | Pointee::Char => {
                let path = format!("[INDEX({})]", self.index(3));
                self.remember(Place::Memory(pointer, path));
            }
            Pointee::Node => self.remember(Place::Memory(pointer, "->key".to_owned())),
            Pointee::Reference => {}
        }
    }

    pub(super) fn assign_pointer(&mut self) {
        let (kind, depth) = (self.any_kind(), self.rng.u32(..3));
        let place = self.pointer_place(kind, depth);
        let value = match self.one_in(12) {
            true => format!("({} *)0", kind.name()),
            false => self.pointer(kind, 2).0,
        };
        self.program.statement(&place.set(&value));
        self.remember_target(kind, place.get());
    }

    pub(super) fn allocate(&mut self) {
        let kind = self.any_kind();
        let (pointer, ty) = (self.pointer_variable(kind), kind.name());
        let count = format!("(INDEX({}) + {})", self.index(3), self.pick(&[1, 1, 2, 4]));
        let size = format!("{count} * sizeof({ty})");
        let text = match self.rng.u8(..9) {
            0 | 1 => format!("{pointer} = malloc({size})"),
            2 => format!("{pointer} = calloc({count}, sizeof({ty}))"),
            3 | 4 => format!("{pointer} = {}({size})", self.pick(&["obtain", "zeroed"])),
            5 => format!("{pointer} = realloc({pointer}, {size})"),
            6 => {
                let call = self
                    .pick(&[format!("realloc({pointer}, {size})"), format!("calloc(1, {size})")]);
                format!("{{ void *new = MAY_FAIL({call}); {pointer} = new ? new : {pointer}; }}")
            }
            _ if kind == Pointee::Char => format!("{pointer} = strdup({})", self.text()),
            _ => return self.push_node(),
        };
        self.program.statement(&text);
        self.remember_target(kind, pointer);
        self.assign_integer();
    }

    pub(super) fn push_node(&mut self) {
        let (list, key) = (self.pointer_variable(Pointee::Node), self.integer(1));
        let allocator = self.pick(&["malloc", "obtain", "zeroed"]);
        self.program.statement(&format!(
            "{{ struct node *head = {allocator}(sizeof *head); SET(head, ->key, {key}); \
             SET(head, ->next, {list}); {list} = head; }}"
        ));
        self.remember_target(Pointee::Node, list);
    }

    pub(super) fn deallocate(&mut self) {
        let (kind, function) = (self.any_kind(), self.pick(&["free", "free", "free", "release"]));
        let pointer = self.pointer_variable(kind);
        let text = match self.rng.u8(..4) {
            0 => format!("{function}({})", self.pointer(kind, 1).0),
            1 if kind == Pointee::Node => format!(
                "{{ struct node *rest = GET({pointer}, ->next); {function}({pointer}); {pointer} = rest; }}"
            ),
            1 => format!("{function}({pointer})"),
            _ => format!("{function}({pointer}); {pointer} = {}", self.object_address(kind).0),
        };
        self.program.statement(&text);
    }

    pub(super) fn change_block(&mut self) {
        let kind = self.any_kind();
        let ((to, length), from) = (self.pointer(kind, 1), self.pointer(kind, 1).0);
        let count = format!("INDEX({})", self.index(length + 1));
        let size = if self.one_in(4) {
            count.clone()
        } else {
            format!("{count} * sizeof({})", kind.name())
        };
        let text = match (self.rng.u8(..7), kind) {
            (0 | 1, _) => format!("{}({to}, {from}, {size})", self.pick(&["memcpy", "memmove"])),
            (2, _) => format!("memset({to}, 0, {size})"),
            (3, _) => format!("memset({to}, {}, {size})", self.integer(0)),
            (4, Pointee::Int) => format!("qsort({to}, {count}, sizeof(int), order)"),
            (4, Pointee::Node) => {
                format!("{} = GET({from}, ->key) ^ keyed(GET({from}, [0]))", self.variable())
            }
            (5, Pointee::Int | Pointee::Char) => "pair = swapped(pair)".to_owned(),
            _ => format!("COPY({to}, {from})"),
        };
        self.program.statement(&text);
        self.remember_target(kind, to);
    }

    pub(super) fn change_string(&mut self) {
        let ((to, length), from) = (self.pointer(Pointee::Char, 1), self.text());
        let count = format!("INDEX({})", self.index(length + 1));
        let text = match self.rng.u8(..7) {
            0 | 1 => format!("strcpy({to}, {from})"),
            2 => format!("strcat({to}, {from})"),
            3 => format!("strncpy({to}, {from}, {count})"),
            4 => {
                let (result, number) = (self.variable(), self.integer(0));
                let format = self.pick(&["%d", "a%x", "%c", "%3u"]);
                format!("{result} = snprintf({to}, {count}, \"{format}\", (int){number})")
            }
            _ => format!("SET({to}, [{count}], {})", self.pick(&["0", "0", "'a'"])),
        };
        self.program.statement(&text);
        self.program.probe(&format!("strlen({to})"));
        self.remember_target(Pointee::Char, to);
    }
}
