//! A counter that survives a restart.

use millrace::prelude::*;

fn main() -> Result<(), StorageError> {
    let storage = Storage::open("timer-data")?;
    let seconds = Cubit::new(0).hydrate(&storage, "timer")?;

    seconds.update(|seconds| *seconds += 1);
    println!("{} s", seconds.get());
    storage.flush_blocking()
}
