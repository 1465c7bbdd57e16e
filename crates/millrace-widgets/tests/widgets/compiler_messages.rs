//! What rustc itself says about the usual mistakes.

use std::io::Write;
use std::process::{Command, Stdio};

/// Checks `body` against the newest build of this crate, which is beside the test's binary.
fn rustc_says(body: &str) -> String {
    let test = std::env::current_exe().unwrap();
    let folder = test.parent().unwrap();
    let is_library =
        |name: &str| name.starts_with("libmillrace_widgets-") && name.ends_with(".rlib");
    let library = (folder.read_dir().unwrap().flatten())
        .filter(|file| is_library(&file.file_name().to_string_lossy()))
        .max_by_key(|file| file.metadata().unwrap().modified().unwrap())
        .unwrap();
    let output = tempfile::tempdir().unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["-", "--edition=2024", "--emit=metadata", "--color=never"])
        .arg(format!(
            "--extern=millrace_widgets={}",
            library.path().display()
        ))
        .arg(format!("-Ldependency={}", folder.display()))
        .arg(format!("--out-dir={}", output.path().display()))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let program = format!("use millrace_widgets::prelude::*;\nfn main() {{\n{body}\n}}");
    (rustc.stdin.take().unwrap().write_all(program.as_bytes())).unwrap();
    String::from_utf8(rustc.wait_with_output().unwrap().stderr).unwrap()
}

#[track_caller]
fn assert_has(said: &str, wanted: &[&str]) {
    for words in wanted {
        assert!(said.contains(words), "no {words:?} in:\n{said}");
    }
}

#[test]
fn a_child_that_is_no_widget_is_told_so_in_any_list() {
    let said = rustc_says(
        r#"_ = column(("hello", text("a")));
           _ = column([5_u8]);
           _ = column(vec![Some('c')]);
           _ = column((0..3_i64).map(|n| n));
           _ = column((text("a"), vec![text("b")]));"#,
    );
    assert_has(
        &said,
        &[
            "`&str` is not a widget",
            "`u8` is not a widget",
            "`Option<char>` is not a widget",
            "`i64` is not a widget",
            "Text>` is not a widget",
            "wrap it: `text(value)`",
            "`column((header,)).extend(rows)`",
        ],
    );
    assert!(!said.contains("StatelessWidget` is not"), "{said}");
}

#[test]
fn reading_a_bloc_by_its_own_name_points_to_its_handle() {
    let said = rustc_says(
        r#"struct Search;
           _ = button("Go").on_tap(|cx| _ = cx.read::<Search>());"#,
    );
    assert_has(
        &said,
        &[
            "`Search` cannot come from a provider",
            "`BlocHandle<Search>`",
        ],
    );
    assert!(!said.contains("derive(Clone)"), "{said}");
}

#[test]
fn a_widget_that_is_made_and_dropped_is_warned_of() {
    let said = rustc_says(
        r#"_ = builder(|_| { text("a"); });
           _ = builder(|_| { text("a").center(); });
           _ = builder(|_| { text("a").key(1); });"#,
    );
    assert_has(&said, &["3 warnings emitted", "only if it is returned"]);
}
