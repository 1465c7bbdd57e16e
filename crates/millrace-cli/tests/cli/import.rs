use millrace_hydrate::{Address, Record};

use crate::{Desk, samples};

fn archive(records: &[&str]) -> String {
    format!(
        "{{\"millrace\": 1, \"records\": [\n{}\n]}}",
        records.join(",\n")
    )
}

#[test]
fn an_export_is_restored_exactly_however_it_was_saved() {
    let desk = Desk::with_store(&samples());
    let export = desk.ok("export store");
    let windows = format!("\u{feff}{}", export.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 10] = [
        export
            .replace("\"millrace\": 1", "\"millrace\": 1.0")
            .replace("n\":2,", "n\":2.0,")
            .into(),
        export.clone().into(),
        windows.clone().into(),
        export.replace('\n', "\r").into(),
        export
            .replace('é', "\\u00e9")
            .replace("\":", "\" :\n\t")
            .into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&export, u16::to_le_bytes),
        utf16(&export, u16::to_be_bytes),
        windows
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
    ];
    for (index, file) in files.iter().enumerate() {
        desk.save("saved.json", file);
        assert_eq!(
            desk.ok(&format!("import copy{index} saved.json")),
            "imported 6 records\n"
        );
        assert_eq!(
            desk.records(&format!("copy{index}")),
            samples(),
            "file {index}"
        );
    }
}

#[test]
fn import_merges_unless_told_to_replace() {
    let desk = Desk::with_store(&samples());
    let (todos, aside) = (
        r#"{"key": "todos", "version": 3, "state": {"done": true}}"#,
        r#"{"key": "todos", "set_aside": 1, "bytes": "00ff"}"#,
    );
    desk.save("new.json", archive(&[todos, aside]));
    let (todos, aside) = (
        Record::from_json(3, r#"{"done":true}"#),
        Record::from_bytes([0, 255]),
    );

    let mut merged = samples();
    merged[2].1 = todos.clone();
    merged.insert(5, (Address::set_aside("todos", 3), aside.clone()));
    for _ in 0..2 {
        desk.ok("import store new.json");
        assert_eq!(desk.records("store"), merged);
    }

    desk.ok("import store new.json --replace");
    let replaced = [
        (Address::current("todos"), todos),
        (Address::set_aside("todos", 1), aside),
    ];
    assert_eq!(desk.records("store"), replaced);
}

#[test]
fn a_bad_file_names_its_line_and_changes_nothing() {
    let good = r#"{"key": "todos", "version": 1, "state": 1}"#;
    let deep = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    let second_records = [
        (good, r#"record "todos" is already on line 2"#),
        (
            r#"{"key": "b", "version": 1, "state": [1,]}"#,
            "this is not valid JSON",
        ),
        (
            r#"{"key": "b", "version": 1, "state": NaN}"#,
            "this is not valid JSON",
        ),
        (
            r#"{"key": "b", "version": 1, "stat": 1}"#,
            "unknown field `stat`",
        ),
        (
            r#"{"key": "b", "version": "1", "state": 1}"#,
            "expected a whole number with no quotes",
        ),
        (r#"{"version": 1, "state": 1}"#, "missing field `key`"),
        (
            r#"{"key": "", "version": 1, "state": 1}"#,
            "the key is empty",
        ),
        (
            r#"{"key": "b", "version": 1}"#,
            r#"record "b": it needs "version" and "state""#,
        ),
        (
            r#"{"key": "b", "version": 0, "state": 1}"#,
            r#"record "b": its version is 0"#,
        ),
        (
            r#"{"key": "b", "bytes": "0g"}"#,
            r#"record "b": its "bytes" are not hex"#,
        ),
        (
            r#"{"key": "b", "version": 1, "state": "\ud83e"}"#,
            r#"record "b": a \u escape"#,
        ),
        (
            &format!(r#"{{"key": "b", "version": 1, "state": {deep}}}"#),
            r#"record "b": it is nested"#,
        ),
    ];
    let mut files: Vec<(Vec<u8>, _)> = (second_records.iter())
        .map(|(record, cause)| (archive(&[good, record]).into(), format!("line 3: {cause}")))
        .collect();
    let whole_files: [(&[u8], _); 6] = [
        (b"", "line 1: the file is empty"),
        (
            b"{\"millrace\": 1,\r\n\"records\": [",
            "line 2: the file is cut short",
        ),
        (
            b"{\r\"millrace\": 1,\r\"records\": [\"caf\xe9\"]}",
            "line 3: this is not valid UTF-8",
        ),
        (
            b"\xff\xfe{\0\n\0\x00\xd8}\0",
            "line 2: this is not valid UTF-16",
        ),
        (
            b"{\n\"millrace\": 2, \"other\": 1}",
            "line 2: the export is in format 2",
        ),
        (b"{\"todos\": []}", "line 1: missing field `millrace`"),
    ];
    files.extend(whole_files.map(|(file, cause)| (file.to_vec(), cause.to_owned())));

    let desk = Desk::with_store(&samples());
    for (file, cause) in files {
        desk.save("bad.json", file);
        desk.fails("import store bad.json", &format!("bad.json, {cause}"));
        desk.fails("import new bad.json", "Nothing was imported");
    }
    desk.fails("import new absent.json", "cannot read absent.json");
    assert_eq!(desk.records("store"), samples());
    assert!(!desk.path("new").exists());
}

#[test]
fn the_limits_can_be_raised_to_match_the_app() {
    let deep = format!("{}{}", "[".repeat(300), "]".repeat(300));
    let desk = Desk::with_store(&[(Address::current("deep"), Record::from_json(1, &deep))]);
    desk.fails("get store deep", "limit of 256 levels");
    assert_eq!(desk.ok("get store deep --max-depth 300").trim(), deep);

    desk.save("all.json", desk.ok("export store"));
    desk.ok("import copy all.json");
    assert_eq!(desk.records("copy"), desk.records("store"));
}
