//! A bug report that replays: this prints a recording, and its test runs that recording again.

use std::time::Duration;

use millrace::prelude::*;
use serde::{Deserialize, Serialize};
use tokio::time::sleep;

#[derive(Debug, Serialize, Deserialize)]
enum WalletEvent {
    Pay(i64),
}

struct Wallet;

impl Bloc for Wallet {
    type Event = WalletEvent;
    type State = i64;

    // Under `concurrent()`, two quick payments both pass the check and overdraw the wallet.
    fn transformer(&self, _: &WalletEvent) -> Transformer {
        sequential()
    }

    async fn handle(&self, event: WalletEvent, out: &Emitter<i64>) -> HandlerResult {
        let WalletEvent::Pay(amount) = event;
        if out.get() >= amount {
            sleep(Duration::from_millis(200)).await;
            out.update(|balance| *balance -= amount);
        }
        Ok(())
    }
}

// The clock is paused, so the program prints exact times and does not make you wait for them.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    // ANCHOR: record
    use millrace::{Recorder, observe_process};

    let recorder = Recorder::new()
        .replayable::<WalletEvent>()
        .replayable::<i64>()
        .without_values(|source| source.name() == "pin");
    observe_process(recorder.clone());
    // ANCHOR_END: record

    let (wallet, _pin) = (Wallet.start(100), Cubit::new("2468").named("pin"));
    wallet.add(WalletEvent::Pay(80));
    sleep(Duration::from_millis(50)).await;
    wallet.send(WalletEvent::Pay(70)).await;

    // ANCHOR: export
    print!("{}", recorder.recording().to_json_lines());
    // ANCHOR_END: export
}

#[cfg(test)]
mod tests {
    use millrace::{Recording, RecordingError};
    use millrace_test::{Flow, ms};

    use super::*;

    // ANCHOR: replay
    #[test]
    fn two_quick_payments_do_not_overdraw() -> Result<(), RecordingError> {
        let report = Recording::from_json_lines(include_bytes!("../../tests/report.jsonl"))?;
        let balance = report.start_state("Wallet")?;
        let flow = Flow::new(|| Wallet.start(balance));
        flow.replay(&report);
        flow.expect(20).at(ms(200));
        flow.run_until_idle();
        Ok(())
    }
    // ANCHOR_END: replay
}
