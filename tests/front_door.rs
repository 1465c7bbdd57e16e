//! The names and shapes that the prelude promises, used together as an app would.

use std::time::Duration;

use futures::StreamExt;
use millrace::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct TodoList {
    items: Vec<String>,
}

#[derive(Debug)]
enum TodoEvent {
    Query(String),
    Save(u32),
    Submit,
}

struct Todos;

impl Bloc for Todos {
    type Event = TodoEvent;
    type State = TodoList;

    fn transformer(&self, event: &TodoEvent) -> Transformer {
        match event {
            TodoEvent::Query(_) => restartable().debounce(Duration::from_millis(300)),
            TodoEvent::Save(id) => sequential().lane(*id),
            TodoEvent::Submit => droppable(),
        }
    }

    async fn handle(&self, event: TodoEvent, out: &Emitter<TodoList>) -> HandlerResult {
        match event {
            TodoEvent::Query(text) => out.update(|list| list.items.push(text)),
            TodoEvent::Save(id) => out.update(|list| list.items.push(id.to_string())),
            TodoEvent::Submit if out.get().items.is_empty() => return Err("it is empty".into()),
            TodoEvent::Submit => out.emit(TodoList::default()),
        }
        Ok(())
    }
}

#[test]
fn the_synchronous_primitives_work_together_with_no_runtime() {
    fn show(source: &impl Source<State = i64>) -> i64 {
        source.get()
    }
    let (cubit, price) = (Cubit::new(0), Observable::new(2));
    let cart = ChangeNotifier::new(Vec::new());
    let store = Store::new(0, |state: &mut i64, action: &i64| *state += action);
    let inputs = (cubit.clone(), price.clone(), cart.clone(), store.clone());
    let total = Computed::new(move || {
        inputs.0.get() * inputs.1.get() + inputs.2.with(|cart| cart.len() as i64) + inputs.3.get()
    });
    let (sender, seen) = std::sync::mpsc::channel();
    let watched = total.clone();
    let _reaction: Subscription = autorun(move || sender.send(watched.get()).unwrap());

    batch(|| {
        cubit.emit(1);
        cubit.update(|n| *n += 1);
        price.set(3);
        price.update(|n| *n += 1);
        cart.update(|cart| cart.push("flour"));
        store.dispatch(100);
    });
    assert_eq!(
        (Vec::from_iter(seen.try_iter()), show(&total)),
        (vec![0, 109], 109)
    );
}

#[tokio::test(start_paused = true)]
async fn a_bloc_is_migrated_driven_flushed_and_restored() -> HandlerResult {
    let dir = tempfile::tempdir()?;
    let storage = Storage::open(dir.path())?;
    let old = ChangeNotifier::new(Vec::new()).hydrate(&storage, "todos")?;
    old.update(|items| items.push("from version 1".to_owned()));
    storage.flush().await?;
    drop((old, storage));

    let open = |storage: &Storage| {
        let slot = Slot::new("todos")
            .version(2)
            .migrate(1, |json| Ok(json!({ "items": json })));
        Todos.start(TodoList::default()).hydrate(storage, slot)
    };
    let storage = Storage::open(dir.path())?;
    let todos: BlocHandle<Todos> = open(&storage)?;
    let states = todos.stream();
    todos.add(TodoEvent::Query("mi".into()));
    let ticket = todos.send(TodoEvent::Query("mill".into()));
    todos.add(TodoEvent::Save(7));
    assert!(matches!(ticket.await, Outcome::Done));
    todos.close().await;
    assert!(matches!(
        todos.send(TodoEvent::Submit).await,
        Outcome::Closed
    ));
    assert_eq!(states.count().await, 2);
    storage.flush().await?;
    drop((todos, storage));

    let todos = open(&Storage::open(dir.path())?)?;
    assert_eq!(todos.get().items, ["from version 1", "7", "mill"]);
    Ok(())
}

#[tokio::test(flavor = "multi_thread")]
async fn work_run_on_a_hydrated_cubit_is_stored() -> HandlerResult {
    async fn fetch() -> Result<u32, std::num::ParseIntError> {
        "42".parse()
    }
    let dir = tempfile::tempdir()?;
    let storage = Storage::open(dir.path())?;
    let cubit = Cubit::new(0).hydrate(&storage, "answer")?;
    let ticket = cubit.run(restartable(), |cubit| async move {
        cubit.emit(fetch().await?);
        Ok(())
    });
    assert!(matches!(ticket.await, Outcome::Done));
    drop((cubit, storage));

    let storage = Storage::open(dir.path())?;
    assert_eq!(Cubit::new(0).hydrate(&storage, "answer")?.get(), 42);
    Ok(())
}
