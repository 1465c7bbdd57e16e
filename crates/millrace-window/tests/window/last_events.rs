//! An event that is added just before the end has its change stored.

use std::time::Duration;

use futures::StreamExt;
use millrace_core::*;
use millrace_hydrate::{Hydrate, MemoryBackend, Storage};
use millrace_state::{Bloc, BlocHandle, Emitter};
use millrace_widgets::*;
use millrace_window::{App, RendererChoice};

/// Long enough that a busy machine cannot use it up.
const AMPLE: Duration = Duration::from_secs(60);

#[derive(Debug)]
enum Event {
    Add,
    HandOn(BlocHandle<Slow>),
    AddAndHang,
}

struct Slow;

impl Bloc for Slow {
    type Event = Event;
    type State = u32;

    fn transformer(&self, _: &Event) -> Transformer {
        sequential().lane("all")
    }

    async fn handle(&self, event: Event, out: &Emitter<u32>) -> HandlerResult {
        // A session runs in real time. This only has to outlast an exit that does not wait.
        tokio::time::sleep(Duration::from_millis(30)).await;
        match event {
            Event::Add => out.update(|count| *count += 1),
            Event::HandOn(other) => other.add(Event::Add),
            Event::AddAndHang => {
                out.update(|count| *count += 1);
                std::future::pending().await
            }
        }
        Ok(())
    }
}

fn storage() -> Storage {
    Storage::options().open_with(MemoryBackend::new()).unwrap()
}

fn slow(storage: &Storage, key: &str) -> BlocHandle<Slow> {
    let bloc = Slow.start(0).on_runtime(millrace_window::runtime());
    bloc.hydrate(storage, key).unwrap()
}

fn app(widget: impl IntoWidget, storage: &Storage) -> App {
    let app = App::new(widget).fonts(Fonts::embedded());
    (app.renderer(RendererChoice::Cpu).handle_signals(false)).flush_on_exit(storage)
}

#[test]
fn by_default_an_event_finishes_before_the_flush() {
    let storage = storage();
    let count = slow(&storage, "count");
    let session = app((), &storage).headless().unwrap();
    count.add(Event::Add);
    session.finish().unwrap();
    assert_eq!(storage.get("count").unwrap(), Some(1));
    assert!(!count.is_closed());
}

#[test]
fn a_providers_bloc_finishes_its_queue_before_the_tree_closes_it() {
    let storage = storage();
    let kept = storage.clone();
    let adder = builder(|cx| (0..3).for_each(|_| cx.read::<BlocHandle<Slow>>().add(Event::Add)));
    let app = app(provide(move || slow(&kept, "count"), adder), &storage);
    app.exit_grace(AMPLE).headless().unwrap().finish().unwrap();
    assert_eq!(storage.get("count").unwrap(), Some(3));
}

#[test]
fn events_from_a_handler_and_from_an_exit_task_finish_too() {
    let storage = storage();
    let (first, second) = (slow(&storage, "first"), slow(&storage, "second"));
    let late = first.clone();
    let app = app((), &storage).on_exit(async move { late.add(Event::Add) });
    let session = app.exit_grace(AMPLE).headless().unwrap();
    first.add(Event::HandOn(second.clone()));
    session.finish().unwrap();
    let stored = ["first", "second"].map(|key| storage.get(key).unwrap());
    assert_eq!(stored, [Some(1), Some(1)]);
}

#[test]
fn an_endless_handler_is_no_error_but_an_event_stuck_behind_it_is() {
    let storage = storage();
    let count = slow(&storage, "count");
    let start = || {
        let app = app((), &storage).exit_grace(Duration::from_millis(10));
        app.headless().unwrap()
    };
    let (mut session, mut states) = (start(), count.stream());
    count.add(Event::AddAndHang);
    session.wait_for(states.next());
    session.finish().unwrap();
    assert_eq!(storage.get("count").unwrap(), Some(1));

    count.add(Event::Add);
    assert_eq!(
        start().finish().unwrap_err().to_string(),
        "the app ended before the source of \"count\" had started 1 of its events: raise \
         `exit_grace`, or drain it in `on_exit`"
    );
}
