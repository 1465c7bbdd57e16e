//! When the window asks for frames, and what they show. No display is needed.

use eframe::egui::epaint::{Shape, TextShape};
use eframe::egui::{Context, Event, Modifiers, PointerButton, RawInput};
use millrace::prelude::*;
use millrace_test::{Flow, ms, secs};
use timer_egui::TimerApp;
use timer_logic::{Countdown, ROUND, Timer, TimerBloc, TimerEvent};

/// Stands in for eframe, which draws on input and when the context has been asked to.
struct Window {
    app: TimerApp,
    egui: Context,
    texts: Vec<TextShape>,
}

impl Window {
    fn open() -> (Flow<TimerBloc>, Self) {
        let flow = Flow::new(|| Countdown.start(Timer::default())).relaxed();
        let egui = Context::default();
        let mut window = Self {
            app: TimerApp::new(&egui, flow.source()),
            egui,
            texts: Vec::new(),
        };
        window.draw(Vec::new());
        window.draws();
        (flow, window)
    }

    fn draw(&mut self, events: Vec<Event>) {
        let input = RawInput {
            events,
            ..RawInput::default()
        };
        let output = self.egui.run_ui(input, |ui| self.app.show(ui));
        let texts = output
            .shapes
            .iter()
            .filter_map(|clipped| match &clipped.shape {
                Shape::Text(text) => Some(text.clone()),
                _ => None,
            });
        self.texts = texts.collect();
        output.drop_without_applying_deltas();
    }

    /// Draws the frames that have been asked for, and tells whether there were any.
    fn draws(&mut self) -> bool {
        for frames in 0..100 {
            if !self.egui.has_requested_repaint() {
                return frames > 0;
            }
            self.draw(Vec::new());
        }
        panic!("the window never stops asking for frames");
    }

    fn find(&self, text: &str) -> Option<&TextShape> {
        self.texts.iter().find(|shape| shape.galley.text() == text)
    }

    fn shows(&self, text: &str) -> bool {
        self.find(text).is_some()
    }

    fn click(&mut self, label: &str) {
        let pos = self
            .find(label)
            .expect(label)
            .visual_bounding_rect()
            .center();
        self.draw(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            self.draw(vec![Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            }]);
        }
        self.draws();
    }
}

// ANCHOR: test
#[test]
fn a_running_timer_draws_at_each_tick_and_not_between() {
    let (flow, mut window) = Window::open();
    window.click("Start");
    flow.settle();
    assert!(window.draws() && window.shows("Pause"));

    for clock in ["0:09", "0:08"] {
        flow.advance(ms(999));
        assert!(!window.draws());
        flow.advance(ms(1));
        assert!(window.draws() && window.shows(clock));
    }
}
// ANCHOR_END: test

#[test]
fn an_idle_timer_and_an_event_that_changes_nothing_draw_nothing() {
    let (flow, mut window) = Window::open();
    assert!(window.shows("0:10"));
    flow.expect_outcome(flow.send(TimerEvent::Pause), Outcome::Done);
    flow.advance(secs(3600));
    assert!(!window.draws());
}

#[test]
fn the_ring_is_shown_until_it_is_dismissed() {
    let (flow, mut window) = Window::open();
    window.click("Start");
    flow.advance(secs(ROUND.into()));
    assert!(window.draws() && window.shows("Round 1 is over"));

    window.click("Dismiss");
    window.click("Add 5 s");
    flow.settle();
    assert!(window.draws() && window.shows("0:15"));
    assert!(!window.shows("Round 1 is over"));
}
