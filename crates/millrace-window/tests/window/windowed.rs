//! Real windows, under Xvfb.

use std::time::Duration;

use millrace_core::Source;
use millrace_state::Cubit;
use millrace_widgets::*;
use millrace_window::{App, RendererChoice, WindowControl};

use crate::child::{Child, as_child, say};
use crate::xvfb::{Xvfb, eventually};

fn show(title: &str, renderer: RendererChoice, widget: impl IntoWidget) {
    let app = App::new(widget).title(title).size(300.0, 200.0);
    app.renderer(renderer)
        .fonts(Fonts::embedded())
        .run()
        .unwrap();
}

#[test]
#[ignore = "needs Xvfb, xdotool and x11-apps"]
fn a_write_on_any_thread_wakes_a_frame_and_an_idle_app_draws_none() {
    as_child(|_| {
        let color = Cubit::new(Color::BLACK);
        let shown = color.clone();
        let page = builder(move |_| container(()).color(shown.get())).on_tap(move |cx| {
            let frames = |cx: &Cx| cx.frame_history().last().unwrap().number;
            let (before, color) = (frames(cx), color.clone());
            cx.after(Duration::from_secs(1), move |cx| {
                say(format!("{} idle frames", frames(cx) - before));
                std::thread::spawn(move || {
                    // By now the event loop is asleep.
                    std::thread::sleep(Duration::from_millis(200));
                    color.emit(Color::rgb(255, 0, 0));
                });
            });
        });
        show("Idle", RendererChoice::Cpu, page);
    });
    let xvfb = Xvfb::start();
    let child = Child::start(|command| xvfb.host(command));
    let window = xvfb.window("Idle");
    std::thread::sleep(Duration::from_secs(1));
    xvfb.click(&window, 10.0, 10.0);
    assert_eq!(child.next_line(), "0 idle frames");
    eventually("red", || {
        (xvfb.pixel(&window, 10.0, 10.0) == [255, 0, 0]).then_some(())
    });
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn sizes_presses_and_the_wheel_arrive_in_logical_pixels() {
    as_child(|_| {
        let page = builder(|cx| {
            say(format!("{} at {}", cx.window().size, cx.window().scale));
            PointerRegion::new(())
                .gesture(Tap::new().on_up(|_, event| say(event.local)))
                .on_wheel(|_, wheel| {
                    say(wheel.delta.y);
                    true
                })
        });
        show("Scaled", RendererChoice::Cpu, page);
    });
    let xvfb = Xvfb::start();
    let child = Child::start(|command| xvfb.host(command).env("WINIT_X11_SCALE_FACTOR", "2"));
    let window = xvfb.window("Scaled");
    child.expect("(300×200) at 2");
    xvfb.xdotool(&["windowsize", &window, "1", "1"]);
    child.expect("(0.5×0.5) at 2");
    xvfb.xdotool(&["windowsize", &window, "801", "500"]);
    child.expect("(400.5×250) at 2");
    xvfb.click(&window, 100.0, 60.0);
    child.expect("(50, 30)");
    xvfb.xdotool(&["click", "5"]);
    child.expect("60");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn text_is_typed_composed_and_pasted_into_another_process() {
    as_child(|_| {
        let field = text_field().autofocus(true).on_submit(|_, text| say(text));
        show(&std::env::var("TITLE").unwrap(), RendererChoice::Cpu, field);
    });
    let xvfb = Xvfb::start();
    // xdotool types a missing key by remapping one for a moment, which a busy app would miss.
    let mut layout = std::process::Command::new("setxkbmap");
    assert!(
        xvfb.host(&mut layout)
            .args(["us", "intl"])
            .status()
            .unwrap()
            .success()
    );
    let first = Child::start(|command| xvfb.host(command).env("TITLE", "First"));
    xvfb.window("First");
    xvfb.xdotool(&["type", "Cafx"]);
    xvfb.xdotool(&[
        "key",
        "BackSpace",
        "dead_acute",
        "e",
        "ctrl+a",
        "ctrl+c",
        "Return",
    ]);
    assert_eq!(first.next_line(), "Café");

    let second = Child::start(|command| xvfb.host(command).env("TITLE", "Second"));
    xvfb.window("Second");
    xvfb.xdotool(&["key", "ctrl+v", "exclam", "Return"]);
    assert_eq!(second.next_line(), "Café!");
}

#[test]
#[ignore = "needs Xvfb, xdotool, x11-apps and a GPU adapter"]
fn the_app_goes_on_with_its_state_when_the_gpu_is_lost() {
    as_child(|_| {
        let page = stateful(
            || 0_u8,
            |taps, cx| {
                container(())
                    .color(Color::rgb(*taps * 50, 0, 0))
                    .on_tap(cx.handler(|taps, cx| {
                        let drawn = cx.frame_history().rev().find_map(|frame| frame.render);
                        say(format!("on the GPU: {}", drawn.unwrap().on_gpu));
                        WindowControl::of(cx).simulate_gpu_loss();
                        *taps += 1;
                    }))
            },
        );
        show("Lossy", RendererChoice::Gpu, page);
    });
    let xvfb = Xvfb::start();
    let child = Child::start(|command| xvfb.host(command));
    let window = xvfb.window("Lossy");
    for red in [50, 100] {
        xvfb.click(&window, 10.0, 10.0);
        assert_eq!(child.next_line(), "on the GPU: true");
        eventually("the next colour", || {
            (xvfb.pixel(&window, 10.0, 10.0) == [red, 0, 0]).then_some(())
        });
    }
}
