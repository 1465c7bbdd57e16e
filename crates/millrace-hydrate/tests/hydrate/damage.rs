//! Each kind of damage to each file of a store that was closed, and of one that was killed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use millrace_core::batch;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Record, SledBackend, Storage};

use crate::stores::{Files, files, holds, scratch, write_over};
use crate::support::*;

type State = BTreeMap<String, String>;

/// A store, with all that it has been.
struct Life {
    /// After each commit, and before the first.
    states: Vec<State>,
    /// Copies of the folder, at rest and in use, oldest first. The last is today's.
    backups: Vec<(Files, State)>,
    keys: BTreeSet<String>,
}

/// Values in sled, in files of their own and in a shared file, a long key, and removals.
fn edits(commit: usize) -> Vec<(String, Option<usize>)> {
    if [7, 12].contains(&commit) {
        return vec![("note 3".to_owned(), Some(60))];
    }
    let notes = (0..40).filter(|id| commit == 1 || id % 7 == commit % 7);
    let notes = notes.map(|id| {
        (
            format!("note {id}"),
            (!(id + commit).is_multiple_of(5)).then_some(60),
        )
    });
    let pages = (0..6).filter(|id| commit % 4 == 2 || commit == 11 && *id == 0);
    let mut edits: Vec<_> = notes.collect();
    edits.extend(pages.map(|id| (format!("page {id}"), (commit != 11).then_some(4_200))));
    edits.extend((commit % 2 == 1).then(|| ("novel".to_owned(), Some(9_000))));
    edits.extend(
        commit
            .is_multiple_of(3)
            .then(|| ("long".repeat(100), Some(60))),
    );
    edits
}

fn live(is_killed: bool) -> Life {
    let folder = scratch();
    let (mut states, mut backups) = (vec![State::new()], Vec::new());
    for run in 0..3 {
        let storage = manual().open(&folder).unwrap();
        for commit in run * 4 + 1..=run * 4 + 4 {
            let mut state = states[commit - 1].clone();
            batch(|| {
                for (key, size) in edits(commit) {
                    let Some(size) = size else {
                        state.remove(&key);
                        storage.remove(&*key);
                        continue;
                    };
                    let text = format!("{:.<size$}", format!("<{key:.8} in commit {commit}>"));
                    storage.put(&*key, &text).unwrap();
                    state.insert(key, text);
                }
            });
            storage.flush_blocking().unwrap();
            states.push(state);
            if commit == 11 || commit == 12 && is_killed {
                backups.push((files(folder.path()), states[commit].clone()));
            }
        }
        drop(storage);
        if run < 2 || !is_killed {
            backups.push((files(folder.path()), states[run * 4 + 4].clone()));
        }
    }
    let keys = states.iter().flat_map(State::keys).cloned().collect();
    Life {
        states,
        backups,
        keys,
    }
}

/// Where `part` first lies in `bytes`.
fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    let narrow = |bytes: &[u8]| bytes.iter().map(|byte| byte & 127).collect();
    let [bytes, part] = [bytes, part].map(|bytes| String::from_utf8(narrow(bytes)).unwrap());
    bytes.find(&part)
}

fn used(bytes: &[u8]) -> &[u8] {
    let last = bytes
        .chunks(256)
        .rposition(|chunk| chunk != &[0; 256][..chunk.len()]);
    let bytes = &bytes[..last.map_or(0, |last| bytes.len().min(last * 256 + 256))];
    &bytes[..bytes
        .iter()
        .rposition(|&byte| byte != 0)
        .map_or(0, |last| last + 1)]
}

impl Life {
    fn today(&self) -> &(Files, State) {
        self.backups.last().unwrap()
    }

    /// Today's records whose stored bytes, key and all, are still somewhere in `damaged`.
    fn intact_in(&self, damaged: &Files) -> State {
        let join = |files: &Files| Vec::from_iter(files.values().map(|it| used(it))).concat();
        let (whole, damaged) = (join(&self.today().0), join(damaged));
        let mut state = self.today().1.clone();
        state.retain(|key, text| {
            let record = Record::from_json(1, &format!("{text:?}"));
            let start = find(&whole, record.as_bytes()).unwrap();
            let entry =
                &whole[start - 37 - "state/".len() - key.len()..start + record.as_bytes().len()];
            let mut places = 0..damaged.len().saturating_sub(entry.len() - 1);
            places.any(|at| damaged[at] == entry[0] && damaged[at..].starts_with(entry))
        });
        state
    }

    /// The records that can be read, and the keys of those that are reported as lost.
    fn read(&self, storage: &Storage) -> (State, BTreeSet<String>) {
        let (mut state, mut lost) = (State::new(), BTreeSet::new());
        for key in &self.keys {
            match storage.get::<String>(&**key) {
                Ok(text) => state.extend(text.map(|text| (key.clone(), text))),
                error => {
                    assert_fails(error, Kind::Corrupt, &["it is lost", "large/"]);
                    lost.insert(key.clone());
                }
            }
        }
        let mut listed = storage.addresses().unwrap().into_iter();
        assert!(listed.all(|address| self.keys.contains(address.key().name())));
        for (key, text) in &state {
            let was_held = self.states.iter().any(|state| state.get(key) == Some(text));
            assert!(was_held, "{key} never was {text}");
        }
        (state, lost)
    }

    /// `damaged_file` is the one that was harmed, if the others are as they should be.
    fn check(&self, case: &str, damaged: &Files, damaged_file: Option<&Path>) {
        println!("{case}");
        let (folder, rescued) = (scratch(), scratch());
        write_over(folder.path(), damaged);
        let intact = self.intact_in(damaged);
        let assert_has_the_intact = |state: &State| {
            let missing = intact
                .iter()
                .filter(|(key, text)| state.get(*key) != Some(text));
            assert_eq!(Vec::from_iter(missing.map(|(key, _)| key)), [""; 0]);
        };
        let salvaged = SledBackend::salvage(&folder, &rescued, |_, _| {});
        assert!(
            files(folder.path()) == *damaged,
            "salvaging changed the folder"
        );

        let (storage, was_refused) = match Storage::open(&folder) {
            Ok(storage) => (storage, false),
            Err(error) => {
                let (message, is_marker) = (error.to_string(), error.kind() == Kind::UnknownFormat);
                let (culprit, remedy, file) = match is_marker {
                    true => (
                        "millrace.format",
                        "millrace.format is damaged: delete",
                        "millrace.format",
                    ),
                    false => ("db", "delete its millrace.commits", "millrace.commits"),
                };
                assert!(is_marker || error.kind() == Kind::Corrupt, "{error:?}");
                assert!(
                    message.contains(remedy) && message.contains(culprit),
                    "{message}"
                );
                assert!(damaged_file.is_none_or(|file| file == culprit), "{message}");
                assert!(
                    Storage::open(&folder).is_err(),
                    "a second try must not hide it"
                );
                fs::remove_file(folder.path().join(file)).unwrap();
                (Storage::open(&folder).unwrap(), true)
            }
        };
        let (state, lost) = self.read(&storage);
        let is_all_but_the_lost = |held: &State| {
            held.iter()
                .filter(|(key, _)| !lost.contains(*key))
                .eq(&state)
        };
        match damaged_file {
            Some(file) if file != "db" || !was_refused => {
                assert!(is_all_but_the_lost(&self.today().1))
            }
            _ => assert!(was_refused || self.states.iter().any(is_all_but_the_lost)),
        }
        if was_refused || damaged_file.is_some() {
            assert_has_the_intact(&state);
        }
        match salvaged {
            Err(error) => assert_eq!(error.kind(), Kind::UnknownFormat),
            Ok(report) => {
                let (mut copied, none_lost) = self.read(&Storage::open(&rescued).unwrap());
                assert_eq!((none_lost.len(), report.records), (0, copied.len()));
                for key in &lost {
                    let spare = copied.remove(key);
                    assert!(
                        !intact.contains_key(key) || spare.as_ref() == intact.get(key),
                        "{key}"
                    );
                }
                assert_eq!(copied, state);
                assert!(report.damage.is_some() || !was_refused);
                assert!(
                    lost.iter()
                        .all(|key| report.losses.keys().any(|at| at.key().name() == key))
                );
            }
        }

        // Later commits, with the numbers and files that they take, must not destroy anything.
        for round in 0..3 {
            storage
                .put("later", &round.to_string().repeat(5_000))
                .unwrap();
            storage.flush_blocking().unwrap();
        }
        storage.remove("later");
        drop(storage);
        assert!(self.read(&Storage::open(&folder).unwrap()) == (state, lost));
        let mut left = files(folder.path());
        left.values_mut()
            .for_each(|bytes| bytes.truncate(used(bytes).len()));
        for (key, text) in &intact {
            assert!(holds(&left, text), "the only copy of {key} was destroyed");
        }
    }

    /// Each way to harm one file.
    fn harms(&self, name: &Path) -> Vec<(String, Option<Vec<u8>>)> {
        let bytes = &self.today().0[name];
        let length = used(bytes).len();
        let mut harms = vec![
            ("removed".to_owned(), None),
            ("emptied".to_owned(), Some(Vec::new())),
            ("zeroed".to_owned(), Some(vec![0; bytes.len()])),
        ];
        let mut random = fastrand::Rng::with_seed(14);
        let spots = (0..if name == "db" { 20 } else { 1 }).map(|_| random.usize(..length.max(1)));
        for at in spots
            .chain([0, length.saturating_sub(2)])
            .filter(|&at| at < length)
        {
            harms.push((format!("cut at {at}"), Some(bytes[..at].to_vec())));
            let mut changed = bytes.clone();
            changed[at] ^= 1 << ((at + 1) % 8);
            harms.push((format!("flipped at {at}"), Some(changed.clone())));
            if name == "db" {
                changed[at / 512 * 512..][..512].fill(0);
                harms.push((format!("sector zeroed at {at}"), Some(changed)));
            }
        }
        for (age, (backup, _)) in self.backups.iter().enumerate() {
            let older = backup.get(name).filter(|older| *older != bytes);
            harms.extend(older.map(|older| (format!("from backup {age}"), Some(older.clone()))));
        }
        harms
    }

    fn check_each_file(&self) {
        for name in self.today().0.keys() {
            for (harm, bytes) in self.harms(name) {
                let mut damaged = self.today().0.clone();
                damaged.remove(name);
                damaged.extend(bytes.map(|bytes| (name.clone(), bytes)));
                self.check(&format!("{name:?} {harm}"), &damaged, Some(name));
            }
        }
    }
}

#[test]
fn harm_to_any_file_of_a_closed_store_costs_only_what_it_held() {
    live(false).check_each_file();
}

#[test]
fn harm_to_any_file_of_a_killed_store_costs_only_what_it_held() {
    live(true).check_each_file();
}

#[test]
fn a_backup_that_is_copied_over_the_folder_opens_as_it_was_and_the_newer_files_are_kept() {
    for life in [live(false), live(true)] {
        for (backup, state) in &life.backups {
            let folder = scratch();
            write_over(folder.path(), &life.today().0);
            write_over(folder.path(), backup);
            let storage = Storage::open(&folder).unwrap();
            assert!(life.read(&storage) == (state.clone(), BTreeSet::new()));
            drop(storage);
            let mut restored = life.today().0.clone();
            restored.extend(backup.clone());
            life.check("a backup copied over", &restored, None);
        }
    }
}

#[test]
fn a_backup_whose_files_are_from_different_moments_gives_only_what_was_held() {
    let mut random = fastrand::Rng::with_seed(14);
    for life in [live(false), live(true)] {
        let names = life.backups.iter().flat_map(|(files, _)| files.keys());
        let names: BTreeSet<&PathBuf> = names.collect();
        for round in 0..30 {
            let mut pick = |name: &&PathBuf| {
                let (files, _) = random.choice(&life.backups)?;
                Some(((*name).clone(), files.get(*name)?.clone()))
            };
            let mixed = names.iter().filter_map(&mut pick).collect();
            life.check(&format!("mixture {round}"), &mixed, None);
        }
    }
}
