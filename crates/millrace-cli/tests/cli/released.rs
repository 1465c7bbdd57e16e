//! Files that 0.1.0 wrote. They are never written again, and every later version must open them.

use std::fs;
use std::path::Path;

use millrace_hydrate::{Address, CopyReason, Key, Record};

use crate::{Desk, WIDE};

fn fixture(name: &str) -> impl AsRef<Path> {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

fn contents() -> Vec<(Address, Record)> {
    let copy =
        |version, json, reason| Record::from_json(version, json).with_copy_reason(Some(reason));
    let encrypted = hex::decode(include_str!("encrypted.hex").trim()).unwrap();
    vec![
        (
            Address::current("pin"),
            Record::from_json(2, r#"{"digits":"1234"}"#),
        ),
        (
            Address::set_aside("pin", 1),
            copy(1, "1234", CopyReason::Migration),
        ),
        (
            Address::set_aside("pin", 2),
            copy(
                2,
                r#"{"digits":"1234","hint":"year"}"#,
                CopyReason::DroppedData,
            ),
        ),
        (Address::set_aside("pin", 3), Record::from_bytes("junk")),
        (Address::current("token"), Record::from_bytes(encrypted)),
        (
            Address::current(Key::new("user/é").with_id(7)),
            Record::from_json(1, WIDE),
        ),
    ]
}

#[track_caller]
fn assert_whole(desk: &Desk) {
    let reasons = |records: &[(Address, Record)]| {
        Vec::from_iter(records.iter().map(|(_, record)| record.copy_reason()))
    };
    let (found, expected) = (desk.records("store"), contents());
    assert_eq!((reasons(&found), found), (reasons(&expected), expected));
}

#[test]
fn an_export_of_the_first_format_imports_whole() {
    let desk = Desk::new();
    fs::copy(fixture("export-1.json"), desk.path("all.json")).unwrap();
    desk.ok("import store all.json");
    assert_whole(&desk);
}

#[test]
fn a_store_of_the_first_format_keeps_its_copies_and_their_reasons() {
    let desk = Desk::new();
    fs::create_dir(desk.path("store")).unwrap();
    for file in fs::read_dir(fixture("copies-1"))
        .unwrap()
        .map(Result::unwrap)
    {
        fs::copy(file.path(), desk.path("store").join(file.file_name())).unwrap();
    }
    assert_whole(&desk);
}
