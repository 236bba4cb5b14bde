//! Our own generator of programs.
//!
//! It takes no care to avoid faults. Guards stop a run at the first one, and the line is disabled.
//! What is left is correct without being defensive, so the analyzer can be precise about it.

mod control;
mod expression;
mod pointer;
mod statement;

use fastrand::Rng;

use crate::program::Program;

const PRELUDE: &str = "\
struct node { struct node *next; int *ref; int items[3]; short tag; char name[6]; int key; };
struct pair { int a; short b, c; };
struct flags { unsigned a : 3; int b : 5; unsigned c : 1; int d : 17; unsigned e : 12; };
union mix { long long wide; int words[2]; short halves[4]; unsigned char bytes[8]; };
typedef int action(int d, int a, int *p, char *s, struct node *n);
jmp_buf landing;
int armed;
static void *obtain(size_t size) { void *block = MAY_FAIL(malloc(size)); if (!block) exit(0); return block; }
static void *zeroed(size_t size) { return calloc(1, size); }
static void release(void *block) {
DO(free(block))
}
static int order(const void *a, const void *b) {
PROBE(*(const int *)a)
return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}
static int within(long x, long length) { return x >= 0 && x < length; }
static struct pair swapped(struct pair x) { struct pair y = {x.b, x.c, x.a}; return y; }
static int keyed(struct node copy) { copy.key ^= 1; return copy.key; }
static int last_of(int count, ...) {
va_list rest; int last = 0; va_start(rest, count);
while (count-- > 0) last = va_arg(rest, int);
int *out = va_arg(rest, int *); va_end(rest);
DO(SET(out, [0], last))
return last;
}";

const INTEGERS: [&str; 14] = [
    "int",
    "int",
    "int",
    "int",
    "int",
    "unsigned",
    "unsigned",
    "signed char",
    "unsigned char",
    "short",
    "long",
    "unsigned long long",
    "_Bool",
    "widest",
];

/// What a pointer points to.
#[derive(Clone, Copy, PartialEq)]
enum Pointee {
    Int,
    Char,
    Node,
    Reference,
}

impl Pointee {
    const USUAL: [Pointee; 3] = [Pointee::Int, Pointee::Char, Pointee::Node];

    fn name(self) -> &'static str {
        match self {
            Pointee::Int => "int",
            Pointee::Char => "char",
            Pointee::Node => "struct node",
            Pointee::Reference => "int *",
        }
    }
}

/// Where a scalar is kept.
#[derive(Clone)]
enum Place {
    /// A variable, or a part of one, to which there is no pointer.
    Plain(String),
    /// An address, and the index or member that follows it.
    Memory(String, String),
}

impl Place {
    fn get(&self) -> String {
        match self {
            Place::Plain(name) => name.clone(),
            Place::Memory(base, path) => format!("GET({base}, {path})"),
        }
    }

    fn set(&self, value: &str) -> String {
        match self {
            Place::Plain(name) => format!("{name} = {value}"),
            Place::Memory(base, path) => format!("SET({base}, {path}, {value})"),
        }
    }
}

/// The names in scope.
#[derive(Clone, Default)]
struct Scope {
    integers: Vec<String>,
    reals: Vec<String>,
    pointers: Vec<(Pointee, String)>,
    /// The address of each object's first element, and the number of elements.
    objects: Vec<(Pointee, String, u32)>,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    program: Program,
    scope: Scope,
    /// The integers named last. Naming them again makes statements depend on each other.
    recent: Vec<Place>,
    /// What each function returns a pointer to, or `None` for an `int`.
    results: Vec<Option<Pointee>>,
    /// The function being written, which is `main` if it is past the others.
    function: usize,
    /// How often each kind of statement comes up in this program.
    weights: Vec<u32>,
    /// How many loops surround the current line.
    loops: usize,
    labels: u32,
}

pub(crate) fn generate(rng: &mut Rng) -> Program {
    let result = |rng: &mut Rng| rng.choice(Pointee::USUAL).filter(|_| rng.u8(..3) == 0);
    let results = [None].into_iter().chain((0..rng.u8(..4)).map(|_| result(rng))).collect();
    let weights = statement::weights(rng);
    let (program, scope, recent) = Default::default();
    let mut generator = Generator {
        rng,
        program,
        scope,
        recent,
        results,
        function: 0,
        weights,
        loops: 0,
        labels: 0,
    };
    generator.whole_program();
    generator.program
}

impl Generator<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn whole_program(&mut self) {
        for line in PRELUDE.lines() {
            match line.starts_with("DO(") || line.starts_with("PROBE(") {
                true => self.program.optional(line.to_owned(), ";"),
                false => self.program.fixed(line),
            }
        }
        let count = self.results.len();
        (0..count).for_each(|function| self.program.fixed(self.header(function) + ";"));
        let (a, b) = (self.action(), self.action());
        self.program.fixed(format!("action *hook = f0, *const actions[3] = {{{a}, {b}, f0}};"));
        self.program
            .fixed("struct pair pair = {1, 2, 3}; struct flags flags = {1, -2}; union mix mix;");
        self.variables("g");
        let globals = self.scope.clone();
        for function in 0..count {
            self.program.fixed(self.header(function) + " {");
            self.scope.integers.push("a".to_owned());
            let parameters = Pointee::USUAL.into_iter().zip(["p", "s", "n"].map(String::from));
            self.scope.pointers.extend(parameters);
            self.body(function, 3..9);
            self.scope = globals.clone();
        }
        self.catcher();
        self.program.start_main();
        self.program.fixed("int main(void) {");
        let depth = self.pick(&["1", "2", "3", "__VERIFIER_nondet_int() & 3"]);
        self.program.fixed(format!("const int d = {depth};"));
        self.body(count, 10..24);
    }

    fn header(&self, function: usize) -> String {
        let result = self.results[function].map_or("int ".into(), |to| format!("{} *", to.name()));
        format!("{result}f{function}(int d, int a, int *p, char *s, struct node *n)")
    }

    fn body(&mut self, function: usize, statements: std::ops::Range<usize>) {
        self.function = function;
        self.recent.clear();
        self.program.fixed("FRAME int i0 = 0, i1 = 0, i2 = 0, turns = 0;");
        self.variables("v");
        let in_main = function == self.results.len();
        for _ in 0..self.rng.u8(..if in_main { 5 } else { 2 }) {
            self.take_input();
        }
        for number in 0..self.rng.usize(statements) {
            self.statement(2);
            // No function goes uncalled, whatever the weights.
            if in_main && number % 2 == 1 && number / 2 < function {
                self.call_directly(number / 2);
            }
        }
        self.leave();
        self.program.fixed("return 0; }");
    }

    /// The one function that calls `setjmp`. It has no locals that a jump leaves indeterminate.
    fn catcher(&mut self) {
        self.recent.clear();
        self.program.fixed("static void catcher(const int d) { FRAME volatile int stage = 0;");
        self.program.fixed("if (setjmp(landing) == 0) { armed = 1; stage = 1;");
        let call = format!("{}({})", self.action(), self.arguments("d"));
        self.program.statement(&call);
        self.program.fixed("stage = 2; } else { UNWOUND");
        (0..3).for_each(|_| self.probe());
        self.program.fixed("} armed = 0;");
        self.program.probe("stage");
        self.program.fixed("}");
    }

    /// Declares globals if `prefix` is `g`, and otherwise locals.
    fn variables(&mut self, prefix: &str) {
        let global = prefix == "g";
        for number in 0..self.rng.u32(2..5) {
            let (ty, name) = (self.pick(&INTEGERS), format!("{prefix}{number}"));
            let value = if global || self.rng.bool() { self.constant() } else { self.input() };
            self.program.fixed(format!("{ty} {name} = {value};"));
            self.scope.integers.push(name);
        }
        let (ty, value) = (self.pick(&["double", "float", "long double"]), self.real_constant());
        self.program.fixed(format!("{ty} {prefix}r = {value};"));
        self.scope.reals.push(format!("{prefix}r"));
        let kinds = [Pointee::Int, Pointee::Int, Pointee::Char, Pointee::Node, Pointee::Reference];
        for (number, kind) in kinds.into_iter().enumerate() {
            if global || self.rng.bool() {
                self.object(kind, &format!("{prefix}o{number}"), global);
            }
        }
        for (number, kind) in kinds.into_iter().enumerate() {
            if (global && number > 0) || self.one_in(3) {
                let (name, start) = (format!("{prefix}p{number}"), self.object_address(kind).0);
                self.program.fixed(format!("{} *{name} = {start};", kind.name()));
                self.scope.pointers.push((kind, name));
            }
        }
    }

    fn object(&mut self, kind: Pointee, name: &str, global: bool) {
        let length = match kind {
            Pointee::Int => self.pick(&[1, 1, 3, 4, 8, 10]),
            Pointee::Char => self.pick(&[6, 8, 16]),
            Pointee::Node | Pointee::Reference => self.rng.u32(1..4),
        };
        let element = |this: &mut Self| match kind {
            Pointee::Int | Pointee::Char => this.constant(),
            Pointee::Reference => this.object_address(Pointee::Int).0,
            Pointee::Node => {
                let (to, key) = (this.object_address(Pointee::Int).0, this.constant());
                format!("{{0, {to}, {{1, 2}}, 3, \"ab\", {key}}}")
            }
        };
        let elements: Vec<String> = (0..self.rng.u32(1..=length)).map(|_| element(self)).collect();
        let (shape, address, start) = match (kind, length) {
            (Pointee::Char, _) => (format!("[{length}]"), "", self.literal()),
            (_, 1) => (String::new(), "&", elements.concat()),
            _ => (format!("[{length}]"), "", format!("{{{}}}", elements.join(", "))),
        };
        let declared = format!("{}, {name}, {shape}", kind.name());
        let line = match global {
            true => format!("GLOBAL({declared}, {start})"),
            false if self.one_in(4) => format!("LOCAL({declared})"),
            // The analyzer lets an array of variable length outlive its block.
            false if length > 1 && self.one_in(8) && !name.starts_with("inner") => {
                format!("LOCAL({}, {name}, [{length} + (d & 1)])", kind.name())
            }
            false => format!("LOCAL_SET({declared}, {start})"),
        };
        self.program.fixed(line);
        let name = if global { name.to_owned() } else { format!("L({name})") };
        self.scope.objects.push((kind, format!("{address}{name}"), length));
    }
}
