use millrace_core::Source;
use millrace_state::Observable;

use crate::WidgetStates;

/// Interaction states that several widgets share. Pressables add theirs to it, styled widgets show
/// it, and any thread can set it. Clones are the same controller.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let controller = StatesController::new();
/// let mut tester = Tester::new(pressable(text("Open")).controller(&controller));
/// tester.hover("Open");
/// assert_eq!(controller.get(), WidgetStates::HOVERED);
/// ```
#[derive(Clone, Debug, Default)]
pub struct StatesController(Observable<Tally>);

/// Counting lets one widget let go of a state while another still holds it.
#[derive(Clone, PartialEq, Debug, Default)]
struct Tally {
    set: WidgetStates,
    holders: [usize; WidgetStates::COUNT],
}

impl Tally {
    fn states(&self, except_once: WidgetStates) -> WidgetStates {
        WidgetStates::each()
            .zip(self.holders)
            .filter(|&(state, holders)| holders > usize::from(except_once.contains(state)))
            .fold(self.set, |states, (state, _)| states | state)
    }
}

impl StatesController {
    /// A controller with no states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The states. A build or a reaction that reads them is subscribed.
    pub fn get(&self) -> WidgetStates {
        self.0
            .with(|tally| tally.states(WidgetStates::NONE))
            .settled()
    }

    /// Switches states on or off, beside those that pressables add. Setting
    /// [`DISABLED`](WidgetStates::DISABLED) disables those pressables.
    pub fn set(&self, states: WidgetStates, on: bool) {
        self.0
            .update(|tally| tally.set = tally.set.with(states, on));
    }
}

/// One widget's share of a controller's states, which it gives back when dropped.
pub(super) struct Contribution {
    controller: StatesController,
    held: WidgetStates,
}

impl Contribution {
    pub(super) fn to(controller: &StatesController) -> Self {
        Self {
            controller: controller.clone(),
            held: WidgetStates::NONE,
        }
    }

    pub(super) fn is_to(&self, controller: &StatesController) -> bool {
        self.controller.0.id() == controller.0.id()
    }

    pub(super) fn held(&self) -> WidgetStates {
        self.held
    }

    /// What the app has set, and how other widgets are being used. That another is disabled or
    /// selected says nothing about this one.
    pub(super) fn others(&self) -> WidgetStates {
        self.controller.0.with(|tally| {
            tally
                .states(self.held)
                .with(WidgetStates::DISABLED | WidgetStates::SELECTED, false)
                | tally.set
        })
    }

    pub(super) fn hold(&mut self, states: WidgetStates) {
        let before = std::mem::replace(&mut self.held, states);
        if before != states {
            self.controller.0.update(|tally| {
                for (state, holders) in WidgetStates::each().zip(&mut tally.holders) {
                    *holders = *holders + usize::from(states.contains(state))
                        - usize::from(before.contains(state));
                }
            });
        }
    }
}

impl Drop for Contribution {
    fn drop(&mut self) {
        self.hold(WidgetStates::NONE);
    }
}
