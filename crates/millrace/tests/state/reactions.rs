//! Reactions, batches and trackers.

use millrace::prelude::*;
use millrace::{FailureKind, Tracker};

use crate::support::*;

fn pair() -> (Observable<i32>, Observable<i32>, Log<i32>, Subscription) {
    let (a, b) = (Observable::new(0), Observable::new(0));
    let inputs = (a.clone(), b.clone());
    let (sums, reaction) = runs(move || inputs.0.get() + inputs.1.get());
    (a, b, sums, reaction)
}

#[test]
fn autorun_runs_now_and_at_each_change_until_dropped() {
    let (a, b, sums, reaction) = pair();
    a.set(1);
    b.set(2);
    drop(reaction);
    a.set(5);
    assert_eq!(sums.take(), [0, 1, 3]);
}

#[test]
fn reactions_run_once_when_the_outermost_batch_ends() {
    let (a, b, sums, _reaction) = pair();
    let (late, _late) = batch(|| {
        batch(|| a.set(1));
        let read = b.clone();
        let late = runs(move || read.get());
        b.set(2);
        assert_eq!((sums.take(), a.select(|n| n * 2).get()), (vec![0], 2));
        late
    });
    assert_eq!((sums.take(), late.take()), (vec![3], vec![2]));
}

#[test]
fn reactions_run_after_a_batch_that_panics() {
    let (a, b, sums, _reaction) = pair();
    panic_of(|| {
        batch(|| {
            a.set(1);
            panic!("half done")
        })
    });
    b.set(2);
    assert_eq!(sums.take(), [0, 1, 3]);
}

#[test]
fn a_panicking_reaction_is_reported_spares_the_others_and_runs_again() {
    let failures = Failures::watch();
    let value = Observable::new(1);
    let (fragile_input, sound_input) = (value.clone(), value.clone());
    let (fragile, _fragile) = runs(move || 6 / fragile_input.get());
    let (sound, _sound) = runs(move || sound_input.get());
    value.set(0);
    value.set(2);
    assert_eq!((fragile.take(), sound.take()), (vec![6, 3], vec![1, 0, 2]));
    assert_mentions(
        &failures.only(FailureKind::Panicked),
        &["a reaction panicked"],
    );
}

#[test]
fn a_reaction_that_writes_what_it_read_runs_until_that_settles() {
    let failures = Failures::watch();
    let (clamped, endless) = (Observable::new(0), Observable::new(0).named("endless"));
    let handles = (clamped.clone(), endless.clone());
    let _clamping = autorun(move || handles.0.set(handles.0.get().min(10)));
    clamped.set(99);
    assert_eq!((clamped.get(), failures.kinds()), (10, vec![]));
    let _growing = autorun(move || handles.1.set(handles.1.get() + 1));
    assert_mentions(
        &failures.only(FailureKind::Unsettled),
        &["endless never settled"],
    );
}

#[test]
fn untracked_reads_are_no_dependencies() {
    let (a, b) = (Observable::new(0), Observable::new(0));
    let inputs = (a.clone(), b.select(|n| *n));
    let (sums, _reaction) = runs(move || inputs.0.get() + untracked(|| inputs.1.get()));
    b.set(10);
    a.set(1);
    assert_eq!(sums.take(), [0, 11]);
}

#[test]
fn reaction_acts_on_changes_of_what_it_watches_and_tracks_nothing_else() {
    let (value, other, log) = (Observable::new(1), Observable::new(0), Log::new());
    let (watched, unwatched, sink) = (value.clone(), other.clone(), log.clone());
    let _reaction = reaction(
        move || watched.get() > 5,
        move |big| sink.push((*big, unwatched.get())),
    );
    value.set(2);
    value.set(6);
    other.set(1);
    value.set(0);
    assert_eq!(log.take(), [(true, 0), (false, 1)]);
}

#[test]
fn when_acts_once_as_soon_as_its_condition_holds() {
    let (value, log) = (Observable::new(0), Log::new());
    let _waiting = [0, 2].map(|threshold| {
        let (value, log) = (value.clone(), log.clone());
        when(
            move || value.get() >= threshold,
            move || log.push(threshold),
        )
    });
    value.set(1);
    assert_eq!(log.take(), [0]);
    [2, 0, 3].into_iter().for_each(|n| value.set(n));
    assert_eq!(log.take(), [2]);
}

#[test]
fn a_tracker_wakes_once_and_tells_a_real_change_from_an_equal_one() {
    let (value, wakes) = (Observable::new(1), Log::new());
    let (parity, sink) = (value.select(|n| n % 2), wakes.clone());
    let tracker = Tracker::new(move || sink.push(()));
    tracker.track(|| parity.get());
    value.set(3);
    value.set(5);
    assert_eq!((wakes.take().len(), tracker.is_stale()), (1, false));
    value.set(6);
    assert!(tracker.is_stale());
    value.set(7);
    assert_eq!((wakes.take().len(), tracker.is_stale()), (1, true));
    tracker.track(|| ());
    value.set(8);
    assert_eq!((wakes.take().len(), tracker.is_stale()), (0, false));
}
