//! Ways to see what a style comes to.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

pub(crate) const RED: Color = Color::hex(0xFF0000);
pub(crate) const GREEN: Color = Color::hex(0x00FF00);
pub(crate) const BLUE: Color = Color::hex(0x0000FF);

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub(crate) fn plain() -> BoxStyler {
    BoxStyler::new()
}

pub(crate) fn fill(color: impl Into<ColorValue>) -> BoxStyler {
    BoxStyler::new().color(color)
}

/// Keeps what its widget last read from the context.
pub(crate) struct Spy<T>(Rc<RefCell<Option<T>>>);

impl<T: Clone + 'static> Spy<T> {
    pub(crate) fn new(read: impl Fn(&mut BuildCx) -> T + 'static) -> (Self, Widget) {
        let seen = Rc::new(RefCell::new(None));
        (
            Self(seen.clone()),
            builder(move |cx| *seen.borrow_mut() = Some(read(cx))),
        )
    }

    pub(crate) fn last(&self) -> T {
        self.0.borrow().clone().expect("the spy has built")
    }
}

pub(crate) fn read<T: Clone + 'static>(
    around: impl FnOnce(Widget) -> Widget,
    read: impl Fn(&mut BuildCx) -> T + 'static,
) -> T {
    let (spy, widget) = Spy::new(read);
    let _tester = Tester::new(around(widget));
    spy.last()
}

pub(crate) fn resolved_in(style: &BoxStyler, states: WidgetStates) -> BoxSpec {
    let style = style.clone();
    read(|spy| spy, move |cx| style.resolve(cx, states))
}

pub(crate) fn resolved(style: &BoxStyler) -> BoxSpec {
    resolved_in(style, WidgetStates::NONE)
}

pub(crate) fn color_of(style: &BoxStyler) -> Option<Color> {
    resolved(style).decoration.color
}

pub(crate) fn pixel(tester: &Tester, x: u32, y: u32) -> Color {
    tester
        .screenshot()
        .pixel(x, y)
        .expect("the pixel is in the window")
}

/// A tester whose window is quick to draw.
pub(crate) fn small(app: impl IntoWidget) -> Tester {
    let mut tester = Tester::new(app);
    tester.resize((200.0, 200.0));
    tester
}

pub(crate) fn top_left(child: impl IntoWidget) -> Widget {
    align(Alignment::TOP_LEFT, child).into_widget()
}

/// Shows how often it has been tapped, which it forgets if its state is lost.
pub(crate) fn counter() -> Widget {
    stateful(
        || 0,
        |count, cx| text(count).on_tap(cx.handler(|count, _| *count += 1)),
    )
}
