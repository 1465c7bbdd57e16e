//! The part of a flow that knows nothing of its source's type: running the clock, and failing.

use std::cell::Cell;
use std::panic::Location;
use std::sync::Arc;
use std::task::Context;
use std::time::Duration;

use millrace_core::extend::{FakeClock, RunEnd, grace_timers};
use millrace_core::{ObserverGuard, observe_thread};
use millrace_hydrate::Storage;
use millrace_state::diff::{diff, shorten};
use tokio::runtime::Handle;

use crate::time::{secs, show};
use crate::timeline::{Journal, Log, Note, What};
use crate::{count, explore};

const PATIENCE: Duration = secs(24 * 60 * 60);
/// A day of a fast timer would take minutes, so by default a wait gives up after this many stops
/// of the clock too.
const MOST_STOPS: u32 = 100_000;
/// How many items a list in a failure shows.
const LIST_LENGTH: usize = 8;

pub(super) type Place = &'static Location<'static>;

pub(super) struct Rig {
    pub(super) journal: Arc<Journal>,
    pub(super) is_relaxed: bool,
    pub(super) patience: Option<Duration>,
    /// How many tasks belong to the source's set-up rather than to its work.
    background_tasks: Cell<usize>,
    /// How many writers of dropped storages may still be waiting out a slow write.
    late_writers: Cell<usize>,
    pub(super) has_failed: Cell<bool>,
    pub(super) clock: FakeClock,
}

impl Rig {
    #[track_caller]
    pub(super) fn new() -> Self {
        let Some(clock) = FakeClock::of_thread().filter(|clock| !clock.is_running()) else {
            panic!(
                "a flow brings its own paused runtime, so it cannot be made inside another. Make \
                 this a plain `#[test] fn`, and await what you must with `flow.block_on(..)`."
            );
        };
        let journal = Journal::start();
        explore::enlist(&journal);
        Self {
            journal,
            is_relaxed: false,
            patience: None,
            background_tasks: Cell::new(0),
            late_writers: Cell::new(0),
            has_failed: Cell::new(false),
            clock,
        }
    }

    /// While the guard lives, the sources that this thread creates are heard.
    pub(super) fn hearing(&self) -> ObserverGuard {
        observe_thread(self.journal.recorder())
    }

    pub(super) fn count_tasks_as_background(&self) {
        self.background_tasks.set(alive_tasks());
    }

    /// The tasks on the clock, unless some may be another flow's or a widget tester's.
    fn own_tasks(&self) -> usize {
        if self.clock.is_shared() {
            0
        } else {
            alive_tasks()
        }
    }

    pub(super) fn leaked_tasks(&self) -> usize {
        self.own_tasks().saturating_sub(self.late_writers.get())
    }

    /// Call it with all at rest, so that the only task that can end is the storage's writer.
    pub(super) fn drop_storage(&self, storage: Storage) -> Result<(), String> {
        let before = alive_tasks();
        drop(storage);
        self.try_settle()?;
        let is_late = alive_tasks() == before;
        self.late_writers.update(|late| late + usize::from(is_late));
        Ok(())
    }

    pub(super) fn try_settle(&self) -> Result<(), String> {
        self.try_run(Duration::ZERO, &mut |_, _| false)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.journal.log().unfinished.is_empty() && self.own_tasks() <= self.background_tasks.get()
    }

    /// Runs the clock, and says what is wrong if an invariant broke or it never came to rest.
    fn try_run(
        &self,
        time: Duration,
        look: &mut dyn FnMut(&mut Context<'_>, bool) -> bool,
    ) -> Result<(), String> {
        let _hearing = self.hearing();
        let end = self.clock.run(time, |cx, is_at_rest| {
            if is_at_rest {
                let alive = alive_tasks();
                self.background_tasks.update(|tasks| tasks.min(alive));
            }
            look(cx, is_at_rest) || (is_at_rest && self.journal.log().broken.is_some())
        });
        self.broken_invariant()?;
        if end == RunEnd::Stalled {
            return Err(format!(
                "the flow never came to rest: at {} it kept working with no fake time passing.\n\
                 Look for a loop that awaits no timer, or for events that answer each other without \
                 end. If the work is only slow, raise `stall_limit`.{}",
                show(self.journal.now()),
                self.unfinished_work(),
            ));
        }
        Ok(())
    }

    #[track_caller]
    pub(super) fn advance(&self, time: Duration) {
        self.or_fail(self.try_run(time, &mut |_, _| false));
    }

    /// Lets time pass until `look` is content at a moment of rest, or else says how long it waited.
    #[track_caller]
    pub(super) fn wait(
        &self,
        patience: &mut Patience,
        look: &mut dyn FnMut(&mut Context<'_>, bool) -> bool,
    ) -> Result<(), String> {
        let left = (patience.deadline).saturating_sub(self.journal.now());
        let mut is_content = false;
        self.or_fail(self.try_run(left, &mut |cx, is_at_rest| {
            is_content = look(cx, is_at_rest) && is_at_rest;
            patience.stops_left = patience.stops_left.saturating_sub(is_at_rest.into());
            is_content || (is_at_rest && patience.stops_left == 0)
        }));
        if is_content && patience.stops_left > 0 {
            return Ok(());
        }
        let waited = show(self.journal.now() - patience.since);
        Err(match patience.stops_left {
            0 => format!("{waited} of fake time and {MOST_STOPS} timers"),
            _ => format!("{waited} of fake time"),
        })
    }

    #[track_caller]
    pub(super) fn wait_for(
        &self,
        patience: &mut Patience,
        mut is_there: impl FnMut(&Log) -> bool,
    ) -> Result<(), String> {
        self.wait(patience, &mut |_, is_at_rest| {
            is_at_rest && is_there(&self.journal.log())
        })
    }

    /// How long one step of the test may wait, from now.
    pub(super) fn patience(&self) -> Patience {
        let since = self.journal.now();
        Patience {
            since,
            deadline: since.saturating_add(self.patience.unwrap_or(PATIENCE)),
            stops_left: self.patience.map_or(MOST_STOPS.into(), |_| u64::MAX),
        }
    }

    pub(super) fn broken_invariant(&self) -> Result<(), String> {
        let Some((name, note)) = self.journal.log().broken.clone() else {
            return Ok(());
        };
        let headline = format!("the invariant \"{name}\" was broken {}", self.origin(&note));
        Err(match &note.what {
            What::State { state, previous } => {
                let (before, after) = (format!("{previous:#?}"), format!("{state:#?}"));
                let change = diff(("before", &before), ("after", &after));
                format!("{headline}\n\n{change}")
            }
            start => format!("{headline} by the first state, {}", start.text()),
        })
    }

    /// As in `at 350ms by #2 Query("ru")`.
    pub(super) fn origin(&self, note: &Note) -> String {
        match note.event {
            Some(event) => format!("at {} by {}", show(note.at), self.title(event)),
            None => format!("at {}", show(note.at)),
        }
    }

    pub(super) fn title(&self, event: usize) -> String {
        self.journal.log().record(event).title(event, 60)
    }

    pub(super) fn list_notes(&self, notes: &[Note]) -> String {
        list(notes, |note| {
            let (label, text) = (note.what.label(), shorten(&note.what.text(), 200));
            format!("{label} {text}, {}", self.origin(note))
        })
    }

    /// A paragraph that lists the events without an outcome, or nothing if there is none.
    pub(super) fn unfinished_work(&self) -> String {
        let log = self.journal.log();
        let events: Vec<_> = log.unfinished.values().copied().collect();
        if events.is_empty() {
            return String::new();
        }
        let items = list(&events, |&event| {
            let record = log.record(event);
            let since = show(record.started.unwrap_or(record.sent));
            format!(
                "{}, {} since {since}",
                record.title(event, 60),
                record.status()
            )
        });
        format!("\n\n{} not ended:\n{items}", has(events.len(), "event"))
    }

    #[track_caller]
    pub(super) fn or_fail<T>(&self, result: Result<T, String>) -> T {
        match result {
            Ok(value) => value,
            Err(problem) => self.fail(&problem),
        }
    }

    #[track_caller]
    pub(super) fn fail(&self, problem: &str) -> ! {
        panic!("{}", self.report(problem, Location::caller()))
    }

    /// Fails without the panic hook, which would name a line of this crate.
    pub(super) fn fail_at(&self, place: Place, problem: &str) -> ! {
        let report = self.report(problem, place);
        eprintln!("\n{report}");
        std::panic::resume_unwind(Box::new(report))
    }

    /// Does not return in an exploration, which writes its own report for one failure of many.
    fn report(&self, problem: &str, place: Place) -> String {
        self.has_failed.set(true);
        explore::fail_if_exploring(problem, place);
        let timeline = self.journal.timeline().for_failure();
        format!("{}\n\n{timeline}\n", pointed(problem, &place.to_string()))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.journal.end();
    }
}

/// What is left of one step's time to wait.
pub(super) struct Patience {
    since: Duration,
    deadline: Duration,
    stops_left: u64,
}

/// Puts `place` under the first line of `problem`, as the compiler does.
pub(crate) fn pointed(problem: &str, place: &str) -> String {
    let (headline, rest) = problem.split_at(problem.find('\n').unwrap_or(problem.len()));
    format!("{headline}\n --> {place}{rest}")
}

/// "1 event has", "2 events have".
fn has(number: usize, noun: &str) -> String {
    let verb = if number == 1 { "has" } else { "have" };
    format!("{} {verb}", count(number, noun))
}

fn list<T>(items: &[T], line: impl Fn(&T) -> String) -> String {
    let shown = items.iter().take(LIST_LENGTH);
    let mut lines: Vec<_> = shown.map(|item| format!("  {}", line(item))).collect();
    if items.len() > LIST_LENGTH {
        lines.push(format!("  … {} more", items.len() - LIST_LENGTH));
    }
    lines.join("\n")
}

fn alive_tasks() -> usize {
    (Handle::current().metrics().num_alive_tasks()).saturating_sub(grace_timers())
}
