//! However the app ends, its last change is stored.

use std::path::Path;
use std::time::Duration;

use millrace_core::Source;
use millrace_hydrate::{Hydrate, Storage};
use millrace_state::Cubit;
use millrace_widgets::*;
use millrace_window::{App, RendererChoice, WindowControl};
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

use crate::child::{Child, as_child, say};
use crate::xvfb::Xvfb;

/// An app whose count goes to 1 as it starts and to 2 in an exit task, and that would not write
/// either for an hour. Its storage is never dropped, so only a flush can save them.
fn unsaved(folder: &Path, widget: impl IntoWidget) -> App {
    let options = Storage::options().write_delay(Duration::from_secs(3600));
    let storage = options.open(folder).unwrap();
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    std::mem::forget((storage.clone(), count.clone()));
    count.emit(1);
    App::new(widget)
        .title("Unsaved")
        .renderer(RendererChoice::Cpu)
        .on_exit(async move { count.update(|count| *count += 1) })
        .flush_on_exit(&storage)
}

fn stored(child: &Child) -> i32 {
    let storage = Storage::open(child.folder.path()).unwrap();
    Cubit::new(0).hydrate(&storage, "count").unwrap().get()
}

#[test]
fn a_headless_app_flushes_on_a_signal_and_ends_as_the_signal_would() {
    as_child(|folder| {
        let mut session = unsaved(folder, ()).headless().unwrap();
        say("running");
        session.wait_for(std::future::pending::<()>());
    });
    // A kill shows that nothing else would have stored the count.
    for (signal, code, count) in [
        ("INT", Some(130), 2),
        ("TERM", Some(143), 2),
        ("KILL", None, 0),
    ] {
        let mut child = Child::start(|command| command);
        child.expect("running");
        child.signal(signal);
        assert_eq!(
            (child.exit_code(), stored(&child)),
            (code, count),
            "{signal}"
        );
    }
}

#[test]
fn signals_still_end_the_process_after_the_app_has_ended() {
    as_child(|folder| {
        unsaved(folder, ()).headless().unwrap().finish().unwrap();
        say("finished");
        std::thread::sleep(Duration::MAX);
    });
    let mut child = Child::start(|command| command);
    child.expect("finished");
    child.signal("TERM");
    assert_eq!((child.exit_code(), stored(&child)), (Some(143), 2));
}

#[test]
fn a_panic_in_the_host_or_in_an_exit_task_still_flushes() {
    as_child(|folder| {
        let app = unsaved(folder, ()).on_exit(async { panic!("in an exit task") });
        let app = app.on_start(|_| panic!("at the start"));
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| app.headless())).is_err());
    });
    let mut child = Child::start(|command| command.stderr(std::process::Stdio::null()));
    assert_eq!((child.exit_code(), stored(&child)), (Some(0), 2));
}

#[test]
fn with_no_display_the_error_says_so_and_nothing_has_run() {
    as_child(|folder| {
        let error = unsaved(folder, ()).run().unwrap_err();
        assert!(matches!(error, millrace_window::AppError::NoDisplay(_)));
        say(error);
    });
    let mut child = Child::start(|command| command);
    assert!(
        child
            .next_line()
            .starts_with("no display (neither DISPLAY nor WAYLAND_DISPLAY is set)")
    );
    assert_eq!((child.exit_code(), stored(&child)), (Some(0), 0));
}

/// Does what a window manager does when the close button is pressed.
fn press_close_button(xvfb: &Xvfb, window: &str) {
    let (server, _) = x11rb::connect(Some(&xvfb.display)).unwrap();
    let atom = |name: &str| {
        server
            .intern_atom(false, name.as_bytes())
            .unwrap()
            .reply()
            .unwrap()
            .atom
    };
    let (window, data) = (
        window.parse().unwrap(),
        [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0],
    );
    let message = ClientMessageEvent::new(32, window, atom("WM_PROTOCOLS"), data);
    server
        .send_event(false, window, EventMask::NO_EVENT, message)
        .unwrap()
        .check()
        .unwrap();
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_window_flushes_however_it_is_closed() {
    as_child(|folder| {
        let quit = text("Quit").on_tap(|cx| WindowControl::of(cx).close());
        unsaved(folder, quit).run().unwrap();
    });
    let xvfb = Xvfb::start();
    for way in ["close button", "own button", "INT", "TERM"] {
        let mut child = Child::start(|command| xvfb.host(command));
        let window = xvfb.window("Unsaved");
        match way {
            "close button" => press_close_button(&xvfb, &window),
            "own button" => xvfb.click(&window, 10.0, 10.0),
            signal => child.signal(signal),
        }
        assert_eq!((child.exit_code(), stored(&child)), (Some(0), 2), "{way}");
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_signal_flushes_even_if_the_window_is_stuck() {
    as_child(|folder| {
        let stuck = text("Hang").on_tap(|_| {
            say("stuck");
            std::thread::sleep(Duration::MAX);
        });
        unsaved(folder, stuck).run().unwrap();
    });
    let xvfb = Xvfb::start();
    let mut child = Child::start(|command| xvfb.host(command));
    xvfb.click(&xvfb.window("Unsaved"), 10.0, 10.0);
    child.expect("stuck");
    child.signal("TERM");
    assert_eq!((child.exit_code(), stored(&child)), (Some(143), 2));
}
