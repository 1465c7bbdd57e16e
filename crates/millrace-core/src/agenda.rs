//! What this thread still owes after its writes: deliveries to listeners, and reactions.
//!
//! A write made inside a callback only adds to the agenda, and the outermost call works it off.
//! So callbacks never nest, however long a chain of writes is.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::claim::ThreadToken;
use crate::graph::{self, Woken};
use crate::info::SourceId;
use crate::sync::per_thread;

/// How many callbacks in one cascade may write to one source before it counts as a loop.
pub(crate) const LOOP_LIMIT: u32 = 100_000;

/// A source with notices for its listeners.
pub(crate) trait Deliver {
    fn deliver(&self);
}

struct Agenda {
    /// Zero until it is first asked for.
    token: Cell<ThreadToken>,
    /// Callbacks and edits in progress.
    depth: Cell<u32>,
    batches: Cell<u32>,
    /// How many callbacks lie between the running code and the write that set them off.
    generation: Cell<u32>,
    /// Numbers the callbacks and top-level evaluations of this thread.
    step: Cell<u64>,
    has_work: Cell<bool>,
    // Without a destructor the agenda stays usable while other thread-locals drop their sources.
    queues: ManuallyDrop<RefCell<Queues>>,
}

struct Queues {
    deliveries: VecDeque<Arc<dyn Deliver>>,
    woken: VecDeque<Woken>,
    after_batch: Vec<Box<dyn FnOnce()>>,
    /// For each source in a cascade, the last step that wrote to it and how many have.
    echoes: BTreeMap<SourceId, (u64, u32)>,
}

impl Queues {
    const fn new() -> Self {
        Self {
            deliveries: VecDeque::new(),
            woken: VecDeque::new(),
            after_batch: Vec::new(),
            echoes: BTreeMap::new(),
        }
    }
}

per_thread! {
    static AGENDA: Agenda = Agenda {
        token: Cell::new(0),
        depth: Cell::new(0),
        batches: Cell::new(0),
        generation: Cell::new(0),
        step: Cell::new(0),
        has_work: Cell::new(false),
        queues: ManuallyDrop::new(RefCell::new(Queues::new())),
    };
}

#[inline]
fn queues<R>(edit: impl FnOnce(&mut Queues) -> R) -> R {
    AGENDA.with(|agenda| edit(&mut agenda.queues.borrow_mut()))
}

#[inline]
fn enqueue<T>(queue_in: impl FnOnce(&mut Queues) -> &mut VecDeque<T>, item: T) {
    AGENDA.with(|agenda| agenda.has_work.set(true));
    queues(|queues| {
        let queue = queue_in(queues);
        if queue.capacity() == 0 {
            free_queues_at_thread_exit();
        }
        queue.push_back(item);
    });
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
pub(crate) fn thread_token() -> ThreadToken {
    #[cold]
    fn assign() -> ThreadToken {
        static THREADS: AtomicU32 = AtomicU32::new(0);
        let token = THREADS.fetch_add(1, Ordering::Relaxed) % u32::MAX + 1;
        AGENDA.with(|agenda| agenda.token.set(token));
        token
    }
    match AGENDA.with(|agenda| agenda.token.get()) {
        0 => assign(),
        token => token,
    }
}

#[inline]
pub(crate) fn depth() -> u32 {
    AGENDA.with(|agenda| agenda.depth.get())
}

#[inline]
pub(crate) fn generation() -> u32 {
    AGENDA.with(|agenda| agenda.generation.get())
}

#[inline]
pub(crate) fn step() -> u64 {
    AGENDA.with(|agenda| agenda.step.get())
}

#[inline]
pub(crate) fn defer_delivery(source: Arc<dyn Deliver>) {
    enqueue(|queues| &mut queues.deliveries, source);
}

#[inline]
pub(crate) fn defer_wake(woken: Woken) {
    enqueue(|queues| &mut queues.woken, woken);
}

/// The next reaction to run, unless listeners are waiting: they go first.
#[inline]
pub(crate) fn next_woken() -> Option<Woken> {
    queues(|queues| match queues.deliveries.is_empty() {
        true => queues.woken.pop_front(),
        false => None,
    })
}

/// Notes that the callbacks for a write of `generation` are about to run.
#[inline]
pub(crate) fn begin_callbacks(generation: u32) {
    AGENDA.with(|agenda| {
        // A fresh write from another thread is progress, not a loop.
        if generation == 0 && agenda.generation.get() > 1 {
            forget_echoes();
        }
        agenda.generation.set(generation.saturating_add(1));
        agenda.step.set(agenda.step.get() + 1);
    });
}

#[cold]
fn forget_echoes() {
    queues(|queues| queues.echoes.clear());
}

/// Counts a write to `source`, and returns how many callbacks of this cascade have made one.
pub(crate) fn count_echo(source: SourceId) -> u32 {
    AGENDA.with(|agenda| agenda.has_work.set(true));
    queues(|queues| {
        let (last_step, count) = queues.echoes.entry(source).or_default();
        let is_new_step = std::mem::replace(last_step, step()) != step();
        // Past the limit every write counts, so that exactly one is the first too many.
        *count = count.saturating_add(u32::from(is_new_step || *count > LOOP_LIMIT));
        *count
    })
}

/// Holds back listeners and reactions until the outermost hold drops. Drop it with no lock held.
pub(crate) struct Hold(());

#[inline]
pub(crate) fn hold() -> Hold {
    AGENDA.with(|agenda| {
        if agenda.depth.replace(agenda.depth.get() + 1) == 0 {
            agenda.step.set(agenda.step.get() + 1);
        }
    });
    Hold(())
}

impl Drop for Hold {
    #[inline]
    fn drop(&mut self) {
        AGENDA.with(|agenda| {
            let depth = agenda.depth.get();
            if depth == 1 {
                if agenda.has_work.get() {
                    work_off();
                }
                agenda.generation.set(0);
            }
            agenda.depth.set(depth - 1);
        });
    }
}

/// Runs `writes`, and only then the listeners and reactions that they set off.
#[inline]
pub fn hold_callbacks<R>(writes: impl FnOnce() -> R) -> R {
    let _hold = hold();
    writes()
}

/// Every callback is run with its panic contained, so this never unwinds.
fn work_off() {
    loop {
        if let Some(source) = queues(|queues| queues.deliveries.pop_front()) {
            source.deliver();
        } else if !in_batch() && queues(|queues| !queues.woken.is_empty()) {
            graph::run_woken();
        } else {
            break;
        }
    }
    let has_work = queues(|queues| {
        if !queues.echoes.is_empty() {
            queues.echoes.clear();
        }
        !queues.woken.is_empty()
    });
    AGENDA.with(|agenda| agenda.has_work.set(has_work));
}

/// Runs `writes` as one change: each reaction runs once, when the outermost batch ends.
///
/// Reads inside the batch see the writes so far, and a source's own listeners still get every
/// state. If `writes` panics, the reactions run for what it had written. Hydrated sources changed
/// in one batch are stored together.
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
    AGENDA.with(|agenda| agenda.batches.set(agenda.batches.get() + 1));
    let _batch = Batch;
    writes()
}

/// Whether this thread is inside a [`batch`].
#[inline]
pub fn in_batch() -> bool {
    AGENDA.with(|agenda| agenda.batches.get() > 0)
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
