//! A recording replays to the live state, and each event as itself or as an error.

use std::fmt::Debug;
use std::sync::{Arc, Barrier};

use millrace::prelude::*;
use millrace::{EventInfo, Recorder, Recording, SourceInfo, StepKind, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::recording::start;
use crate::support::*;

fn exported(recorder: &Recorder) -> Recording {
    Recording::from_json_lines(recorder.recording().to_json_lines()).unwrap()
}

fn events_of<E: DeserializeOwned>(recorder: &Recorder) -> Result<Vec<E>, String> {
    let events = exported(recorder).events("it").map_err(|it| it.to_string());
    Ok(events?.into_iter().map(|(_, event)| event).collect())
}

fn list<E: millrace::State>() -> Store<Vec<E>, E> {
    let append = |list: &mut Vec<E>, item: &E| list.push(item.clone());
    Store::new(Vec::new(), append).named("it")
}

#[test]
fn an_action_that_was_overtaken_replays_second_and_what_its_middleware_sent_is_left_out() {
    let (recorder, _guard) = start(Recorder::new().replayable::<char>());
    static OVERTAKING: Barrier = Barrier::new(2);
    let store = list().middleware(|store, letter, next| match letter {
        'a' => {
            store.dispatch('-');
            (0..2).for_each(|_| _ = OVERTAKING.wait());
            next.run(letter);
        }
        '-' => {}
        _ => next.run(letter),
    });
    std::thread::scope(|threads| {
        threads.spawn(|| store.dispatch('a'));
        OVERTAKING.wait();
        store.dispatch('b');
        OVERTAKING.wait();
    });
    assert_eq!(store.get(), ['b', 'a']);
    assert_eq!(events_of(&recorder), Ok(store.get()));
}

/// Holds the sender of event 1 between the recorder and the bloc, until the barrier is passed twice.
struct Detains(Recorder, Arc<Barrier>);

impl Observer for Detains {
    fn on_event(&self, source: &SourceInfo, event: &EventInfo, value: Value<'_>) {
        self.0.on_event(source, event, value);
        if value.downcast_ref() == Some(&1_u32) {
            (0..2).for_each(|_| _ = self.1.wait());
        }
    }

    fn on_start(&self, source: &SourceInfo, event: &EventInfo) {
        self.0.on_start(source, event);
    }
}

#[tokio::test]
async fn an_event_that_was_overtaken_on_its_way_to_a_bloc_replays_second() {
    let (recorder, barrier) = (
        Recorder::new().replayable::<u32>(),
        Arc::new(Barrier::new(2)),
    );
    let _guard = millrace::observe_thread(Detains(recorder.clone(), barrier.clone()));
    let bloc = Append.start(Vec::new()).named("it");
    std::thread::scope(|threads| {
        threads.spawn(|| bloc.add(1));
        barrier.wait();
        bloc.add(2);
        barrier.wait();
    });
    bloc.drain().await;
    assert_eq!(
        (bloc.get(), events_of(&recorder)),
        (vec![2, 1], Ok(vec![2, 1]))
    );
}

struct Append;

impl Bloc for Append {
    type Event = u32;
    type State = Vec<u32>;

    fn transformer(&self, number: &u32) -> Transformer {
        concurrent().lane(number % 3)
    }

    async fn handle(&self, number: u32, out: &Emitter<Vec<u32>>) -> HandlerResult {
        out.update(|list| list.push(number));
        Ok(())
    }
}

#[tokio::test]
async fn the_events_of_many_threads_replay_in_the_order_that_a_store_or_a_bloc_took_them() {
    let send_from_threads = |send: &(dyn Fn(u32) + Sync)| {
        std::thread::scope(|threads| {
            for thread in 0..8 {
                threads.spawn(move || (0..40).for_each(|turn| send(thread * 100 + turn)));
            }
        });
    };
    let (recorder, guard) = start(Recorder::new().replayable::<u32>());
    let store = list().middleware(|_, number, next| {
        std::thread::yield_now();
        next.run(number);
    });
    send_from_threads(&|number| store.dispatch(number));
    assert_eq!(events_of(&recorder), Ok(store.get()));
    drop(guard);

    let (recorder, _guard) = start(Recorder::new().replayable::<u32>());
    let bloc = Append.start(Vec::new()).named("it");
    send_from_threads(&|number| bloc.add(number));
    bloc.drain().await;
    assert_eq!(bloc.get().len(), 320);
    assert_eq!(events_of(&recorder), Ok(bloc.get()));
}

fn replayed<E: Debug + Serialize + DeserializeOwned + 'static>(event: E) -> Result<E, String> {
    let (recorder, _guard) = start(Recorder::new().replayable::<E>());
    (Store::new((), |(), _: &E| ()).named("it")).dispatch(event);
    Ok(events_of(&recorder)?.remove(0))
}

#[test]
fn an_event_that_json_would_turn_into_another_is_an_error() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Name(Option<String>);
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Edit {
        Rename { names: Vec<Option<Name>> },
    }
    let rename = |name| Edit::Rename { names: vec![name] };
    for (error, cause) in [
        (replayed(Some(None::<u8>)).err(), "`Some` of `None`"),
        (replayed(Some(())).err(), "of a unit"),
        (replayed(rename(Some(Name(None)))).err(), "`Some` of"),
        (replayed(Some(f64::INFINITY)).err(), "an infinity"),
        (replayed((1, Some(f32::NAN))).err(), "NaN"),
    ] {
        assert_mentions(&error.unwrap(), &["line 3 ", cause, "Use an enum"]);
    }
    assert_eq!(replayed(rename(None)), Ok(rename(None)));
    assert_eq!(replayed(Some(Some(0.1_f32))), Ok(Some(Some(0.1))));
}

#[test]
fn a_deep_event_replays_and_one_past_the_limit_says_so() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Tree {
        Leaf(String),
        Above { below: Box<Tree> },
    }
    let tree = |depth| {
        let above = |below, _| Tree::Above {
            below: Box::new(below),
        };
        (0..depth).fold(Tree::Leaf("\"]}".repeat(9)), above)
    };
    // The room is for this test's own recursion.
    let roomy = std::thread::Builder::new().stack_size(16 << 20);
    let check = roomy.spawn(move || {
        assert!(
            [150, 1_990]
                .iter()
                .all(|it| replayed(tree(*it)) == Ok(tree(*it)))
        );
        assert_mentions(&replayed(tree(2_001)).unwrap_err(), &["2000 levels"]);
    });
    check.unwrap().join().unwrap();
}

#[test]
fn an_event_whose_own_code_panics_is_an_error_and_not_a_gap() {
    #[derive(Deserialize)]
    struct Hostile;
    impl Debug for Hostile {
        fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            panic!("no text")
        }
    }
    impl Serialize for Hostile {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            panic!("no JSON")
        }
    }
    let error = replayed(Hostile).err().unwrap();
    assert_mentions(&error, &["line 3 ", "`Serialize` panicked"]);
}

#[test]
fn a_huge_step_costs_only_its_own_values() {
    // One that nearly fills the log, one that overfills it, and one whose text alone does.
    for (max_bytes, size) in [(100_000, 95_000), (100_000, 900_000), (4_000, 5_000)] {
        let recorder = Recorder::new().replayable::<String>().max_bytes(max_bytes);
        let (recorder, _guard) = start(recorder);
        let (count, store) = (
            Cubit::new(0),
            Store::new((), |(), _: &String| ()).named("it"),
        );
        (1..=200).for_each(|number| count.emit(number));
        (0..2).for_each(|_| store.dispatch("a".repeat(size)));
        (1..=200).for_each(|number| count.emit(number));
        let recording = exported(&recorder);
        assert_eq!((recording.dropped(), recording.steps().len()), (0, 410));
        let error = events_of::<String>(&recorder).unwrap_err();
        assert_mentions(&error, &["too large", "max_bytes"]);
    }
}

#[test]
fn a_huge_step_is_kept_whole_while_there_is_room() {
    let (recorder, _guard) = start(Recorder::new().replayable::<String>().max_bytes(100_000));
    let _essay = Cubit::new("a".repeat(90_000));
    let recording = exported(&recorder);
    let StepKind::Created { state, .. } = &recording.steps()[0].kind else {
        panic!("{recording:?}")
    };
    assert_eq!(state.json().map(str::len), Some(90_002));
}
