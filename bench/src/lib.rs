//! What the benchmarks share, and the simulator. `docs/runtime.md` has the method and the figures.

pub mod plot;
pub mod shapes;
pub mod simulator;
pub mod skewed;
pub mod task_graph;
pub mod timer;
pub mod workload;

#[cfg(not(feature = "system-allocator"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The numbers of workers that sweeps and simulations cover.
pub const WORKERS: [usize; 7] = [1, 2, 4, 6, 8, 12, 16];

/// An executor with the default settings.
pub fn executor(workers: usize) -> runtime::Executor {
    runtime::Executor::builder().workers(workers).build().expect("the workers start")
}
