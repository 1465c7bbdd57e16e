//! The `millrace` command, run as users run it.

mod copies;
mod import;
mod inspect;
#[cfg(target_os = "linux")]
mod long_runs;
mod released;
mod salvage;

use std::path::PathBuf;
use std::process::Command;

use millrace_hydrate::{Address, Key, Record, Storage};

/// A scratch folder that commands run in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with_store(records: &[(Address, Record)]) -> Self {
        let desk = Self::new();
        let edits = records
            .iter()
            .map(|(address, record)| (address.clone(), Some(record.clone())));
        Storage::open(desk.path("store"))
            .unwrap()
            .rewrite(edits)
            .unwrap();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn records(&self, store: &str) -> Vec<(Address, Record)> {
        let storage = Storage::open(self.path(store)).unwrap();
        let addresses = storage.addresses().unwrap().into_iter();
        addresses
            .map(|at| (at.clone(), storage.record(&at).unwrap().unwrap()))
            .collect()
    }

    /// The exit code, standard output and standard error.
    fn run(&self, arguments: &str) -> (Option<i32>, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_millrace"));
        let output = command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (
            output.status.code(),
            text(output.stdout),
            text(output.stderr),
        )
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> String {
        let (code, output, errors) = self.run(arguments);
        assert_eq!((code, &*errors), (Some(0), ""), "millrace {arguments}");
        output
    }

    #[track_caller]
    fn fails(&self, arguments: &str, message: &str) {
        let (code, _, errors) = self.run(arguments);
        assert!(errors.contains(message), "{message:?} is not in {errors:?}");
        assert_eq!((code, errors.lines().count()), (Some(1), 1), "{errors}");
    }
}

const WIDE: &str = r#"{"n":340282366920938463463374607431768211455,"x":1e-7,"a":-0.0}"#;

/// In the order that a store lists them.
fn samples() -> Vec<(Address, Record)> {
    vec![
        (Address::current("a\tb"), Record::from_json(1, "null")),
        (Address::current("spaced"), Record::from_json(1, "[1, 2]")),
        (
            Address::current("todos"),
            Record::from_json(2, r#"["café 日本 🦀","a \"b\"\r\n \\"]"#),
        ),
        (Address::set_aside("todos", 1), Record::from_bytes("junk")),
        (Address::set_aside("todos", 2), Record::from_json(1, "[]")),
        (
            Address::current(Key::new("user/é").with_id(7)),
            Record::from_json(1, WIDE),
        ),
    ]
}
