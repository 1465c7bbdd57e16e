use std::fs::{File, read_to_string};
use std::time::Duration;

use millrace::ui::ListTile;
use millrace::ui::prelude::*;
use tempfile::TempDir;

use crate::command_line::{HEADLESS, run, todos};
use crate::view::app_with;
use crate::xvfb::{Process, Xvfb, eventually};

#[test]
#[ignore = "needs Xvfb, xdotool, x11-apps and a GPU adapter"]
fn a_todo_ticked_in_the_window_is_still_ticked_after_a_kill() {
    // The tester lays the app out as the window will, so it knows where to click and to look.
    let (tester, _) = app_with("Buy milk\n");
    let (row, title) = (
        tester.bounds(by_type::<ListTile>()),
        tester.bounds("Buy milk").center(),
    );
    let (xvfb, home) = (Xvfb::start(), TempDir::new().unwrap());
    let box_color = |window: &str| xvfb.pixel(window, row.x0 + 20.0, row.center().y - 5.0);
    let box_edge = |window: &str| xvfb.pixel(window, row.x0 + 15.0, row.center().y);
    let colors = Theme::from_seed(todos::view::SEED, Brightness::Light).colors;
    let [panel, accent] =
        [colors.surface_container_low, colors.primary].map(|it| [it.r, it.g, it.b]);
    let launch = || {
        let (log, mut command) = (home.path().join("log"), todos(&home));
        xvfb.host(&mut command)
            .args(["--renderer", "gpu"])
            .stderr(File::create(&log).unwrap());
        let (app, window) = (Process(command.spawn().unwrap()), xvfb.window("Todos"));
        assert!(
            read_to_string(log)
                .unwrap()
                .contains("renderer gpu, adapter ")
        );
        (app, window)
    };

    let (app, window) = launch();
    eventually("the first frame", || {
        (box_edge(&window) == panel).then_some(())
    });
    xvfb.xdotool(&["type", "Buy milk\n"]);
    eventually("the todo", || (box_edge(&window) != panel).then_some(()));
    assert_eq!(box_color(&window), panel);
    xvfb.click(&window, title.x, title.y);
    eventually("the tick", || (box_color(&window) == accent).then_some(()));
    std::thread::sleep(Duration::from_secs(1));
    // SIGKILL: the app gets no chance to flush.
    drop(app);

    let (app, window) = launch();
    eventually("the restored tick", || {
        (box_color(&window) == accent).then_some(())
    });
    let (_, refusal) = run(xvfb.host(&mut todos(&home)), 1);
    assert_eq!(refusal.lines().count(), 1, "{refusal}");
    drop(app);
    assert_eq!(run(todos(&home).args(HEADLESS), 0).0, "[x] Buy milk\n");
}
