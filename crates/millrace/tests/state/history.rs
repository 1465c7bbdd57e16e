//! Undo and redo.

use millrace::prelude::*;

use crate::support::*;

fn listed(history: &History<u32>) -> (Vec<u32>, usize) {
    (
        history.states().iter().map(|state| **state).collect(),
        history.position(),
    )
}

async fn assert_undoes(source: impl Writable<State = u32>, increment: impl AsyncFn()) {
    let (history, log) = (History::new(&source), states(&source));
    increment().await;
    increment().await;
    assert!(history.undo() && history.undo() && !history.undo() && history.redo());
    increment().await;
    assert!(!history.redo(), "a new write clears redo");
    assert_eq!(log.take(), [1, 2, 1, 0, 1, 2]);
}

#[tokio::test]
async fn undo_and_redo_publish_like_writes_on_every_primitive() {
    let (cubit, notifier, observable) = (Cubit::new(0), ChangeNotifier::new(0), Observable::new(0));
    let (store, bloc) = (Store::new(0, |n, (): &()| *n += 1), Jobs.start(0));
    assert_undoes(cubit.clone(), async || cubit.update(|n| *n += 1)).await;
    assert_undoes(notifier.clone(), async || notifier.update(|n| *n += 1)).await;
    assert_undoes(observable.clone(), async || observable.update(|n| *n += 1)).await;
    assert_undoes(store.clone(), async || store.dispatch(())).await;
    assert_undoes(bloc.clone(), async || {
        drop(bloc.send(job(concurrent(), async {})).await)
    })
    .await;
}

#[test]
fn a_dropped_equal_write_keeps_redo() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit);
    cubit.emit(1);
    history.undo();
    cubit.emit(0);
    assert!(history.redo());
    assert_eq!(cubit.get(), 1);
}

#[test]
fn a_limit_bounds_the_undos() {
    let cubit = Cubit::new(0);
    let (history, log) = (History::new(&cubit).max_steps(1), states(&cubit));
    cubit.emit(1);
    cubit.emit(2);
    history.undo();
    history.undo();
    assert_eq!(log.take(), [1, 2, 1]);
}

#[test]
fn history_is_listed_and_jumped_through_with_one_notification() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit);
    (1..=4).for_each(|n| cubit.emit(n));
    let log = states(&cubit);
    assert!(history.jump_to(1) && !history.jump_to(5));
    assert_eq!(
        (listed(&history), log.take()),
        ((vec![0, 1, 2, 3, 4], 1), vec![1])
    );
    history.clear();
    assert_eq!(
        (listed(&history), history.can_undo(), history.can_redo()),
        ((vec![1], 0), false, false)
    );
}

#[test]
fn undo_passes_over_filtered_states() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit).filter(|n| n % 2 == 0);
    (1..=5).for_each(|n| cubit.emit(n));
    let log = states(&cubit);
    while history.undo() {}
    while history.redo() {}
    assert_eq!(log.take(), [4, 2, 0, 2, 4]);
}

#[test]
fn nested_groups_are_one_step() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit).max_steps(1);
    for last in [2, 4] {
        history.group(|| {
            cubit.emit(last - 1);
            history.group(|| cubit.emit(last));
        });
    }
    assert_eq!(listed(&history), (vec![2, 4], 1));
}

#[test]
fn a_group_that_ends_where_it_began_costs_no_undo_and_no_redo() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit).max_steps(2);
    cubit.emit(1);
    cubit.emit(2);
    history.group(|| [3, 2].map(|n| cubit.emit(n)));
    assert_eq!(listed(&history), (vec![0, 1, 2], 2));
    history.undo();
    history.group(|| [3, 1, 4, 1].map(|n| cubit.emit(n)));
    assert_eq!(listed(&history), (vec![0, 1, 2], 1));
    history.group(|| [3, 1, 4].map(|n| cubit.emit(n)));
    assert_eq!(listed(&history), (vec![0, 1, 4], 2));
}

#[test]
fn a_group_is_a_step_where_states_cannot_be_compared() {
    let notifier = ChangeNotifier::new(0);
    let history = History::new(&notifier);
    history.group(|| [1, 0].map(|to| notifier.update(|n| *n = to)));
    assert_eq!(listed(&history), (vec![0, 0], 1));
}

#[test]
fn a_return_from_a_filtered_state_is_no_step() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit).filter(|n| n % 2 == 0);
    [2, 3, 2].into_iter().for_each(|n| cubit.emit(n));
    assert!(history.undo());
    assert_eq!((cubit.get(), listed(&history)), (0, (vec![0, 2], 0)));
}

#[test]
fn undoing_a_part_leaves_the_rest_alone() {
    #[derive(Clone, Debug, Default)]
    struct Chat {
        draft: String,
        unread: u32,
    }
    // ANCHOR: project
    let chat = ChangeNotifier::new(Chat::default());
    let history =
        History::new(&chat).project(|chat| chat.draft.clone(), |chat, draft| chat.draft = draft);
    chat.update(|chat| chat.draft.push_str("Hello"));
    chat.update(|chat| chat.unread = 3);

    history.undo();
    assert_eq!((chat.get().draft.as_str(), chat.get().unread), ("", 3));
    // ANCHOR_END: project
    assert!(!history.can_undo());
    chat.update(|chat| chat.unread = 4);
    assert!(history.redo());
    assert_eq!((chat.get().draft.as_str(), chat.get().unread), ("Hello", 4));
}

#[test]
fn undoing_a_part_loses_no_other_threads_write_to_the_rest() {
    let both = Cubit::new((0, 0));
    let history = History::new(&both).project(|both| both.0, |both, part| both.0 = part);
    std::thread::scope(|threads| {
        for _ in 0..3 {
            threads.spawn(|| (0..1000).for_each(|_| both.update(|both| both.1 += 1)));
        }
        threads.spawn(|| (0..500).for_each(|_| both.update(|both| both.0 += 1)));
        threads.spawn(|| (0..300).for_each(|_| _ = history.undo()));
    });
    let steps: Vec<u32> = history.states().iter().map(|both| both.0).collect();
    assert_eq!(steps, Vec::from_iter(0..steps.len() as u32));
    assert_eq!(both.get(), (steps[history.position()], 3000));
}

#[test]
fn a_comparison_may_read_the_history_and_one_that_panics_makes_a_step() {
    let notifier = ChangeNotifier::new(0);
    let history = History::new(&notifier);
    let reader = history.clone();
    let extract = move |n: &u32| {
        assert!(reader.position() < 9 && *n != 1, "a bug");
        *n
    };
    let history = history.project(extract, |n, part| *n = part);
    [1, 2, 2]
        .into_iter()
        .for_each(|to| notifier.update(|n| *n = to));
    assert_eq!(listed(&history), (vec![0, 1, 2], 2));
}

#[test]
fn can_undo_and_can_redo_are_reactive() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit);
    let read = history.clone();
    let (seen, _reaction) = runs(move || (read.can_undo(), read.can_redo()));
    cubit.emit(1);
    cubit.emit(2);
    history.undo();
    history.undo();
    assert_eq!(
        seen.take(),
        [(false, false), (true, false), (true, true), (false, true)]
    );
}

#[test]
fn a_listener_can_undo_the_write_that_it_hears() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit);
    let guard = history.clone();
    let _guarding = cubit.listen(move |n| _ = *n > 9 && guard.undo());
    cubit.emit(1);
    cubit.emit(10);
    assert_eq!((cubit.get(), listed(&history)), (1, (vec![0, 1, 10], 1)));
}

#[test]
fn writes_and_undos_from_several_threads_keep_the_steps_in_order() {
    let cubit = Cubit::new(0);
    let history = History::new(&cubit).max_steps(usize::MAX);
    std::thread::scope(|threads| {
        for _ in 0..3 {
            threads.spawn(|| (0..1000).for_each(|_| cubit.update(|n| *n += 1)));
        }
        threads.spawn(|| (0..500).for_each(|_| _ = history.undo()));
    });
    let (steps, position) = listed(&history);
    assert_eq!(steps, Vec::from_iter(0..steps.len() as u32));
    assert_eq!(cubit.get(), steps[position]);
}

#[test]
fn a_write_that_is_filtered_out_clears_redo_too() {
    let count = Cubit::new(0);
    let history = History::new(&count).filter(|count| count % 2 == 0);
    count.emit(2);
    assert!(history.undo() && history.can_redo());
    count.emit(1);
    assert!(!history.can_redo());
}
