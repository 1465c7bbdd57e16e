use millrace_hydrate::{Address, CopyReason, Record, Slot, Storage};

use crate::{Desk, samples};

/// A store whose one record has been replaced with a later version.
fn migrated() -> Desk {
    let desk = Desk::with_store(&[(Address::current("pin"), Record::from_json(1, "1234"))]);
    let storage = Storage::open(desk.path("store")).unwrap();
    storage.put(Slot::new("pin").version(2), &0).unwrap();
    desk
}

#[test]
fn a_copy_is_listed_as_one_passes_the_check_and_can_be_recovered() {
    let desk = migrated();
    let listed = desk.ok("list store");
    assert!(
        listed.ends_with("pin\t-\t1\t1\t18\tintact\tmigration\n"),
        "{listed}"
    );
    desk.ok("check store");
    desk.ok("recover store pin --set-aside 1");
    assert_eq!(desk.ok("get store pin"), "1234\n");
    assert!(!desk.ok("list store").contains("migration"));
}

#[test]
fn a_copy_keeps_its_reason_through_an_export_and_is_imported_once() {
    let desk = migrated();
    let export = desk.ok("export store");
    desk.save("all.json", &export);
    desk.save(
        "moved.json",
        export.replace(r#""set_aside":1"#, r#""set_aside":5"#),
    );
    desk.ok("import copy all.json");
    desk.ok("import copy moved.json");
    assert_eq!(desk.ok("export copy"), export);
    assert_eq!(
        desk.records("copy")[1].1.copy_reason(),
        Some(CopyReason::Migration)
    );

    desk.save(
        "bad.json",
        export.replace(r#""set_aside":1"#, r#""id":"7""#),
    );
    desk.fails("import copy bad.json", r#""copy" needs "set_aside""#);
}

#[test]
fn a_removal_says_what_it_leaves_and_can_take_all() {
    let desk = migrated();
    assert!(
        desk.ok("remove store pin")
            .contains("still has 1 record set aside: --all")
    );
    assert_eq!(
        desk.ok("remove store pin --all"),
        "removed \"pin\" set-aside 1\n"
    );
    assert_eq!(desk.records("store"), []);
    desk.fails("remove store pin --all", "there is no record");

    let desk = Desk::with_store(&samples());
    desk.ok("remove store todos --all");
    let mut expected = samples();
    expected.drain(2..5);
    assert_eq!(desk.records("store"), expected);
}
