//! The recorder's log, and what a replay takes from it.

use std::collections::BTreeMap;

use millrace::prelude::*;
use millrace::{ObserverGuard, Recorder, Recording, StepKind, WeakBloc, observe_thread};
use serde::{Deserialize, Serialize};

use crate::support::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Order {
    Add(u32),
    /// Adds twice, through events of its own.
    Double(u32),
    Pay {
        card: String,
    },
}

pub(crate) struct Till(WeakBloc<Till>);

impl Bloc for Till {
    type Event = Order;
    type State = u32;

    fn transformer(&self, order: &Order) -> Transformer {
        match order {
            Order::Pay { card } => droppable().lane(card.clone()),
            _ => sequential(),
        }
    }

    async fn handle(&self, order: Order, out: &Emitter<u32>) -> HandlerResult {
        match order {
            Order::Add(price) => out.update(|total| *total += price),
            Order::Double(price) => (0..2).for_each(|_| _ = self.0.add(Order::Add(price))),
            Order::Pay { card } => {
                wait(20).await;
                out.send_effect(format!("charging {card}"));
                return Err(format!("{card} was declined").into());
            }
        }
        Ok(())
    }
}

pub(crate) fn till() -> BlocHandle<Till> {
    BlocHandle::cyclic(0, Till)
}

pub(crate) fn pay(card: &str) -> Order {
    let card = card.to_owned();
    Order::Pay { card }
}

pub(crate) fn start(recorder: Recorder) -> (Recorder, ObserverGuard) {
    (recorder.clone(), observe_thread(recorder))
}

pub(crate) fn replayable() -> Recorder {
    Recorder::new().replayable::<Order>().replayable::<u32>()
}

fn told(recording: &Recording) -> Vec<String> {
    let tell = |step: &millrace::Step| {
        let what = match &step.kind {
            StepKind::Created { state, .. } => format!("created at {state}"),
            StepKind::Event {
                event, value, lane, ..
            } => format!("#{event} {value} in {lane}"),
            StepKind::Started { event, .. } => format!("#{event} started"),
            StepKind::Changed {
                event, old, new, ..
            } => format!("{old} to {new} by {event:?}"),
            StepKind::Effect { value, .. } => format!("effect {value}"),
            StepKind::Error { failure, .. } => format!("error {failure}"),
            StepKind::Ended { event, outcome, .. } => format!("#{event} {outcome:?}"),
            other => format!("{other:?}"),
        };
        format!("{} {}: {what}", step.at.as_millis(), step.source)
    };
    recording.steps().iter().map(tell).collect()
}

#[tokio::test(start_paused = true)]
async fn one_log_has_what_every_source_did_in_order() {
    let (recorder, _guard) = start(Recorder::new());
    let (till, door) = (till(), Cubit::new("open").named("door"));
    till.send(Order::Add(3)).await;
    let (first, second) = (till.send(pay("visa")), till.send(pay("visa")));
    second.await;
    door.emit("shut");
    first.await;
    till.close().await;
    assert_eq!(
        told(&recorder.recording()),
        [
            "0 Till: created at 0",
            r#"0 door: created at "open""#,
            "0 Till: #1 Add(3) in Add",
            "0 Till: #1 started",
            "0 Till: 0 to 3 by Some(1)",
            "0 Till: #1 Done",
            r#"0 Till: #2 Pay { card: "visa" } in visa"#,
            r#"0 Till: #3 Pay { card: "visa" } in visa"#,
            "0 Till: #3 Dropped",
            "0 Till: #2 started",
            r#"0 door: "open" to "shut" by None"#,
            r#"20 Till: effect "charging visa""#,
            "20 Till: error visa was declined",
            r#"20 Till: #2 Failed(Handler("visa was declined"))"#,
            "20 Till: Closed",
        ]
    );
}

#[test]
fn it_keeps_only_the_newest_steps_by_count_and_by_size() {
    let (recorder, guard) = start(Recorder::new().max_steps(2));
    let count = Cubit::new(0);
    (1..=9).for_each(|number| count.emit(number));
    let recording = recorder.recording();
    let changes: Vec<_> = told(&recording)
        .iter()
        .map(|it| it.split(": ").nth(1).unwrap().to_owned())
        .collect();
    assert_eq!(changes, ["7 to 8 by None", "8 to 9 by None"]);
    assert_eq!(recording.dropped(), 8);
    recorder.clear();
    assert_eq!(recorder.recording().steps(), []);
    drop(guard);

    let (recorder, _guard) = start(Recorder::new().max_bytes(20_000));
    let essay = Cubit::new(String::new());
    (1..=9).for_each(|number| essay.emit("é".repeat(1_000_000 + number)));
    let recording = recorder.recording();
    let [_, last] = recording.steps() else {
        panic!("{} steps", recording.steps().len())
    };
    let StepKind::Changed { new, .. } = &last.kind else {
        panic!("{last:?}")
    };
    assert_eq!(new.text(), Some(&*format!("\"{}…", "é".repeat(2047))));
}

#[tokio::test(start_paused = true)]
async fn what_is_left_out_is_nowhere_in_the_export() {
    let secret = "4111-1111";
    for (recorder, has_till) in [
        (
            replayable().without_sources(|it| it.name() != "door"),
            false,
        ),
        (replayable().without_values(|it| it.name() != "door"), true),
    ] {
        let (recorder, _guard) = start(recorder);
        // Named only after its first state has been told.
        let _pin = Cubit::new(secret).named("pin");
        Cubit::new("shut").named("door").emit("ajar");
        till().send(pay(secret)).await;
        let file = recorder.recording().to_json_lines();
        assert!(file.contains("ajar") && !file.contains(secret), "{file}");
        assert_eq!(file.contains(r#""name":"Pay""#), has_till);
    }
}

#[tokio::test(start_paused = true)]
async fn a_type_can_be_left_out_wherever_it_is_sent() {
    let (recorder, _guard) = start(replayable().without_type::<Order>());
    let till = till();
    till.send(Order::Add(3)).await;
    till.add(pay("4111"));
    let recording = recorder.recording();
    assert_eq!(told(&recording)[3], "0 Till: 0 to 3 by Some(1)");
    assert_eq!(told(&recording)[5], "0 Till: #2 .. in Pay");
    let error = recording.events::<Order>("Till").unwrap_err().to_string();
    assert_mentions(&error, &["line 3 ", "left out"]);
}

#[tokio::test(start_paused = true)]
async fn a_replay_takes_only_the_events_that_came_from_outside() {
    let (recorder, _guard) = start(replayable());
    let till = till();
    let weak = till.downgrade();
    // A listener stands for the rest of the app, which a flow test does not have.
    let _app = till.listen(move |total| _ = *total == 4 && weak.add(Order::Add(100)));
    wait(500).await;
    till.add(Order::Double(2));
    wait(30).await;
    till.send(Order::Add(1)).await;
    let events = recorder.recording().events("Till").unwrap();
    assert_eq!(
        events,
        [
            (ms(0), Order::Double(2)),
            (ms(0), Order::Add(100)),
            (ms(30), Order::Add(1))
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn a_stores_replay_has_its_thunks_actions_but_not_its_middlewares_or_effects() {
    let (recorder, _guard) = start(replayable());
    let store = Store::new(0, |total: &mut u32, add: &u32| *total += add)
        .middleware(|store, add, next| {
            next.run(add);
            if add == 1 {
                store.dispatch(10);
            }
        })
        .on_action(
            concurrent(),
            |add| (*add == 2).then_some(()),
            |store, ()| async move {
                store.dispatch(20);
                Ok(())
            },
        )
        .named("total");
    let _drawing = store.listen(|_| ());
    store.dispatch(1);
    store.dispatch(2);
    let thunk = store.run(concurrent(), |store| async move {
        store.dispatch(3);
        Ok(())
    });
    thunk.await;
    assert_eq!(store.get(), 36);
    let events = recorder.recording().events::<u32>("total").unwrap();
    assert_eq!(events, [1, 2, 3].map(|add| (ms(0), add)));
}

#[test]
fn the_start_state_is_the_one_that_the_first_kept_event_met() {
    for (max_steps, start_state, events) in [(100, 50, 3), (4, 53, 1)] {
        let (recorder, _guard) = start(replayable().max_steps(max_steps));
        let store = Store::new(0, |total: &mut u32, add: &u32| *total += add).named("total");
        store.cell().replace(50);
        (1..=3).for_each(|add| store.dispatch(add));
        let recording = recorder.recording();
        assert_eq!(recording.start_state("total"), Ok(start_state));
        assert_eq!(recording.events::<u32>("total").unwrap().len(), events);
    }
}

#[test]
fn what_cannot_be_replayed_says_why() {
    type Grid = BTreeMap<(u8, u8), u8>;
    let (recorder, _guard) = start(Recorder::new().replayable::<Grid>().replayable::<u32>());
    let _sources = (
        Cubit::new(Grid::from([((0, 0), 1)])).named("grid"),
        Cubit::new("text").named("plain"),
        Cubit::new(1_u32).named("plain"),
    );
    let recording = recorder.recording();
    let error = |source| {
        recording
            .start_state::<bool>(source)
            .unwrap_err()
            .to_string()
    };
    assert_mentions(&error("grid"), &["line 2 ", "key must be a string"]);
    assert_mentions(
        &error("plain"),
        &["line 3 ", "Recorder::replayable::<bool>()"],
    );
    assert_mentions(&error("plain#2"), &["line 4 ", "no `bool`", "integer `1`"]);
    assert_mentions(
        &error("Till"),
        &[r#"no source named "Till""#, r#""grid", "plain""#],
    );
}

#[test]
fn threads_share_one_order_in_which_each_sources_changes_follow_on() {
    let (recorder, _guard) = start(replayable());
    let count = Cubit::new(0_u32);
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| (0..500).for_each(|_| count.update(|count| *count += 1)));
        }
    });
    let recording = recorder.recording();
    assert!(recording.steps().is_sorted_by_key(|step| step.at));
    let states = recording
        .steps()
        .iter()
        .filter_map(|step| match &step.kind {
            StepKind::Changed { new, .. } => new.json()?.parse::<u32>().ok(),
            _ => None,
        });
    assert!(states.eq(1..=2000));
}

#[test]
fn a_choice_made_on_one_clone_holds_for_all() {
    let recorder = Recorder::new();
    let _guard = observe_thread(recorder.clone().without_values(|it| it.name() == "pin"));
    let _pin = Cubit::new("4111").named("pin");
    let file = recorder.recording().to_json_lines();
    assert!(
        file.contains("pin") && !file.contains(r#"\"4111"#),
        "{file}"
    );
}

#[test]
fn what_is_selected_from_a_chosen_source_has_no_value() {
    let is_session = |source: &millrace::SourceInfo| source.name() == "session";
    for recorder in [
        Recorder::new().without_values(is_session),
        Recorder::new().without_sources(is_session),
    ] {
        let (recorder, _guard) = start(recorder);
        let session = Cubit::new((1, "")).named("session");
        let token = session.select(|it| it.1).select(|it| it.to_owned());
        let _seen = states(&token);
        session.emit((2, "hunter2"));
        let file = recorder.recording().to_json_lines();
        assert!(
            file.contains("Computed") && !file.contains("hunter2"),
            "{file}"
        );
    }
}

#[test]
fn a_recorder_is_freed_with_its_last_source() {
    let owned = std::sync::Arc::new(String::new());
    let held = owned.clone();
    let (recorder, guard) = start(Recorder::new().without_values(move |it| it.name() == *held));
    Cubit::new(0).emit(1);
    assert_eq!(recorder.recording().steps().len(), 3);
    drop((recorder, guard));
    assert_eq!(std::sync::Arc::strong_count(&owned), 1);
}

#[tokio::test(start_paused = true)]
async fn a_replay_has_no_event_that_was_turned_away_and_none_twice() {
    let (recorder, _guard) = start(replayable());
    // The recorder hears the till twice: as its thread's observer and as its scope's.
    let app = Scope::new();
    app.observe(recorder.clone());
    let entry = millrace::Entry::source(|_| Ok(till().queue_capacity(1)));
    app.add(entry).unwrap();
    let till: BlocHandle<Till> = app.get().unwrap();
    let first = till.send(Order::Add(1));
    let refused = till.try_add(Order::Add(2)).unwrap_err().into_event();
    first.await;
    till.send(refused).await;
    till.close().await;
    till.try_add(Order::Add(3)).unwrap_err();
    let events = recorder.recording().events("Till").unwrap();
    assert_eq!(events, [1, 2].map(|add| (ms(0), Order::Add(add))));
}

#[test]
fn an_event_is_not_the_cause_of_another_sources_change() {
    let (recorder, _guard) = start(Recorder::new());
    let door = Cubit::new("shut").named("door");
    let store = Store::new((), |(), (): &()| ()).middleware(move |_, (), _| door.emit("open"));
    store.dispatch(());
    let steps = told(&recorder.recording()).join("\n");
    assert_mentions(&steps, &[r#"door: "shut" to "open" by None"#]);
}
