//! Prints the program that `.ll` files lower to, and on standard error how long that took.
//!
//!     cargo run --release -p parfix-llvm --example print -- FILE.ll...

use std::io::Write;
use std::time::Instant;

use parfix_llvm::Module;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let load = |name: String| std::fs::read(&name).map(|text| Module { name, text });
    let modules = std::env::args().skip(1).map(load).collect::<Result<Vec<_>, _>>()?;
    let executor = runtime::Executor::new()?;
    let start = Instant::now();
    let program = parfix_llvm::read(&modules, &executor).map_err(|error| error.to_string())?;
    eprintln!("read in {:.1?}; workers: {}", start.elapsed(), executor.workers());
    Ok(std::io::stdout().write_all(program.to_string().as_bytes())?)
}
