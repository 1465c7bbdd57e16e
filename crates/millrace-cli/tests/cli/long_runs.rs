use std::process::Command;

use crate::{Desk, samples};

#[test]
#[ignore = "needs `script`, for a terminal"]
fn long_commands_show_their_progress_on_a_terminal_and_then_clear_it() {
    let desk = Desk::with_store(&samples());
    for (command, progress) in [
        ("export store > all.json", "\rexporting: 50% of 6"),
        ("import copy all.json", "\rimporting: 50% of 6"),
        ("check copy", "\rchecking: 50% of 6"),
        ("salvage store new", "\rsalvaging: 0% of"),
    ] {
        let command = format!("'{}' {command}", env!("CARGO_BIN_EXE_millrace"));
        let mut script = Command::new("script");
        script
            .args(["-qec", &command, "/dev/null"])
            .current_dir(&desk.0);
        let ran = script.output().unwrap();
        let shown = String::from_utf8(ran.stdout).unwrap();
        assert!(
            ran.status.success() && shown.contains(progress),
            "{shown:?}"
        );
        let (_, after) = shown.rsplit_once("  \r").expect("the line is cleared");
        assert!(!after.contains('%'), "{shown:?}");
    }
    assert_eq!(desk.records("copy"), samples());
}
