//! `parfix wpo`: the orders of a function or of a graph.

mod edges;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::slice;

use anyhow::{Result, bail, ensure};
use clap::{ValueEnum, ValueHint};
use parfix_ir::{Function, Program};
use parfix_report::printable;
use runtime::Executor;
use serde::Serialize;
use wpo::{Element, Graph, Wpo};

use crate::frontend::Loader;
use crate::project::Project;
use crate::{output, suggest};

const EXAMPLES: &str = "\
Examples:
  parfix wpo graph.edges --lift
  parfix wpo parser.c --function parse --format dot | dot -Tsvg > parse.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// An .edges file, or anything that `analyze` takes
    input: PathBuf,
    /// Flags for clang, such as -I and -D
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    clang_flags: Vec<String>,
    /// The function whose blocks to order [default: main, or the only one]
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Make whatever precedes part of a component precede its head too
    #[arg(long)]
    lift: bool,
    /// The format
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The clang to run
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath)]
    clang: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
}

struct NamedGraph {
    graph: Graph,
    names: Vec<String>,
}

#[derive(Serialize)]
struct Orders<'a> {
    format_version: u32,
    constraints: Vec<[NamedElement<'a>; 2]>,
    wto: String,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum NamedElement<'a> {
    Vertex(&'a str),
    Exit(&'a str),
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let NamedGraph { graph, names } = read(arguments)?;
    let wpo = if arguments.lift { Wpo::lifted(&graph) } else { Wpo::new(&graph) };
    output::print(|out| match arguments.format {
        Format::Text => write_text(&Orders::new(&wpo, &names), out),
        Format::Json => writeln!(out, "{}", serde_json::to_string(&Orders::new(&wpo, &names))?),
        Format::Dot => out.write_all(wpo.to_dot(|vertex| printable(&names[vertex])).as_bytes()),
    })
}

fn read(arguments: &Arguments) -> Result<NamedGraph> {
    let Arguments { input, clang_flags, function, clang, .. } = arguments;
    if input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("edges")) {
        ensure!(function.is_none(), "{} is a graph, and has no functions", input.display());
        return edges::read(input);
    }
    let inputs = slice::from_ref(input);
    let root = Path::new("");
    let project =
        Project { inputs, each: false, flags: clang_flags, exclude: &[], main: None, root };
    let executor = Executor::new()?;
    let loader = Loader::new(clang.as_deref(), None, &executor);
    let [selection] = &project.programs(&loader)?[..] else {
        bail!("{} holds several programs; name the source file instead", input.display());
    };
    let program = selection.load(&loader)?;
    let blocks = find(&program, function.as_deref())?.body.iter().flat_map(|body| &body.blocks);
    let successors: Vec<_> = blocks.map(|block| block.terminator.successors()).collect();
    let graph =
        Graph::new(successors.len(), |block| successors[block].iter().map(|to| to.index()))?;
    Ok(NamedGraph { graph, names: (0..successors.len()).map(|block| block.to_string()).collect() })
}

fn find<'a>(program: &'a Program, name: Option<&str>) -> Result<&'a Function> {
    let defined: Vec<_> = program.functions.iter().filter(|f| f.body.is_some()).collect();
    let wanted = name.unwrap_or("main");
    let found = defined.iter().find(|f| f.name == wanted);
    let found = found.or_else(|| defined.iter().find(|f| f.source_name == wanted));
    match (found, &defined[..], name) {
        (Some(function), ..) | (None, [function], None) => Ok(function),
        (None, [], _) => bail!("the program defines no function"),
        (None, _, None) => bail!("the program has no `main`; choose a function with --function"),
        (None, _, Some(_)) => {
            let names: Vec<_> = defined.iter().map(|f| f.source_name.as_str()).collect();
            bail!(suggest::unknown("function", wanted, &names))
        }
    }
}

impl<'a> Orders<'a> {
    fn new(wpo: &Wpo, names: &'a [String]) -> Orders<'a> {
        let name = |element| match element {
            Element::Vertex(vertex) => NamedElement::Vertex(&names[vertex]),
            Element::Exit(head) => NamedElement::Exit(&names[head]),
        };
        Orders {
            format_version: 1,
            constraints: wpo.constraints().map(|(from, to)| [name(from), name(to)]).collect(),
            wto: wpo.wto().notation(|vertex| &names[vertex]),
        }
    }
}

fn write_text(orders: &Orders<'_>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "WTO: {}\nWPO scheduling constraints:", printable(&orders.wto))?;
    let spell = |element: &NamedElement<'_>| match element {
        NamedElement::Vertex(name) => printable(name).into_owned(),
        NamedElement::Exit(head) => format!("exit({})", printable(head)),
    };
    let mut constraints = orders.constraints.iter();
    constraints.try_for_each(|[from, to]| writeln!(out, "  {} -> {}", spell(from), spell(to)))
}
