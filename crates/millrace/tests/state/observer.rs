//! What observers hear.

use std::sync::Arc;

use millrace::prelude::*;
use millrace::{
    Entry, EventInfo, Failure, Scope, SourceInfo, TracingObserver, Value, observe_thread,
};

use crate::support::*;

struct Diary(Log<String>);

impl Observer for Diary {
    fn on_create(&self, source: &SourceInfo, state: Value<'_>) {
        self.0.push(format!("create {} {state:?}", source.name()));
    }

    fn on_event(&self, _: &SourceInfo, event: &EventInfo, _: Value<'_>) {
        self.0.push(format!("event {event}"));
    }

    fn on_transition(&self, _: &SourceInfo, event: &EventInfo, old: Value<'_>, new: Value<'_>) {
        self.0.push(format!("{event}: {old:?} to {new:?}"));
    }

    fn on_change(&self, _: &SourceInfo, old: Value<'_>, new: Value<'_>) {
        self.0.push(format!("change {old:?} to {new:?}"));
    }

    fn on_effect(&self, _: &SourceInfo, effect: Value<'_>) {
        self.0.push(format!("effect {effect:?}"));
    }

    fn on_error(&self, _: &SourceInfo, failure: &Failure) {
        self.0.push(format!("error {failure}"));
    }

    fn on_outcome(&self, _: &SourceInfo, event: &EventInfo, outcome: &Outcome) {
        self.0.push(format!("{event} ended {outcome:?}"));
    }

    fn on_close(&self, source: &SourceInfo) {
        self.0.push(format!("close {}", source.name()));
    }
}

fn diary() -> (Log<String>, millrace::ObserverGuard) {
    let log = Log::new();
    (log.clone(), observe_thread(Diary(log)))
}

#[derive(Debug)]
enum Login {
    Password(&'static str),
    Fail,
}

struct Session;

impl Bloc for Session {
    type Event = Login;
    type State = &'static str;

    fn transformer(&self, _: &Login) -> Transformer {
        droppable()
    }

    async fn handle(&self, login: Login, out: &Emitter<&'static str>) -> HandlerResult {
        tokio::task::yield_now().await;
        let Login::Password(password) = login else {
            return Err("refused".into());
        };
        tracing::info!("inside the handler");
        out.emit(password);
        out.send_effect(password);
        Ok(())
    }
}

#[tokio::test]
async fn it_hears_a_blocs_whole_life() {
    let (log, _guard) = diary();
    let bloc = Session.start("");
    let first = bloc.send(Login::Password("a"));
    bloc.add(Login::Password("b"));
    first.await;
    bloc.send(Login::Fail).await;
    drop(bloc);
    let expected = [
        r#"create Session """#,
        r#"event Password("a")"#,
        r#"event Password("b")"#,
        r#"Password("b") ended Dropped"#,
        r#"Password("a"): "" to "a""#,
        r#"change "" to "a""#,
        r#"effect "a""#,
        r#"Password("a") ended Done"#,
        "event Fail",
        "error refused",
        r#"Fail ended Failed(Handler("refused"))"#,
        "close Session",
    ];
    assert_eq!(log.take(), expected);
}

#[tokio::test]
async fn it_hears_run_as_an_event_on_the_other_primitives() {
    async fn assert_heard<S: Run<State = u8>>(make: fn() -> S, name: &str) {
        let (log, _guard) = diary();
        let source = make();
        let work = |source: S| async move {
            source.cell().update(|n| *n += 1);
            Ok(())
        };
        source.run(concurrent(), work).await;
        drop(source);
        let (create, close) = (format!("create {name} 0"), format!("close {name}"));
        let expected = [
            &create,
            "event Run",
            "Run: 0 to 1",
            "change 0 to 1",
            "Run ended Done",
            &close,
        ];
        assert_eq!(log.take(), expected);
    }
    assert_heard(|| Cubit::new(0), "Cubit<u8>").await;
    assert_heard(|| ChangeNotifier::new(0), "ChangeNotifier<u8>").await;
    assert_heard(|| Observable::new(0), "Observable<u8>").await;
    assert_heard(|| Store::new(0, |_, (): &()| ()), "Store<u8>").await;
}

#[test]
fn it_hears_actions_as_events_and_swallowed_ones_as_dropped() {
    let (log, _guard) = diary();
    let store = Store::new(0, |n: &mut u8, more: &u8| *n += more)
        .middleware(|_, more, next| _ = (more > 0).then(|| next.run(more)));
    store.dispatch(2);
    store.dispatch(0);
    let expected = [
        "event 2",
        "2: 0 to 2",
        "change 0 to 2",
        "2 ended Done",
        "event 0",
        "0 ended Dropped",
    ];
    assert_eq!(log.take()[1..], expected);
}

#[test]
fn it_hears_a_computed_value_once_however_many_listen() {
    let input = Cubit::new(1);
    let (log, _guard) = diary();
    let doubled = input.select(|n| n * 2).named("doubled");
    let listening = (doubled.listen(|_| ()), doubled.stream());
    input.emit(2);
    drop((doubled, listening));
    assert_eq!(
        log.take(),
        ["create Computed<i32> ..", "change 2 to 4", "close doubled"]
    );
}

#[tokio::test]
async fn a_listeners_write_is_no_transition_of_the_event() {
    let (log, _guard) = diary();
    let cubit = Cubit::new(0);
    let writer = cubit.unowned();
    let _listening = cubit.listen(move |_| writer.emit(2));
    let work = |cubit: Cubit<u8>| async move {
        cubit.emit(1);
        Ok(())
    };
    cubit.run(concurrent(), work).await;
    assert_eq!(
        log.take()[2..5],
        ["Run: 0 to 1", "change 0 to 1", "change 1 to 2"]
    );
}

#[test]
fn a_threads_observer_hears_only_the_sources_made_under_it_wherever_they_work() {
    let before = Cubit::new(0);
    let (log, guard) = diary();
    let (during, elsewhere) = (
        Cubit::new(0),
        std::thread::spawn(|| Cubit::new(0)).join().unwrap(),
    );
    drop(guard);
    let sources = [before, during, elsewhere, Cubit::new(0)];
    std::thread::scope(|threads| _ = threads.spawn(|| sources.iter().for_each(|it| it.emit(1))));
    assert_eq!(log.take(), ["create Cubit<i32> 0", "change 0 to 1"]);
}

#[test]
fn a_scopes_observer_hears_the_sources_created_below_it() {
    let (log, app) = (Log::new(), Scope::new());
    app.observe(Diary(log.clone()));
    let page = app.child();
    page.add(Entry::source(|_| Ok(Cubit::new(0))).eager())
        .unwrap();
    let _outside = Cubit::new(1);
    drop(page);
    assert_eq!(log.take(), ["create Cubit<i32> 0", "close Cubit<i32>"]);
}

#[test]
fn a_panicking_observer_harms_no_source() {
    struct Fragile(Log<i32>);
    impl Observer for Fragile {
        fn on_change(&self, _: &SourceInfo, _: Value<'_>, new: Value<'_>) {
            self.0.push(*new.downcast_ref().unwrap());
            assert_ne!(new.downcast_ref(), Some(&1));
        }
    }
    let told = Log::new();
    let _guard = observe_thread(Fragile(told.clone()));
    let cubit = Cubit::new(0);
    let log = states(&cubit);
    cubit.emit(1);
    cubit.emit(2);
    assert_eq!((log.take(), told.take()), (vec![1, 2], vec![1, 2]));
}

#[test]
fn a_recorder_that_is_set_in_two_places_hears_each_thing_once() {
    let steps = |is_set_twice: bool| {
        let (recorder, app) = (millrace::Recorder::new(), Scope::new());
        let _guard = observe_thread(recorder.clone());
        if is_set_twice {
            app.observe(Arc::new(recorder.clone()));
        }
        app.add(Entry::source(|_| Ok(Cubit::new(0)))).unwrap();
        app.get::<Cubit<i32>>().unwrap().emit(1);
        recorder.recording().steps().len()
    };
    assert_eq!((steps(false), steps(true)), (2, 2));
}

async fn traced(observer: TracingObserver) -> String {
    let (output, _guard) = (Logged::capture(), observe_thread(Arc::new(observer)));
    let bloc = Session.start("").named("session");
    bloc.send(Login::Password("hunter2")).await;
    bloc.send(Login::Fail).await;
    drop(bloc);
    output.take()
}

#[tokio::test]
async fn the_tracing_observer_puts_handlers_in_spans_and_shows_values_only_if_asked() {
    let output = traced(TracingObserver::new()).await;
    assert_mentions(
        &output,
        &[
            "created",
            "transition",
            "outcome=Done",
            "ERROR",
            "refused",
            "closed",
        ],
    );
    let handlers_line = output
        .lines()
        .find(|line| line.contains("inside the handler"));
    assert_mentions(
        handlers_line.unwrap(),
        &[r#"event{source=session name="Password""#],
    );
    assert!(!output.contains("hunter2"), "{output}");

    let output = traced(TracingObserver::new().with_values()).await;
    assert_mentions(
        &output,
        &[r#"value=Password("hunter2")"#, r#"old="" new="hunter2""#],
    );
}

#[test]
fn a_scopes_observer_does_not_deafen_the_threads() {
    let (of_thread, of_scope, app) = (Log::new(), Log::new(), Scope::new());
    let _guard = observe_thread(Diary(of_thread.clone()));
    app.observe(Diary(of_scope.clone()));
    app.add(Entry::source(|_| Ok(Cubit::new(0))).eager())
        .unwrap();
    Cubit::new(1).close();
    assert_eq!(of_scope.take(), ["create Cubit<i32> 0"]);
    assert_eq!(
        of_thread.take()[..2],
        ["create Cubit<i32> 0", "create Cubit<i32> 1"]
    );
}
