//! The code on the book's hydration page.

use millrace_core::{BoxError, Source, batch};
use millrace_hydrate::{Hydrate, Key, MemoryBackend, Slot, Storage};
use millrace_state::{Bloc, Cubit};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::reading::Adder;
use crate::support::{fresh, stored};

#[cfg(feature = "sled")]
#[tokio::test]
async fn a_theme_survives_a_restart() -> Result<(), BoxError> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    // ANCHOR: start
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    enum Theme {
        System,
        Dark,
    }

    let storage = Storage::open(folder)?;
    let theme = Cubit::new(Theme::System).hydrate(&storage, "theme")?;
    theme.emit(Theme::Dark); // Written in the background.
    storage.flush().await?; // Now it is durable.
    // ANCHOR_END: start
    drop((theme, storage));
    assert_eq!(Storage::open(folder)?.get("theme")?, Some(Theme::Dark));
    Ok(())
}

#[test]
fn a_list_becomes_a_struct() -> Result<(), BoxError> {
    let (_, storage) = fresh();
    storage.put("todos", &json!(["milk"]))?;
    // ANCHOR: migrate
    // Version 1 was a bare list.
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Todos {
        items: Vec<String>,
    }

    let slot = Slot::new("todos")
        .version(2)
        .migrate(1, |list| Ok(json!({ "items": list })));
    let todos = Cubit::new(Todos::default()).hydrate(&storage, slot)?;
    // ANCHOR_END: migrate
    assert_eq!(todos.get().items, ["milk"]);
    Ok(())
}

#[test]
fn a_search_keeps_its_last_query() -> Result<(), BoxError> {
    let (disk, storage) = fresh();
    let user_id = 7;
    // ANCHOR: project
    #[derive(Clone, Debug, Default, PartialEq)]
    struct Search {
        query: String,
        is_loading: bool,
    }

    let slot = Slot::new("search")
        .id(user_id)
        .project(
            |search: &Search| search.query.clone(),
            |search, query| search.query = query,
        )
        .filter(|search| !search.is_loading);
    let search = Cubit::new(Search::default()).hydrate(&storage, slot)?;
    // ANCHOR_END: project
    for (query, is_loading) in [("done", false), ("loading", true)] {
        let query = query.to_owned();
        search.emit(Search { query, is_loading });
    }
    storage.flush_blocking()?;
    assert_eq!(
        stored(&disk, Key::new("search").with_id(7)),
        Some("done".to_owned())
    );
    Ok(())
}

#[tokio::test]
async fn queued_events_are_drained_before_a_flush() -> Result<(), BoxError> {
    let (disk, storage) = fresh();
    let total = Adder.start(0).hydrate(&storage, "total")?;
    // ANCHOR: drain
    for amount in [1, 2, 3] {
        total.add(amount); // Only queued.
    }
    total.drain().await; // Now they have changed the state.
    storage.flush().await?; // Now that is durable.
    // ANCHOR_END: drain
    assert_eq!(stored(&disk, "total"), Some(6));
    Ok(())
}

#[test]
fn a_transfer_is_one_commit() -> Result<(), BoxError> {
    let (disk, storage) = fresh();
    let checking = Cubit::new(100).hydrate(&storage, "checking")?;
    let savings = Cubit::new(0).hydrate(&storage, "savings")?;
    // ANCHOR: batch
    batch(|| {
        checking.update(|balance| *balance -= 30);
        savings.update(|balance| *balance += 30);
    });
    // ANCHOR_END: batch
    storage.flush_blocking()?;
    assert_eq!((stored(&disk, "savings"), disk.commits()), (Some(30), 1));
    Ok(())
}

#[cfg(feature = "encrypt")]
#[test]
fn a_key_is_rotated() -> Result<(), BoxError> {
    use millrace_hydrate::Encryption;

    let backend = MemoryBackend::new();
    let (old_key, new_key) = (Encryption::generate_key()?, Encryption::generate_key()?);
    let under = |key| {
        Storage::options()
            .encrypt(Encryption::new(key))
            .open_with(backend.clone())
    };
    under(&old_key)?.put("pin", &1234)?;
    let rotate = |backend: MemoryBackend| {
        // ANCHOR: encrypt
        let storage = Storage::options()
            .encrypt(Encryption::new(&new_key).or_previous(&old_key))
            .open_with(backend)?;
        let unreadable = storage.reencrypt()?;
        // ANCHOR_END: encrypt
        Ok::<_, BoxError>(unreadable)
    };
    assert_eq!(rotate(backend.clone())?, []);
    assert_eq!(under(&new_key)?.get("pin")?, Some(1234));
    Ok(())
}

// ANCHOR: simulate
#[tokio::test(start_paused = true)]
async fn a_crash_keeps_what_was_flushed() -> Result<(), BoxError> {
    let disk = MemoryBackend::new();
    disk.delay_writes(std::time::Duration::from_secs(5));
    let storage = Storage::options().open_simulated(&disk)?;
    let count = Cubit::new(0).hydrate(&storage, "count")?;
    count.emit(1);
    storage.flush().await?;
    count.emit(2);

    let restarted = Storage::options().open_simulated(&disk.after_crash())?;
    assert_eq!(Cubit::new(0).hydrate(&restarted, "count")?.get(), 1);
    Ok(())
}
// ANCHOR_END: simulate
