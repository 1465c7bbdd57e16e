//! One source for each key.

use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use millrace::hydrate::MemoryBackend;
use millrace::prelude::*;
use millrace::{Entry, FailureKind, Recorder};

use crate::support::*;

fn counters() -> (Family<u8, Cubit<u8>>, Log<u8>) {
    let made = Log::new();
    let log = made.clone();
    let family = Family::new(move |&key| {
        log.push(key);
        Cubit::new(key)
    });
    (family, made)
}

#[test]
fn a_key_has_one_source_until_its_last_user_leaves() {
    let (family, made) = counters();
    let (first, second, other) = (family.get(1), family.get(1), family.get(2));
    first.emit(10);
    assert_eq!(
        (second.get(), other.get(), made.take()),
        (10, 2, vec![1, 2])
    );

    let (bare, copy) = (Cubit::clone(&first), second.clone());
    drop((first, second));
    assert!(!bare.is_closed());
    drop(copy);
    assert!(bare.is_closed() && !family.contains(&1) && family.contains(&2));
    assert_eq!((family.get(1).get(), made.take()), (1, vec![1]));
}

#[tokio::test(start_paused = true)]
async fn the_grace_period_counts_from_the_latest_leaving() {
    let ((family, made), clock) = (counters(), Clock::start());
    let family = family.grace(ms(100));
    let bare = Cubit::clone(&family.get(1));
    clock.until(60).await;
    drop(family.get(1));
    assert_eq!(futures::StreamExt::next(&mut bare.stream()).await, None);
    assert_eq!((clock.now(), made.take()), (160, vec![1]));
}

#[tokio::test(start_paused = true)]
async fn a_user_who_comes_during_the_grace_period_keeps_the_source() {
    let family = counters().0.grace(ms(100));
    drop(family.get(1));
    let user = family.get(1);
    wait(1000).await;
    assert!(!user.is_closed());
}

#[tokio::test(start_paused = true)]
async fn dropping_the_family_ends_every_grace_period_and_leaves_no_task() {
    for grace in [ms(100), Duration::MAX - ms(1), Duration::MAX] {
        let family = counters().0.grace(grace);
        let bare = Cubit::clone(&family.get(1));
        wait(50).await;
        assert!(!bare.is_closed());
        drop(family);
        wait(1).await;
        assert!(bare.is_closed());
        assert_eq!(
            tokio::runtime::Handle::current()
                .metrics()
                .num_alive_tasks(),
            0
        );
    }
}

#[test]
fn a_grace_period_with_no_runtime_closes_at_once_and_says_why() {
    let failures = Failures::watch();
    let family = counters().0.grace(ms(100));
    drop(family.get(1));
    assert!(!family.contains(&1));
    assert_mentions(&failures.only(FailureKind::Closed), &["tokio runtime"]);
}

#[test]
fn a_runtime_that_shuts_down_ends_its_grace_periods() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build();
    let runtime = runtime.unwrap();
    let family = runtime.block_on(async { counters().0.grace(ms(100)) });
    drop(family.get(1));
    assert!(family.contains(&1));
    drop(runtime);
    assert!(!family.contains(&1));
    drop(family.get(2));
    assert!(!family.contains(&2));
}

#[test]
fn a_tracked_reader_is_a_user_for_as_long_as_it_asks_for_the_key() {
    let ((family, made), chosen) = (counters(), Observable::new(1));
    let (members, key) = (family.clone(), chosen.clone());
    let (seen, reader) = runs(move || members.get(key.get()).get());
    family.get(1).emit(10);
    family.get(1).emit(11);
    chosen.set(2);
    assert_eq!((seen.take(), made.take()), (vec![1, 10, 11, 2], vec![1, 2]));
    assert!(!family.contains(&1) && family.contains(&2));
    drop(reader);
    assert!(!family.contains(&2));
}

#[test]
fn removing_closes_the_source_and_moves_its_tracked_readers_to_a_new_one() {
    let (family, made) = counters();
    let (members, old) = (family.clone(), family.get(1));
    let (seen, _reader) = runs(move || members.get(1).get());
    old.emit(10);
    family.clear();
    assert!(old.is_closed());
    assert_eq!((seen.take(), made.take()), (vec![1, 10, 1], vec![1, 1]));

    // The old source's last user has no hold on the new one.
    drop(old);
    assert!(family.contains(&1));
}

#[test]
fn a_source_that_a_user_closed_is_replaced() {
    let family = counters().0;
    let old = family.get(1);
    old.close();
    assert!(!family.contains(&1) && !family.get(1).is_closed());
}

#[test]
fn a_failed_creation_is_tried_again_and_wakes_nobody() {
    let attempts = AtomicI32::new(0);
    let family = Family::try_new(move |_: &()| match attempts.fetch_add(1, SeqCst) {
        0 => Err("offline"),
        1 => panic!("broken"),
        attempt => Ok(Cubit::new(attempt)),
    });
    let members = family.clone();
    let (seen, _reader) = runs(move || members.try_get(()).err());
    assert_eq!(seen.take(), [Some("offline")]);
    assert_eq!(panic_of(|| family.try_get(())), "broken");
    assert_eq!(family.try_get(()).unwrap().get(), 2);
}

#[test]
fn a_source_may_be_made_from_other_keys_but_not_from_its_own() {
    let itself = Arc::new(OnceLock::<Family<u32, Cubit<u32>>>::new());
    let inner = itself.clone();
    let family = itself.get_or_init(|| {
        Family::new(move |&key| match key {
            0 => Cubit::new(0),
            13 => Cubit::new(inner.get().unwrap().get(13).get()),
            _ => Cubit::new(key + inner.get().unwrap().get(key - 1).get()),
        })
    });
    assert_eq!(family.get(4).get(), 10);
    assert_mentions(
        &panic_of(|| family.get(13)),
        &["for 13", "that same source"],
    );
}

#[test]
fn members_are_heard_by_the_observer_of_the_familys_scope() {
    let (app, recorder) = (Scope::new(), Recorder::new());
    app.observe(recorder.clone());
    app.add(Entry::service(|_| Ok(counters().0))).unwrap();
    let _member = app.get::<Family<u8, Cubit<u8>>>().unwrap().get(1);
    assert_eq!(recorder.recording().steps()[0].source, "Cubit<u8>");
}

#[test]
fn threads_never_have_two_sources_of_one_key_open_so_hydrated_members_lose_nothing() {
    let storage = Storage::options().open_with(MemoryBackend::new()).unwrap();
    let family = Family::try_new(move |_: &()| Cubit::new(0_u32).hydrate(&storage, "count"));
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| {
                (0..200).for_each(|_| family.try_get(()).unwrap().update(|count| *count += 1));
            });
        }
    });
    assert!(!family.contains(&()));
    assert_eq!(family.try_get(()).unwrap().get(), 800);
}

#[test]
fn a_source_that_is_closed_from_the_start_is_not_made_over_and_over() {
    let (store, made) = (Cubit::new(7), Log::new());
    store.close();
    let log = made.clone();
    let family = Family::new(move |_: &()| {
        log.push(());
        store.select(|number| *number)
    });
    let readers = [(); 2].map(|()| {
        let (family, mut turns) = (family.clone(), 0..10);
        runs(move || turns.next().map(|_| family.get(()).get()))
    });
    assert_eq!(readers.map(|(seen, _)| seen.take()), [[Some(7)], [Some(7)]]);
    assert_eq!(made.take().len(), 1);
}

#[test]
fn a_reader_that_keeps_removing_what_it_asks_for_is_stopped() {
    let failures = Failures::watch();
    let (family, mut turns) = (Family::new(|_: &()| Cubit::new(0)), 0..150_000);
    let _reader = autorun(move || {
        if family.get(()).get() == 0 && turns.next().is_some() {
            family.remove(&());
        }
    });
    assert_mentions(&failures.only(FailureKind::Unsettled), &["family", "()"]);
}

#[test]
fn every_handle_has_the_familys_grace_period() {
    let family = counters().0;
    let _same = family.clone().grace(Duration::MAX);
    drop(family.get(1));
    assert!(family.contains(&1));
}

#[test]
fn a_plain_thread_can_ask_for_a_query() {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    let runtime = runtime.unwrap();
    let query = |&key: &u8| Query::new(key, |key| async move { Ok(key) });
    let family = runtime.block_on(async { Family::new(query) });
    assert_eq!(runtime.block_on(family.get(3).settled()), Ok(3));
}

#[test]
fn a_key_may_use_the_family_when_it_is_cloned_or_dropped() {
    static FAMILY: OnceLock<Family<Nosy, Cubit<u8>>> = OnceLock::new();
    #[derive(Debug, Hash, PartialEq, Eq)]
    struct Nosy;
    impl Clone for Nosy {
        fn clone(&self) -> Self {
            drop(Self);
            Self
        }
    }
    impl Drop for Nosy {
        fn drop(&mut self) {
            assert_mentions(&format!("{:?}", FAMILY.get()), &["sources"]);
        }
    }
    let (done, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let family = FAMILY.get_or_init(|| Family::new(|_| Cubit::new(0)));
        let member = family.get(Nosy);
        family.clear();
        done.send(member.is_closed())
    });
    assert_eq!(ended.recv_timeout(Duration::from_secs(20)), Ok(true));
}

#[test]
fn a_closed_source_lets_go_of_the_members_that_it_read() {
    let inner = counters().0;
    let members = inner.clone();
    let outer = Family::new(move |&key: &u8| {
        let members = members.clone();
        let doubled = Computed::new(move || members.get(key).get() * 2);
        doubled.listen(|_| ()).detach();
        doubled
    });
    let member = outer.get(2);
    assert_eq!((member.get(), inner.contains(&2)), (4, true));
    drop(member);
    assert!(!inner.contains(&2));
}

#[test]
fn a_listener_that_a_creation_sets_off_can_ask_for_its_key() {
    let (newest, seen) = (Cubit::new(0), Log::new());
    let announce = newest.clone();
    let family = Family::new(move |&key: &u8| {
        announce.emit(key);
        Cubit::new(key * 10)
    });
    let (members, log) = (family.clone(), seen.clone());
    let _listening = newest.listen(move |&key| log.push(members.get(key).get()));
    let _member = family.get(3);
    assert_eq!(seen.take(), [30]);
}

#[test]
fn a_subscription_a_stream_and_a_selection_are_users() {
    let cubits = counters().0;
    let computed = Family::new(|&key: &u8| Computed::new(move || key));
    let users: [Box<dyn Send>; 6] = [
        Box::new(cubits.get(0).listen(|_| ())),
        Box::new(cubits.get(1).on_effect(|_: &()| ())),
        Box::new(cubits.get(2).stream()),
        Box::new(cubits.get(3).latest()),
        Box::new(cubits.get(4).select(|count| *count)),
        Box::new(computed.get(5).listen(|_| ())),
    ];
    for (key, user) in (0..).zip(users) {
        let is_open = || cubits.contains(&key) || computed.contains(&key);
        assert!(is_open(), "user {key} keeps nothing open");
        drop(user);
        assert!(!is_open(), "user {key} has not left");
    }
}

#[test]
fn a_family_that_was_handed_anothers_member_gives_up_only_its_own_hold() {
    let posts = counters().0;
    let (lender, row) = (posts.clone(), posts.get(7));
    let pinned = Family::new(move |&key| lender.get(key));
    drop(pinned.get(7));
    assert!(!row.is_closed());

    let pinned = pinned.grace(Duration::MAX);
    drop((pinned.get(7), row));
    assert!(posts.contains(&7));
    pinned.clear();
    assert!(!posts.contains(&7));
}
