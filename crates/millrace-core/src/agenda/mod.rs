//! What this thread still owes after its writes: deliveries to listeners, and reactions.
//!
//! A write made inside a callback only adds to the agenda, and the outermost call works it off.
//! So callbacks never nest, however long a chain of writes is, and a thread waits for its turn at a
//! busy source only when it is inside none.

mod cause;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use cause::Cascade;
pub(crate) use cause::{Cause, Loop};

use crate::id::SourceId;
use crate::sync::per_thread;

/// A queue keeps room for this many after a burst.
const KEPT_CAPACITY: usize = 4096;

/// A source with notices for its listeners.
pub(crate) trait Deliver {
    fn deliver(self: Arc<Self>);
}

/// Reactions and trackers that are due, in order.
#[derive(Default)]
pub(crate) struct Woken {
    /// Each one's node in the graph, and which use of that node it is.
    pub(crate) nodes: Vec<(u32, u32)>,
    /// What woke them, and how many in a row.
    pub(crate) causes: Vec<(Cause, usize)>,
}

// Each use is a closure of its own that does one thing, or an app's build does not inline it.
struct Agenda {
    /// Callbacks and edits in progress.
    depth: Cell<u32>,
    batches: Cell<u32>,
    /// The short id of the source being written, or zero for a write that only passes a change on.
    writing: Cell<u32>,
    has_work: Cell<bool>,
    has_woken: Cell<bool>,
    /// Numbers the callbacks and top-level evaluations of this thread.
    step: Cell<u64>,
    /// Numbers its outermost batches.
    batch: Cell<u64>,
    /// What set the running callback off.
    cause: Cell<Cause>,
    /// How to run the woken. The graph, which is above this module, gives it with each.
    run_woken: Cell<fn(&Woken)>,
    // Without a destructor the agenda stays usable while other thread-locals drop their sources.
    queues: ManuallyDrop<RefCell<Queues>>,
}

struct Queues {
    deliveries: VecDeque<Arc<dyn Deliver>>,
    woken: Woken,
    after_batch: Vec<Box<dyn FnOnce()>>,
    cascade: Cascade,
}

impl Queues {
    const fn new() -> Self {
        Self {
            deliveries: VecDeque::new(),
            woken: Woken {
                nodes: Vec::new(),
                causes: Vec::new(),
            },
            after_batch: Vec::new(),
            cascade: Cascade::new(),
        }
    }
}

per_thread! {
    static AGENDA: Agenda = Agenda {
        depth: Cell::new(0),
        batches: Cell::new(0),
        writing: Cell::new(0),
        has_work: Cell::new(false),
        has_woken: Cell::new(false),
        step: Cell::new(0),
        batch: Cell::new(0),
        cause: Cell::new(Cause::NONE),
        run_woken: Cell::new(|_| ()),
        queues: ManuallyDrop::new(RefCell::new(Queues::new())),
    };
}

#[inline]
fn queues<R>(edit: impl FnOnce(&mut Queues) -> R) -> R {
    AGENDA.with(|agenda| edit(&mut agenda.queues.borrow_mut()))
}

#[cold]
fn free_queues_at_thread_exit() {
    struct Cleanup;
    impl Drop for Cleanup {
        fn drop(&mut self) {
            drop(queues(|queues| std::mem::replace(queues, Queues::new())));
        }
    }
    std::thread_local!(static CLEANUP: Cleanup = const { Cleanup });
    if cfg!(not(millrace_loom)) {
        // This fails only while the thread is exiting, when a few bytes may leak.
        let _ = CLEANUP.try_with(|_| ());
    }
}

#[inline]
pub(crate) fn depth() -> u32 {
    AGENDA.with(|agenda| agenda.depth.get())
}

/// How many writes lie between the running code and the call that began it all.
#[inline]
pub(crate) fn generation() -> u32 {
    AGENDA.with(|agenda| agenda.cause.get().depth)
}

#[inline]
pub(crate) fn step() -> u64 {
    AGENDA.with(|agenda| agenda.step.get())
}

/// Notes that what is woken or queued next is due to a write to `source`. With none, it is due to
/// whatever set the running callback off.
#[inline]
pub(crate) fn note_write(source: Option<SourceId>) {
    let source = source.map_or(0, SourceId::short);
    AGENDA.with(|agenda| agenda.writing.set(source));
}

/// The write that was [noted](note_write) last, with its chain.
#[inline]
pub(crate) fn cause_of_write() -> Cause {
    match AGENDA.with(|agenda| (agenda.writing.get(), agenda.cause.get())) {
        (0, cause) => cause,
        (source, cause) if cause.depth == 0 => Cause::first(source),
        (source, cause) => cause.then(source),
    }
}

/// The loop that the [noted](note_write) write is part of, if any. Only a callback's can be.
/// `waiting` gives how many circling writes to its source are undelivered.
pub(crate) fn find_loop(waiting: impl FnOnce() -> usize) -> Option<Loop> {
    AGENDA.with(|agenda| agenda.has_work.set(true));
    queues(|queues| queues.cascade.admit(&cause_of_write(), step(), waiting))
}

#[inline]
pub(crate) fn defer_delivery(source: Arc<dyn Deliver>) {
    AGENDA.with(|agenda| agenda.has_work.set(true));
    queues(|queues| {
        if queues.deliveries.capacity() == 0 {
            free_queues_at_thread_exit();
        }
        queues.deliveries.push_back(source);
    });
}

/// Has `run` called with the `nodes`, unless there are none.
pub(crate) fn defer_wakes(nodes: &[(u32, u32)], cause: &Cause, run: fn(&Woken)) {
    if nodes.is_empty() {
        return;
    }
    AGENDA.with(|agenda| {
        agenda.has_work.set(true);
        agenda.has_woken.set(true);
        agenda.run_woken.set(run);
        let woken = &mut agenda.queues.borrow_mut().woken;
        if woken.nodes.capacity() == 0 {
            free_queues_at_thread_exit();
        }
        woken.nodes.extend_from_slice(nodes);
        woken.causes.push((*cause, nodes.len()));
    });
}

/// Whether reactions or trackers are waiting for this thread, and no batch holds them back.
#[inline(always)]
pub(crate) fn must_react() -> bool {
    AGENDA.with(|agenda| agenda.has_woken.get()) && !in_batch()
}

/// Runs the reactions and trackers that are due. It comes before anything that may be slow: a
/// round of listeners, or a wait. Call it with no lock held.
pub(crate) fn react() {
    while must_react() {
        AGENDA.with(|agenda| agenda.has_woken.set(false));
        let mut due = queues(|queues| std::mem::take(&mut queues.woken));
        AGENDA.with(|agenda| agenda.run_woken.get())(&due);
        if !must_react() {
            due.nodes.clear();
            due.causes.clear();
            due.nodes.shrink_to(KEPT_CAPACITY);
            due.causes.shrink_to(KEPT_CAPACITY / 8);
            queues(|queues| queues.woken = due);
        }
    }
}

/// Notes that the callbacks for `cause` are about to run.
#[inline(always)]
pub(crate) fn begin_callbacks(cause: Cause) {
    AGENDA.with(|agenda| agenda.cause.set(cause));
    begin_next_callback();
}

/// Notes that another callback for the same cause is.
#[inline(always)]
pub(crate) fn begin_next_callback() {
    AGENDA.with(|agenda| agenda.writing.set(0));
    AGENDA.with(|agenda| agenda.step.set(agenda.step.get() + 1));
}

/// Holds back listeners and reactions until the outermost hold drops. Drop it with no lock held.
pub(crate) struct Hold(());

#[inline(always)]
pub(crate) fn hold() -> Hold {
    if AGENDA.with(|agenda| agenda.depth.replace(agenda.depth.get() + 1)) == 0 {
        AGENDA.with(|agenda| agenda.step.set(agenda.step.get() + 1));
    }
    Hold(())
}

impl Drop for Hold {
    #[inline(always)]
    fn drop(&mut self) {
        let depth = depth();
        if depth == 1 {
            if has_work() {
                work_off();
            }
            AGENDA.with(|agenda| agenda.cause.set(Cause::NONE));
        }
        AGENDA.with(|agenda| agenda.depth.set(depth - 1));
    }
}

/// Runs `writes`, and only then the listeners and reactions that they set off.
#[inline]
pub fn hold_callbacks<R>(writes: impl FnOnce() -> R) -> R {
    let _hold = hold();
    writes()
}

#[inline(always)]
pub(crate) fn has_work() -> bool {
    AGENDA.with(|agenda| agenda.has_work.get())
}

/// Every callback is run with its panic contained, so this never unwinds.
pub(crate) fn work_off() {
    loop {
        if let Some(source) = queues(|queues| queues.deliveries.pop_front()) {
            source.deliver();
        } else if must_react() {
            react();
        } else {
            break;
        }
    }
    queues(|queues| {
        queues.cascade = Cascade::new();
        queues.deliveries.shrink_to(KEPT_CAPACITY);
    });
    AGENDA.with(|agenda| agenda.has_work.set(agenda.has_woken.get()));
}

/// Runs `writes` as one change: each reaction runs once, when the outermost batch ends.
///
/// Reads inside the batch see the writes so far, and a source's own listeners still get every
/// state. A cubit, bloc or observable that ends as it began is no change to a reaction. If
/// `writes` panics, the reactions run for what it had written. Hydrated sources changed in one batch
/// are stored together.
///
/// ```
/// # use millrace_core::{Computed, Source, batch};
/// let answer = batch(|| Computed::new(|| 6 * 7).get());
/// assert_eq!(answer, 42);
/// ```
pub fn batch<R>(writes: impl FnOnce() -> R) -> R {
    struct Batch;
    impl Drop for Batch {
        fn drop(&mut self) {
            let _hold = hold();
            AGENDA.with(|agenda| agenda.batches.set(agenda.batches.get() - 1));
            if !in_batch() {
                for task in queues(|queues| std::mem::take(&mut queues.after_batch)) {
                    task();
                }
            }
        }
    }
    AGENDA.with(|agenda| {
        if agenda.batches.replace(agenda.batches.get() + 1) == 0 {
            agenda.batch.set(agenda.batch.get() + 1);
        }
    });
    let _batch = Batch;
    writes()
}

/// Whether this thread is inside a [`batch`].
#[inline]
pub fn in_batch() -> bool {
    AGENDA.with(|agenda| agenda.batches.get() > 0)
}

/// Which of this thread's outermost batches is the latest.
pub(crate) fn batch_number() -> u64 {
    AGENDA.with(|agenda| agenda.batch.get())
}

/// Runs `task` when this thread's outermost [`batch`] ends, before its reactions; or now, outside
/// of one. The task must not panic.
pub fn after_batch(task: impl FnOnce() + 'static) {
    if in_batch() {
        queues(|queues| queues.after_batch.push(Box::new(task)));
    } else {
        task();
    }
}
