//! Records an app's file operations, and opens its folder as a power cut could have left it.
//!
//! Each test starts this binary again under `strace`, as the app. `MILLRACE_POWER_CUTS` sets how
//! many folders each test tries.

mod disk;
mod trace;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use millrace_core::batch;
use millrace_hydrate::extend::Import;
use millrace_hydrate::{Address, Key, Record, Storage, StorageError};

use self::disk::{Disk, Luck, Step};
use crate::stores::{Files, files, fixture, scratch, write_over};
use crate::support::*;

const ROOT: &str = "MILLRACE_TEST_FOLDER";
const STORE: &str = "app/store";
const RECORDS: usize = 48;
/// This commit is made by an import, between two runs of the app.
const IMPORTED: usize = 28;

/// The records that a commit sets or removes: enough for sled to split and merge pages and reuse
/// segments, and for large values to share files, which are then compacted. Some commits
/// have one change, which takes no batch.
fn edits(commit: usize) -> impl Iterator<Item = (usize, Option<String>)> {
    let mut random = Rng::with_seed(commit as u64);
    (0..RECORDS).filter_map(move |id| {
        let size = match (id, commit % 12) {
            (0, 3..=5) => 3_900,
            (0, _) => 10,
            (_, 3..=5 | 10) => return None,
            (1..12, 2) => 5_000,
            (1..12, _) if random.usize(..6) == 0 => random.usize(4_200..20_000),
            (12.., 7) => return Some((id, None)),
            (12.., _) if random.bool() => random.usize(20..3_900),
            _ => return None,
        };
        Some((id, Some(format!("{:.<size$}", format!("{commit} {id} ")))))
    })
}

fn key(id: usize) -> Key {
    Key::new("record").with_id(id)
}

fn state_after(commits: usize) -> BTreeMap<usize, String> {
    let latest: BTreeMap<_, _> = (1..=commits).flat_map(edits).collect();
    latest
        .into_iter()
        .filter_map(|(id, text)| Some((id, text?)))
        .collect()
}

fn stage(storage: &Storage, commit: usize) {
    batch(|| {
        for (id, text) in edits(commit) {
            match text {
                Some(text) => _ = storage.put(key(id), &text).unwrap(),
                None => storage.remove(key(id)),
            }
        }
    });
}

fn import(store: &Path, commit: usize) -> Result<(), StorageError> {
    let mut import = Import::begin(store)?;
    import.clear();
    for (id, text) in state_after(commit) {
        let record = Record::from_json(1, &format!("{text:?}"));
        import.put(&Address::current(key(id)), &record)?;
    }
    import.finish()
}

fn be_the_app(root: &Path, commits: usize) {
    fn insist<T>(mut attempt: impl FnMut() -> Result<T, StorageError>) -> T {
        (0..20)
            .find_map(|_| attempt().ok())
            .expect("it keeps failing")
    }
    let say = |commit| {
        let line = format!("flushed {commit}\n");
        std::io::stdout().write_all(line.as_bytes()).unwrap();
    };
    for first in (1..=commits).step_by(9) {
        if first == IMPORTED {
            import(&root.join(STORE), first).unwrap();
            say(first);
        }
        let storage = insist(|| manual().open(root.join(STORE)));
        for commit in (first..=commits.min(first + 8)).filter(|&it| it != IMPORTED) {
            stage(&storage, commit);
            insist(|| storage.flush_blocking());
            say(commit);
        }
    }
}

/// Runs the calling test as the app.
fn trace_the_app(root: &Path, options: &[String]) -> String {
    let output = tempfile::NamedTempFile::new().unwrap();
    let mut strace = Command::new("strace");
    strace.args([
        "-f",
        "-qq",
        "-xx",
        "-s",
        "2000000",
        "--status=successful,failed",
    ]);
    strace.args(options).arg("-o").arg(output.path());
    strace.arg(std::env::current_exe().unwrap());
    strace.arg(std::thread::current().name().unwrap());
    strace.args(["--exact", "--include-ignored", "--nocapture"]);
    let ran = strace.env(ROOT, root).output().expect("install strace");
    assert!(
        ran.status.success(),
        "{}",
        String::from_utf8_lossy(&ran.stderr)
    );
    std::fs::read_to_string(output).unwrap()
}

struct Recording {
    start: Disk,
    steps: Vec<Step>,
    /// How many records of other names the store began with.
    others: usize,
}

impl Recording {
    /// `None` in the app's process. `faults` are calls for `strace` to fail.
    fn of(commits: usize, start: Option<PathBuf>, faults: &[&str]) -> Option<Self> {
        if let Some(root) = std::env::var_os(ROOT) {
            println!();
            be_the_app(Path::new(&root), commits);
            return None;
        }
        let root = scratch();
        let others = start.map_or(0, |start| {
            write_over(&root.path().join(STORE), &files(&start));
            Storage::open(root.path().join(STORE))
                .unwrap()
                .addresses()
                .unwrap()
                .len()
        });
        let start = Disk::holding(&files(root.path()));
        let mut options = Vec::from_iter(faults.iter().map(|fault| format!("--inject={fault}")));
        options.push(format!("--trace={}", trace::CALLS));
        let trace = trace_the_app(root.path(), &options);
        let steps = trace::parse(&trace, root.path(), start.clone());
        let mut end = start.clone();
        let worked = steps
            .iter()
            .filter(|step| !matches!(step, Step::FailedSync(_)));
        worked.for_each(|step| end.apply(step));
        let rebuilt = end.after_cut(Luck::even(1.0), &mut Rng::with_seed(0));
        assert!(
            rebuilt == files(root.path()),
            "the trace misses an operation"
        );
        assert_eq!(end.flushed, commits);
        Some(Self {
            start,
            steps,
            others,
        })
    }

    /// The store must be as some commit left it, no earlier than `flushed`, and must take another.
    fn check(&self, files: &Files, flushed: usize) -> Result<(), String> {
        let root = scratch();
        write_over(root.path(), files);
        let open = || manual().open(root.path().join(STORE));
        let read = |storage: &Storage| -> Result<_, StorageError> {
            let mut state = BTreeMap::<_, String>::new();
            for id in 0..RECORDS {
                state.extend(storage.get(key(id))?.map(|text| (id, text)));
            }
            let number = |text: &String| text.split(' ').next()?.parse().ok();
            let commit = state.get(&0).and_then(number).unwrap_or(0);
            let is_all = storage.addresses()?.len() == state.len() + self.others;
            Ok((commit, is_all && state == state_after(commit)))
        };
        let outcome = open().and_then(|storage| {
            let found = read(&storage)?;
            stage(&storage, found.0 + 1);
            storage.flush_blocking()?;
            drop(storage);
            Ok((found, read(&open()?)?))
        });
        match outcome.map_err(|error| error.to_string())? {
            ((commit, _), _) if commit < flushed => {
                Err(format!("flushed {flushed}, found {commit}"))
            }
            ((commit, false), _) => Err(format!("commit {commit} is torn")),
            ((commit, _), next) if next != (commit + 1, true) => {
                Err("the next commit is lost".into())
            }
            _ => Ok(()),
        }
    }

    /// Cuts the power at points that are spread evenly, and at each of them if there are enough.
    fn cut_everywhere(&self, usually: usize) {
        let cuts = std::env::var("MILLRACE_POWER_CUTS").map_or(usually, |it| it.parse().unwrap());
        let (mut disk, mut random) = (self.start.clone(), Rng::with_seed(14));
        let due = |steps: usize| steps * cuts / self.steps.len();
        for (at, step) in self.steps.iter().enumerate() {
            disk.apply(step);
            for _ in due(at)..due(at + 1) {
                let mut chance = |chances: &[f32]| *random.choice(chances).unwrap();
                let luck = Luck {
                    write: chance(&[0.0, 0.5, 0.8, 1.0]),
                    sector: chance(&[0.5, 0.98, 1.0, 1.0]),
                    name: chance(&[0.0, 0.5, 1.0]),
                };
                let checked = self.check(&disk.after_cut(luck, &mut random), disk.flushed);
                assert_eq!(checked, Ok(()), "after step {at}, with {luck:?}");
            }
        }
        println!("{cuts} power cuts over {} operations", self.steps.len());
    }
}

#[test]
#[ignore = "needs strace"]
fn a_power_cut_loses_no_flushed_change_and_tears_no_batch() {
    if let Some(recording) = Recording::of(40, None, &[]) {
        recording.cut_everywhere(300);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_power_cut_while_a_store_of_the_first_format_is_taken_over_loses_nothing() {
    if let Some(recording) = Recording::of(2, Some(fixture("format-1")), &[]) {
        recording.cut_everywhere(100);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_failed_sync_is_never_followed_by_a_false_success() {
    let faults = ["fdatasync:error=EIO:when=2+3", "fsync:error=EIO:when=3+19"];
    if let Some(recording) = Recording::of(14, None, &faults) {
        let failed = recording
            .steps
            .iter()
            .filter(|step| matches!(step, Step::FailedSync(_)));
        assert!(failed.count() >= 8);
        recording.cut_everywhere(150);
    }
}

#[test]
#[ignore = "needs strace"]
fn the_power_cuts_notice_when_any_sync_of_a_commit_is_taken_out() {
    let Some(recording) = Recording::of(2, None, &[]) else {
        return;
    };
    let flush = |commit| {
        let mut steps = recording.steps.iter();
        steps
            .position(|step| matches!(step, Step::Flushed(it) if *it == commit))
            .unwrap()
    };
    let cut_without = |skipped: Option<usize>| {
        let mut disk = recording.start.clone();
        let steps = (0..=flush(2)).filter(|&at| Some(at) != skipped);
        steps.for_each(|at| disk.apply(&recording.steps[at]));
        recording.check(&disk.after_cut(Luck::even(0.0), &mut Rng::with_seed(0)), 2)
    };
    assert_eq!(cut_without(None), Ok(()));
    let mut synced = Vec::new();
    for at in flush(1)..flush(2) {
        if let Step::Sync(_, path) = &recording.steps[at] {
            assert!(
                cut_without(Some(at)).is_err(),
                "{path:?} need not be synced"
            );
            synced.push(path.strip_prefix(STORE).unwrap().to_str().unwrap());
        }
    }
    assert_eq!(synced, ["large/2-0.new", "large", "db"]);
}

#[test]
#[ignore = "needs strace"]
fn a_file_system_that_cannot_sync_folders_is_accepted() {
    if let Some(root) = std::env::var_os(ROOT) {
        return be_the_app(Path::new(&root), 2);
    }
    let root = scratch();
    let store = root.path().join(STORE);
    let paths = [&store, &store.join("large")].map(|it| format!("--trace-path={}", it.display()));
    let faults = ["--trace=fsync", "--inject=fsync:error=EINVAL"].map(str::to_owned);
    assert!(trace_the_app(root.path(), &[paths, faults].concat()).contains("EINVAL"));
    let found = Storage::open(store).unwrap().get(key(1)).unwrap();
    assert_eq!(found, state_after(2).remove(&1));
}
