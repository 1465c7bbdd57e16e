use std::path::Path;
use std::process::Command;

use millrace::prelude::*;
use millrace::ui::ThemeMode;
use millrace::ui::render::Pixmap;
use tempfile::TempDir;

use crate::xvfb::without_display;

/// The app, kept to `home` for its default folder and its temporary files.
pub(crate) fn todos(home: &TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_todos"));
    without_display(&mut command).current_dir(home);
    command
        .env("XDG_DATA_HOME", home.path())
        .env("TMPDIR", home.path());
    command
}

/// The standard output and error of a run that must end with `code`.
#[track_caller]
pub(crate) fn run(command: &mut Command, code: i32) -> (String, String) {
    let output = command.output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(code), "{out}{error}");
    (out, error)
}

pub(crate) const HEADLESS: [&str; 3] = ["--headless", "--renderer", "cpu"];

fn without_adapters(command: &mut Command) -> &mut Command {
    command
        .env("WGPU_BACKEND", "vulkan")
        .env("VK_DRIVER_FILES", "none.json")
        .env("VK_ICD_FILENAMES", "none.json")
}

fn picture(path: impl AsRef<Path>) -> Pixmap {
    Pixmap::from_png(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn any_text_comes_back_unchanged_after_a_restart() {
    let titles = [
        "Crème brûlée, cafe\u{301}",
        "牛乳を買う 우유",
        "שלום עולם مرحبا\u{200F}",
        "👨\u{200D}👩\u{200D}👧 🇯🇵 ❤\u{FE0F}",
        "--headless \"quoted\" \\ {}",
    ];
    let (home, expected) = (
        TempDir::new().unwrap(),
        titles.map(|title| format!("[ ] {title}\n")).concat(),
    );
    let adds = titles
        .iter()
        .chain(&["", "  "])
        .flat_map(|title| ["--add", title]);
    assert_eq!(run(todos(&home).args(HEADLESS).args(adds), 0).0, expected);
    let (out, log) = run(todos(&home).args(HEADLESS), 0);
    assert_eq!(out, expected);
    assert!(log.contains("renderer cpu, adapter none"), "{log}");
    assert!(home.path().join("millrace-todos").is_dir());
}

#[test]
fn with_no_display_it_says_so_and_prints_the_path_of_a_picture() {
    let home = TempDir::new().unwrap();
    let (out, log) = run(
        without_adapters(&mut todos(&home)).args(["--add", "Milk"]),
        0,
    );
    assert!(
        log.contains("No display") && log.contains("renderer cpu"),
        "{log}"
    );
    let (first, rest) = out.split_once('\n').unwrap();
    assert_eq!(
        picture(first.strip_prefix("Screenshot: ").unwrap()).width(),
        560
    );
    assert_eq!(rest, "[ ] Milk\n");
}

#[test]
fn a_screenshot_shows_what_was_just_added_as_a_restart_would() {
    let home = TempDir::new().unwrap();
    let shoot = |name: &str, more: &[&str]| {
        run(
            todos(&home)
                .args(HEADLESS)
                .args(["--screenshot", name])
                .args(more),
            0,
        );
        // Below the entry field, whose caret blinks.
        Vec::from_iter(picture(home.path().join(name)).pixels().skip(560 * 200))
    };
    let (empty, added) = (
        shoot("empty.png", &[]),
        shoot("added.png", &["--add", "Milk"]),
    );
    assert!(added != empty && added == shoot("again.png", &[]));
}

#[test]
fn a_screenshot_that_cannot_be_written_loses_no_todo() {
    let home = TempDir::new().unwrap();
    let (_, log) = run(
        todos(&home)
            .args(HEADLESS)
            .args(["--add", "Milk", "--screenshot", "no/such.png"]),
        1,
    );
    assert!(
        log.contains("error: cannot write the screenshot to \"no/such.png\""),
        "{log}"
    );
    assert_eq!(run(todos(&home).args(HEADLESS), 0).0, "[ ] Milk\n");
}

#[test]
fn asking_for_a_gpu_that_is_not_there_is_an_error() {
    let home = TempDir::new().unwrap();
    let (_, log) = run(
        without_adapters(&mut todos(&home)).args([
            "--headless",
            "--renderer",
            "gpu",
            "--add",
            "Milk",
        ]),
        1,
    );
    assert!(
        log.starts_with("error: no usable GPU adapter") && log.lines().count() == 1,
        "{log}"
    );
    assert_eq!(run(todos(&home).args(HEADLESS), 0).0, "");
    assert!(
        run(todos(&home).args(["--renderer", "vga"]), 2)
            .1
            .contains("choose gpu, cpu")
    );
}

#[test]
fn a_second_instance_gets_one_line_and_changes_nothing() {
    let home = TempDir::new().unwrap();
    let arguments = [
        "--headless",
        "--renderer",
        "cpu",
        "--data-dir",
        "data",
        "--add",
    ];
    run(todos(&home).args(arguments).arg("First"), 0);
    let holder = Storage::open(home.path().join("data")).unwrap();
    let (out, log) = run(todos(&home).args(arguments).arg("Second"), 1);
    assert!(
        out.is_empty() && log.lines().count() == 1 && log.contains("in use"),
        "{log}"
    );
    drop(holder);
    assert_eq!(
        run(todos(&home).args(arguments).arg("Third"), 0).0,
        "[ ] First\n[ ] Third\n"
    );
}

#[test]
fn an_unusable_folder_gets_one_line_and_is_left_alone() {
    let home = TempDir::new().unwrap();
    let notes = home.path().join("notes.txt");
    std::fs::write(&notes, "mine").unwrap();
    for folder in ["notes.txt", "notes.txt/below", "notes.txt/two\nlines", "."] {
        let (out, log) = run(todos(&home).args(["--data-dir", folder]), 1);
        assert!(
            out.is_empty() && log.starts_with("error: ") && log.lines().count() == 1,
            "{log}"
        );
    }
    assert_eq!(std::fs::read_to_string(notes).unwrap(), "mine");
    assert_eq!(std::fs::read_dir(&home).unwrap().count(), 1);
}

#[test]
fn todos_that_cannot_be_read_are_not_overwritten() {
    let home = TempDir::new().unwrap();
    let open = || Storage::open(home.path().join("millrace-todos")).unwrap();
    open().put("todos", &"from another app".to_owned()).unwrap();
    let (_, log) = run(todos(&home).args(HEADLESS).args(["--add", "Milk"]), 1);
    assert_eq!(log.lines().count(), 1, "{log}");
    assert_eq!(
        open().get::<String>("todos").unwrap().unwrap(),
        "from another app"
    );
}

#[test]
fn a_stored_dark_mode_is_in_the_first_frame() {
    let home = TempDir::new().unwrap();
    {
        let storage = Storage::open(home.path().join("millrace-todos")).unwrap();
        let mode = Cubit::new(ThemeMode::System)
            .hydrate(&storage, "theme-mode")
            .unwrap();
        mode.emit(ThemeMode::Dark);
        storage.flush_blocking().unwrap();
    }
    run(
        todos(&home)
            .args(HEADLESS)
            .args(["--screenshot", "dark.png"]),
        0,
    );
    let corner = picture(home.path().join("dark.png")).pixel(2, 2).unwrap();
    assert!(corner.luminance() < 0.1, "{corner:?}");
}
