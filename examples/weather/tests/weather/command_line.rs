use std::io::ErrorKind;
use std::net::TcpListener;
use std::process::Command;

use millrace::Recording;
use millrace::prelude::*;
use millrace::ui::render::Pixmap;
use tempfile::TempDir;

use crate::xvfb::without_display;

fn weather(home: &TempDir, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_weather"));
    without_display(&mut command).current_dir(home);
    command.args([
        "--headless",
        "--renderer=cpu",
        "--failures=0",
        "--data-dir=data",
    ]);
    command.args(arguments);
    command
}

/// The standard output and error of a run that must end with `code`.
#[track_caller]
fn run(command: &mut Command, code: i32) -> String {
    let output = command.output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{printed}");
    printed
}

#[test]
fn favourites_are_fetched_past_any_proxy_and_are_still_there_offline() {
    let (home, proxy) = (
        TempDir::new().unwrap(),
        TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    let mut first = weather(&home, &["--star=lisb", "--record=log.jsonl"]);
    for variable in ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"] {
        first.env(variable, format!("http://{}", proxy.local_addr().unwrap()));
    }
    let online = run(first.env_remove("no_proxy").env_remove("NO_PROXY"), 0);
    assert!(online.contains("made up") && online.contains("Lisbon: ") && online.contains("°C"));
    proxy.set_nonblocking(true).unwrap();
    assert_eq!(proxy.accept().unwrap_err().kind(), ErrorKind::WouldBlock);

    let offline = run(
        &mut weather(&home, &["--offline", "--screenshot=it.png"]),
        0,
    );
    assert_eq!(offline, online);
    let read = |name| std::fs::read(home.path().join(name)).unwrap();
    assert_eq!(Pixmap::from_png(&read("it.png")).unwrap().width(), 920);
    let recording = Recording::from_json_lines(read("log.jsonl")).unwrap();
    assert!(recording.steps().iter().any(|it| it.source == "favourites"));
}

#[test]
fn what_cannot_be_done_is_one_clear_error() {
    let home = TempDir::new().unwrap();
    let cases: [(&[_], _); 3] = [
        (&["--star=Atlantis"], "no place matches \"Atlantis\""),
        (&["--star=Oslo", "--offline"], "cannot be reached"),
        (&["--record=no/such/folder"], "cannot write the recording"),
    ];
    for (arguments, cause) in cases {
        let printed = run(&mut weather(&home, arguments), 1);
        assert!(printed.contains(cause), "{printed}");
    }
}

#[test]
fn favourites_that_cannot_be_read_stop_the_app_and_are_left_alone() {
    let home = TempDir::new().unwrap();
    let storage = || Storage::open(home.path().join("data")).unwrap();
    storage().put("favourites", &7).unwrap();
    let printed = run(&mut weather(&home, &[]), 1);
    assert!(printed.contains("record \"favourites\""), "{printed}");
    assert_eq!(storage().get("favourites").unwrap(), Some(7));
}
