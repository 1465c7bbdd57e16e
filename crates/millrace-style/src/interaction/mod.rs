//! What the user is doing to a widget.

mod controller;
mod pointer;
mod pressable;
mod states;

use millrace_widgets::*;

pub use controller::StatesController;
pub(crate) use pointer::Pointer;
pub use pressable::{Pressable, pressable, pressable_box};
pub use states::WidgetStates;

/// The states of the nearest pressable or scope.
#[derive(PartialEq)]
pub(crate) struct Shared(pub WidgetStates);

#[derive(PartialEq)]
pub(crate) struct Locked(pub WidgetStates);

/// Has the styled widgets in `child` show these states in place of tracking their own. A
/// component that follows the pointer by itself uses this to style its parts.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let controller = StatesController::new();
/// let label = styled_text(TextStyler::new().on_selected(TextStyler::new().uppercase()), "on");
/// let watched = controller.clone();
/// let mut tester = Tester::new(builder(move |_| states_scope(watched.get(), label.clone())));
/// controller.set(WidgetStates::SELECTED, true);
/// tester.pump();
/// assert!(tester.has("ON"));
/// ```
#[track_caller]
pub fn states_scope(states: WidgetStates, child: impl IntoWidget) -> Widget {
    inherited(Shared(states), child).into_widget()
}

/// Has every style in `child`, pressables included, show these states whatever the user does: for
/// a demo or a screenshot. The widgets still work.
#[track_caller]
pub fn lock_states(states: WidgetStates, child: impl IntoWidget) -> Widget {
    inherited(Locked(states), child).into_widget()
}

impl WidgetStates {
    /// The states of the nearest [`lock_states`], for a component that paints its own.
    pub fn locked(cx: &mut BuildCx) -> Option<Self> {
        cx.inherited::<Locked>().map(|locked| locked.0.settled())
    }

    /// The states of the nearest [`lock_states`], or else [`pressable`] or [`states_scope`].
    pub fn of(cx: &mut BuildCx) -> Self {
        Self::locked(cx)
            .or_else(|| Some(cx.inherited::<Shared>()?.0.settled()))
            .unwrap_or_default()
    }
}
