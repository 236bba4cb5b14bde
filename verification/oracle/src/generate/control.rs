//! Branches, loops and jumps.

use super::{Generator, Place, Pointee};

impl Generator<'_> {
    pub(super) fn open_if(&mut self, condition: &str) {
        self.program.optional(format!("if (TEST({condition})) {{"), "if (0) {");
    }

    fn open_for(&mut self, start: &str, test: &str, next: &str) {
        self.program.optional(format!("FOR({start}, {test}, {next}) {{"), "while (0) {");
    }

    /// Starts with a probe, which is likely to look at what the condition before it tested.
    fn block(&mut self, depth: u32) {
        self.probe();
        for _ in 0..self.rng.u8(1..4) {
            self.statement(depth);
        }
    }

    fn loop_body(&mut self, depth: u32) {
        self.loops += 1;
        self.block(depth);
        self.loops -= 1;
    }

    /// A condition, which may change a variable that nothing else in it names.
    fn test(&mut self) -> String {
        let (name, comparison, bound) = (self.variable(), self.comparison(), self.constant());
        let tested = match self.rng.u8(..16) {
            0 => format!("{name}{}", self.pick(&["++", "--"])),
            1 => format!("({name} {} {})", self.pick(&["=", "+=", "-="]), self.integer(1)),
            2 => return self.input(),
            _ => return self.condition(2),
        };
        self.remember(Place::Plain(name));
        format!("{tested} {comparison} {bound}")
    }

    pub(super) fn branch(&mut self, depth: u32) {
        let mut condition = self.test();
        // What is known of a condition must not outlive a change to its operands.
        if self.one_in(4) {
            self.program.statement(&format!("turns = {condition}"));
            self.statement(0);
            condition = "turns".to_owned();
        }
        self.open_if(&condition);
        let tested = self.recent.clone();
        self.block(depth);
        if self.rng.bool() {
            self.program.fixed("} else {");
            self.recent = tested;
            self.block(depth);
        }
        self.program.fixed("}");
    }

    pub(super) fn jump(&mut self) {
        let condition = self.test();
        self.open_if(&condition);
        let in_main = self.function == self.results.len();
        match self.rng.u8(..6) {
            0..4 if self.loops > 0 => {
                let jump = self.pick(&["break", "continue"]);
                self.program.statement(jump);
            }
            _ if in_main => self.probe(),
            0 | 4 => self.program.statement("armed ? longjmp(landing, 1) : (void)0"),
            _ => self.leave(),
        }
        self.program.fixed("}");
    }

    pub(super) fn counted_loop(&mut self, depth: u32) {
        let i = format!("i{}", self.loops.min(2));
        let bound = match self.rng.u8(..4) {
            0 => self.variable(),
            1 => format!("({} & 7)", self.integer(0)),
            _ => self.rng.u8(1..11).to_string(),
        };
        let (up, down) = (format!("{i} = 0"), format!("{i} = {bound}"));
        self.remember(Place::Plain(i.clone()));
        match self.rng.u8(..10) {
            0..4 => {
                let test = format!("{i} {} {bound}", self.pick(&["<", "<", "<=", "!="]));
                self.open_for(&up, &test, &format!("{i}++"));
            }
            4 => self.open_for(&up, &format!("{i} < {bound}"), &format!("{i} += 3")),
            5 => self.open_for(&down, &format!("{i} >= 0"), &format!("{i}--")),
            6 => self.open_for(&down, &format!("{i}-- > 0"), "(void)0"),
            7 => {
                let (other, step) = (self.variable(), self.pick(&["++", "--", " += 2"]));
                self.open_for(&up, &format!("{i} < {bound}"), &format!("({i}++, {other}{step})"));
            }
            8 => {
                let test = format!("{i} < 6 && {}", self.test());
                self.open_for(&up, &test, &format!("{i}++"));
            }
            _ => {
                self.program.statement(&up);
                self.program.fixed("do {");
                self.loop_body(depth);
                let end = format!("}} while (TEST(++{i} < {bound}));");
                return self.program.optional(end, "} while (0);");
            }
        }
        // Filling an array is what most loops do.
        if self.one_in(3) {
            let kind = self.pick(&[Pointee::Int, Pointee::Int, Pointee::Char]);
            let element = Place::Memory(self.pointer(kind, 0).0, format!("[INDEX({i})]"));
            let value = self.integer(1);
            self.program.statement(&element.set(&value));
        }
        self.loop_body(depth);
        self.program.fixed("}");
        self.remember(Place::Plain(i));
    }

    /// A loop that moves a pointer along an array, a string or a list.
    pub(super) fn walk(&mut self, depth: u32) {
        let kind = self.pick(&Pointee::USUAL);
        let (cursor, (array, length)) = (self.pointer_variable(kind), self.object_address(kind));
        let (from, end) = (self.pointer(kind, 1).0, format!("ADDRESS({array}, [{length}])"));
        let moved = |step: i32| format!("{cursor} = ADDRESS({cursor}, [{step}])");
        let (start, test, next) = match (self.rng.u8(..6), kind) {
            (0..4, Pointee::Char) => (from, format!("GET({cursor}, [0])"), moved(1)),
            (0..4, Pointee::Node) => {
                (from, cursor.clone(), format!("{cursor} = GET({cursor}, ->next)"))
            }
            (0 | 4, _) => (array, format!("{cursor} != {end}"), moved(1)),
            (1, _) => (end, format!("BEFORE({array}, {cursor})"), moved(-1)),
            _ => (array, format!("BEFORE({cursor}, {end})"), moved(1)),
        };
        self.open_for(&format!("{cursor} = {start}"), &test, &next);
        let path = if kind == Pointee::Node { "->key" } else { "[0]" };
        self.remember(Place::Memory(cursor.clone(), path.to_owned()));
        self.loop_body(depth);
        self.program.fixed("}");
        self.program.probe(&format!("DISTANCE({cursor}, {start})"));
        if !self.one_in(4) {
            let object = self.object_address(kind).0;
            self.program.statement(&format!("{cursor} = {object}"));
        }
    }

    /// A block with an object of its own, to which pointers may be left.
    pub(super) fn inner_scope(&mut self, depth: u32) {
        self.labels += 1;
        self.program.fixed("{ FRAME");
        self.object(Pointee::Int, &format!("inner{}", self.labels), false);
        let (pointer, outer) = (self.pointer_variable(Pointee::Int), self.recent.clone());
        let address = &self.scope.objects[self.scope.objects.len() - 1].1;
        self.program.statement(&format!("{pointer} = {address}"));
        self.block(depth);
        self.program.fixed("}");
        self.scope.objects.pop();
        self.recent = outer;
        self.remember(Place::Memory(pointer, "[0]".to_owned()));
    }

    /// A loop that writes most of a new block, and then uses of elements that it may have missed.
    pub(super) fn fill_and_use(&mut self) {
        let kind = self.pick(&[Pointee::Int, Pointee::Int, Pointee::Char]);
        let (block, length) = (self.pointer_variable(kind), self.pick(&[3, 6, 20, 50]));
        let (i, allocator) = (format!("i{}", self.loops.min(2)), self.pick(&["malloc", "obtain"]));
        self.program.statement(&format!("{block} = {allocator}({length} * sizeof *{block})"));
        let (first, step) = (self.pick(&[0, 0, 0, 1]), self.pick(&[1, 1, 1, 2]));
        let short = format!("{length} - ({} & 1)", self.variable());
        let end = self.pick(&[length.to_string(), length.to_string(), short]);
        self.open_for(
            &format!("{i} = {first}"),
            &format!("{i} < {end}"),
            &format!("{i} += {step}"),
        );
        self.loops += 1;
        let (disturbed, value) = (self.rng.u8(..6), self.linear());
        match disturbed {
            0 => self.jump(),
            1 => self.statement(0),
            _ => {}
        }
        self.program.statement(&format!("SET({block}, [INDEX({i})], {value})"));
        self.loops -= 1;
        self.program.fixed("}");
        for index in [(length - 1).to_string(), self.index(length)] {
            let path = format!("[INDEX({index})]");
            self.use_element(&block, &path);
            self.remember(Place::Memory(block.clone(), path));
        }
    }

    pub(super) fn switch(&mut self, depth: u32) {
        let value = self.integer(1);
        self.program.optional(format!("SWITCH((int){value}) {{"), "if (0) switch (0) {");
        let mut labels =
            ["case 0:", "case 1:", "case 2: case 3:", "case -1:", "case 5 ... 9:", "default:"];
        self.rng.shuffle(&mut labels);
        let tested = self.recent.clone();
        for label in &labels[..self.rng.usize(1..5)] {
            self.program.fixed(*label);
            self.recent.clone_from(&tested);
            self.probe();
            self.statement(depth);
            if !self.one_in(4) {
                self.program.statement("break");
            }
        }
        self.program.fixed("}");
    }

    /// A loop made of jumps, which has two entries.
    pub(super) fn gotos(&mut self, depth: u32) {
        self.labels += 1;
        let (top, middle) = (format!("top{}", self.labels), format!("middle{}", self.labels));
        let condition = self.test();
        self.goto_if(&condition, &middle);
        for label in [&top, &middle] {
            self.program.fixed(format!("{label}:;"));
            self.block(depth);
        }
        self.goto_if("turns++ < 3", &top);
    }

    fn goto_if(&mut self, condition: &str, label: &str) {
        self.open_if(condition);
        self.program.statement(&format!("goto {label}"));
        self.program.fixed("}");
    }
}
