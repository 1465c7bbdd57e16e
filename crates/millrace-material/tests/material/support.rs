use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

pub(crate) const RED: Color = Color::hex(0xFF0000);
pub(crate) const GREEN: Color = Color::hex(0x00FF00);
pub(crate) const BLUE: Color = Color::hex(0x0000FF);
pub(crate) const FINGER: Contact = Contact::touch(1);

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// What callbacks were called, in order.
#[derive(Clone, Default)]
pub(crate) struct Log(Rc<RefCell<Vec<String>>>);

impl Log {
    pub(crate) fn say(&self, word: &'static str) -> impl Fn(&mut EventCx) + use<> {
        let log = self.clone();
        move |_| log.0.borrow_mut().push(word.into())
    }

    pub(crate) fn hear<E>(&self, word: &'static str) -> impl Fn(&mut EventCx, E) + use<E> {
        let say = self.say(word);
        move |cx, _| say(cx)
    }

    pub(crate) fn tell<E: ToString>(
        &self,
        word: &'static str,
    ) -> impl Fn(&mut EventCx, E) + use<E> {
        let log = self.clone();
        move |_, value| {
            log.0
                .borrow_mut()
                .push(format!("{word} {}", value.to_string()))
        }
    }

    pub(crate) fn take(&self) -> Vec<String> {
        self.0.take()
    }
}

/// A box of 100 by 50 with nothing in it.
pub(crate) fn area() -> ConstrainedBox {
    sized_box(()).size(100.0, 50.0)
}

/// A white surface with `child` at (100, 100).
pub(crate) fn paper(child: impl IntoWidget) -> Material {
    material(child.padding(100.0).align(Alignment::TOP_LEFT))
        .style(BoxStyler::new().color(Color::WHITE))
}

pub(crate) fn on_paper(child: impl IntoWidget) -> Tester {
    let mut tester = Tester::new(paper(child));
    tester.resize((300.0, 300.0));
    tester
}

pub(crate) fn pixel(tester: &mut Tester, x: u32, y: u32) -> Color {
    tester.screenshot().pixel(x, y).unwrap()
}

pub(crate) fn app(home: impl IntoWidget) -> Tester {
    Tester::new(material_app().home(home))
}

#[track_caller]
pub(crate) fn node(tester: &mut Tester, label: &str) -> SemanticsNode {
    let nodes = tester.ui().semantics().nodes;
    let found = nodes.iter().find(|node| node.properties.label == label);
    found
        .unwrap_or_else(|| panic!("no {label:?} in {nodes:#?}"))
        .clone()
}

#[track_caller]
pub(crate) fn assert_near(actual: Color, expected: Color) {
    let channels = |color: Color| [color.r, color.g, color.b];
    let mut pairs = channels(actual).into_iter().zip(channels(expected));
    assert!(
        pairs.all(|(a, b)| a.abs_diff(b) <= 2),
        "{actual:?} is not {expected:?}"
    );
}
