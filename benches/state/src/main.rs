//! The state layer beside its peers. Every case checks that each side did the work.

mod contention;
mod events;
mod graphs;
mod lateness;
mod memory;
mod scaling;
mod writes;

use std::process::ExitCode;

use bench_harness::Suite;
use tokio::runtime::{Builder, Runtime};

const ROUNDS: usize = 41;

fn current_thread() -> Runtime {
    Builder::new_current_thread().enable_time().build().unwrap()
}

fn main() -> ExitCode {
    let mut suite = Suite::from_args();
    writes::run(&mut suite);
    events::run(&mut suite);
    lateness::run(&mut suite);
    contention::run(&mut suite);
    graphs::run(&mut suite);
    memory::run(&mut suite);
    scaling::run(&mut suite);
    suite.finish()
}
