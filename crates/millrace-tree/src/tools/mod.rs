//! What the inspector is built on. It may change in any release.
//!
//! The past is shown by mounting the app's widget a second time, beside the present, which runs on
//! hidden. The copy's code runs with the sources as they were, and the copy is inert: it starts no
//! job, takes no input and gets no callback. So a trip has nothing to undo.

mod counterparts;
mod keepsakes;
mod stage;
mod zones;

use millrace_core::extend::Past;

pub use keepsakes::{recall, remember};
pub use stage::stage;
pub(crate) use zones::Zone;
pub use zones::tool;

use crate::{Cx, ElementId, ElementRef};

/// An earlier step of the app.
#[derive(Clone, Debug)]
pub struct Moment {
    /// Its number, on the clock of [`Hooks::step`].
    pub step: u64,
    /// The sources as they were.
    pub past: Past,
}

/// How the engine reaches an inspector.
pub struct Hooks {
    /// The number of the latest step.
    pub step: Box<dyn Fn() -> u64>,
    /// Called after each frame in which the app built, laid out or painted.
    pub on_frame: Box<dyn Fn()>,
    /// Told each text that an obscured field holds.
    pub conceal: fn(&str),
    /// Whether it has been told this one.
    pub is_concealed: fn(&str) -> bool,
}

/// Keeps `text` from showing in the inspector, if there is one.
pub fn conceal(cx: &Cx, text: &str) {
    if let Some(hooks) = &cx.tree.tools.hooks {
        (hooks.conceal)(text);
    }
}

/// Whether [`conceal`] has been given `text`.
pub fn is_concealed(cx: &Cx, text: &str) -> bool {
    (cx.tree.tools.hooks.as_ref()).is_some_and(|hooks| (hooks.is_concealed)(text))
}

/// Connects an inspector to the tree of `cx`.
pub fn attach(cx: &mut Cx, hooks: Hooks) {
    cx.tree.tools.hooks = Some(hooks);
}

/// The element above the app on the `stage`, as it is in the present.
pub fn present<'a>(cx: &'a Cx) -> Option<ElementRef<'a>> {
    cx.get(cx.tree.tools.present?)
}

#[derive(Default)]
pub(crate) struct Tools {
    hooks: Option<Hooks>,
    present: Option<ElementId>,
    clock: zones::Clock,
    trip: Option<counterparts::Trip>,
    keepsakes: keepsakes::Keepsakes,
}
