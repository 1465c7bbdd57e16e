//! A download manager: three files at once, by priority, each of which can be paused or cancelled.

use std::collections::BTreeMap;
use std::time::Duration;

use millrace::SharedLimit;
use millrace::prelude::*;
use tokio::time::{Instant, sleep};

/// Fetches a tenth of a file.
async fn fetch_part(_file: &str, _from_percent: u8) -> Result<(), std::io::Error> {
    sleep(Duration::from_millis(100)).await;
    Ok(())
}

// ANCHOR: bloc
#[derive(Debug)]
enum Download {
    Start { file: &'static str, priority: i32 },
    Pause(&'static str),
    Cancel(&'static str),
}

/// How many percent of each file have arrived.
type Progress = BTreeMap<&'static str, u8>;

struct Downloads {
    connections: SharedLimit,
}

impl Bloc for Downloads {
    type Event = Download;
    type State = Progress;

    fn transformer(&self, event: &Download) -> Transformer {
        // Each file has a lane, where a new event stops the one before.
        match *event {
            Download::Start { file, priority } => restartable()
                .lane(file)
                .share(&self.connections)
                .priority(priority),
            Download::Pause(file) | Download::Cancel(file) => restartable().lane(file),
        }
    }

    async fn handle(&self, event: Download, out: &Emitter<Progress>) -> HandlerResult {
        match event {
            Download::Start { file, .. } => {
                let done = out.with(|all| all.get(file).copied().unwrap_or(0));
                for from in (done..100).step_by(10) {
                    fetch_part(file, from).await?;
                    out.update(|all| _ = all.insert(file, from + 10));
                }
            }
            Download::Pause(_) => {}
            Download::Cancel(file) => out.update(|all| _ = all.remove(file)),
        }
        Ok(())
    }
}
// ANCHOR_END: bloc

// The clock is paused, so the program prints exact times and does not make you wait for them.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    let start = Instant::now();
    // ANCHOR: use
    let connections = SharedLimit::new(3);
    let downloads = Downloads { connections }.start(Progress::new());
    let bars = downloads.throttled(Duration::from_millis(750));
    let _drawing = bars.listen(move |all| println!("{:?}: {all:?}", start.elapsed()));

    for file in ["a", "b", "c", "d"] {
        downloads.add(Download::Start { file, priority: 0 });
    }
    sleep(Duration::from_millis(330)).await;
    downloads.add(Download::Pause("a"));
    downloads.add(Download::Cancel("b"));
    downloads.drain().await;
    // ANCHOR_END: use
}

#[cfg(test)]
mod tests {
    use millrace_test::{Flow, ms};

    use super::*;

    fn flow() -> Flow<BlocHandle<Downloads>> {
        let connections = SharedLimit::new(3);
        Flow::new(|| Downloads { connections }.start(Progress::new())).relaxed()
    }

    fn start(file: &'static str, priority: i32) -> Download {
        Download::Start { file, priority }
    }

    // ANCHOR: test
    #[test]
    fn a_pause_gives_its_connection_to_the_most_urgent_file() {
        let connections = SharedLimit::new(3);
        let flow = Flow::new(|| Downloads { connections }.start(Progress::new())).relaxed();
        for (file, priority) in [("a", 0), ("b", 0), ("c", 0), ("later", 0), ("urgent", 1)] {
            flow.send(Download::Start { file, priority });
        }
        flow.advance(ms(250));
        flow.send(Download::Pause("a"));

        flow.expect_that(|all| all.get("urgent") == Some(&100))
            .at(ms(1250));
        flow.expect_that(|all| all.get("later") == Some(&100))
            .at(ms(2000));
        assert_eq!(flow.state()["a"], 20);
    }
    // ANCHOR_END: test

    #[test]
    fn a_paused_file_goes_on_where_it_stopped_and_a_cancelled_one_starts_again() {
        let flow = flow();
        flow.send(start("paused", 0));
        flow.send(start("cancelled", 0));
        flow.advance(ms(450));
        flow.send(Download::Pause("paused"));
        flow.send(Download::Cancel("cancelled"));
        flow.advance(ms(550));
        flow.expect_now(Progress::from([("paused", 40)]));

        let paused = flow.send(start("paused", 0));
        let cancelled = flow.send(start("cancelled", 0));
        flow.expect_outcome(paused, Outcome::Done).at(ms(1600));
        flow.expect_outcome(cancelled, Outcome::Done).at(ms(2000));
    }

    #[test]
    fn a_waiting_file_can_be_cancelled_or_given_another_priority() {
        let flow = flow();
        let files = ["a", "b", "c", "d", "e", "f", "g", "h"];
        let [.., f, g, _] = files.map(|file| flow.send(start(file, 0)));
        flow.advance(ms(50));
        flow.send(Download::Cancel("g"));
        flow.expect_outcome(g, Outcome::Cancelled).at(ms(50));

        let h = flow.send(start("h", 1));
        flow.expect_outcome(h, Outcome::Done).at(ms(2000));
        flow.expect_outcome(f, Outcome::Done).at(ms(3000));
    }
}
