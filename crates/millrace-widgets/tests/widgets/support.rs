//! Widgets that record what happens to them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use millrace_widgets::*;

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A box that takes up room and nothing else.
pub(crate) fn block(width: f64, height: f64) -> ConstrainedBox {
    sized_box(()).size(width, height)
}

thread_local! {
    static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    static STATES: Cell<u32> = const { Cell::new(0) };
}

pub(crate) fn log(line: impl ToString) {
    LOG.with_borrow_mut(|log| log.push(line.to_string()));
}

/// What has been logged since the last call, joined with spaces.
pub(crate) fn logged() -> String {
    LOG.take().join(" ")
}

pub(crate) fn logs(line: &'static str) -> impl Fn(&mut EventCx) + 'static {
    move |_| log(line)
}

pub(crate) fn logs_with<E>(line: &'static str) -> impl Fn(&mut EventCx, E) + 'static {
    move |_, _| log(line)
}

type Build = Rc<dyn Fn(&mut BuildCx) -> Widget>;

/// Logs its lifecycle. Its state is a number that no other probe's has. `KIND` makes other types.
pub(crate) struct Probe<const KIND: u8 = 0> {
    pub name: &'static str,
    build: Build,
}

pub(crate) fn probe(name: &'static str) -> Probe {
    Probe {
        name,
        build: Rc::new(|_| Widget::empty()),
    }
}

impl Probe {
    pub(crate) fn child(self, child: impl IntoWidget) -> Self {
        let child = child.into_widget();
        self.builds(move |_| child.clone())
    }

    pub(crate) fn builds<W: IntoWidget>(self, build: impl Fn(&mut BuildCx) -> W + 'static) -> Self {
        Self {
            build: Rc::new(move |cx| build(cx).into_widget()),
            ..self
        }
    }

    pub(crate) fn of_another_type(self) -> Probe<1> {
        Probe {
            name: self.name,
            build: self.build,
        }
    }

    pub(crate) fn named(name: &'static str) -> Finder {
        Finder::new(format!("the name {name}"), move |element| {
            element
                .widget()
                .downcast_ref::<Self>()
                .is_some_and(|probe| probe.name == name)
        })
    }
}

pub(crate) fn state_of(tester: &Tester, name: &'static str) -> u32 {
    *tester.find(Probe::named(name)).state::<Probe>().unwrap()
}

impl<const KIND: u8> Probe<KIND> {
    fn log(&self, step: &str) {
        log(format!("{}.{step}", self.name));
    }
}

impl<const KIND: u8> StatefulWidget for Probe<KIND> {
    type State = u32;

    fn init(&self, _: &mut StateCx<Self>) -> u32 {
        self.log("init");
        STATES.replace(STATES.get() + 1)
    }

    fn dependencies_changed(&self, _: &mut u32, _: &mut StateCx<Self>) {
        self.log("dependencies");
    }

    fn updated(&self, old: &Self, _: &mut u32, _: &mut StateCx<Self>) {
        self.log(&format!("updated({})", old.name));
    }

    fn build(&self, _: &mut u32, cx: &mut StateCx<Self>) -> impl IntoWidget {
        self.log("build");
        (self.build)(cx)
    }

    fn deactivate(&self, _: &mut u32, _: &mut Cx) {
        self.log("deactivate");
    }

    fn activate(&self, _: &mut u32, _: &mut Cx) {
        self.log("activate");
    }

    fn dispose(&self, _: u32) {
        self.log("dispose");
    }
}

into_widget!(stateful Probe<0>, Probe<1>);

/// Mounts `app`, and forgets what that logged.
#[track_caller]
pub(crate) fn mounted(app: impl IntoWidget) -> Tester {
    let tester = Tester::new(app);
    logged();
    tester
}

/// What giving the tester a new app logs.
#[track_caller]
pub(crate) fn change(tester: &mut Tester, app: impl IntoWidget) -> String {
    tester.set_app(app);
    logged()
}

/// Checks that an error says something, and names the path and a place in the tests' source.
#[track_caller]
pub(crate) fn assert_error(error: &UiError, says: &str, path: &str) {
    assert!(error.message.contains(says), "{error}");
    assert!(error.path.contains(path), "{error}");
    assert!(
        error
            .location
            .is_some_and(|location| location.file().contains("tests")),
        "{error}"
    );
}
