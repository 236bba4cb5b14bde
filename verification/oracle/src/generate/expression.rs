//! Numbers and conditions. They have no side effects, so the order of evaluation cannot matter.

use super::{Generator, INTEGERS, Place, Pointee};

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator<'_> {
    pub(super) fn constant(&mut self) -> String {
        let edges =
            ["-1", "-3", "100", "127", "128", "255", "256", "65535", "2147483647", "-2147483647"];
        match self.one_in(6) {
            true => self.pick(&edges).to_owned(),
            false => self.rng.u8(..10).to_string(),
        }
    }

    pub(super) fn real_constant(&mut self) -> &'static str {
        self.pick(&[
            "0.0",
            "-0.0",
            "0.1",
            "0.1f",
            "0.1L",
            "1.5",
            "-2.25",
            "3.0",
            "1e30",
            "16777217.0",
        ])
    }

    pub(super) fn literal(&mut self) -> String {
        format!("\"{}\"", self.pick(&["", "a", "ab", "12", "a=b", "hello", "b\\0a", "\\377a"]))
    }

    /// A value that differs from run to run, most often from a small range.
    pub(super) fn input(&mut self) -> String {
        let range = self.pick(&["", " & 1", " & 3", " & 7", " % 3", " % 5", " % 10"]);
        format!("__VERIFIER_nondet_int(){range}")
    }

    pub(super) fn variable(&mut self) -> String {
        // The later ones are locals, between which there can be relations.
        let count = self.scope.integers.len();
        self.scope.integers[self.rng.usize(..count).max(self.rng.usize(..count))].clone()
    }

    /// A variable or a loop counter, and perhaps a constant: what relational domains follow.
    pub(super) fn linear(&mut self) -> String {
        let counts = self.loops > 0 && self.one_in(3);
        let name = if counts { format!("i{}", self.loops.min(3) - 1) } else { self.variable() };
        let other = self.variable();
        match self.rng.u8(..8) {
            0..3 => name,
            3 => format!("{name} {} {other}", self.pick(&["+", "-"])),
            4 => format!("{} * {name} + 1", self.pick(&[-1, 2, 4])),
            _ => format!("{name} {} {}", self.pick(&["+", "-"]), self.rng.u8(1..4)),
        }
    }

    pub(super) fn remember(&mut self, place: Place) {
        self.recent.insert(0, place);
        self.recent.truncate(4);
    }

    /// A place that holds an integer.
    pub(super) fn place(&mut self, depth: u32) -> Place {
        if !self.recent.is_empty() && self.one_in(3) {
            let place = self.recent[self.rng.usize(..self.recent.len())].clone();
            if place.get().len() < 60 {
                return place;
            }
        }
        let place = match self.rng.u8(..if depth == 0 { 7 } else { 16 }) {
            0..6 => Place::Plain(self.variable()),
            6 => Place::Plain(self.member()),
            7..11 => self.element(Pointee::Int, depth - 1),
            11 | 12 => self.element(Pointee::Char, depth - 1),
            13 => {
                let view = self.pick(&["short", "unsigned char", "unsigned"]);
                let base = format!("({view} *){}", self.pointer(Pointee::Int, depth - 1).0);
                Place::Memory(base, format!("[INDEX({})]", self.index(4)))
            }
            _ => {
                let item = format!("->items[MEMBER({}, 3)]", self.index(3));
                let path = self.pick(&["->key", "->key", "->tag", &item]).to_owned();
                Place::Memory(self.pointer(Pointee::Node, depth - 1).0, path)
            }
        };
        self.remember(place.clone());
        place
    }

    fn member(&mut self) -> String {
        match self.rng.u8(..6) {
            0 => format!("pair.{}", self.pick(&["a", "b", "c"])),
            1 | 2 => format!("flags.{}", self.pick(&["a", "b", "c", "d", "e"])),
            3 => "mix.wide".to_owned(),
            _ => {
                let (array, length) = self.pick(&[("words", 2), ("halves", 4), ("bytes", 8)]);
                format!("mix.{array}[BELOW({}, {length})]", self.index(length))
            }
        }
    }

    /// A number that is likely to be below `length`.
    pub(super) fn index(&mut self, length: u32) -> String {
        let counter = format!("i{}", self.rng.usize(..self.loops.clamp(1, 3)));
        let variable = if self.loops > 0 && !self.one_in(4) { counter } else { self.variable() };
        match self.rng.u8(..if self.loops > 0 { 8 } else { 12 }) {
            0..3 => variable,
            3 => format!("{variable} {}", self.pick(&["+ 1", "- 1", "/ 2", "* 2", "& 1", "& 3"])),
            4 | 5 => format!("(unsigned){variable} % {length}"),
            6 => self.rng.i64(-1..=length.into()).to_string(),
            _ => self.rng.u32(..length).to_string(),
        }
    }

    pub(super) fn integer(&mut self, depth: u32) -> String {
        if depth == 0 || self.one_in(4) {
            return match self.rng.u8(..8) {
                0 | 1 => format!("({})", self.constant()),
                2 if self.loops > 0 => format!("i{}", self.rng.usize(..self.loops.min(3))),
                _ => self.place(depth + 1).get(),
            };
        }
        let a = self.integer(depth - 1);
        let b = if self.rng.bool() { self.constant() } else { self.integer(depth - 1) };
        match self.rng.u8(..20) {
            0..7 => format!("({a} {} {b})", self.pick(&["+", "+", "-", "-", "*"])),
            7..11 => format!("({a} {} {b})", self.pick(&["/", "%", "&", "|", "^", ">>"])),
            11 => format!("((unsigned){a} << {b})"),
            12 => format!("({}{a})", self.pick(&["-", "~", "!"])),
            13 | 14 => format!("(({}){a})", self.pick(&INTEGERS)),
            15 => format!("({} ? {a} : {b})", self.condition(depth - 1)),
            16 => self.condition(depth - 1),
            17 => format!("((int){})", self.real(depth)),
            18 => {
                let function = self.pick(&["abs", "__builtin_popcount", "__builtin_bswap16"]);
                format!("{function}({a})")
            }
            _ => self.measure(),
        }
    }

    /// A number that says something of pointers or strings.
    pub(super) fn measure(&mut self) -> String {
        let (text, other) = (self.pointer(Pointee::Char, 1).0, self.text());
        match self.rng.u8(..9) {
            0..3 => format!("strlen({text})"),
            3 => format!("(strcmp({text}, {other}) {} 0)", self.pick(&COMPARISONS)),
            4 => format!("(memcmp({text}, {}, 2) == 0)", self.pointer(Pointee::Char, 0).0),
            5 if self.rng.bool() => format!("strspn({text}, \"ab\")"),
            5 => format!("atoi({text})"),
            _ => {
                let kind = self.pick(&Pointee::USUAL);
                format!("DISTANCE({}, {})", self.pointer_variable(kind), self.pointer(kind, 0).0)
            }
        }
    }

    pub(super) fn real(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 => format!("({})", self.real_constant()),
            1 => format!("(({}){})", self.pick(&["float", "double"]), self.integer(0)),
            2 | 3 => self.pick(&self.scope.reals.clone()),
            _ => {
                let (a, b) = (self.real(depth - 1), self.real(depth - 1));
                format!("({a} {} {b})", self.pick(&["+", "-", "*", "/"]))
            }
        }
    }

    pub(super) fn comparison(&mut self) -> &'static str {
        self.pick(&COMPARISONS)
    }

    pub(super) fn condition(&mut self, depth: u32) -> String {
        let (kind, comparison) = (self.pick(&Pointee::USUAL), self.comparison());
        match self.rng.u8(..if depth == 0 { 14 } else { 18 }) {
            0..4 => format!("({} {comparison} {})", self.integer(1), self.constant()),
            4 | 5 => format!("({} {comparison} {})", self.linear(), self.linear()),
            6 if self.one_in(3) => format!("within({}, {})", self.variable(), self.integer(0)),
            6 | 7 => format!("({} {comparison} {})", self.integer(depth.min(1)), self.integer(0)),
            8 => format!("({}{})", self.pick(&["!", "!!"]), self.integer(depth)),
            9 => format!("({} {comparison} {})", self.real(depth.min(1)), self.real(0)),
            10 | 11 => format!("({} {} 0)", self.pointer(kind, 1).0, self.pick(&["==", "!="])),
            12 => {
                let (a, b) = (self.pointer_variable(kind), self.pointer(kind, 1).0);
                format!("({a} {} {b})", self.pick(&["==", "!="]))
            }
            13 => format!("BEFORE({}, {})", self.pointer_variable(kind), self.pointer(kind, 1).0),
            14 => format!("(!{})", self.condition(depth - 1)),
            _ => {
                let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({a} {} {b})", self.pick(&["&&", "&&", "||", "||", "&", "|"]))
            }
        }
    }
}
