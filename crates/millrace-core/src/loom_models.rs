//! Every interleaving of the protocols of cells, mailboxes, the graph, families and scopes.
//!
//! `RUSTFLAGS="--cfg millrace_loom" cargo test -p millrace-core --lib` runs them.

use std::future::{poll_fn, ready};
use std::sync::{Arc, Mutex};

use loom::future::block_on;
use loom::thread::spawn;

use crate::cell::Work;
use crate::lanes::{Arrival, Caller, Driver, Handler, Mailbox, post};
use crate::sync::Claimed;
use crate::*;

fn model(check: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(3);
    builder.check(check);
}

/// Runs `first` on another thread and `second` on this one.
fn race<R>(first: impl FnOnce() + Send + 'static, second: impl FnOnce() -> R) -> R {
    let other = spawn(first);
    let result = second();
    other.join().unwrap();
    result
}

fn counter() -> StateCell<u32> {
    StateCell::comparing::<u32>(SourceKind::Cubit, 0)
}

fn incrementer(cell: &StateCell<u32>) -> impl FnOnce() + Send + 'static {
    let cell = cell.unowned();
    move || cell.update(|n| *n += 1)
}

fn heard(source: &impl Source<State = u32>) -> (Arc<Mutex<Vec<u32>>>, Subscription) {
    let log = Arc::new(Mutex::new(Vec::new()));
    let sink = log.clone();
    (log, source.listen(move |n| sink.lock().unwrap().push(*n)))
}

#[test]
fn racing_updates_lose_nothing_and_are_heard_in_order() {
    for make in [counter, || StateCell::in_place(SourceKind::Store, 0)] {
        model(move || {
            let cell = make();
            let (log, _listening) = heard(&cell);
            race(incrementer(&cell), incrementer(&cell));
            assert_eq!(*log.lock().unwrap(), [1, 2]);
        });
    }
}

/// The backlog is one here, and time is called at once, so this waits, wakes and hands over.
#[test]
fn a_writer_that_outruns_the_deliverer_waits_and_every_state_is_heard_in_order() {
    model(|| {
        let cell = counter();
        let (log, _listening) = heard(&cell);
        race(incrementer(&cell), || {
            (0..3).for_each(|_| cell.update(|n| *n += 1))
        });
        assert_eq!(*log.lock().unwrap(), [1, 2, 3, 4]);
    });
}

#[test]
fn two_sources_that_write_to_each_other_never_wait_for_each_other() {
    model(|| {
        let cells = [counter(), counter()];
        let _echoes = [(0, 1), (1, 0)].map(|(from, to)| {
            let (other, mut left) = (cells[to].unowned(), 0..2);
            cells[from].listen(move |_| left.next().map_or((), |_| other.update(|n| *n += 1)))
        });
        race(incrementer(&cells[0]), incrementer(&cells[1]));
        assert_eq!([cells[0].get(), cells[1].get()], [3, 3]);
    });
}

#[test]
fn each_thread_that_sleeps_for_a_claim_is_woken() {
    model(|| {
        let count = Arc::new(Claimed::<u32>::default());
        let add = |count: Arc<Claimed<u32>>| move || count.with(|n| *n += 1).unwrap();
        let third = spawn(add(count.clone()));
        race(add(count.clone()), add(count.clone()));
        third.join().unwrap();
        assert_eq!(count.with(|n| *n), Some(3));
    });
}

#[test]
fn a_reader_that_waits_for_an_edit_in_place_passes_its_wake_up_on() {
    model(|| {
        let cell = StateCell::in_place(SourceKind::Store, 0);
        let third = spawn(incrementer(&cell));
        race(incrementer(&cell), || cell.get());
        third.join().unwrap();
        assert_eq!(cell.get(), 2);
    });
}

#[test]
fn a_listener_that_joins_during_writes_has_no_gap_or_repeat() {
    // Held back, the states wait in the queue, where the listener could hear those that it found.
    for is_held_back in [false, true] {
        model(move || {
            let cell = counter();
            let (_busy, writer) = (heard(&cell), cell.unowned());
            let write = move || {
                let _hold = is_held_back.then(agenda::hold);
                (1..=2).for_each(|n| _ = writer.replace(n));
            };
            let stream = race(write, || cell.stream_with_current());
            cell.close();
            let seen: Vec<_> = block_on(tokio_stream::StreamExt::collect(stream));
            assert_eq!(seen, Vec::from_iter(seen[0]..=2));
        });
    }
}

#[test]
fn a_listener_that_leaves_during_a_round_is_freed_and_hears_no_later_write() {
    model(|| {
        let cell = counter();
        let (log, listening) = heard(&cell);
        let writer = cell.unowned();
        race(
            move || _ = writer.replace(1),
            || {
                drop(listening);
                cell.replace(9);
            },
        );
        assert!(!log.lock().unwrap().contains(&9));
        assert_eq!(Arc::strong_count(&log), 1);
    });
}

#[test]
fn a_write_that_races_a_close_is_either_heard_or_not_made() {
    struct Quiet;
    impl Observer for Quiet {}
    for make in [counter, || StateCell::in_place(SourceKind::Store, 0)] {
        model(move || {
            let _quiet = observe_thread(Quiet);
            let cell = make();
            let (log, _listening) = heard(&cell);
            race(incrementer(&cell), || drop(cell.close()));
            assert_eq!(*log.lock().unwrap(), Vec::from_iter(1..=cell.get()));
            assert_eq!(
                Arc::strong_count(&log),
                1,
                "a closed cell keeps no listener"
            );
        });
    }
}

#[test]
fn a_reaction_ends_on_the_final_values_of_two_writers() {
    model(|| {
        let (a, b, last) = (counter(), counter(), Arc::new(Mutex::new(0)));
        let (inputs, sink) = ((a.unowned(), b.unowned()), last.clone());
        let sum = Computed::new(move || inputs.0.get() + inputs.1.get());
        let _reaction = autorun(move || {
            let sum = sum.get();
            *sink.lock().unwrap() = sum;
        });
        let writer = a.unowned();
        race(move || _ = writer.replace(1), || b.replace(2));
        assert_eq!(*last.lock().unwrap(), 3);
    });
}

/// Each source is the number of its creation, and is made only once the one before has closed.
fn numbered() -> Family<(), StateCell<u32>> {
    let made = Arc::new(Mutex::new(Vec::<StateCell<u32>>::new()));
    Family::new(move |_| {
        let earlier = made.lock().unwrap().clone();
        assert!(earlier.iter().all(Source::is_closed), "two are open");
        let cell = StateCell::comparing::<u32>(SourceKind::Cubit, earlier.len() as u32);
        made.lock().unwrap().push(cell.clone());
        cell
    })
}

#[test]
fn a_family_has_one_open_source_while_it_has_users_and_none_after() {
    model(|| {
        let family = numbered();
        let user = |family: Family<_, _>| move || assert!(!Source::is_closed(&family.get(())));
        race(user(family.clone()), user(family.clone()));
        assert!(!family.contains(&()));
    });
}

#[test]
fn a_reader_that_races_a_removal_ends_on_an_open_source() {
    model(|| {
        let (family, last) = (numbered(), Arc::new(Mutex::new(None)));
        let (members, remover, sink) = (family.clone(), family.clone(), last.clone());
        let read = move || {
            let source = StateCell::clone(&members.get(()));
            let _earlier = sink.lock().unwrap().replace(source);
        };
        let _reader = race(move || remover.remove(&()), || autorun(read));
        let source = last.lock().unwrap().take().unwrap();
        assert!(!source.is_closed());
    });
}

#[test]
fn a_scope_closes_an_entry_before_what_it_was_made_from_whichever_threads_made_them() {
    model(|| {
        let (scope, closed) = (Scope::new(), Arc::new(Mutex::new(Vec::new())));
        let (first, second) = (closed.clone(), closed.clone());
        let base =
            Entry::service(|_| Ok(0_u8)).on_close(move |_| first.lock().unwrap().push("base"));
        let built = Entry::service(|scope| Ok(u16::from(scope.get::<u8>()?)));
        let built = built.on_close(move |_| second.lock().unwrap().push("built"));
        scope.add(base).and(scope.add(built)).unwrap();
        let other = scope.clone();
        race(
            move || _ = other.get::<u8>().unwrap(),
            || scope.get::<u16>().unwrap(),
        );
        scope.close();
        assert_eq!(*closed.lock().unwrap(), ["built", "base"]);
    });
}

/// A mailbox whose poster drives it on the spot when it needs a driver.
#[derive(Clone)]
struct Post {
    mailbox: Arc<Mailbox<u32>>,
    source: SourceInfo,
    handled: Arc<Mutex<Vec<u32>>>,
}

impl Handler for Post {
    type Event = u32;
    type Lane = ();

    fn source(&self) -> &SourceInfo {
        &self.source
    }

    fn lane(&self, _: &u32) {}

    fn failed(&self, failure: &Failure) {
        panic!("{failure}");
    }

    fn report(&self, failure: &Failure) {
        panic!("{failure}");
    }

    fn close_source(&self) {
        self.mailbox.close(false);
    }
}

impl Post {
    fn new() -> Self {
        let source = SourceInfo::new(SourceKind::Bloc, "Post");
        Self {
            mailbox: Arc::new(Mailbox::new(source.id())),
            source,
            handled: Arc::default(),
        }
    }

    fn send<F>(&self, event: u32, with: Transformer, mut work: impl FnMut() -> F) -> Ticket
    where
        F: Future<Output = HandlerResult>,
    {
        let (ticket, reply) = Ticket::new(self.mailbox.clone());
        let arrival = Arrival::unobserved(event, with, reply);
        if let Ok(Some(_runner)) = post(self, &self.mailbox, arrival, Caller::Inline, || None) {
            let mut driver = Driver::new(self.clone(), self.mailbox.clone(), |event| {
                self.handled.lock().unwrap().push(event);
                work()
            });
            block_on(poll_fn(|cx| driver.poll(cx)));
        }
        ticket
    }

    fn send_instant(&self, event: u32, with: Transformer) -> Ticket {
        self.send(event, with, || ready(Ok(())))
    }
}

#[test]
fn an_event_that_races_the_drivers_exit_is_handled_once_and_in_order() {
    model(|| {
        let post = Post::new();
        let other = post.clone();
        let two = move || {
            [1, 2]
                .into_iter()
                .for_each(|n| drop(other.send_instant(n, sequential())))
        };
        let ticket = race(two, || post.send_instant(9, sequential()));
        assert_eq!(ticket.outcome(), Some(Outcome::Done));
        let handled = post.handled.lock().unwrap().clone();
        assert!(
            [[9, 1, 2], [1, 9, 2], [1, 2, 9]]
                .iter()
                .any(|order| *order == *handled)
        );
    });
}

#[test]
fn a_close_reaches_a_driver_however_it_races_with_parking() {
    model(|| {
        let post = Post::new();
        let mailbox = post.mailbox.clone();
        let close = move || {
            mailbox.close(false);
            block_on(poll_fn(|cx| mailbox.clone().poll_ended(cx)));
        };
        let ticket = race(close, || post.send(1, sequential(), std::future::pending));
        assert_eq!(ticket.outcome(), Some(Outcome::Cancelled));
    });
}

#[test]
fn an_event_that_races_a_drain_is_handled_before_it_ends_or_not_at_all() {
    model(|| {
        let post = Post::new();
        let sender = post.clone();
        let send = move || drop(sender.send_instant(1, sequential()));
        let at_the_end = race(send, || {
            post.mailbox.drain(None);
            block_on(poll_fn(|cx| post.mailbox.clone().poll_ended(cx)));
            post.handled.lock().unwrap().clone()
        });
        assert_eq!(*post.handled.lock().unwrap(), at_the_end);
    });
}

#[test]
fn a_wake_up_from_another_thread_is_never_lost() {
    model(|| {
        let (post, (sender, receiver)) = (Post::new(), futures::channel::oneshot::channel());
        let mut receiver = Some(receiver);
        let work = || {
            let receiver = receiver.take().unwrap();
            async { Ok(receiver.await?) }
        };
        let ticket = race(
            move || sender.send(()).unwrap(),
            || post.send(1, droppable(), work),
        );
        assert_eq!(ticket.outcome(), Some(Outcome::Done));
    });
}
