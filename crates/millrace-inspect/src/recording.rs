//! The recorder behind one inspector.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use millrace_core::extend::{LiveSource, live_sources};
use millrace_core::{SourceInfo, observe_process};
use millrace_state::{Cubit, Recorder};
use millrace_widgets::tools::{Hooks, attach};
use millrace_widgets::{Cx, TextValue, UiSender, short_type_name};

use crate::journal::Journal;
use crate::secrets;

/// Each change keeps its states alive, so this is lower than a plain recorder's bound.
const KEPT_STEPS: usize = 4000;
/// What these crates create is the local state of widgets, the panel's among them.
const UI_CRATES: [&str; 4] = [
    "millrace-widgets",
    "millrace-style",
    "millrace-material",
    "millrace-inspect",
];

pub(crate) struct Recording {
    recorder: Recorder,
    shared: Arc<Shared>,
}

struct Shared {
    /// Whether the panel is open and has seen everything so far.
    is_waiting: AtomicBool,
    wants_frames: AtomicBool,
    has_ended: AtomicBool,
    wake: UiSender<()>,
}

impl Shared {
    fn wake(&self) {
        if self.is_waiting.swap(false, SeqCst) {
            self.wake.send(());
        }
    }
}

impl Recording {
    /// `wake` is sent one item for each call of [`wake_at_next`](Self::wake_at_next).
    pub(crate) fn start(cx: &mut Cx, wake: UiSender<()>) -> Self {
        let shared = Arc::new(Shared {
            is_waiting: AtomicBool::new(false),
            wants_frames: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
            wake,
        });
        let [filtering, stepped, framed] = std::array::from_fn(|_| shared.clone());
        let recorder = Recorder::new()
            .max_steps(KEPT_STEPS)
            .without_sources(move |source| filtering.has_ended.load(SeqCst) || is_local(source))
            .for_inspector(move || stepped.wake());
        observe_process(recorder.clone());
        let asked = recorder.clone();
        let hooks = Hooks {
            step: Box::new(move || asked.logged()),
            on_frame: Box::new(move || {
                if framed.wants_frames.load(SeqCst) {
                    framed.wake();
                }
            }),
            conceal: secrets::add,
            is_concealed: secrets::contains,
        };
        attach(cx, hooks);
        Self { recorder, shared }
    }

    /// Asks to be woken by the next step and, with `or_frame`, by the app's next frame.
    pub(crate) fn wake_at_next(&self, or_frame: bool) {
        self.shared.wants_frames.store(or_frame, SeqCst);
        self.shared.is_waiting.store(true, SeqCst);
    }

    pub(crate) fn steps(&self) -> u64 {
        self.recorder.logged()
    }

    pub(crate) fn journal(&self) -> Journal {
        Journal::new(self.recorder.steps_from(0))
    }

    pub(crate) fn to_json_lines(&self) -> String {
        secrets::mask_json_lines(&self.recorder.recording().to_json_lines())
    }
}

impl Drop for Recording {
    // A process's observer is never removed, so it is emptied and made deaf.
    fn drop(&mut self) {
        self.shared.has_ended.store(true, SeqCst);
        self.recorder.clear();
        secrets::forget_all();
    }
}

/// The app's open sources, oldest first.
pub(crate) fn app_sources() -> Vec<LiveSource> {
    let mut sources = live_sources();
    sources.retain(|source| !is_local(&source.info));
    sources
}

fn is_local(source: &SourceInfo) -> bool {
    // Every key typed would crowd out the rest. Naming one brings it back.
    static TEXT: LazyLock<String> = LazyLock::new(short_type_name::<Cubit<TextValue>>);
    is_made_by_a_widget(source) || source.name() == *TEXT
}

fn is_made_by_a_widget(source: &SourceInfo) -> bool {
    let folders = source.location().file().rsplit(['/', '\\']);
    let package = folders.skip_while(|&folder| folder != "src").nth(1);
    package.is_some_and(|package| UI_CRATES.iter().any(|name| package.starts_with(name)))
}
