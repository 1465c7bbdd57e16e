use std::fs;

use millrace_hydrate::{Address, CopyReason, Record};

use crate::{Desk, samples};

#[test]
fn a_sound_store_is_copied_whole() {
    let mut records = samples();
    records[4].1 = records[4]
        .1
        .clone()
        .with_copy_reason(Some(CopyReason::Migration));
    let desk = Desk::with_store(&records);
    assert_eq!(desk.ok("salvage store new"), "copied 6 records into new\n");
    assert_eq!(desk.ok("export new"), desk.ok("export store"));
    desk.fails("salvage store new", "already holds a store");
    desk.fails("salvage missing other", "there is no Millrace store in");
    assert!(!desk.path("other").exists());
}

#[test]
fn a_damaged_store_gives_up_all_but_the_records_that_are_named() {
    let mut records = samples();
    let large = format!("\"{}\"", "x".repeat(10_000));
    records.push((
        Address::current("yak"),
        Record::from_json(1, "\"precious\""),
    ));
    records.push((Address::current("zebra"), Record::from_json(1, &large)));
    let desk = Desk::with_store(&records);
    fs::remove_dir_all(desk.path("store/large")).unwrap();
    desk.fails("salvage store most", "1 record could not be copied");

    let mut log = fs::read(desk.path("store/db")).unwrap();
    while let Some(at) = log.windows(8).position(|bytes| bytes == b"precious") {
        log[at] ^= 1;
    }
    desk.save("store/db", &log);
    let (code, output, errors) = desk.run("salvage store new");
    assert_eq!(
        output,
        "record \"yak\": it is lost: its value is damaged\n\
         record \"zebra\": it is lost: cannot read large/1-0 in the store's folder: the file is missing\n\
         copied 6 records into new\n"
    );
    assert!(
        code == Some(1) && errors.contains("store is damaged"),
        "{errors}"
    );
    assert_eq!(desk.records("new"), samples());
    assert!(fs::read(desk.path("store/db")).unwrap() == log);
    desk.fails("list store", "millrace salvage");
}
