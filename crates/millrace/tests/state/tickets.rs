//! Awaiting and cancelling one event, and the bound on the queue.

use millrace::prelude::*;
use millrace::{AddError, FailureKind, QUEUE_CAPACITY};

use crate::support::*;

#[tokio::test]
async fn a_ticket_carries_the_handlers_own_error() {
    let failures = Failures::watch();
    let cubit = Cubit::new(0);
    let ticket = cubit.run(concurrent(), |cubit| async move {
        cubit.emit("x".parse()?);
        Ok(())
    });
    let Outcome::Failed(failure) = ticket.await else {
        panic!("the error was lost");
    };
    assert!(failure.downcast_ref::<std::num::ParseIntError>().is_some());
    assert_eq!(failures.only(FailureKind::Handler), failure.to_string());
}

#[tokio::test(start_paused = true)]
async fn dropping_a_ticket_cancels_nothing() {
    let bloc = Jobs.start(0);
    drop(bloc.send(job(sequential(), wait(30))));
    wait(31).await;
    assert_eq!(bloc.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_ticket_cancels_its_work_wherever_it_is() {
    let (bloc, clock) = (Jobs.start(0), Clock::start());
    let never = || async { unreachable!("cancelled before it started") };
    let unread = bloc.send(job(concurrent(), never()));
    unread.cancel();
    let running = bloc.send(job(sequential(), wait(30)));
    let queued = bloc.send(job(sequential(), never()));
    let debouncing = bloc.send(job(sequential().debounce(ms(15)), never()));
    let survivor = bloc.send(job(sequential(), wait(30)));
    wait(10).await;
    assert_eq!(running.outcome(), None);
    for ticket in [&running, &queued, &debouncing] {
        ticket.cancel();
    }
    for ticket in [unread, running, queued, debouncing] {
        assert_eq!(ticket.await, Outcome::Cancelled);
    }
    clock.until(41).await;
    survivor.cancel();
    assert_eq!((survivor.await, bloc.get()), (Outcome::Done, 1));
}

#[tokio::test]
async fn a_handler_can_cancel_the_event_after_it() {
    let (bloc, next) = (Jobs.start(0), Log::<Ticket>::new());
    let to_cancel = next.clone();
    bloc.add(job(
        concurrent(),
        async move { to_cancel.take()[0].cancel() },
    ));
    next.push(bloc.send(job(concurrent(), async {})));
    bloc.drain().await;
    assert_eq!(bloc.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_refuses_at_once_and_visibly() {
    let failures = Failures::watch();
    let bloc = Jobs.start(0).queue_capacity(2);
    let slow = || job(sequential(), wait(10));
    bloc.add(slow());
    bloc.add(slow());

    assert!(matches!(bloc.try_add(slow()), Err(AddError::Full(_))));
    assert_eq!(failures.kinds(), []);
    bloc.add(slow());
    assert_mentions(
        &failures.only(FailureKind::QueueFull),
        &["2 are already", "queue_capacity"],
    );
    assert_eq!(bloc.send(slow()).outcome(), Some(Outcome::Refused));

    // One that has started no longer waits, but one queued in its lane still does.
    wait(1).await;
    assert!(bloc.try_add(slow()).is_ok());
    assert!(bloc.try_add(slow()).is_err());
    bloc.drain().await;
    assert_eq!(bloc.get(), 3);
    assert!(matches!(bloc.try_add(slow()), Err(AddError::Closed(_))));
}

#[tokio::test]
async fn the_default_queue_holds_its_stated_capacity() {
    struct Idle;
    impl Bloc for Idle {
        type Event = usize;
        type State = ();

        async fn handle(&self, _: usize, _: &Emitter<()>) -> HandlerResult {
            Ok(())
        }
    }
    let bloc = Idle.start(());
    let refused = (0..).find_map(|number| bloc.try_add(number).err()).unwrap();
    assert_eq!(
        (refused.into_event(), QUEUE_CAPACITY),
        (1_000_000, 1_000_000)
    );
}

#[tokio::test]
async fn run_has_a_bound_too() {
    let _quiet = Failures::watch();
    let cubit = Cubit::new(0).queue_capacity(1);
    let [first, second] = [(); 2].map(|()| cubit.run(concurrent(), |_| async { Ok(()) }));
    assert_eq!(
        (first.await, second.await),
        (Outcome::Done, Outcome::Refused)
    );
}
