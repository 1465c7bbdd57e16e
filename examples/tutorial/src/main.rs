//! Adds the seconds given as an argument, and counts down.

use millrace::prelude::*;
use tutorial::{Event, Ring};

#[tokio::main]
async fn main() -> HandlerResult {
    let more = std::env::args().nth(1).map_or(Ok(0), |text| text.parse())?;
    let storage = Storage::open("timer-data")?;
    let timer = tutorial::open(&storage)?;

    let seconds = timer.select(|dial| dial.seconds);
    let _printing = seconds.listen(|seconds| println!("{seconds} s"));
    let _ringing = timer.on_effect(|Ring| println!("Ring!"));

    timer.add(Event::Add(more));
    timer.add(Event::Start);
    timer.drain().await;
    Ok(storage.flush().await?)
}
