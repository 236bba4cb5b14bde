//! Writes a module as text, in pieces that know nothing of each other.

/// Prints each of its arguments, and declines if one of them does.
macro_rules! put {
    ($printer:expr, $($item:expr),+) => {{
        $(let item = $item; $crate::print::text::Put::put(item, $printer)?;)+
    }};
}

mod body;
mod call;
mod constant;
mod debug;
mod instruction;
mod operator;
mod symbol;
mod text;
mod values;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use parfix_llvm::in_batches;
use runtime::Executor;

use self::debug::Mentions;
use self::text::Quoted;
use crate::constants::Constants;
use crate::metadata::Metadata;
use crate::module::Module;
use crate::require;
use crate::types::{Parts, Ty};

/// A constant or a name is printed at each use, so a small file could stand for any amount of text.
/// It is declined past `FREE_BYTES` and this many times its size. Programs take about 5 times theirs.
const MAX_EXPANSION: usize = 64;
const FREE_BYTES: usize = 1 << 22;
/// What a piece may write before it counts it.
const UNCOUNTED_BYTES: usize = 1 << 16;
/// How many nodes a symbol may mention, besides one for each byte of its body.
const NODES_PER_SYMBOL: u64 = 256;

/// The text of some symbols.
struct Piece<'m> {
    text: Vec<u8>,
    /// The numbers that its nodes have yet to take.
    numbers: Range<u64>,
    /// The size of all pieces. Whether it ends past the limit does not depend on their order.
    total: &'m AtomicUsize,
    /// How much of `text` is in `total`.
    counted: usize,
}

/// What a function adds to the tables of its module.
#[derive(Default)]
struct Locals<'a> {
    constants: Constants,
    metadata: Metadata<'a>,
}

/// Prints one symbol.
struct Printer<'p, 'm> {
    module: &'p Module<'p>,
    piece: &'p mut Piece<'m>,
    locals: &'p Locals<'p>,
    /// The number of the first parameter, and of the first of `locals.constants`.
    first_local: u64,
    first_constant: u64,
    /// The types of the parameters, constants and instructions so far.
    local_types: Vec<Ty>,
    mentions: Mentions,
    /// How many constants are being printed, one inside the other.
    depth: u32,
}

pub(crate) fn module(module: &Module, executor: &Executor) -> Option<Vec<Vec<u8>>> {
    let symbols: Vec<_> = module.order.iter().map(|&index| &module.symbols[index]).collect();
    let sizes: Vec<_> = symbols.iter().map(|symbol| symbol::size(module, symbol)).collect();
    // The files of the module have the first numbers.
    let mut numbers = vec![module.metadata.files.len() as u64];
    for (index, &size) in sizes.iter().enumerate() {
        numbers.push(numbers[index] + size as u64 + NODES_PER_SYMBOL);
    }
    let total = AtomicUsize::new(0);
    // Item 0 is the head of the module.
    let head = module.types.all.len() * 8;
    let pieces = in_batches(executor, [head].iter().chain(&sizes).copied(), |items| {
        let range = items.start.saturating_sub(1)..items.end - 1;
        let text = Vec::with_capacity(sizes[range.clone()].iter().sum::<usize>() * 8);
        let numbers = numbers[range.start]..numbers[range.end];
        let mut piece = Piece { text, numbers, total: &total, counted: 0 };
        if items.start == 0 {
            Printer::new(module, &mut piece, &Locals::default()).head()?;
        }
        for symbol in &symbols[range] {
            symbol::print(module, symbol, &mut piece)?;
        }
        piece.count(module).map(|()| piece.text)
    });
    pieces.into_iter().collect()
}

impl Piece<'_> {
    fn count(&mut self, module: &Module) -> Option<()> {
        let new = self.text.len() - std::mem::replace(&mut self.counted, self.text.len());
        let total = self.total.fetch_add(new, Ordering::Relaxed).saturating_add(new);
        require(total.saturating_sub(FREE_BYTES) / MAX_EXPANSION <= module.stream.size())
    }
}

impl<'p, 'm> Printer<'p, 'm> {
    fn new(module: &'p Module<'p>, piece: &'p mut Piece<'m>, locals: &'p Locals<'p>) -> Self {
        let first_local = module.symbols.len() as u64 + module.constants.count();
        Printer {
            module,
            piece,
            locals,
            first_local,
            first_constant: first_local,
            local_types: Vec::new(),
            mentions: Mentions::default(),
            depth: 0,
        }
    }

    /// Declines if the text has grown too large. Whatever may be printed many times calls this.
    fn check_size(&mut self) -> Option<()> {
        let is_due = self.piece.text.len() - self.piece.counted > UNCOUNTED_BYTES;
        if is_due { self.piece.count(self.module) } else { Some(()) }
    }

    /// The target, the types and the files.
    fn head(&mut self) -> Option<()> {
        let (module, types) = (self.module, &self.module.types);
        put!(self, "target datalayout = ", Quoted(&module.layout), "\n");
        put!(self, "target triple = ", Quoted(&module.triple), "\n");
        for &ty in types.all.iter().filter(|ty| matches!(ty, Ty::Compound(_))) {
            put!(self, ty, " = type ");
            match types.parts(ty)? {
                Parts::Opaque => put!(self, "opaque\n"),
                Parts::Array { length, element } => {
                    put!(self, "[", length, " x ", types.get(element)?, "]\n");
                }
                Parts::Struct { packed, fields } => {
                    put!(self, if packed { "<{" } else { "{" });
                    self.types(fields)?;
                    put!(self, if packed { "}>\n" } else { "}\n" });
                }
            }
        }
        self.module_files()
    }

    /// Prints items with commas between them.
    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, u64, T) -> Option<()>,
    ) -> Option<()> {
        for (index, item) in (0..).zip(items) {
            if index > 0 {
                put!(self, ", ");
            }
            print(self, index, item)?;
            self.check_size()?;
        }
        Some(())
    }

    fn types(&mut self, numbers: &[u64]) -> Option<()> {
        self.list(numbers, |printer, _, &ty| text::Put::put(printer.module.types.get(ty)?, printer))
    }
}
