//! Each recipe prints what its comments and the book say it does.

use std::process::Command;

#[track_caller]
fn assert_prints(program: &str, lines: &[&str]) {
    let output = Command::new(program).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    assert_eq!(
        Vec::from_iter(String::from_utf8_lossy(&output.stdout).lines()),
        lines
    );
}

#[test]
fn search_shows_only_the_results_of_the_last_query() {
    let lines = [
        r#"500ms: Loading("mill")"#,
        r#"900ms: Loading("millr")"#,
        r#"1.4s: Found(["millrace"])"#,
        "1.5s: Idle",
        "clearing: Done",
    ];
    assert_prints(env!("CARGO_BIN_EXE_search"), &lines);
}

#[test]
fn checkout_charges_once_for_three_clicks() {
    let lines = [
        "Paying",
        "the bank charged 1999 cents",
        "Paid { receipt: 1042 }",
        "snackbar: Thank you!",
        "click: Done, double click: Dropped",
    ];
    assert_prints(env!("CARGO_BIN_EXE_checkout"), &lines);
}

#[test]
fn cart_prints_each_change_of_the_total() {
    let lines = [
        "total: 400",
        "the mill is not for sale",
        "total: 500",
        "total: 100",
        "total: 500",
        "total: 450",
    ];
    assert_prints(env!("CARGO_BIN_EXE_cart"), &lines);
}

#[test]
fn spreadsheet_runs_only_what_a_change_reaches() {
    let summing = "  (summing A1:A2)";
    let lines = [summing, "420 EUR", "385 EUR", summing, "550 EUR", summing];
    assert_prints(env!("CARGO_BIN_EXE_spreadsheet"), &lines);
}

#[test]
fn wiring_retries_shares_and_closes() {
    let lines = [
        "  (fetching author 1)",
        "  (fetching author 1)",
        "400ms: by Austen",
        "1s: by Austen, reloading",
        "  (fetching author 2)",
        "1.1s: by Borges",
        "2s: by Borges, reloading",
        "2s: by Austen",
        "3s: by Austen, reloading",
        "  (fetching author 3)",
        "3.1s: failed: entity not found",
        "closed with its page: true",
    ];
    assert_prints(env!("CARGO_BIN_EXE_wiring"), &lines);
}

#[test]
fn report_prints_the_recording_that_its_test_replays() {
    let lines = Vec::from_iter(include_str!("report.jsonl").lines());
    assert_prints(env!("CARGO_BIN_EXE_report"), &lines);
}

#[test]
fn downloads_draws_its_progress_at_a_slower_pace() {
    let lines = [
        r#"100ms: {"a": 10}"#,
        r#"850ms: {"a": 30, "c": 80, "d": 50}"#,
        r#"1.33s: {"a": 30, "c": 100, "d": 100}"#,
    ];
    assert_prints(env!("CARGO_BIN_EXE_downloads"), &lines);
}

#[test]
fn pages_loads_every_page_before_it_closes() {
    assert_prints(env!("CARGO_BIN_EXE_pages"), &["[1, 2, 3]"]);
}
