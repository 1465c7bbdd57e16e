//! The tutorial does what the book says, and stays short.

mod flows;
#[allow(dead_code, reason = "its `main` opens a window")]
#[path = "../../src/bin/window.rs"]
mod window;

use std::path::Path;
use std::process::Command;

use millrace::prelude::*;
use millrace::test::secs;
use millrace::ui::prelude::Tester;
use tutorial::{Dial, Timer};

fn output(program: &str, folder: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    let ended = command
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    assert!(ended.status.success(), "{ended:?}");
    String::from_utf8(ended.stdout).unwrap()
}

#[test]
fn each_step_prints_what_the_book_shows() {
    let folder = tempfile::tempdir().unwrap();
    let run = |program, arguments: &[&str]| output(program, folder.path(), arguments);
    let printed = [
        run(env!("CARGO_BIN_EXE_count"), &[]),
        run(env!("CARGO_BIN_EXE_remember"), &[]) + &run(env!("CARGO_BIN_EXE_remember"), &[]),
        run(env!("CARGO_BIN_EXE_tutorial"), &["1"]),
    ];
    let book = include_str!("../../../../book/src/tutorial.md");
    let blocks = book.split("```text\n").skip(1);
    let shown = blocks.map(|block| block.split("```").next().unwrap());
    assert_eq!(Vec::from_iter(shown), printed);
}

#[test]
fn the_window_counts_down_and_rings() {
    let flow = millrace::test::Flow::new(|| Timer.start(Dial::default())).relaxed();
    let mut tester = Tester::new(window::app(flow.source()));
    tester.click("+10 s");
    tester.click("Start");
    tester.advance(secs(3));
    assert_eq!(tester.texts(), ["7", "+10 s", "Stop"]);

    tester.advance(secs(8));
    assert_eq!(tester.texts(), ["0", "+10 s", "Start", "Ring!"]);
}

#[test]
fn the_app_with_both_its_faces_is_150_lines_or_fewer() {
    let files = [
        include_str!("../../src/lib.rs"),
        include_str!("../../src/main.rs"),
        include_str!("../../src/bin/window.rs"),
    ];
    let lines = files.concat().lines().count();
    assert!(lines <= 150, "{lines} lines");
}
