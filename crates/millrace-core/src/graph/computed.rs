//! Values derived from other sources.

use std::any::Any;
use std::fmt;
use std::panic::{Location, resume_unwind};
use std::sync::Arc;

use super::arena::{Body, Details, GRAPH, Graph, Locked, NONE, Node, NodeHandle, NodeId, Status};
use super::frame;
use super::litter::unlock;
use super::mirror::{Audience, Upstream};
use super::refresh::{refresh, wait_for, with_stack_room};
use crate::agenda::{self, Hold};
use crate::claim::Stuck;
use crate::held::Held;
use crate::info::{SourceInfo, SourceKind};
use crate::observer::Value;
use crate::source::{Origin, Reader, Source, State};
use crate::sync::Lock;

/// Reads nested less deeply than this do not check how much stack is left.
const SHALLOW: u32 = 8;

/// A value derived from other sources of any kind: lazy, cached, and never out of date.
///
/// It depends on whatever its closure read the last time it ran, and runs again only when one of
/// those has changed and it is read. A result equal to the last wakes nobody.
///
/// ```
/// # use millrace_core::{Computed, Source};
/// let width = Computed::new(|| 4);
/// let area = Computed::new(move || width.get() * width.get());
/// assert_eq!(area.get(), 16);
/// ```
#[derive(Clone)]
pub struct Computed<T: State> {
    /// The node's id, at hand without following the pointer.
    id: NodeId,
    pub(super) shared: Arc<Shared<T>>,
}

pub(super) struct Shared<T: State> {
    _node: NodeHandle,
    pub(super) info: SourceInfo,
    pub(super) equal: fn(&T, &T) -> bool,
    pub(super) audience: Lock<Audience<T>>,
    pub(super) upstream: Option<Box<dyn Upstream>>,
}

struct Formula<T, F> {
    compute: F,
    last: Option<Held<T>>,
    info: SourceInfo,
}

impl<T: State + PartialEq> Computed<T> {
    /// Derives a value with `compute`, which does not run until the value is read.
    #[track_caller]
    pub fn new(compute: impl FnMut() -> T + Send + 'static) -> Self {
        let info = SourceInfo::new(SourceKind::Computed, std::any::type_name::<T>());
        Self::build(info, compute, None)
    }

    #[track_caller]
    pub(crate) fn selecting<S: State>(
        source: Reader<S>,
        mut select: impl FnMut(&S) -> T + Send + 'static,
    ) -> Self {
        let upstream = Box::new(source.clone());
        Self::build(
            source.info().selection::<T>(),
            move || source.with(&mut select),
            Some(upstream),
        )
    }

    pub(crate) fn build(
        info: SourceInfo,
        compute: impl FnMut() -> T + Send + 'static,
        upstream: Option<Box<dyn Upstream>>,
    ) -> Self {
        info.set_state_type::<T>();
        info.tell(|observer| observer.on_create(&info, Value::HIDDEN));
        let formula = Formula {
            compute,
            last: None,
            info: info.share(),
        };
        let details = Details {
            info: Some(info.clone()),
            ..Details::default()
        };
        let node = NodeHandle::new(Node::lazy(Box::new(formula)), details);
        Self {
            id: node.id(),
            shared: Arc::new(Shared {
                _node: node,
                info,
                equal: T::eq,
                audience: Lock::default(),
                upstream,
            }),
        }
    }
}

impl<T: State + PartialEq, F: FnMut() -> T + Send> Body for Formula<T, F> {
    fn run(&mut self) -> bool {
        let value = (self.compute)();
        self.info.tell_derived();
        if self.last.as_deref() == Some(&value) {
            return false;
        }
        let value = Held::new(value);
        if self.info.is_observed()
            && let Some(last) = &self.last
        {
            (self.info).tell_change(None, Value::of_state(last), Value::of_state(&value));
        }
        self.last = Some(value);
        true
    }

    fn value(&self) -> &dyn Any {
        &self.last
    }

    #[cfg(feature = "inspect")]
    fn peek(&mut self) -> Option<crate::inspect::Snapshot> {
        Some(crate::inspect::Keep::keep(&Held::new((self.compute)())))
    }
}

impl<T: State> Computed<T> {
    #[inline]
    #[track_caller]
    pub(crate) fn read(&self) -> Held<T> {
        #[cfg(feature = "inspect")]
        if let Some(past) = crate::inspect::past::Past::shown() {
            return super::peek::value_in(&past, self.id, &self.shared.info);
        }
        let mut hold = None;
        let graph = lock_fresh(self.id, &mut hold);
        let body = graph[self.id].body.as_ref();
        let value = body.and_then(|body| body.value().downcast_ref::<Option<Held<T>>>()?.clone());
        unlock(graph);
        value.expect("a fresh node has its value")
    }

    #[inline]
    pub(crate) fn source_info(&self) -> &SourceInfo {
        &self.shared.info
    }
}

/// Locks the graph with the node up to date, and records the read.
#[inline]
#[track_caller]
fn lock_fresh(id: NodeId, hold: &mut Option<Hold>) -> Locked {
    let mut graph = GRAPH.lock();
    // The edge comes first, so that a write during the refresh reaches the reader too.
    let edge = frame::is_tracking().then(|| frame::track(&mut graph, id));
    let node = &graph[id];
    if node.status != Status::Fresh || node.claim.is_held() || node.has_panicked {
        *hold = Some(agenda::hold());
        graph = bring_up_to_date(graph, id);
    }
    let Node {
        version,
        has_panicked,
        ..
    } = graph[id];
    if let Some(edge) = edge.flatten() {
        graph.edge(edge).seen = version;
    }
    if has_panicked {
        pass_on_panic(graph, id);
    }
    graph
}

#[track_caller]
fn bring_up_to_date(mut graph: Locked, id: NodeId) -> Locked {
    if !graph[id].claim.is_free() {
        let verdict;
        (graph, verdict) = wait_for(graph, id);
        if let Err(stuck) = verdict {
            fail_stuck(graph, id, stuck);
        }
    }
    let must_retry = graph[id].has_panicked
        && !(graph.details(id).panic.as_ref()).is_some_and(|panic| panic.is_current());
    if graph[id].status == Status::Fresh && !must_retry {
        return graph;
    }
    graph.claim(id, frame::running_node());
    graph[id].must_run |= must_retry;
    if agenda::depth() < SHALLOW {
        refresh(graph, id)
    } else {
        with_stack_room(|| refresh(graph, id))
    }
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
fn fail_stuck(mut graph: Locked, id: NodeId, stuck: Stuck) -> ! {
    let names = match stuck {
        Stuck::HeldByThisThread => cycle_through(&mut graph, id),
        Stuck::Deadlock => graph.details(id).info.iter().cloned().collect(),
    };
    unlock(graph);
    let names: Vec<String> = names.iter().map(SourceInfo::to_string).collect();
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
fn cycle_through(graph: &mut Graph, id: NodeId) -> Vec<SourceInfo> {
    let mut cycle = vec![id];
    let mut reader = frame::running_node();
    while reader != id && reader != NONE {
        cycle.push(reader);
        reader = graph[reader].waiter;
    }
    cycle.push(id);
    let nodes = cycle.into_iter().rev();
    nodes
        .filter_map(|node| graph.details(node).info.clone())
        .collect()
}

impl<T: State> Source for Computed<T> {
    type State = T;

    #[inline]
    fn origin(&self) -> Origin<'_, T> {
        Origin::computed(self)
    }
}

/// Shows the name only: printing must not run the closure.
impl<T: State> fmt::Debug for Computed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(&self.shared.info.name())
            .finish_non_exhaustive()
    }
}
