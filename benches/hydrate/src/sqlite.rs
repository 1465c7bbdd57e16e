//! Against SQLite, set up to be as durable: WAL, `synchronous=FULL`, prepared statements and one
//! transaction for each commit. Both sides encode and decode the same JSON.

use std::hint::black_box;

use bench_harness::{Contender, Suite, measure, time};
use millrace_core::{Source, batch};
use millrace_hydrate::{Hydrate, Slot, Storage};
use millrace_state::Cubit;
use rusqlite::Connection;
use tempfile::{TempDir, tempdir};

use crate::{Note, emit_changes, hydrated};

const RECORDS: usize = 1_000;

pub fn compare(suite: &mut Suite) {
    change_and_flush(suite);
    one_large_commit(suite);
    open_and_restore(suite);
}

fn connect(folder: &TempDir) -> Connection {
    let database = Connection::open(folder.path().join("state.sqlite")).unwrap();
    database.pragma_update(None, "synchronous", "FULL").unwrap();
    database
}

/// The journal mode is stored in the file, so only this sets it.
fn create(folder: &TempDir) -> Connection {
    let database = connect(folder);
    database.pragma_update(None, "journal_mode", "WAL").unwrap();
    let table = "CREATE TABLE state (key TEXT PRIMARY KEY, json BLOB NOT NULL)";
    database.execute(table, []).unwrap();
    database
}

fn commit<'a>(database: &mut Connection, notes: impl IntoIterator<Item = (usize, &'a Note)>) {
    let upsert = "INSERT INTO state VALUES (?1, ?2) ON CONFLICT (key) DO UPDATE SET json = ?2";
    let transaction = database.transaction().unwrap();
    let mut upsert = transaction.prepare_cached(upsert).unwrap();
    for (id, note) in notes {
        let row = (format!("note/{id}"), serde_json::to_vec(note).unwrap());
        upsert.execute(row).unwrap();
    }
    drop(upsert);
    transaction.commit().unwrap();
}

fn restore(database: &Connection) -> Vec<Cubit<Note>> {
    let mut select = database.prepare("SELECT key, json FROM state").unwrap();
    let notes = select.query_map([], |row| {
        black_box(row.get_ref(0)?.as_str()?);
        Ok(Cubit::new(
            serde_json::from_slice(row.get_ref(1)?.as_blob()?).unwrap(),
        ))
    });
    notes.unwrap().map(Result::unwrap).collect()
}

fn restore_by_key(database: &Connection) -> Vec<Cubit<Note>> {
    let transaction = database.unchecked_transaction().unwrap();
    let mut select = transaction
        .prepare("SELECT json FROM state WHERE key = ?1")
        .unwrap();
    let restore = |id| {
        select.query_row([format!("note/{id}")], |row| {
            Ok(Cubit::new(
                serde_json::from_slice(row.get_ref(0)?.as_blob()?).unwrap(),
            ))
        })
    };
    (0..RECORDS).map(restore).map(Result::unwrap).collect()
}

fn slot(id: usize) -> Slot {
    Slot::new("note").id(id)
}

fn change_and_flush(suite: &mut Suite) {
    // Over the rounds, both sides come to reuse their logs, as in an app that has run a while.
    const CHANGES: usize = 500;
    let (our_folder, their_folder) = (tempdir().unwrap(), tempdir().unwrap());
    let (storage, cubit) = hydrated(&our_folder);
    let (mut database, mut note) = (create(&their_folder), Note::of_one_kib());
    let ours = Contender::new("millrace", CHANGES, || {
        for _ in 0..CHANGES {
            emit_changes(&cubit, 1);
            storage.flush_blocking().unwrap();
        }
    });
    let theirs = Contender::new("SQLite", CHANGES, || {
        for _ in 0..CHANGES {
            note = note.edited(note.edits + 1);
            commit(&mut database, [(0, &note)]);
        }
    });
    suite.compare(
        "SQLite: change 1 KiB and flush",
        1.5,
        15,
        vec![ours, theirs],
    );
}

fn one_large_commit(suite: &mut Suite) {
    let text = "millrace".repeat(1_024);
    let notes = vec![Note { edits: 0, text }; RECORDS];
    let ours = Contender::self_timed("millrace", 1, || {
        let folder = tempdir().unwrap();
        let storage = Storage::open(&folder).unwrap();
        let elapsed = time(|| {
            batch(|| {
                for (id, note) in notes.iter().enumerate() {
                    storage.put(slot(id), note).unwrap();
                }
            });
            storage.flush_blocking().unwrap();
        });
        assert_eq!(storage.list("note").unwrap().len(), RECORDS);
        elapsed
    });
    let theirs = Contender::self_timed("SQLite", 1, || {
        let folder = tempdir().unwrap();
        let mut database = create(&folder);
        let elapsed = time(|| commit(&mut database, notes.iter().enumerate()));
        assert_eq!(restore(&database).len(), RECORDS);
        elapsed
    });
    let case = "SQLite: store 1,000 records of 8 KiB in one commit";
    suite.compare(case, 2.0, 15, vec![ours, theirs]);
}

fn open_and_restore(suite: &mut Suite) {
    const CASE: &str = "SQLite: open and restore 1,000 slots";
    if !suite.wants(CASE) {
        return;
    }
    let notes = Vec::from_iter((0..RECORDS).map(|id| Note::of_one_kib().edited(id)));
    let (our_folder, their_folder) = (tempdir().unwrap(), tempdir().unwrap());
    commit(&mut create(&their_folder), notes.iter().enumerate());
    let storage = Storage::open(&our_folder).unwrap();
    for (id, note) in notes.iter().enumerate() {
        storage.put(slot(id), note).unwrap();
    }
    drop(storage);

    let check = |notes: &[Cubit<Note>]| {
        let texts = notes.iter().map(|note| note.get().text.len());
        assert!(texts.eq([1_024; RECORDS]));
    };
    let sides = |then_changes_one: bool| {
        let (our_folder, their_folder) = (&our_folder, &their_folder);
        let ours = Contender::self_timed("millrace", 1, move || {
            let mut open = None;
            let elapsed = time(|| {
                let storage = Storage::open(our_folder).unwrap();
                let hydrate = |id| Cubit::new(Note::default()).hydrate(&storage, slot(id));
                let notes = Vec::from_iter((0..RECORDS).map(|id| hydrate(id).unwrap()));
                if then_changes_one {
                    emit_changes(&notes[0], 1);
                    storage.flush_blocking().unwrap();
                }
                open = Some((notes, storage));
            });
            check(&open.unwrap().0);
            elapsed
        });
        let theirs = |name, restore: fn(&Connection) -> Vec<Cubit<Note>>| {
            Contender::self_timed(name, 1, move || {
                let mut open = None;
                let elapsed = time(|| {
                    let mut database = connect(their_folder);
                    let notes = restore(&database);
                    if then_changes_one {
                        emit_changes(&notes[0], 1);
                        commit(&mut database, [(0, &notes[0].get())]);
                    }
                    open = Some((notes, database));
                });
                check(&open.unwrap().0);
                elapsed
            })
        };
        vec![
            ours,
            theirs("SQLite in one scan", restore),
            theirs("SQLite by key", restore_by_key),
        ]
    };
    suite.compare(CASE, 1.5, 31, sides(false));
    // Each side leaves some of its start-up to the first commit, so show that too.
    measure("the same, then change one and flush", 31, sides(true));
}
