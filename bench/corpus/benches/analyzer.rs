//! Speed-up of whole analyses of generated programs over the sequential engine, by workers.

use parfix_bench::timer::Timer;
use parfix_bench::{WORKERS, executor};
use parfix_corpus::Shape;
use parfix_findings::Options;
use parfix_llvm::Module;
use runtime::Executor;

const SIZES: [usize; 2] = [50, 500];

fn main() -> anyhow::Result<()> {
    let timer = &mut Timer::from_args();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let names = WORKERS.map(|n| format!("{n}{}", if n > cores { " (over)" } else { "" }));
    let (folder, options) = (tempfile::tempdir()?, Options::default());

    for (shape, size) in Shape::ALL.into_iter().flat_map(|shape| SIZES.map(|size| (shape, size))) {
        let name = format!("{}/{size}", shape.name());
        let text = std::fs::read(shape.compile(size, 1, folder.path())?)?;
        let modules = [Module { name: name.clone(), text }];
        let mut time = |column: &str, executor: Executor| {
            timer.time(&format!("analyzer/{name}"), column, || {
                let program = parfix_llvm::read(&modules, &executor).expect("clang's text loads");
                parfix_findings::analyze(&program, &options, &executor)
                    .map(drop)
                    .expect("it has main")
            })
        };
        let base = time("sequential", Executor::sequential());
        let speed_ups: Vec<_> =
            names.iter().zip(WORKERS).map(|(column, n)| base / time(column, executor(n))).collect();
        timer.row(&name, speed_ups);
    }
    let title =
        format!("Speed-up of reading and analysing; \"over\" is more than the {cores} cores");
    print!("{}", timer.table(&title, &names));
    Ok(())
}
