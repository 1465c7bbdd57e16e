//! What becomes of work and of held-back states when a source is closed, drained or let go.

use futures::future::pending;
use millrace::hydrate::MemoryBackend;
use millrace::prelude::*;
use millrace::{Entry, FailureKind, WeakBloc, workers};

use crate::support::*;

#[derive(Debug)]
enum Edit {
    Type(&'static str),
    Charge,
    Record,
    Watch,
}

struct Editor(WeakBloc<Editor>);

impl Bloc for Editor {
    type Event = Edit;
    type State = String;

    fn transformer(&self, edit: &Edit) -> Transformer {
        match edit {
            Edit::Type(_) => sequential().debounce(ms(300)),
            _ => sequential(),
        }
    }

    async fn handle(&self, edit: Edit, out: &Emitter<String>) -> HandlerResult {
        match edit {
            Edit::Type(text) => out.emit(text.into()),
            Edit::Charge => {
                wait(10).await;
                out.emit("charged".into());
                self.0.add(Edit::Record);
            }
            Edit::Record => out.emit("recorded".into()),
            Edit::Watch => pending().await,
        }
        Ok(())
    }
}

fn editor() -> BlocHandle<Editor> {
    BlocHandle::cyclic(String::new(), Editor)
}

fn storage() -> Storage {
    Storage::options()
        .open_simulated(&MemoryBackend::new())
        .unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_drain_outlives_the_last_handle_its_scope_and_its_family() {
    let (failures, storage) = (Failures::watch(), storage());
    let hydrated = |key: &'static str| {
        let storage = storage.clone();
        move || editor().hydrate(&storage, key).unwrap()
    };
    let (scope, in_scope, in_family) = (Scope::new(), hydrated("scoped"), hydrated("member"));
    scope.add(Entry::source(move |_| Ok(in_scope()))).unwrap();
    let family = Family::new(move |(): &()| in_family());
    let drain = |draft: &BlocHandle<Editor>| {
        draft.add(Edit::Type("hello"));
        draft.drain()
    };
    let drains = [
        drain(&hydrated("alone")()),
        drain(&scope.get().unwrap()),
        drain(&family.get(())),
    ];
    scope.close();
    assert!(family.contains(&()));
    futures::future::join_all(drains).await;
    storage.flush().await.unwrap();
    for key in ["alone", "scoped", "member"] {
        assert_eq!(
            storage.get::<String>(key).unwrap().as_deref(),
            Some("hello")
        );
    }
    assert_eq!(
        (
            format!("{family:?}").contains("sources: 0"),
            failures.kinds()
        ),
        (true, vec![])
    );
}

#[tokio::test(start_paused = true)]
async fn a_close_still_cuts_a_drain_short() {
    let draft = editor();
    let ticket = draft.send(Edit::Watch);
    let draining = draft.drain_within(ms(1000));
    draft.close();
    assert_eq!(
        (ticket.await, draining.await.unwrap_err().waiting),
        (Outcome::Cancelled, 1)
    );
}

/// Sends each edit, and then takes it out of the outbox, inside the section or just after it.
fn send_all(outbox: &Cubit<Vec<u32>>, sent: &Log<u32>, way: u8) -> Ticket {
    let sent = sent.clone();
    outbox.run(sequential(), move |outbox| async move {
        while let Some(&edit) = outbox.get().first() {
            let handle = outbox.clone();
            let take_out = move || handle.update(|edits| edits.retain(|it| *it != edit));
            must_finish(async {
                sent.push(edit);
                wait(50).await;
                match way {
                    0 => take_out(),
                    1 => offload(take_out.clone()).await,
                    _ => {}
                }
            })
            .await;
            take_out();
        }
        Ok(())
    })
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_a_close_waits_for_keeps_its_writes_and_nobody_else_does() {
    for way in 0..3 {
        let (failures, storage, sent) = (Failures::watch(), storage(), Log::new());
        let outbox = Cubit::new(vec![1, 2]).hydrate(&storage, "outbox").unwrap();
        let (stream, ticket) = (outbox.stream(), send_all(&outbox, &sent, way));
        wait(20).await;
        let closing = outbox.close();
        outbox.emit(vec![9]);
        assert_eq!(
            (outbox.is_closed(), failures.kinds()),
            (true, vec![FailureKind::Closed])
        );
        closing.await;
        storage.flush().await.unwrap();
        assert_eq!((ticket.await, sent.take()), (Outcome::Cancelled, vec![1]));
        assert_eq!(futures::StreamExt::collect::<Vec<_>>(stream).await, [[2]]);
        let restarted = Cubit::new(Vec::<u32>::new()).hydrate(&storage, "outbox");
        assert_eq!(
            (restarted.unwrap().get(), failures.kinds()),
            (vec![2], vec![])
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_has_left_its_section_no_longer_puts_the_end_off() {
    let (storage, cubit) = (storage(), Cubit::new(0));
    let cubit = cubit.hydrate(&storage, "key").unwrap();
    cubit.run(concurrent(), |_| async {
        must_finish(wait(5)).await;
        pending().await
    });
    wait(10).await;
    cubit.close();
    assert!(Cubit::new(0).hydrate(&storage, "key").is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_closes_its_own_source_still_saves() {
    let (cubit, saves) = (Cubit::new(0), Log::new());
    let sink = saves.clone();
    let ticket = cubit.run(concurrent(), |cubit| async move {
        cubit.close();
        must_finish(async { (wait(5).await, sink.push(())) }).await;
        Ok(())
    });
    assert_eq!((ticket.await, saves.take().len()), (Outcome::Done, 1));
}

#[tokio::test(start_paused = true)]
async fn a_member_that_is_left_in_the_middle_of_a_save_is_there_for_a_user_who_comes_back() {
    let (storage, sent) = (storage(), Log::new());
    let outboxes =
        Family::new(move |(): &()| Cubit::new(vec![1]).hydrate(&storage, "outbox").unwrap());
    let member = outboxes.get(());
    let (id, ticket) = (member.id(), send_all(&member, &sent, 0));
    wait(20).await;
    drop(member);
    assert_eq!(outboxes.get(()).id(), id);
    assert_eq!(
        (ticket.await, outboxes.contains(&())),
        (Outcome::Done, false)
    );
    assert!(outboxes.get(()).get().is_empty());
}

#[tokio::test(start_paused = true)]
async fn work_that_is_cancelled_because_nobody_held_its_source_is_reported() {
    let failures = Failures::watch();
    let posts = Family::new(|_: &u8| Cubit::new(0));
    posts.get(0).run(sequential(), |_| async { Ok(()) });
    assert_mentions(
        &failures.only(FailureKind::Closed),
        &["nobody held it", "1 of its events"],
    );

    let draft = editor();
    let watching = draft.send(Edit::Watch);
    wait(1).await;
    drop(draft);
    assert_eq!(watching.await, Outcome::Cancelled);
    assert_mentions(
        &failures.only(FailureKind::Closed),
        &["1 running", "`close()`"],
    );
}

#[tokio::test(start_paused = true)]
async fn work_that_is_given_up_on_purpose_or_has_ended_is_not_reported() {
    let (failures, scope) = (Failures::watch(), Scope::new());
    let (closed, done, query) = (
        editor(),
        editor(),
        Query::new((), |()| pending::<Result<u8, _>>()),
    );
    scope.add(Entry::source(|_| Ok(editor()))).unwrap();
    scope.get::<BlocHandle<Editor>>().unwrap().add(Edit::Watch);
    closed.add(Edit::Watch);
    done.send(Edit::Record).await;
    closed.close();
    drop((closed, done, query, scope));
    wait(1).await;
    assert_eq!(failures.kinds(), []);
}

#[tokio::test(start_paused = true)]
async fn a_worker_delivers_what_it_holds_back_when_its_source_drains_but_not_when_it_closes() {
    for drains in [true, false] {
        let (percent, logs) = (Cubit::new(0), [Log::new(), Log::new(), Log::new()]);
        let [paced, debounced, selected] = logs.clone().map(|log| move |n: &i32| log.push(*n));
        let _workers = [
            workers::interval(&percent, ms(100), paced),
            workers::debounce(&percent, ms(100), debounced),
            workers::debounce(&percent.select(|n| -n), ms(100), selected),
        ];
        percent.emit(99);
        wait(10).await;
        percent.emit(100);
        match drains {
            true => percent.drain().await,
            false => percent.close().await,
        }
        let expected = match drains {
            true => [vec![99, 100], vec![100], vec![-100]],
            false => [vec![99], vec![], vec![]],
        };
        assert_eq!(logs.each_ref().map(Log::take), expected);
        wait(1000).await;
        assert!(logs.iter().all(|log| log.take().is_empty()));
    }
}

#[tokio::test(start_paused = true)]
async fn only_a_drain_with_a_deadline_runs_what_its_own_handlers_add() {
    let failures = Failures::watch();
    let (plain, timed, clock) = (editor(), editor(), Clock::start());
    plain.add(Edit::Charge);
    plain.drain().await;
    assert_eq!(
        (plain.get(), failures.kinds()),
        ("charged".into(), vec![FailureKind::Closed])
    );

    let log = states(&timed);
    timed.add(Edit::Charge);
    let draining = timed.drain_within(ms(1000));
    assert_eq!(timed.send(Edit::Record).await, Outcome::Closed);
    drop(timed);
    assert_eq!((draining.await, clock.now()), (Ok(()), 20));
    assert_eq!(log.take(), ["charged", "recorded"]);
}

#[tokio::test(start_paused = true)]
async fn a_drain_whose_time_is_up_says_what_it_cancelled() {
    let (draft, clock) = (editor(), Clock::start());
    let tickets =
        [Edit::Watch, Edit::Watch, Edit::Type("late"), Edit::Charge].map(|it| draft.send(it));
    let unfinished = draft.drain_within(ms(100)).await.unwrap_err();
    assert_eq!(
        (clock.now(), unfinished.running, unfinished.waiting),
        (100, 1, 2)
    );
    assert_mentions(
        &unfinished.to_string(),
        &["1 running and 2 waiting", "Watch, Type"],
    );
    assert_eq!(
        tickets.map(|it| it.outcome().unwrap().is_done()),
        [false, false, false, true]
    );
    assert_eq!((draft.is_closed(), draft.get()), (true, "recorded".into()));
}

#[tokio::test(start_paused = true)]
async fn a_deadline_holds_unawaited_and_waits_for_a_section_that_must_finish() {
    let (outbox, sent, clock) = (Cubit::new(vec![1, 2, 3]), Log::new(), Clock::start());
    let ticket = send_all(&outbox, &sent, 0);
    drop(outbox.drain_within(ms(60)));
    assert_eq!((ticket.await, clock.now()), (Outcome::Cancelled, 100));
    assert_eq!((sent.take(), outbox.get()), (vec![1, 2], vec![3]));
}

#[tokio::test(start_paused = true)]
async fn a_drain_with_a_deadline_runs_what_offloaded_work_adds() {
    let cubit = Cubit::new(0);
    cubit.run(sequential(), |cubit| async move {
        let add = move || {
            cubit.run(sequential(), |cubit| async move {
                cubit.emit(1);
                Ok(())
            })
        };
        drop(offload(add).await);
        Ok(())
    });
    assert!(cubit.drain_within(ms(1000)).await.is_ok());
    assert_eq!(cubit.get(), 1);
}
