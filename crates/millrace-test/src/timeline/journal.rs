//! Recording a flow as it happens.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use millrace_core::extend::current_event;
use millrace_core::{EventId, EventInfo, Failure, Observer, Outcome, SourceId, SourceInfo, Value};
use tokio::runtime::Handle;
use tokio::time::Instant;

use super::{Effect, EventRecord, Note, Shown, Timeline, What};
use crate::lock;

pub(crate) struct Journal {
    runtime: Handle,
    origin: Instant,
    log: Mutex<Log>,
}

#[derive(Default)]
pub(crate) struct Log {
    /// Counts restarts. What the sources of an earlier life still do is not recorded.
    life: u32,
    /// When the flow ended, if it has.
    ended: Option<Duration>,
    /// The source under test and its latest state, once it is built.
    subject: Option<(SourceId, Arc<dyn Shown>)>,
    /// Until then: the sources that were created, and the effects and errors of each.
    created: Vec<SourceId>,
    early: Vec<(SourceInfo, Note)>,
    /// The sources that have been under test, one for each life.
    subjects: Vec<SourceId>,
    events: Vec<Entry>,
    /// The indices of the events that have no outcome yet.
    pub(crate) unfinished: BTreeMap<EventId, usize>,
    /// The event behind the change that listeners are about to hear of.
    cause: Option<usize>,
    notes: Vec<Note>,
    /// The states, effects and errors that the test has not accounted for.
    pub(crate) unchecked: VecDeque<Note>,
    /// The first invariant that did not hold, and the state that broke it.
    pub(crate) broken: Option<(String, Note)>,
}

struct Entry {
    source: SourceInfo,
    event: EventInfo,
    sent: Duration,
    started: Option<Duration>,
    end: Option<(Duration, Outcome)>,
}

std::thread_local! {
    static JOURNALS: RefCell<Vec<Weak<Journal>>> = const { RefCell::new(Vec::new()) };
}

/// Adds a line to the timeline of this thread's newest flow, if it has one.
pub(crate) fn remark(label: &'static str, text: impl FnOnce() -> String) {
    let newest = JOURNALS.try_with(|all| all.borrow().last().and_then(Weak::upgrade));
    if let Ok(Some(journal)) = newest {
        journal.remark(label, text());
    }
}

impl Journal {
    pub(crate) fn start() -> Arc<Self> {
        let journal = Arc::new(Self {
            runtime: Handle::current(),
            origin: Instant::now(),
            log: Mutex::default(),
        });
        JOURNALS.with_borrow_mut(|all| all.push(Arc::downgrade(&journal)));
        journal
    }

    /// Stops recording, and leaves unfinished events so.
    pub(crate) fn end(self: &Arc<Self>) {
        let _ = JOURNALS.try_with(|all| {
            (all.borrow_mut()).retain(|other| other.as_ptr() != Arc::as_ptr(self));
        });
        let (now, mut log) = (self.now(), self.log());
        log.ended.get_or_insert(now);
        log.life += 1;
    }

    pub(crate) fn log(&self) -> MutexGuard<'_, Log> {
        lock(&self.log)
    }

    /// The fake time, even on a plain thread.
    pub(crate) fn now(&self) -> Duration {
        let _entered = Handle::try_current().is_err().then(|| self.runtime.enter());
        self.origin.elapsed()
    }

    pub(crate) fn remark(&self, label: &'static str, text: String) {
        let (at, mut log) = (self.now(), self.log());
        let note = log.note_by_handler(at, What::Remark(label, text));
        log.notes.push(note);
    }

    /// The observer for the sources of the present life.
    pub(crate) fn recorder(self: &Arc<Self>) -> Recorder {
        let life = self.log().life;
        let journal = self.clone();
        Recorder { journal, life }
    }

    /// Makes `id` the source under test. Returns whether its creation was heard.
    pub(crate) fn adopt(&self, id: SourceId, state: Arc<dyn Shown>) -> bool {
        let (at, mut log) = (self.now(), self.log());
        let (event, what) = (None, What::Start(state.clone()));
        log.notes.push(Note { at, event, what });
        log.subject = Some((id, state));
        log.subjects.push(id);
        for (source, note) in std::mem::take(&mut log.early) {
            log.output(&source, note);
        }
        std::mem::take(&mut log.created).contains(&id)
    }

    /// Cuts the present life off, with whatever it was doing.
    pub(crate) fn end_life(&self) {
        let (now, mut log) = (self.now(), self.log());
        log.life += 1;
        log.subject = None;
        for index in std::mem::take(&mut log.unfinished).into_values() {
            log.events[index].end = Some((now, Outcome::Cancelled));
        }
    }

    pub(crate) fn timeline(&self) -> Timeline {
        let (now, log) = (self.now(), self.log());
        Timeline {
            events: (0..log.events.len()).map(|it| log.record(it)).collect(),
            notes: log.notes.clone(),
            now: log.ended.unwrap_or(now),
        }
    }
}

impl Log {
    pub(crate) fn event_count(&self) -> usize {
        self.events.len()
    }

    pub(crate) fn end_of(&self, event: usize) -> Option<&(Duration, Outcome)> {
        self.events[event].end.as_ref()
    }

    pub(crate) fn record(&self, event: usize) -> EventRecord {
        let entry = &self.events[event];
        // A `run` call's lane is its call site, whose folders would only widen the table.
        let lane = match entry.event.lane() {
            site if site.contains(".rs:") => site.rsplit(['/', '\\']).next().unwrap_or(site),
            lane => lane,
        };
        let text = match self.subjects.contains(&entry.source.id()) {
            true => entry.event.to_string(),
            false => format!("{} (in {})", entry.event, entry.source.name()),
        };
        let (ended, outcome) = entry.end.clone().unzip();
        EventRecord {
            text,
            lane: lane.to_owned(),
            sent: entry.sent,
            started: entry.started,
            ended,
            outcome,
        }
    }

    fn is_subject(&self, source: &SourceInfo) -> bool {
        (self.subject.as_ref()).is_some_and(|(id, _)| *id == source.id())
    }

    fn index_of(&self, event: &EventInfo) -> Option<usize> {
        self.unfinished.get(&event.id()).copied()
    }

    fn note_by_handler(&self, at: Duration, what: What) -> Note {
        let event = current_event().and_then(|event| self.index_of(&event));
        Note { at, event, what }
    }

    /// Effects count from the source under test, and errors from any.
    fn output(&mut self, source: &SourceInfo, mut note: Note) {
        if self.subject.is_none() {
            return self.early.push((source.clone(), note));
        }
        match &mut note.what {
            _ if self.is_subject(source) => {}
            What::Error(_, name) => *name = Some(source.name()),
            _ => return,
        }
        self.notes.push(note.clone());
        self.unchecked.push_back(note);
    }
}

/// Writes what the sources of one life do into the journal.
#[derive(Clone)]
pub(crate) struct Recorder {
    journal: Arc<Journal>,
    life: u32,
}

impl Recorder {
    fn write(&self, write: impl FnOnce(&mut Log, Duration)) {
        let (now, mut log) = (self.journal.now(), self.journal.log());
        if log.life == self.life {
            write(&mut log, now);
        }
    }

    fn output(&self, source: &SourceInfo, what: What) {
        self.write(|log, at| log.output(source, log.note_by_handler(at, what)));
    }

    /// Records a state of the source under test.
    pub(crate) fn state(&self, state: Arc<dyn Shown>) {
        self.write(|log, at| {
            let Some((_, latest)) = &mut log.subject else {
                return;
            };
            let previous = std::mem::replace(latest, state.clone());
            let mut note = log.note_by_handler(at, What::State { state, previous });
            note.event = log.cause.take().or(note.event);
            log.notes.push(note.clone());
            log.unchecked.push_back(note);
        });
    }

    /// Records that the latest state broke the invariant `name`.
    pub(crate) fn broke(&self, name: &str) {
        self.write(|log, at| {
            let is_state = |note: &&Note| matches!(note.what, What::State { .. } | What::Start(_));
            if let (None, Some(state)) = (&log.broken, log.notes.iter().rfind(is_state)) {
                let (event, what) = (state.event, What::Remark("broken", name.to_owned()));
                log.broken = Some((name.to_owned(), state.clone()));
                log.notes.push(Note { at, event, what });
            }
        });
    }
}

impl Observer for Recorder {
    fn on_create(&self, source: &SourceInfo, _: Value<'_>) {
        self.write(|log, _| {
            if log.subject.is_none() {
                log.created.push(source.id());
            }
        });
    }

    fn on_event(&self, source: &SourceInfo, event: &EventInfo, _: Value<'_>) {
        self.write(|log, sent| {
            log.unfinished.insert(event.id(), log.events.len());
            log.events.push(Entry {
                source: source.clone(),
                event: event.clone(),
                sent,
                started: None,
                end: None,
            });
        });
    }

    fn on_start(&self, _: &SourceInfo, event: &EventInfo) {
        self.write(|log, now| {
            if let Some(index) = log.index_of(event) {
                log.events[index].started = Some(now);
            }
        });
    }

    fn on_transition(&self, source: &SourceInfo, event: &EventInfo, _: Value<'_>, _: Value<'_>) {
        self.write(|log, _| {
            if log.is_subject(source) {
                // An action dispatched by a listener has ended before its change is delivered.
                let is_it = |entry: &Entry| entry.event.id() == event.id();
                log.cause = (log.index_of(event)).or_else(|| log.events.iter().rposition(is_it));
            }
        });
    }

    fn on_effect(&self, source: &SourceInfo, effect: Value<'_>) {
        let (text, pretty) = (format!("{effect:?}"), format!("{effect:#?}"));
        self.output(source, What::Effect(Arc::new(Effect { text, pretty })));
    }

    fn on_error(&self, source: &SourceInfo, failure: &Failure) {
        self.output(source, What::Error(failure.clone(), None));
    }

    fn on_outcome(&self, _: &SourceInfo, event: &EventInfo, outcome: &Outcome) {
        self.write(|log, now| {
            if let Some(index) = log.unfinished.remove(&event.id()) {
                log.events[index].end = Some((now, outcome.clone()));
            }
        });
    }
}
