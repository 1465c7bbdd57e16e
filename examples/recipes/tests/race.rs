//! The race recipe prints the same report on every run, and the book shows it.

use std::process::Command;

#[test]
fn the_explorer_finds_the_double_spend_and_then_passes_the_fix() {
    for _ in 0..2 {
        let output = Command::new(env!("CARGO_BIN_EXE_race")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!(output.status.success());
        let printed = String::from_utf8_lossy(&output.stdout).replace('\\', "/");
        assert_eq!(
            Vec::from_iter(printed.lines()),
            Vec::from_iter(include_str!("race.txt").lines())
        );
    }
}
