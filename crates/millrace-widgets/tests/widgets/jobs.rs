//! Tasks, timers and tickers belong to their element.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::Duration;

use millrace_widgets::*;

use crate::support::*;

fn owner() -> Tester {
    mounted(text("owner"))
}

#[test]
fn timers_fire_on_time_and_in_order() {
    let mut tester = owner();
    let beat = tester.call("owner", |cx| {
        cx.after(ms(25), logs("late"));
        cx.after(ms(5), logs("first"));
        cx.after(ms(5), logs("second"));
        cx.after(Duration::MAX, logs("never"));
        let cancelled = cx.after(ms(1), logs("cancelled"));
        cx.cancel(cancelled);
        cx.every(ms(10), logs("beat"))
    });
    tester.advance(ms(30));
    assert_eq!(logged(), "first second beat beat late beat");
    tester.call("owner", |cx| cx.cancel(beat));
    tester.advance(ms(100));
    assert_eq!((logged().as_str(), tester.frames()), ("", 1));
}

#[test]
fn a_ticker_keeps_frames_coming_until_it_breaks() {
    let mut tester = owner();
    tester.call("owner", |cx| {
        cx.ticker(|_, elapsed| {
            log(elapsed.as_millis());
            if elapsed < ms(40) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })
    });
    assert_eq!(tester.settle(), ms(48));
    assert_eq!(logged(), "16 32 48");
    assert!(!tester.ui().needs_frame());
}

#[test]
fn everything_an_element_started_ends_with_it() {
    let mut tester = owner();
    let held = Rc::new(());
    let sender = tester.call("owner", |cx| {
        let (by_task, by_timer) = (held.clone(), held.clone());
        let task = async move {
            tokio::time::sleep(ms(50)).await;
            by_task
        };
        cx.spawn(task, logs_with("task"));
        cx.after(ms(50), move |_| log(Rc::strong_count(&by_timer)));
        cx.every(ms(50), logs("beat"));
        cx.ticker(|_, _| ControlFlow::Continue(()));
        cx.channel(logs_with::<i32>("message"))
    });
    tester.set_app(());
    assert_eq!(Rc::strong_count(&held), 1);
    assert!(!tester.ui().needs_frame());
    assert_eq!(tester.ui().next_deadline(), None);
    sender.send(1);
    tester.advance(ms(200));
    assert_eq!(logged(), "");
    drop(tester);
    sender.send(2);
}

#[test]
fn a_task_hands_its_output_to_the_state() {
    let mut tester = Tester::new(stateful(
        || "idle",
        |status, cx| {
            text(status).on_tap(cx.handler(|status, cx| {
                *status = "loading";
                cx.spawn(tokio::time::sleep(ms(300)), |status, _, ()| {
                    *status = "done"
                });
            }))
        },
    ));
    tester.tap("idle");
    tester.advance(ms(299));
    assert_eq!(tester.texts(), ["loading"]);
    tester.advance(ms(1));
    assert_eq!(tester.texts(), ["done"]);
}

#[test]
fn a_job_that_panics_is_reported_and_a_channel_survives_it() {
    let mut tester = owner();
    let sender = tester.call("owner", |cx| {
        cx.spawn(async { panic!("task failed") }, |_, ()| {});
        cx.channel(|_, divisor: i32| log(6 / divisor))
    });
    assert_error(&tester.take_error(), "task failed", "Text");
    [2, 0, 3]
        .into_iter()
        .for_each(|divisor| sender.send(divisor));
    tester.pump();
    assert_error(&tester.take_error(), "divide by zero", "Text");
    assert_eq!(logged(), "3 2");
}

#[test]
fn an_after_frame_callback_sees_the_layout() {
    let _tester = Tester::new(center(builder(|cx| {
        cx.after_frame(|cx| log(cx.element().bounds().origin()));
        block(100.0, 100.0)
    })));
    assert_eq!(logged(), "(350, 250)");
}

#[test]
fn a_hidden_ticker_asks_for_no_frames_until_it_is_shown() {
    let app = |shown| visibility(shown, text("owner"));
    let mut tester = Tester::new(app(true));
    tester.call("owner", |cx| cx.ticker(|_, _| ControlFlow::Continue(())));
    for (shown, draws) in [(true, true), (false, false), (true, true)] {
        tester.set_app(app(shown));
        let before = tester.frames();
        tester.advance(ms(500));
        assert_eq!(tester.frames() > before, draws);
    }
}
