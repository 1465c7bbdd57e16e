//! Runs a tree with no window, on a fake clock.

mod actions;
mod clock;
mod explain;
mod finder;
mod golden;

use std::time::Duration;

use millrace_render::{DisplayList, Fonts, Rect, Size};
use tokio::time::Instant;

pub use finder::{Finder, by_key, by_label, by_text, by_type};

use crate::{ElementRef, EventCx, FrameStats, IntoWidget, Role, StatefulWidget, Ui, UiError};

/// The time between frames while something animates.
const FRAME: Duration = Duration::from_millis(16);
/// More frames than this, with no time passing, mean that the tree dirties itself.
const MOST_PUMPS: usize = 100;
const LONGEST_SETTLING: Duration = Duration::from_secs(600);

/// A widget tree in an 800 by 600 window that exists only in memory.
///
/// Text is set in the embedded font, so sizes and pictures are the same on every machine. Time is
/// tokio's paused clock, and passes only when the test says so.
///
/// In a plain `#[test]` the tester brings its own runtime, and runs its tasks at every step. In a
/// `#[tokio::test(start_paused = true)]` it shares the test's, whose tasks run only at an await:
/// use [`advance_async`](Self::advance_async) there.
///
/// Dropping a tester fails the test if a widget reported an error that the test did not take.
///
/// ```
/// # use millrace_tree::*;
/// let mut tester = Tester::new(stateful(
///     || 0,
///     |taps, cx| {
///         let tap = Tap::new().on_tap(cx.handler(|taps, _| *taps += 1));
///         semantics(PointerRegion::new(()).gesture(tap)).label(format!("{taps} taps"))
///     },
/// ));
/// tester.tap(by_label("0 taps"));
/// assert!(tester.has(by_label("1 taps")));
/// ```
pub struct Tester {
    // Dropped before the clock, so that widgets are disposed of inside the runtime.
    ui: Ui,
    list: DisplayList,
    drawn_at: Option<Instant>,
    clock: clock::Clock,
}

impl Tester {
    /// Mounts `app` and pumps.
    #[track_caller]
    pub fn new(app: impl IntoWidget) -> Self {
        let mut tester = Self::with_fonts(Fonts::embedded());
        tester.set_app(app);
        tester
    }

    /// An empty window, to be filled with [`set_app`](Self::set_app).
    pub fn with_fonts(fonts: Fonts) -> Self {
        Self {
            clock: clock::Clock::new(),
            ui: Ui::new((), fonts),
            list: DisplayList::default(),
            drawn_at: None,
        }
    }

    /// Replaces the app's widget, as a parent's rebuild would, and pumps.
    #[track_caller]
    pub fn set_app(&mut self, app: impl IntoWidget) {
        self.ui.set_app(app);
        self.pump();
    }

    /// Resizes the window and pumps.
    pub fn resize(&mut self, size: impl Into<Size>) {
        self.ui.update_window(|window| window.size = size.into());
        self.pump();
    }

    /// The host interface, for whatever the tester has no method for.
    pub fn ui(&mut self) -> &mut Ui {
        &mut self.ui
    }

    /// Draws exactly one frame, needed or not.
    pub fn frame(&mut self) -> FrameStats {
        let frame = self.ui.frame();
        self.list = frame.list;
        self.drawn_at = Some(Instant::now());
        frame.stats
    }

    /// How many frames have been drawn.
    pub fn frames(&self) -> u64 {
        self.ui.tree.stats.number
    }

    /// Runs what is ready and draws the frames that follow from it. No time passes.
    ///
    /// # Panics
    ///
    /// If that never ends, as when a build changes what it reads.
    #[track_caller]
    pub fn pump(&mut self) {
        for _ in 0..MOST_PUMPS {
            self.clock.run_ready_tasks();
            let had_mail = !self.ui.tree.inbox.is_empty();
            self.ui.poll();
            let has_ticked = self.drawn_at == Some(Instant::now());
            if self.ui.needs_frame() && (!has_ticked || self.ui.has_changes()) {
                self.frame();
            } else if !had_mail
                && self.ui.tree.inbox.is_empty()
                && self
                    .ui
                    .next_deadline()
                    .is_none_or(|due| due > Instant::now())
            {
                return;
            }
        }
        panic!(
            "the tree is still changing after {MOST_PUMPS} frames with no time passing. Look for a \
             build, listener or `after_frame` callback that changes what it depends on"
        );
    }

    /// Lets `time` pass, with a frame every 16 ms while one is needed, and each timer on time.
    #[track_caller]
    pub fn advance(&mut self, time: Duration) {
        let end = Instant::now() + time;
        self.pump();
        while let Some(step) = self.next_step(end) {
            self.clock.advance(step);
            self.pump();
        }
    }

    /// Like [`advance`](Self::advance), and lets the tasks of the test's runtime run meanwhile.
    /// With no time, it runs those that are ready.
    pub async fn advance_async(&mut self, time: Duration) {
        let end = Instant::now() + time;
        loop {
            // A frame can wake a task, and a task can ask for a frame.
            loop {
                self.pump();
                clock::run_ready_tasks().await;
                if self.ui.tree.inbox.is_empty() {
                    break;
                }
            }
            match self.next_step(end) {
                Some(step) => tokio::time::sleep(step).await,
                None => return,
            }
        }
    }

    /// Lets time pass until no animation is running, and returns how much did.
    ///
    /// # Panics
    ///
    /// If one is still running after ten minutes.
    #[track_caller]
    pub fn settle(&mut self) -> Duration {
        let start = Instant::now();
        self.pump();
        while self.ui.needs_frame() {
            assert!(
                start.elapsed() < LONGEST_SETTLING,
                "an animation never ends; use `advance` with those that repeat"
            );
            self.advance(FRAME);
        }
        start.elapsed()
    }

    fn next_step(&self, end: Instant) -> Option<Duration> {
        let now = Instant::now();
        // Long idle waits are taken in strides, which keeps an hour of fake time quick.
        let stride = if self.ui.needs_frame() {
            FRAME
        } else {
            FRAME.max(end.saturating_duration_since(now) / 256)
        };
        let until = self
            .ui
            .next_deadline()
            .map_or(end, |due| due.min(end))
            .min(now + stride);
        (now < end).then(|| until.saturating_duration_since(now))
    }

    /// Every match, in tree order.
    pub fn find_all(&self, finder: impl Into<Finder>) -> Vec<ElementRef<'_>> {
        finder
            .into()
            .find(&self.ui)
            .into_iter()
            .filter_map(|id| self.ui.get(id))
            .collect()
    }

    /// The one match, for its state, geometry and build counts.
    ///
    /// # Panics
    ///
    /// If there is none, or more than one.
    #[track_caller]
    pub fn find(&self, finder: impl Into<Finder>) -> ElementRef<'_> {
        let finder = finder.into();
        match self.find_all(&finder)[..] {
            [only] => only,
            [] => panic!("{}", self.why_not_found(&finder)),
            ref many => {
                let paths: Vec<String> =
                    many.iter().take(10).map(|element| element.path()).collect();
                panic!(
                    "{} widgets have {}; pick one with `nth` or `within`:\n{}",
                    many.len(),
                    finder.description,
                    paths.join("\n")
                )
            }
        }
    }

    /// Whether anything matches.
    pub fn has(&self, finder: impl Into<Finder>) -> bool {
        !self.find_all(finder).is_empty()
    }

    /// The one match's box in the window.
    #[track_caller]
    pub fn bounds(&self, finder: impl Into<Finder>) -> Rect {
        self.find(finder).bounds()
    }

    /// The one match's size.
    #[track_caller]
    pub fn size(&self, finder: impl Into<Finder>) -> Size {
        self.find(finder).size()
    }

    /// The state of the one `W`.
    #[track_caller]
    pub fn state<W: StatefulWidget>(&self) -> &W::State {
        self.find(by_type::<W>())
            .state::<W>()
            .expect("the widget's `init` failed")
    }

    /// All the text that is shown, in tree order.
    pub fn texts(&self) -> Vec<String> {
        (self.ui.root().subtree())
            .filter_map(|element| {
                element
                    .semantics()
                    .filter(|said| said.role == Role::Text && element.is_shown())
            })
            .map(|said| said.label)
            .collect()
    }

    /// Runs `callback` as if it were one of the match's own, and pumps.
    #[track_caller]
    pub fn call<R>(
        &mut self,
        finder: impl Into<Finder>,
        callback: impl FnOnce(&mut EventCx) -> R,
    ) -> R {
        let result = self.ui.call(self.find(finder).id(), callback);
        let Some(result) = result else {
            panic!("the callback failed: {}", listed(&self.take_errors()))
        };
        self.pump();
        result
    }

    /// The errors that widgets have reported since the last call.
    pub fn take_errors(&mut self) -> Vec<UiError> {
        self.ui.take_errors()
    }

    /// The one error that widgets have reported.
    ///
    /// # Panics
    ///
    /// If there is none, or more than one.
    #[track_caller]
    pub fn take_error(&mut self) -> UiError {
        let mut errors = self.take_errors();
        assert!(
            errors.len() == 1,
            "expected one error, but found {}:\n{}",
            errors.len(),
            listed(&errors)
        );
        errors.remove(0)
    }
}

impl Drop for Tester {
    fn drop(&mut self) {
        let errors = self.take_errors();
        if std::thread::panicking() {
            errors
                .iter()
                .for_each(|error| eprintln!("a widget had reported: {error}"));
        } else if !errors.is_empty() {
            panic!(
                "widgets reported errors that the test did not take:\n{}",
                listed(&errors)
            );
        }
    }
}

fn listed(errors: &[UiError]) -> String {
    errors
        .iter()
        .map(UiError::to_string)
        .collect::<Vec<_>>()
        .join("\n")
}
