//! Hears of other hosts' commits, on a thread and a connection of its own.
//!
//! Redis keeps no message for a subscriber that is away. So each time it has subscribed, the
//! storage is told that it may have missed some.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError, channel};
use std::time::Duration;

use redis::{Connection, Msg, RedisResult};

use super::nodes::Nodes;
use crate::backend::Watcher;
use crate::error::log_loss;

/// How often a quiet subscriber looks whether its back end is gone.
const TICK: Duration = Duration::from_secs(1);
/// A connection can die without a word. After this many quiet ticks it is tested, and then given up.
const TICKS_TO_PING: u32 = 10;
const TICKS_TO_GIVE_UP: u32 = 15;
const FIRST_RETRY: Duration = Duration::from_millis(25);
/// A larger commit is announced without its keys.
const MAX_KEYS_NAMED: usize = 100;

/// Dropping it ends the thread.
pub(super) struct Subscriber {
    _stop: Sender<()>,
}

struct Listener {
    channel: String,
    writer: String,
    watcher: Watcher,
    stop: Receiver<()>,
    pause: Duration,
}

/// What a commit publishes.
pub(super) fn message<'a>(writer: &str, keys: impl ExactSizeIterator<Item = &'a str>) -> String {
    let keys = (keys.len() <= MAX_KEYS_NAMED).then(|| keys.collect::<Vec<_>>());
    serde_json::json!([writer, keys]).to_string()
}

impl Subscriber {
    pub(super) fn start(
        nodes: Nodes,
        name: String,
        writer: String,
        watcher: Watcher,
    ) -> std::io::Result<Self> {
        let (_stop, stop) = channel();
        let listener = Listener {
            channel: name,
            writer,
            watcher,
            stop,
            pause: FIRST_RETRY,
        };
        let thread = std::thread::Builder::new().name("millrace-redis".to_owned());
        thread.spawn(move || listener.run(nodes))?;
        Ok(Self { _stop })
    }
}

impl Listener {
    fn run(mut self, mut nodes: Nodes) {
        let mut has_told_of_refusal = false;
        loop {
            // The channel's name is in the namespace's hash slot.
            match nodes.connect_to(&self.channel).map(|on| self.listen(on)) {
                Ok(Ok(())) => return,
                Ok(Err(error)) if error.code().is_some() && !has_told_of_refusal => {
                    has_told_of_refusal = true;
                    let channel = &self.channel;
                    log_loss(format_args!(
                        "other hosts' changes cannot be followed until Redis lets this user \
                         subscribe to {channel}: {error}"
                    ));
                }
                Ok(Err(error)) => tracing::debug!(%error, "the subscription to Redis was lost"),
                Err(error) => tracing::debug!(%error, "cannot subscribe to Redis"),
            }
            if self.stop.recv_timeout(self.pause) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            self.pause = (self.pause * 2).min(TICK);
        }
    }

    /// Returns `Ok` once the back end is gone.
    fn listen(&mut self, mut connection: Connection) -> RedisResult<()> {
        let subscribe = redis::cmd("SUBSCRIBE")
            .arg(&self.channel)
            .get_packed_command();
        connection.send_packed_command(&subscribe)?;
        connection.recv_response()?.extract_error()?;
        self.pause = FIRST_RETRY;
        self.watcher.missed_changes();

        connection.set_read_timeout(Some(TICK))?;
        let mut quiet_ticks = 0;
        while self.stop.try_recv() == Err(TryRecvError::Empty) {
            match connection.recv_response() {
                Ok(value) => {
                    quiet_ticks = 0;
                    Msg::from_owned_value(value).inspect(|it| self.hear(it.get_payload_bytes()));
                }
                Err(error) if error.is_timeout() && quiet_ticks < TICKS_TO_GIVE_UP => {
                    quiet_ticks += 1;
                    if quiet_ticks == TICKS_TO_PING {
                        connection.send_packed_command(&redis::cmd("PING").get_packed_command())?;
                    }
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn hear(&self, message: &[u8]) {
        match serde_json::from_slice::<(String, Option<Vec<String>>)>(message) {
            Ok((writer, _)) if writer == self.writer => {}
            Ok((_, Some(keys))) => {
                (self.watcher).changed(&keys.iter().map(String::as_str).collect::<Vec<_>>());
            }
            _ => self.watcher.missed_changes(),
        }
    }
}
