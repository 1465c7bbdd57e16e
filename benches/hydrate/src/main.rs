//! What hydration costs: for each write, for a burst of them, at start-up, and on disk.

mod import;
mod sqlite;

use std::hint::black_box;
use std::path::Path;
use std::process::ExitCode;

use bench_harness::{Contender, Suite, time};
use millrace_core::Source;
use millrace_hydrate::{Hydrate, Slot, Storage};
use millrace_state::Cubit;
use serde::{Deserialize, Serialize};
use tempfile::{TempDir, tempdir};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Note {
    edits: usize,
    text: String,
}

impl Note {
    fn of_one_kib() -> Self {
        let text = "millrace".repeat(128);
        Self { edits: 0, text }
    }

    fn edited(&self, edits: usize) -> Self {
        let text = self.text.clone();
        Self { edits, text }
    }
}

fn main() -> ExitCode {
    let mut suite = Suite::from_args();
    one_emit(&mut suite);
    burst_and_flush(&mut suite);
    start_up(&mut suite);
    size_on_disk(&mut suite);
    sqlite::compare(&mut suite);
    import::peak_memory(&mut suite);
    suite.finish()
}

fn emit_changes(cubit: &Cubit<Note>, changes: usize) {
    let note = cubit.get();
    for change in 1..=changes {
        cubit.emit(black_box(note.edited(note.edits + change)));
    }
}

fn hydrated(folder: &TempDir) -> (Storage, Cubit<Note>) {
    let storage = Storage::open(folder).unwrap();
    let cubit = Cubit::new(Note::of_one_kib()).hydrate(&storage, "note");
    (storage, cubit.unwrap())
}

fn one_emit(suite: &mut Suite) {
    // Long enough for the writer to come by several times in each round.
    const EMITS: usize = 1_000_000;
    let folder = tempdir().unwrap();
    let (storage, stored) = hydrated(&folder);
    let heard = Cubit::new(Note::of_one_kib());
    let _listener = heard.listen(|note| {
        black_box(note);
    });
    let sides = vec![
        Contender::self_timed("hydrated", EMITS, || {
            let elapsed = time(|| emit_changes(&stored, EMITS));
            // Or the last commit would slow the other side's round.
            storage.flush_blocking().unwrap();
            elapsed
        }),
        Contender::new("one listener", EMITS, || emit_changes(&heard, EMITS)),
    ];
    suite.compare("hydrated emit of 1 KiB", 1.5, 15, sides);
}

fn burst_and_flush(suite: &mut Suite) {
    const CHANGES: usize = 100_000;
    let ours = Contender::self_timed("millrace", 1, || {
        let folder = tempdir().unwrap();
        let (storage, cubit) = hydrated(&folder);
        let elapsed = time(|| {
            emit_changes(&cubit, CHANGES);
            storage.flush_blocking().unwrap();
        });
        assert_eq!(storage.get::<Note>("note").unwrap().unwrap().edits, CHANGES);
        elapsed
    });
    let each_change = Contender::self_timed("sled insert of each", 1, || {
        let folder = tempdir().unwrap();
        let (database, note) = (sled::open(&folder).unwrap(), Note::of_one_kib());
        time(|| {
            for change in 1..=CHANGES {
                let json = serde_json::to_vec(&note.edited(change)).unwrap();
                database.insert("note", json).unwrap();
            }
            database.flush().unwrap();
        })
    });
    suite.compare(
        "100,000 changes and a flush",
        0.1,
        7,
        vec![ours, each_change],
    );
}

fn start_up(suite: &mut Suite) {
    const CASE: &str = "start-up for each slot, of 10,000 against 1,000";
    if !suite.wants(CASE) {
        return;
    }
    let side = |name, slots| {
        let folder = tempdir().unwrap();
        let storage = Storage::open(&folder).unwrap();
        for id in 0..slots {
            storage
                .put(Slot::new("note").id(id), &Note::of_one_kib().edited(id))
                .unwrap();
        }
        drop(storage);
        Contender::self_timed(name, slots, move || {
            let mut notes = Vec::with_capacity(slots);
            let elapsed = time(|| {
                let storage = Storage::open(&folder).unwrap();
                notes.extend((0..slots).map(|id| {
                    let slot = Slot::new("note").id(id);
                    Cubit::new(Note::default()).hydrate(&storage, slot).unwrap()
                }));
            });
            assert!(notes.iter().map(|note| note.get().edits).eq(0..slots));
            elapsed
        })
    };
    suite.compare(
        CASE,
        1.5,
        9,
        vec![side("10,000 slots", 10_000), side("1,000 slots", 1_000)],
    );
}

fn size_on_disk(suite: &mut Suite) {
    const CASE: &str = "peak size on disk, over 200,000 flushed changes against 20,000";
    if !suite.wants(CASE) {
        return;
    }
    // The size does not depend on the device, and 200,000 real syncs take minutes.
    let folder = tempfile::tempdir_in("/dev/shm")
        .or_else(|_| tempdir())
        .unwrap();
    let (storage, cubit) = hydrated(&folder);
    let (mut early_peak, mut peak) = (0, 0);
    for change in 1..=200_000 {
        emit_changes(&cubit, 1);
        storage.flush_blocking().unwrap();
        if change % 100 == 0 {
            peak = peak.max(size_of_files(folder.path()));
        }
        if change == 20_000 {
            early_peak = peak;
        }
    }
    let [last, early, most] =
        [size_of_files(folder.path()), early_peak, peak].map(|size| size >> 10);
    println!("  size on disk: {last} KiB at the end, peak {most} KiB, early peak {early} KiB");
    suite.judge(CASE, peak as f64 / early_peak as f64, 1.5);
}

fn size_of_files(path: &Path) -> u64 {
    match path.read_dir() {
        Ok(entries) => entries
            .map(|entry| size_of_files(&entry.unwrap().path()))
            .sum(),
        Err(_) => path.metadata().unwrap().len(),
    }
}
