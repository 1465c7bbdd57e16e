use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use millrace_inspect::inspector;
use millrace_widgets::*;

pub(crate) const F12: KeyName = KeyName::Function(12);

/// An inspector hears the whole process, so tests take turns. Take this before making a source.
pub(crate) fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An app under an inspector, in a wide window.
pub(crate) struct Inspected(Tester);

impl Inspected {
    pub(crate) fn new(app: impl IntoWidget) -> Self {
        let mut tester = Tester::new(());
        tester.resize((1200.0, 700.0));
        tester.set_app(inspector(padding(0.0, app).key("app")));
        Self(tester)
    }

    pub(crate) fn open(app: impl IntoWidget) -> Self {
        let mut inspected = Self::new(app);
        inspected.press_key(F12);
        inspected
    }

    /// Waits for the panel to catch up.
    pub(crate) fn catch_up(&mut self) {
        self.advance(Duration::from_millis(150));
    }

    pub(crate) fn back(&mut self) {
        self.press_key(KeyName::ArrowLeft);
    }

    pub(crate) fn come_back(&mut self) {
        self.press_key(KeyName::Escape);
    }

    /// The texts that the app shows, whether in the past or the present.
    pub(crate) fn app_texts(&self) -> Vec<String> {
        let shown = self
            .find(by_key("app"))
            .subtree()
            .filter(|it| it.is_shown());
        let said = shown.filter_map(ElementRef::semantics);
        said.filter(|it| it.role == Role::Text)
            .map(|it| it.label)
            .collect()
    }

    /// Everything that a screen reader would say.
    pub(crate) fn labels(&mut self) -> Vec<String> {
        let nodes = self.ui().semantics().nodes.into_iter();
        nodes.map(|node| node.properties.label).collect()
    }

    #[track_caller]
    pub(crate) fn assert_says(&mut self, wanted: &str) {
        let labels = self.labels();
        assert!(
            labels.iter().any(|label| label.contains(wanted)),
            "no {wanted:?} in {labels:#?}"
        );
    }
}

impl Deref for Inspected {
    type Target = Tester;

    fn deref(&self) -> &Tester {
        &self.0
    }
}

impl DerefMut for Inspected {
    fn deref_mut(&mut self) -> &mut Tester {
        &mut self.0
    }
}

#[derive(Clone, Default)]
pub(crate) struct Tally(Arc<AtomicUsize>);

impl Tally {
    pub(crate) fn add(&self) {
        self.0.fetch_add(1, SeqCst);
    }

    pub(crate) fn get(&self) -> usize {
        self.0.load(SeqCst)
    }
}

/// Local state: "NAME 0", which a tap raises.
pub(crate) fn taps(name: &'static str) -> Widget {
    stateful(
        || 0,
        move |taps, cx| text(format!("{name} {taps}")).on_tap(cx.handler(|taps, _| *taps += 1)),
    )
}
