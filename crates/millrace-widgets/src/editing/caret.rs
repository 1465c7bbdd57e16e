//! The caret is a repaint boundary of its own, so a blink builds nothing and paints only it.

use std::time::Duration;

use millrace_tree::*;

pub(super) const CARET_WIDTH: f64 = 2.0;
/// Text is set in by this much, so that a caret at either end is centred on its place.
pub(super) const TEXT_ORIGIN: Vec2 = Vec2::new(CARET_WIDTH / 2.0, 0.0);
const BLINK: Duration = Duration::from_millis(500);
/// After ten seconds the caret rests, lit, so that an app left alone draws nothing.
const BLINKS: u32 = 20;

#[derive(Clone, PartialEq)]
pub(super) struct Caret {
    pub color: Color,
    pub visible: bool,
    /// A change lights the caret and scrolls it into view.
    pub revision: u64,
}

pub(super) struct CaretObject {
    caret: Caret,
    blinks: u32,
    timer: Job,
}

impl CaretObject {
    fn restart(&mut self, cx: &mut BuildCx) {
        cx.cancel(self.timer);
        self.blinks = 0;
        if self.caret.visible {
            self.timer = cx.every(BLINK, |cx| {
                let (element, mut finished) = (cx.id(), Job::default());
                cx.update_object(element, |caret: &mut Self| {
                    caret.blinks += 1;
                    if caret.blinks == BLINKS {
                        finished = caret.timer;
                    }
                    Dirty::Paint
                });
                cx.cancel(finished);
            });
        }
    }
}

fn reveal(cx: &mut BuildCx) {
    cx.after_frame(|cx| {
        // Revealing costs a frame, which most keystrokes can do without.
        let (id, caret) = (cx.id(), cx.element());
        if !caret.clip().inset(1.0).contains_rect(caret.bounds()) {
            cx.reveal(id, None);
        }
    });
}

into_widget!(render Caret);

impl RenderWidget for Caret {
    type Object = CaretObject;

    fn create(&self, cx: &mut BuildCx) -> CaretObject {
        let mut object = CaretObject {
            caret: self.clone(),
            blinks: 0,
            timer: Job::default(),
        };
        object.restart(cx);
        reveal(cx);
        object
    }

    fn update(&self, object: &mut CaretObject, cx: &mut BuildCx) -> Dirty {
        if object.caret.revision != self.revision {
            reveal(cx);
        }
        let dirty = Dirty::Paint.set(&mut object.caret, self);
        if dirty != Dirty::Clean {
            object.restart(cx);
        }
        dirty
    }
}

impl RenderObject for CaretObject {
    fn paint(&mut self, cx: &mut PaintCx) {
        let area = cx.size().to_rect();
        cx.set_ime_area(area);
        if self.caret.visible && self.blinks.is_multiple_of(2) {
            cx.fill(area.to_rounded_rect(CARET_WIDTH / 2.0), self.caret.color);
        }
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}
