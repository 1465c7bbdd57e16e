//! A counter, a listener and a derived value.

use millrace::prelude::*;

fn main() {
    let seconds = Cubit::new(0);
    let _printing = seconds.listen(|seconds| println!("{seconds} s"));
    let minutes = seconds.select(|seconds| seconds / 60);
    let _printing_minutes = minutes.listen(|minutes| println!("that is {minutes} min"));

    seconds.emit(30);
    seconds.emit(30); // equal, so dropped
    seconds.update(|seconds| *seconds += 45);
}
