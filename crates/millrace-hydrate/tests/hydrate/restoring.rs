//! What a restore does to histories and edits, and what is no change after one.

use std::time::Duration;

use millrace_core::{Source, Writable};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{ForState, Hydrate, MemoryBackend, Slot};
use millrace_state::{ChangeNotifier, Cubit, History};
use serde_json::json;
use tokio::time::sleep;

use crate::support::*;

/// What is playing, and the volume. Only the volume is stored.
type Player = (u8, u8);

fn volume() -> Slot<ForState<Player>> {
    Slot::new("player").project(|it: &Player| it.1, |it, volume| it.1 = volume)
}

#[test]
fn undo_cannot_reach_back_before_a_restore() {
    fn check(notes: impl Writable<State = u8>) {
        let disk = MemoryBackend::new().with_record("notes", 1, json!(7));
        let history = History::new(&notes);
        notes.cell().replace(1);
        let notes = notes.hydrate(&open(&disk), "notes").unwrap();
        notes.cell().replace(8);
        while history.undo() {}
        drop(notes);
        assert_eq!(stored(&disk, "notes"), Some(7));
    }
    check(Cubit::new(0));
    check(ChangeNotifier::new(0));
}

#[test]
fn a_listeners_answer_to_a_restore_is_a_step() {
    let storage = open(&MemoryBackend::new().with_record("level", 1, json!(500)));
    let level = Cubit::new(0);
    let (history, cell) = (History::new(&level), level.cell().unowned());
    let _clamp = level.listen(move |&level| _ = cell.replace(level.min(100)));
    let _level = level.hydrate(&storage, "level").unwrap();
    assert!(history.states().iter().map(|it| **it).eq([500, 100]));
}

#[test]
fn a_restore_of_another_part_leaves_a_parts_history_its_steps() {
    let storage = open(&MemoryBackend::new().with_record("player", 1, json!(7)));
    let player = Cubit::new((0, 0));
    let history = History::new(&player).project(|it| it.0, |it, track| it.0 = track);
    player.emit((1, 0));
    let player = player.hydrate(&storage, volume()).unwrap();
    assert!(history.undo() && !history.undo());
    assert_eq!(player.get(), (0, 7));
}

/// The state, what is stored and what is reported, after `edit` runs while `record` is being read.
async fn edit_during_hydration(
    record: Option<u8>,
    slot: Slot<ForState<Player>>,
    edit: fn(&mut Player),
) -> (Player, Option<u8>, Vec<Kind>) {
    let ((reports, _guard), mut disk) = (Reports::collect(), MemoryBackend::new());
    if let Some(record) = record {
        disk = disk.with_record("player", 1, json!(record));
    }
    disk.delay_reads(Duration::from_millis(500));
    let (storage, player) = (manual().open_simulated(&disk).unwrap(), Cubit::new((0, 0)));
    let edit = async {
        sleep(Duration::from_millis(100)).await;
        player.update(edit);
    };
    (tokio::join!(player.clone().hydrate_async(&storage, slot), edit).0).unwrap();
    storage.flush().await.unwrap();
    (player.get(), stored(&disk, "player"), reports.kinds())
}

#[tokio::test(start_paused = true)]
async fn an_edit_during_hydration_is_kept_or_reported() {
    let adding = || volume().merge(|base, ours, theirs| (ours.0, theirs.1 + ours.1 - base.1));
    let [louder, next]: [fn(&mut Player); 2] = [|it| it.1 += 2, |it| it.0 = 1];
    for (record, slot, edit, expected) in [
        (
            Some(7),
            volume(),
            louder,
            ((0, 7), Some(7), vec![Kind::DroppedData]),
        ),
        (Some(7), adding(), louder, ((0, 9), Some(9), vec![])),
        (Some(7), volume(), next, ((1, 7), Some(7), vec![])),
        (Some(2), volume(), louder, ((0, 2), Some(2), vec![])),
        (None, volume(), louder, ((0, 2), Some(2), vec![])),
        (None, volume(), next, ((1, 0), None, vec![])),
    ] {
        assert_eq!(edit_during_hydration(record, slot, edit).await, expected);
    }
}

#[tokio::test]
async fn an_edit_before_hydration_is_first_polled_is_kept_too() {
    let storage = open(&MemoryBackend::new().with_record("count", 1, json!(7)));
    let count = Cubit::new(0);
    let slot = Slot::new("count").merge(|base, ours, theirs| theirs + ours - base);
    let hydrating = count.clone().hydrate_async(&storage, slot);
    count.emit(2_i64);
    assert_eq!(hydrating.await.unwrap().get(), 9);
}

#[test]
fn a_change_to_a_skipped_field_writes_nothing_but_a_return_to_the_initial_state_does() {
    #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Form(u8, #[serde(skip)] u8);

    for (states, commits) in [([Form(0, 1), Form(0, 2)], 0), ([Form(1, 0), Form(0, 0)], 1)] {
        let disk = MemoryBackend::new();
        let form = Cubit::new(Form(0, 0))
            .hydrate(&open(&disk), "form")
            .unwrap();
        states.into_iter().for_each(|state| form.emit(state));
        drop(form);
        assert_eq!(disk.commits(), commits);
    }
}

#[test]
fn a_change_to_a_part_that_is_not_stored_writes_nothing() {
    for slot in [volume(), volume().filter(|_| true)] {
        let (disk, storage) = fresh();
        let player = ChangeNotifier::new((0, 0)).hydrate(&storage, slot).unwrap();
        player.update(|it| it.0 = 1);
        storage.flush_blocking().unwrap();
        player.update(|it| it.0 = 2);
        drop(player);
        assert_eq!(storage.get::<u8>("player").unwrap(), None);
        drop(storage);
        assert_eq!(disk.commits(), 0);
    }
}

#[test]
fn a_change_to_a_part_that_is_not_stored_freezes_no_new_default() {
    #[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
    #[serde(default)]
    struct Settings {
        is_dark: bool,
        added_later: u8,
    }
    let disk = MemoryBackend::new().with_record("app", 1, json!({"is_dark": true}));
    let slot = Slot::new("app").project(|it: &(Settings, u8)| it.0.clone(), |it, to| it.0 = to);
    let app = ChangeNotifier::new(Default::default()).hydrate(&open(&disk), slot);
    app.unwrap().update(|it| it.1 = 1);
    assert_eq!(disk.commits(), 0);
}

#[test]
fn a_change_to_a_part_that_is_not_stored_brings_no_removed_record_back() {
    let (disk, storage) = fresh();
    let player = Cubit::new((0, 0)).hydrate(&storage, volume()).unwrap();
    let after = |state| {
        player.emit(state);
        storage.flush_blocking().unwrap();
        stored::<u8>(&disk, "player")
    };
    assert_eq!([after((0, 5)), after((0, 0))], [Some(5), Some(0)]);
    assert_eq!(after((0, 5)), Some(5));
    storage.clear();
    assert_eq!([after((1, 5)), after((2, 5))], [None, None]);
    assert_eq!([after((2, 6)), after((2, 5))], [Some(6), Some(5)]);
}

#[tokio::test(start_paused = true)]
async fn a_change_to_a_part_that_is_not_stored_leaves_an_earlier_sources_change_pending() {
    let (_reports, disk) = (Reports::collect(), MemoryBackend::new());
    let storage = manual().open_simulated(&disk).unwrap();
    disk.fail_writes(true);
    for state in [(0, 5), (1, 5)] {
        (Cubit::new((0, 0)).hydrate(&storage, volume()).unwrap()).emit(state);
    }
    disk.fail_writes(false);
    storage.flush().await.unwrap();
    assert_eq!(stored(&disk, "player"), Some(5));
}
