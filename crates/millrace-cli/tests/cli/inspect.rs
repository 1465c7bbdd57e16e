use millrace_hydrate::{Address, Record, Storage};

use crate::{Desk, WIDE, samples};

#[test]
fn list_shows_every_record_on_a_line_of_its_own() {
    let expected = "KEY\tID\tSET ASIDE\tVERSION\tBYTES\tSTATUS\tCOPY\n\
                    \"a\\tb\"\t-\t-\t1\t18\tintact\t-\n\
                    spaced\t-\t-\t1\t20\tintact\t-\n\
                    todos\t-\t-\t2\t52\tintact\t-\n\
                    todos\t-\t1\t-\t4\tunreadable\t-\n\
                    todos\t-\t2\t1\t16\tintact\t-\n\
                    user/é\t7\t-\t1\t77\tintact\t-\n";
    assert_eq!(Desk::with_store(&samples()).ok("list store"), expected);
}

#[test]
fn get_prints_a_state_or_says_why_not() {
    let desk = Desk::with_store(&samples());
    assert_eq!(desk.ok("get store user/é --id 7"), format!("{WIDE}\n"));
    assert_eq!(desk.ok("get store todos --set-aside 2"), "[]\n");
    assert_eq!(desk.ok("get store todos --set-aside 1 --raw"), "junk");
    desk.fails("get store todos --set-aside 1", "corrupt");
    desk.fails(
        "get store user/é",
        r#"there is "user/é" id "7", which --id"#,
    );
    desk.fails("get store nothing", r#"there is no record "nothing""#);
}

#[test]
fn remove_deletes_just_the_record_named() {
    let desk = Desk::with_store(&samples());
    desk.ok("remove store todos");
    desk.ok("remove store todos --set-aside 1");
    desk.fails("remove store todos", "there is no record");
    let mut expected = samples();
    expected.drain(2..4);
    assert_eq!(desk.records("store"), expected);
}

#[test]
fn recover_swaps_and_loses_neither_record() {
    let desk = Desk::with_store(&samples());
    desk.ok("recover store todos --set-aside 2");
    assert_eq!(desk.ok("get store todos"), "[]\n");
    desk.ok("recover store todos --set-aside 2");
    assert_eq!(desk.records("store"), samples());
}

#[test]
fn check_fails_only_for_a_damaged_current_record() {
    let report = Desk::with_store(&samples()).ok("check store");
    assert!(
        report.starts_with(r#"set-aside 1 of record "todos": it is corrupt"#),
        "{report}"
    );
    assert!(
        report.ends_with("4 records intact, 0 of them encrypted; 2 set aside\n"),
        "{report}"
    );

    let desk = Desk::with_store(&[(Address::current("bad"), Record::from_json(1, "{"))]);
    desk.fails("check store", "1 of 1 record cannot be read");
    assert!(
        desk.run("check store")
            .1
            .contains(r#"record "bad": it is corrupt"#)
    );
}

#[test]
fn only_import_creates_a_store() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("empty")).unwrap();
    for folder in ["missing", "empty"] {
        for command in ["list _", "get _ a", "export _", "check _", "remove _ a"] {
            desk.fails(
                &command.replace('_', folder),
                "there is no Millrace store in",
            );
        }
    }
    assert!(!desk.path("missing").exists());
    assert_eq!(desk.path("empty").read_dir().unwrap().count(), 0);
}

#[test]
fn a_store_in_use_names_the_process_that_has_it() {
    let desk = Desk::with_store(&samples());
    let _app = Storage::open(desk.path("store")).unwrap();
    desk.fails(
        "list store",
        &format!("in use by another process (id {})", std::process::id()),
    );
}

#[test]
fn a_lost_file_does_not_keep_the_other_records_from_being_exported() {
    let large = Record::from_json(1, &format!("\"{}\"", "x".repeat(10_000)));
    let mut records = samples();
    records.push((Address::current("zebra"), large));
    let desk = Desk::with_store(&records);
    std::fs::remove_dir_all(desk.path("store/large")).unwrap();

    desk.fails(
        "export store",
        r#"the export lacks 1 record; record "zebra""#,
    );
    desk.save("rest.json", desk.run("export store").1);
    desk.ok("import copy rest.json");
    assert_eq!(desk.records("copy"), samples());
    desk.ok("remove store zebra");
    desk.ok("check store");
}

#[test]
fn an_encrypted_record_is_checked_and_carried_over_but_not_shown() {
    let record = Record::from_bytes(hex::decode(include_str!("encrypted.hex").trim()).unwrap());
    let records = [(Address::current("token"), record)];
    let desk = Desk::with_store(&records);
    assert!(desk.ok("list store").ends_with("\tencrypted\t-\n"));
    assert!(desk.ok("check store").contains("1 of them encrypted"));
    desk.fails("get store token", "is encrypted");
    desk.save("all.json", desk.ok("export store"));
    desk.ok("import copy all.json");
    assert_eq!(desk.records("copy"), records);
}

#[test]
fn a_reader_that_leaves_early_fails_an_export_but_not_a_listing() {
    let desk = Desk::with_store(&samples());
    for (command, succeeds) in [("list", true), ("export", false), ("check", false)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut millrace = std::process::Command::new(env!("CARGO_BIN_EXE_millrace"));
        let ended = millrace
            .arg(command)
            .arg(desk.path("store"))
            .stdout(writer)
            .output();
        assert_eq!(ended.unwrap().status.success(), succeeds, "{command}");
    }
}

#[test]
fn pretty_output_changes_only_the_spacing() {
    let state = serde_json::json!({"a": [[], {}, [1, {"b\\": "\"[,: "}]], "c": null});
    let mut records = samples();
    records.push((
        Address::current("zoo"),
        Record::from_json(1, &state.to_string()),
    ));
    let desk = Desk::with_store(&records);
    assert_eq!(desk.ok("get store zoo --pretty"), format!("{state:#}\n"));
    let wide = desk.ok("get store user/é --id 7 --pretty");
    assert_eq!(wide.split_whitespace().collect::<String>(), WIDE);

    let export = desk.ok("export store --pretty");
    assert!(export.contains("\n        \"c\": null\n"), "{export}");
    desk.save("all.json", export);
    desk.ok("import copy all.json");
    assert_eq!(desk.records("copy"), records);
}

#[test]
fn a_running_apps_store_can_be_read_but_not_changed() {
    let desk = Desk::with_store(&samples());
    let app = Storage::open(desk.path("store")).unwrap();
    desk.fails("list store", "--live");
    for text in ["small".to_owned(), "large".repeat(5_000)] {
        app.put("draft", &text).unwrap();
        app.flush_blocking().unwrap();
        assert_eq!(desk.ok("get store draft --live"), format!("{text:?}\n"));
    }
    assert_eq!(desk.run("remove store draft --live").0, Some(2));
    desk.fails("list missing --live", "there is no Millrace store in");

    let commands = ["list store", "export store", "check store"];
    let live = commands.map(|command| desk.ok(&format!("{command} --live")));
    drop(app);
    assert_eq!(live, commands.map(|command| desk.ok(command)));
}
