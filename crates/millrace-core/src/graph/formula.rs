//! The node of a computed value: its closure, its cached result, and reading that.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{Location, resume_unwind};

use super::frame::{self, Read};
use super::node::{Body, Details, NONE, Node, NodeId, Ran, Status};
use super::overlap::OneRead;
use super::refresh::{refresh, wait_for};
use super::shards::{Locked, lock};
use super::sweep::{NodeHandle, unlock, with_stack_room};
use super::word::{from_word, is_word, to_word};
use crate::agenda::{self, Hold};
use crate::held::{Held, State};
use crate::observer::{SourceInfo, Value};
use crate::sync::claim::Stuck;
use crate::tracking::is_tracking;

/// Reads nested less deeply than this do not check how much stack is left.
const SHALLOW: u32 = 8;

/// Owns the node.
pub(crate) struct Formula<T>(NodeHandle, PhantomData<fn() -> T>);

/// Reads the node, for as long as its [`Formula`] lives.
pub(crate) struct FormulaId<T>(NodeId, PhantomData<fn() -> T>);

impl<T> Clone for FormulaId<T> {
    fn clone(&self) -> Self {
        Self(self.0, PhantomData)
    }
}

struct Cached<T, F> {
    compute: F,
    last: Option<Held<T>>,
    before_batch: Option<Box<BeforeBatch<T>>>,
    info: SourceInfo,
}

/// The value that readers had before a batch read another, in case the batch puts it back.
struct BeforeBatch<T> {
    batch: u64,
    value: Held<T>,
    version: u32,
}

impl<T: State + PartialEq> Formula<T> {
    pub(crate) fn new(info: &SourceInfo, compute: impl FnMut() -> T + Send + 'static) -> Self {
        let body = Cached {
            compute,
            last: None,
            before_batch: None,
            info: info.share(),
        };
        let details = Details {
            info: Some(info.clone()),
            ..Details::default()
        };
        let node = NodeHandle::new(Node::lazy(Box::new(body), is_word::<T>()), details);
        Self(node, PhantomData)
    }

    pub(crate) fn id(&self) -> FormulaId<T> {
        FormulaId(self.0.id(), PhantomData)
    }
}

impl<T: State + PartialEq, F: FnMut() -> T + Send> Body for Cached<T, F> {
    fn run(&mut self, version: u32, word: &mut u64) -> Ran {
        let value = (self.compute)();
        self.info.tell_derived();
        if self.last.as_deref() == Some(&value) {
            return Ran::Same;
        }
        if let Some(bits) = to_word(&value) {
            *word = bits;
        }
        if self.info.is_observed() || self.before_batch.is_some() || agenda::in_batch() {
            return self.change_with_care(Held::new(value), version);
        }
        let old = self.last.replace(Held::new(value));
        self.info.discard("a state's destructor", old);
        Ran::Changed
    }

    fn value(&self) -> &dyn Any {
        &self.last
    }

    #[cfg(feature = "inspect")]
    fn peek(&mut self) -> Option<crate::inspect::Snapshot> {
        Some(crate::inspect::Keep::keep(&Held::new((self.compute)())))
    }
}

impl<T: State + PartialEq, F> Cached<T, F> {
    #[cold]
    fn change_with_care(&mut self, new: Held<T>, version: u32) -> Ran {
        let before = self.before_batch.take();
        let back = before.as_ref().filter(|before| *before.value == *new);
        let ran = back.map_or(Ran::Changed, |before| Ran::Back(before.version));
        let Some(value) = self.last.replace(new.clone()) else {
            return ran;
        };
        (self.info).tell_change(None, Value::of_state(&value), Value::of_state(&new));
        let batch = agenda::batch_number();
        let mut kept = Vec::from_iter(before);
        kept.push(Box::new(BeforeBatch {
            batch,
            value,
            version,
        }));
        if agenda::in_batch() {
            let first_of_batch = usize::from(kept[0].batch != batch);
            self.before_batch = Some(kept.remove(first_of_batch));
        }
        self.info.discard("a state's destructor", kept);
        ran
    }
}

impl<T: State> FormulaId<T> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn read(&self) -> Held<T> {
        #[cfg(feature = "inspect")]
        if let Some(past) = crate::inspect::Past::shown() {
            return super::peek::value_in(&past, self.0);
        }
        if is_word::<T>()
            && let Some(value) = frame::read_ahead(self.0).and_then(from_word)
        {
            return Held::Plain(value);
        }
        self.read_locked()
    }

    #[inline(never)]
    #[track_caller]
    fn read_locked(&self) -> Held<T> {
        let mut hold = None;
        let graph = lock_fresh(self.0, &mut hold);
        let node = &graph[self.0];
        let in_body = || {
            node.body
                .as_ref()?
                .value()
                .downcast_ref::<Option<Held<T>>>()?
                .clone()
        };
        let value = from_word(node.word).map(Held::Plain).or_else(in_body);
        unlock(graph);
        value.expect("a fresh node has its value")
    }
}

/// Locks the graph with the node up to date, and records the read.
#[inline(always)]
#[track_caller]
fn lock_fresh(id: NodeId, hold: &mut Option<Hold>) -> Locked {
    // The edge comes first, so that a write during the refresh reaches the reader too.
    let (mut graph, read) = if is_tracking() {
        let (graph, read) = frame::track(id);
        (graph, Some(read))
    } else {
        (lock(id), None)
    };
    let node = &graph[id];
    if node.status != Status::Fresh || node.claim.is_held() || node.has_panicked {
        return bring_up_to_date(graph, id, read, hold);
    }
    if let Some(read) = read {
        frame::end_read(&mut graph, read, id);
    }
    graph
}

#[track_caller]
fn bring_up_to_date(
    mut graph: Locked,
    id: NodeId,
    read: Option<Read>,
    hold: &mut Option<Hold>,
) -> Locked {
    *hold = Some(agenda::hold());
    if !graph[id].claim.is_free() {
        let verdict;
        (graph, verdict) = wait_for(graph, id);
        if let Err(stuck) = verdict {
            unlock(graph);
            fail_stuck(id, stuck);
        }
    }
    let must_retry = graph[id].has_panicked
        && !(graph.details(id).panic.as_ref()).is_some_and(|panic| panic.is_current());
    let node = &mut graph[id];
    if !node.is_usable() || must_retry {
        node.claim(frame::running_node());
        node.must_run |= must_retry;
        let _read = OneRead::begin();
        graph = match agenda::depth() {
            ..SHALLOW => refresh(graph, id),
            _ => with_stack_room(|| refresh(graph, id)),
        };
    }
    if let Some(read) = read {
        if graph[id].status != Status::Fresh {
            graph.rely_on_marked(frame::running_node(), id);
        }
        frame::end_read(&mut graph, read, id);
    }
    if graph[id].has_panicked {
        pass_on_panic(graph, id);
    }
    graph
}

#[cold]
fn pass_on_panic(mut graph: Locked, id: NodeId) -> ! {
    let failure = graph.details(id).panic.as_ref();
    let message = failure.map(|failure| failure.message.clone());
    unlock(graph);
    resume_unwind(Box::new(message.unwrap_or_default()))
}

#[cold]
#[track_caller]
fn fail_stuck(id: NodeId, stuck: Stuck) -> ! {
    let nodes = match stuck {
        Stuck::HeldByThisThread => cycle_through(id),
        Stuck::Deadlock => vec![id],
    };
    let sources = (nodes.into_iter()).filter_map(|node| lock(node).details(node).info.clone());
    let names: Vec<String> = sources.map(|source| source.to_string()).collect();
    let (names, place) = (names.join(" -> "), Location::caller());
    match stuck {
        Stuck::HeldByThisThread => panic!(
            "computed values form a cycle, closed by the read at {place}: {names}. A value cannot \
             depend on itself: remove one of these reads."
        ),
        Stuck::Deadlock => panic!(
            "reading {names} at {place} would deadlock: another thread is computing it, and waits \
             for something that this thread is computing or changing. Look for a cycle, and read \
             computed values before an update, not inside it."
        ),
    }
}

/// The nodes from `id` to the one that is reading it again, and then `id`.
fn cycle_through(id: NodeId) -> Vec<NodeId> {
    let mut cycle = vec![id];
    let mut reader = frame::running_node();
    while reader != id && reader != NONE {
        cycle.push(reader);
        reader = lock(reader)[reader].waiter;
    }
    cycle.push(id);
    cycle.reverse();
    cycle
}
