//! Prints the control-flow graph of the largest function in a file of textual LLVM IR, in the form
//! of those in `bench/graphs`: `graphs FILE.ll`.

use std::collections::HashMap;
use std::process::ExitCode;

/// What a call costs, in instructions.
const CALL: u32 = 20;

struct Block<'a> {
    name: &'a str,
    cost: u32,
    successors: Vec<&'a str>,
}

/// The blocks of one definition, from its second line. Edges for unwinding are left out.
fn blocks(body: &str) -> Vec<Block<'_>> {
    let mut blocks = vec![Block { name: "", cost: 0, successors: Vec::new() }];
    for line in body.lines().skip(1).take_while(|&line| line != "}") {
        let line = line.split(';').next().unwrap_or(line).trim_end();
        let count = blocks.len();
        let last = &mut blocks[count - 1];
        if let Some(name) = line.strip_suffix(':') {
            if last.cost == 0 {
                blocks.pop();
            }
            blocks.push(Block { name, cost: 0, successors: Vec::new() });
        } else if !line.is_empty() && !line.contains(" alloca ") && !line.contains("dbg") {
            let calls = ["call ", "invoke "].iter().any(|word| line.contains(word));
            last.cost += if calls && !line.contains("@llvm.") { CALL } else { 1 };
            let targets = line.split(" unwind ").next().unwrap_or(line).split("label %").skip(1);
            last.successors.extend(targets.filter_map(|rest| rest.split([',', ' ']).next()));
        }
    }
    blocks
}

/// A line for each block that the entry reaches: its cost, and its successors.
fn lines(blocks: &[Block<'_>]) -> Vec<String> {
    let by_name: HashMap<_, _> = blocks.iter().map(|block| (block.name, block)).collect();
    let (mut reached, mut numbers) = (vec![&blocks[0]], HashMap::from([(blocks[0].name, 0)]));
    let mut lines = Vec::new();
    while let Some(&block) = reached.get(lines.len()) {
        let mut line = block.cost.to_string();
        for &next in block.successors.iter().filter_map(|name| by_name.get(name)) {
            let number = numbers.entry(next.name).or_insert_with(|| {
                reached.push(next);
                reached.len() - 1
            });
            line += &format!(" {number}");
        }
        lines.push(line);
    }
    lines
}

fn largest(path: &str) -> Result<String, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    let graphs = text.split("\ndefine ").skip(1).map(|body| lines(&blocks(body)));
    Ok(graphs.max_by_key(Vec::len).ok_or("it defines no function in textual LLVM IR")?.join("\n"))
}

fn main() -> ExitCode {
    let Some(path) = std::env::args().nth(1) else {
        eprintln!("usage: graphs FILE.ll");
        return ExitCode::from(2);
    };
    match largest(&path) {
        Ok(graph) => println!("{graph}"),
        Err(error) => {
            eprintln!("error: {path}: {error}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
