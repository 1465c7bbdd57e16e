//! Tasks, timers, tickers and channels. Each belongs to an element and ends with it.

use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::ops::ControlFlow::{self, Break, Continue};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use futures::{FutureExt, Stream, StreamExt};
use slotmap::{SlotMap, new_key_type};
use tokio::time::Instant;

use super::inbox::Message;
use super::{ElementId, Inbox, Tree};
use crate::{Cx, EventCx};

/// How many items one stream may deliver before the others, and the frame, get a turn.
const STREAM_BUDGET: usize = 1024;

new_key_type! {
    /// Names a task, timer, ticker or channel, for [`Cx::cancel`]. Dropping it cancels nothing.
    pub struct Job;
}

type Run = Box<dyn FnMut(&mut EventCx, Job, Message) -> ControlFlow<()>>;
/// Timers that are due together run in the order they were set.
type Due = (Instant, u64);

struct Entry {
    owner: ElementId,
    /// Absent while it runs.
    run: Option<Run>,
    due: Option<Due>,
}

#[derive(Default)]
pub(super) struct Jobs {
    entries: SlotMap<Job, Entry>,
    timers: BTreeSet<(Due, Job)>,
    timers_set: u64,
    tickers: Vec<Job>,
    after_frame: Vec<Job>,
    frame_time: Option<Instant>,
}

impl Jobs {
    pub(super) fn awaits_frame(&self) -> bool {
        self.after_frame
            .iter()
            .any(|&job| self.entries.contains_key(job))
    }

    /// A time too distant to represent never comes.
    fn schedule(&mut self, job: Job, at: Option<Instant>) {
        if let Some((entry, at)) = self.entries.get_mut(job).zip(at) {
            self.timers_set += 1;
            entry.due = Some((at, self.timers_set));
            self.timers.insert(((at, self.timers_set), job));
        }
    }
}

/// Sends values to an element from any thread; see [`Cx::channel`].
pub struct UiSender<T> {
    inbox: Arc<Inbox>,
    job: Job,
    item: PhantomData<fn(T)>,
}

impl<T: Send + 'static> UiSender<T> {
    /// Queues `item` and wakes the UI thread. If the element is gone, the item is dropped.
    pub fn send(&self, item: T) {
        self.inbox.signal(self.job, Some(Box::new(item)));
    }

    /// The receiving end. Cancelling it also drops the items on their way.
    pub fn job(&self) -> Job {
        self.job
    }
}

impl<T> Clone for UiSender<T> {
    fn clone(&self) -> Self {
        Self {
            inbox: self.inbox.clone(),
            job: self.job,
            item: PhantomData,
        }
    }
}

impl<T> std::fmt::Debug for UiSender<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("UiSender").field(&self.job).finish()
    }
}

struct TaskWaker(Arc<Inbox>, Job);

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        self.0.signal(self.1, None);
    }
}

impl Cx<'_> {
    /// The time on tokio's clock, which tests can pause.
    pub fn now(&self) -> Instant {
        Instant::now()
    }

    /// Runs `future` on the UI thread and hands its output to `done`. It is dropped with the
    /// element. It need not be `Send`, and must not block: give heavy work to `tokio::spawn` and
    /// await that here.
    pub fn spawn<T: 'static>(
        &mut self,
        future: impl Future<Output = T> + 'static,
        done: impl FnOnce(&mut EventCx, T) + 'static,
    ) -> Job {
        let mut done = Some(done);
        self.spawn_stream(future.into_stream(), move |cx, output| {
            if let Some(done) = done.take() {
                done(cx, output);
            }
        })
    }

    /// Hands each item of `stream` to `each`, until the stream or the element ends.
    pub fn spawn_stream<T: 'static>(
        &mut self,
        stream: impl Stream<Item = T> + 'static,
        mut each: impl FnMut(&mut EventCx, T) + 'static,
    ) -> Job {
        let mut stream = Box::pin(stream);
        let mut waker = None;
        let job = self.start(move |cx, job, _| {
            let waker: &Waker =
                waker.get_or_insert_with(|| Arc::new(TaskWaker(cx.tree.inbox.clone(), job)).into());
            for _ in 0..STREAM_BUDGET {
                // The budget of whichever tokio task hosts the UI is not this task's concern.
                let next = pin!(tokio::task::unconstrained(stream.next()));
                match next.poll(&mut Context::from_waker(waker)) {
                    Poll::Ready(Some(item)) => each(cx, item),
                    Poll::Ready(None) => return Break(()),
                    Poll::Pending => return Continue(()),
                }
                if !cx.is_running(job) {
                    return Break(());
                }
            }
            waker.wake_by_ref();
            Continue(())
        });
        self.tree.inbox.signal(job, None);
        job
    }

    /// A way in from any thread. `each` gets every item on the UI thread, and the items of all
    /// channels arrive in the order they were sent.
    pub fn channel<T: Send + 'static>(
        &mut self,
        mut each: impl FnMut(&mut EventCx, T) + 'static,
    ) -> UiSender<T> {
        let job = self.start(move |cx, _, message| {
            if let Some(item) = message.and_then(|message| message.downcast().ok()) {
                // One bad item does not close the channel.
                let owner = cx.id();
                cx.tree.call(owner, |cx| each(cx, *item));
            }
            Continue(())
        });
        UiSender {
            inbox: self.tree.inbox.clone(),
            job,
            item: PhantomData,
        }
    }

    /// Calls `then` once, after `delay`.
    pub fn after(&mut self, delay: Duration, then: impl FnOnce(&mut EventCx) + 'static) -> Job {
        let job = self.start_once(then);
        self.tree
            .jobs
            .schedule(job, Instant::now().checked_add(delay));
        job
    }

    /// Calls `each` every `period`, which is at least a millisecond. Missed beats are skipped.
    pub fn every(&mut self, period: Duration, mut each: impl FnMut(&mut EventCx) + 'static) -> Job {
        let period = period.max(Duration::from_millis(1));
        let mut due = Instant::now().checked_add(period);
        let job = self.start(move |cx, job, _| {
            let now = Instant::now();
            due = (due
                .and_then(|due| due.checked_add(period))
                .filter(|&next| next > now))
            .or_else(|| now.checked_add(period));
            cx.tree.jobs.schedule(job, due);
            each(cx);
            Continue(())
        });
        self.tree.jobs.schedule(job, due);
        job
    }

    /// Keeps frames coming, and calls `tick` at the start of each with the time since this call,
    /// until it breaks. While the element is hidden, it asks for no frames of its own.
    pub fn ticker(
        &mut self,
        mut tick: impl FnMut(&mut EventCx, Duration) -> ControlFlow<()> + 'static,
    ) -> Job {
        let started = Instant::now();
        let job = self.start(move |cx, _, _| {
            let now = cx.tree.jobs.frame_time.unwrap_or(started);
            tick(cx, now.saturating_duration_since(started))
        });
        self.tree.jobs.tickers.push(job);
        job
    }

    /// Calls `then` once the current frame, or else the next, is laid out and painted.
    pub fn after_frame(&mut self, then: impl FnOnce(&mut EventCx) + 'static) -> Job {
        let job = self.start_once(then);
        self.tree.jobs.after_frame.push(job);
        job
    }

    /// Ends a job. Nothing happens if it has ended already.
    pub fn cancel(&mut self, job: Job) {
        if !self.is_past() {
            self.tree.cancel(job);
        }
    }

    /// Whether a job has neither finished nor been cancelled.
    pub fn is_running(&self, job: Job) -> bool {
        self.tree.jobs.entries.contains_key(job)
    }

    fn start_once(&mut self, then: impl FnOnce(&mut EventCx) + 'static) -> Job {
        let mut then = Some(then);
        self.start(move |cx, _, _| {
            if let Some(then) = then.take() {
                then(cx);
            }
            Break(())
        })
    }

    fn start(
        &mut self,
        run: impl FnMut(&mut EventCx, Job, Message) -> ControlFlow<()> + 'static,
    ) -> Job {
        let owner = self.id();
        let is_inert = self.is_past();
        let Some(element) = self.tree.elements.get_mut(owner).filter(|_| !is_inert) else {
            return Job::default();
        };
        let job = self.tree.jobs.entries.insert(Entry {
            owner,
            run: Some(Box::new(run)),
            due: None,
        });
        element.extras().jobs.push(job);
        job
    }
}

impl Tree {
    pub(crate) fn cancel(&mut self, job: Job) {
        let Some(entry) = self.jobs.entries.remove(job) else {
            return;
        };
        if let Some(due) = entry.due {
            self.jobs.timers.remove(&(due, job));
        }
        if let Some(owner) = self.elements.get_mut(entry.owner) {
            owner.extras().jobs.retain(|&other| other != job);
        }
    }

    pub(super) fn cancel_jobs_of(&mut self, id: ElementId) {
        let jobs = self.elements[id]
            .extras
            .as_mut()
            .map(|extras| std::mem::take(&mut extras.jobs));
        for job in jobs.unwrap_or_default() {
            self.cancel(job);
        }
    }

    fn run_job(&mut self, job: Job, message: Message) {
        let Some(entry) = self.jobs.entries.get_mut(job) else {
            return;
        };
        let (owner, Some(mut run)) = (entry.owner, entry.run.take()) else {
            return;
        };
        let flow = self.call(owner, |cx| run(cx, job, message));
        match self.jobs.entries.get_mut(job) {
            Some(entry) if flow == Some(Continue(())) => entry.run = Some(run),
            _ => self.cancel(job),
        }
    }

    /// Runs the timers that are due, and the tasks and channels that were signalled.
    pub(crate) fn run_ready_jobs(&mut self) {
        // A timer set by one of these waits for the next turn, even with no delay.
        let limit = (Instant::now(), self.jobs.timers_set);
        while let Some(&(_, job)) = self.jobs.timers.first().filter(|(due, _)| *due <= limit) {
            self.jobs.timers.pop_first();
            self.run_job(job, None);
        }
        for (job, message) in self.inbox.take_signals() {
            self.run_job(job, message);
        }
    }

    /// Whether a ticker needs a frame. One in a hidden subtree, such as a covered page, does not.
    pub(super) fn is_ticking(&self) -> bool {
        let is_hidden = |top| self.node_lineage(top).any(|id| self.nodes[id].hidden);
        let tickers = self.jobs.tickers.iter();
        let mut entries = tickers.filter_map(|&job| self.jobs.entries.get(job));
        entries.any(|entry| !self.top_node(entry.owner).is_some_and(is_hidden))
    }

    pub(crate) fn run_tickers(&mut self) {
        self.jobs.frame_time = Some(Instant::now());
        let Jobs {
            tickers, entries, ..
        } = &mut self.jobs;
        tickers.retain(|&job| entries.contains_key(job));
        for job in tickers.clone() {
            self.run_job(job, None);
        }
    }

    pub(crate) fn run_after_frame(&mut self) {
        for job in std::mem::take(&mut self.jobs.after_frame) {
            self.run_job(job, None);
        }
    }

    pub(crate) fn next_deadline(&self) -> Option<Instant> {
        self.jobs.timers.first().map(|&((at, _), _)| at)
    }
}
