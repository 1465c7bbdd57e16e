//! Tests that need a second process. Each starts this binary again, to run its own other half.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use millrace_core::{Source, batch};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Hydrate, Key, Storage};
use millrace_state::Cubit;
use tempfile::tempdir;

use crate::support::*;

const FOLDER: &str = "MILLRACE_TEST_FOLDER";

/// Set in the second process.
fn given_folder() -> Option<PathBuf> {
    std::env::var_os(FOLDER).map(PathBuf::from)
}

fn say(message: impl std::fmt::Display) {
    std::io::stdout()
        .write_all(format!("\n> {message}\n").as_bytes())
        .unwrap();
}

struct Other {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Other {
    /// Runs the calling test, through the command `wrapper` if that is not empty.
    fn start(folder: &Path, wrapper: &[&str]) -> Self {
        let binary = std::env::current_exe().unwrap();
        let mut words = wrapper.iter().map(Path::new).chain([&*binary]);
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .arg(std::thread::current().name().unwrap());
        command
            .args(["--exact", "--include-ignored", "--nocapture"])
            .env(FOLDER, folder);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Self { child, lines }
    }

    fn hear(&mut self) -> Option<String> {
        self.lines
            .find_map(|line| Some(line.unwrap().strip_prefix("> ")?.to_owned()))
    }
}

impl Drop for Other {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

/// A count, and padding that depends on it: small, near the most that sled holds, and in a file.
type Padded = (u64, String);
const SLOTS: [(&str, u64); 3] = [("small", 50), ("medium", 4_500), ("large", 200_000)];

fn padded(count: u64, most: u64) -> Padded {
    (count, "x".repeat((count * 7_919 % most) as usize))
}

/// Records that come and go with the count, so that sled splits and merges pages and fills segments.
fn extras(count: u64) -> impl Iterator<Item = (Key, Option<Padded>)> {
    (0..60).map(move |id| {
        let value = (id < count * 7 % 60).then(|| (count, "x".repeat(3_000)));
        (Key::new("extra").with_id(id), value)
    })
}

fn write_until_killed(folder: &Path) {
    say("starting");
    let storage = Storage::options()
        .write_delay(Duration::from_millis(1))
        .open(folder)
        .unwrap();
    let slots = SLOTS.map(|(key, most)| {
        (
            Cubit::new(padded(0, most)).hydrate(&storage, key).unwrap(),
            most,
        )
    });
    // Bounded, in case the parent dies first.
    for count in (slots[0].0.get().0 + 1..).take(100_000) {
        batch(|| {
            for (slot, most) in &slots {
                slot.emit(padded(count, *most));
            }
            for (key, value) in extras(count) {
                match value {
                    Some(value) => assert!(storage.put(key, &value).is_ok()),
                    None => storage.remove(key),
                }
            }
        });
        if count % 3 == 0 {
            storage.flush_blocking().unwrap();
            say(count);
        }
    }
}

fn kill_a_writer(rounds: u32) {
    if let Some(folder) = given_folder() {
        return write_until_killed(&folder);
    }
    let folder = tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(39);
    let mut flushed = 0;
    for round in 0..rounds {
        let mut writer = Other::start(folder.path(), &[]);
        assert_eq!(writer.hear().unwrap(), "starting");
        // Every third kill falls while the store is being created or recovered.
        let flushes = if round % 3 == 0 {
            0
        } else {
            random.usize(1..5)
        };
        let mut heard: Vec<_> = (0..flushes)
            .map(|_| writer.hear().expect("the writer died"))
            .collect();
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        writer.child.kill().unwrap();
        heard.extend(std::iter::from_fn(|| writer.hear()));
        drop(writer);
        flushed = heard.last().map_or(flushed, |count| count.parse().unwrap());

        // Looking recovers the store, so sometimes leave that to the next writer.
        if round % 3 != 2 || round + 1 == rounds {
            let storage = Storage::open(&folder).unwrap();
            let found =
                SLOTS.map(|(key, _)| storage.get::<Padded>(key).unwrap().unwrap_or_default());
            let count = found[0].0;
            assert!(
                count >= flushed,
                "round {round}: {flushed} was flushed, {count} found"
            );
            let is_whole = found == SLOTS.map(|(_, most)| padded(count, most))
                && extras(count).all(|(key, value)| storage.get(key).unwrap() == value);
            assert!(is_whole, "round {round}: a batch was torn");
        }
    }
    assert!(flushed > u64::from(rounds));
}

#[test]
fn a_killed_writer_loses_no_flushed_change_and_tears_no_batch() {
    kill_a_writer(9);
}

#[test]
#[ignore = "slow: kills 200 processes"]
fn two_hundred_killed_writers_lose_no_flushed_change_and_tear_no_batch() {
    kill_a_writer(200);
}

#[test]
fn changes_that_a_drop_gives_up_are_named_on_standard_error() {
    if given_folder().is_some() {
        let (disk, storage) = fresh();
        disk.fail_writes(true);
        storage.put("draft", &1).unwrap();
        return;
    }
    let errors_as_messages = ["sh", "-c", r#""$@" 2>&1 >/dev/null | sed 's/^/> /'"#, "sh"];
    let said = Other::start(Path::new("unused"), &errors_as_messages).hear();
    let said = said.expect("the loss must not be silent");
    for phrase in ["was dropped", "\"draft\"", "injected write fault"] {
        assert!(said.contains(phrase), "{said}");
    }
    assert!(!said.contains("is kept"), "{said}");
}

#[test]
fn a_second_process_is_told_who_has_the_folder() {
    if let Some(folder) = given_folder() {
        let storage = Storage::open(folder).unwrap();
        storage.put("count", &1).unwrap();
        say(storage.flush_blocking().is_ok());
        return drop(std::io::stdin().lines().next());
    }
    let folder = tempdir().unwrap();
    let mut first = Other::start(folder.path(), &[]);
    assert_eq!(first.hear().unwrap(), "true");
    let holder = format!("another process (id {})", first.child.id());
    assert_fails(Storage::open(&folder), Kind::Locked, &[&holder]);
    drop(first);
    assert_eq!(
        Storage::open(&folder).unwrap().get("count").unwrap(),
        Some(1)
    );
}

/// The wrapper gives the second process a small disk of its own, which no other can see.
#[cfg(target_os = "linux")]
fn on_a_small_disk(test: fn(&Path)) {
    if let Some(folder) = given_folder() {
        test(&folder);
        return say("passed");
    }
    let folder = tempdir().unwrap();
    let mount = format!("mount -t tmpfs -o size=8m tmpfs \"${FOLDER}\" && exec \"$0\" \"$@\"");
    let wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", &mount];
    assert_eq!(
        Other::start(folder.path(), &wrapper).hear().as_deref(),
        Some("passed")
    );
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn a_full_disk_is_reported_and_writing_resumes_when_there_is_room() {
    on_a_small_disk(|disk| {
        let storage = manual().open(disk.join("store")).unwrap();
        let text = Cubit::new(String::new()).hydrate(&storage, "text").unwrap();
        for size in [3_000, 100_000, 3_001] {
            assert!(std::fs::write(disk.join("filler"), vec![0; 8 << 20]).is_err());
            // sled writes into space that it already has, until that runs out.
            let failure = (0..2_000).find_map(|round| {
                text.emit(format!("{round:size$}", size = size.min(60_000)));
                storage.flush_blocking().err()
            });
            assert_fails(
                failure.map_or(Ok(()), Err),
                Kind::Backend,
                &["No space left on device (os error 28). Free some"],
            );
            text.emit(format!("{size:5000}"));
            assert!(storage.flush_blocking().is_err());

            std::fs::remove_file(disk.join("filler")).unwrap();
            storage.flush_blocking().unwrap();
            assert_eq!(storage.get("text").unwrap(), Some(text.get()));
        }
        assert!(!disk.join("store/db.damaged-1").exists());
        let last = text.get();
        drop((text, storage));
        assert_eq!(
            Storage::open(disk.join("store"))
                .unwrap()
                .get("text")
                .unwrap(),
            Some(last)
        );
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn a_kill_while_a_value_fills_the_disk_does_not_stop_the_next_open() {
    on_a_small_disk(|disk| {
        let (store, text) = (disk.join("store"), "x".repeat(10_000));
        Storage::open(&store).unwrap().put("text", &text).unwrap();
        std::fs::write(store.join("large/2-0.new"), vec![1; 9 << 20]).unwrap_err();
        let storage = Storage::open(&store).unwrap();
        assert_eq!(storage.get("text").unwrap(), Some(text));
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn a_store_whose_last_commit_filled_the_disk_can_be_read_before_there_is_room() {
    on_a_small_disk(|disk| {
        let storage = manual().open(disk.join("store")).unwrap();
        let store = |round: usize| {
            storage.put("text", &(round, "x".repeat(3_000))).unwrap();
            storage.flush_blocking()
        };
        store(0).unwrap();
        std::fs::write(disk.join("filler"), vec![0; 8 << 20]).unwrap_err();
        let failed = (1..2_000).find(|&round| store(round).is_err()).unwrap();
        drop(storage);
        let storage = Storage::open(disk.join("store")).unwrap();
        assert_eq!(
            storage.get::<Padded>("text").unwrap().unwrap().0,
            failed as u64 - 1
        );
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn a_value_larger_than_the_disk_leaves_room_for_the_next() {
    on_a_small_disk(|disk| {
        let storage = manual().open(disk.join("store")).unwrap();
        storage.put("text", &"x".repeat(9 << 20)).unwrap();
        assert_fails(storage.flush_blocking(), Kind::Backend, &["No space left"]);
        storage.put("text", &1).unwrap();
        storage.flush_blocking().unwrap();
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn expendable_records_do_not_take_the_last_of_a_disk() {
    on_a_small_disk(|disk| {
        let storage = manual().open(disk.join("store")).unwrap();
        let pages = millrace_hydrate::extend::Expendable::open(&storage, "pages", 1, |_, _| {});
        let (pages, page) = (pages.unwrap(), "x".repeat(100_000));
        for number in 0..100 {
            pages.put(number, pages.seal(number, &page, PartialEq::eq).unwrap());
            storage.put("draft", &number).unwrap();
            storage.flush_blocking().unwrap();
        }
        assert_eq!(pages.all().unwrap(), []);
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs `unshare`, and leave to mount a tmpfs in a namespace"]
fn a_read_only_folder_is_reported_and_opens_once_it_is_writable() {
    on_a_small_disk(|disk| {
        let remount = |mode| {
            let mut mount = Command::new("mount");
            mount
                .args(["-o", &format!("remount,bind,{mode}")])
                .arg(disk);
            // sled's threads may have the log open a moment longer.
            assert!((0..100).any(|_| mount.status().unwrap().success()));
        };
        Storage::open(disk.join("old"))
            .unwrap()
            .put("count", &1)
            .unwrap();
        remount("ro");
        for folder in ["old", "new"] {
            let causes = ["Read-only file system", "Make the folder writable"];
            assert_fails(Storage::open(disk.join(folder)), Kind::Backend, &causes);
        }
        remount("rw");
        assert_eq!(
            Storage::open(disk.join("old"))
                .unwrap()
                .get("count")
                .unwrap(),
            Some(1)
        );
    });
}
