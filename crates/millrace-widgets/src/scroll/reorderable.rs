use std::rc::Rc;

use millrace_tree::render::Shadow;
use millrace_tree::*;

use super::grip::{Grip, Step};
use super::lazy_list::list_setters;
use super::lift::{LANDING, Lifter};
use super::row_focus::{RowFocus, focusable_row, text_color};
use super::scrollable::{Flow, scroll_setters};
use crate::{Decoration, LazyList, decorated_box, lazy_list};

/// A [`lazy_list`] whose rows the user can move. Each row needs a key.
///
/// A mouse drags a row, a finger holds it first, and either drags a [`drag_handle`](crate::drag_handle) at once.
/// Alt with an arrow key moves the focused row, and Escape calls a drag off. `on_reorder` gets the
/// row's index and the index it should have afterwards: remove at one, then insert at the other.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || vec!["Milk", "Eggs"],
///     |items, cx| {
///         let shown = items.clone();
///         let reorder = cx.handler_with(|items, _, (from, to)| {
///             let item = items.remove(from);
///             items.insert(to, item);
///         });
///         reorderable_list(items.len(), move |row, _| text(shown[row]).key(shown[row]), reorder)
///     },
/// ));
/// tester.press_key(KeyName::Tab);
/// tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
/// assert_eq!(tester.texts(), ["Eggs", "Milk"]);
/// ```
#[must_use]
pub fn reorderable_list<W: IntoWidget>(
    count: usize,
    build: impl Fn(usize, &mut BuildCx) -> W + 'static,
    on_reorder: impl Fn(&mut EventCx, (usize, usize)) + 'static,
) -> ReorderableList {
    ReorderableList {
        list: lazy_list(count, build),
        on_reorder: Callback::new(on_reorder),
        lifted: None,
        drags_anywhere: true,
        rows_can_focus: true,
    }
}

/// The widget that [`reorderable_list`] makes.
#[derive(Clone)]
pub struct ReorderableList {
    list: LazyList,
    on_reorder: Callback<(usize, usize)>,
    lifted: Option<Decoration>,
    drags_anywhere: bool,
    rows_can_focus: bool,
}

impl ReorderableList {
    scroll_setters!(list.options);
    list_setters!(list);

    /// Sets what is painted behind a row while it is dragged. The default is a shadowed card,
    /// which is dark where the inherited text is light.
    #[must_use]
    pub fn lifted(mut self, decoration: impl Into<Decoration>) -> Self {
        self.lifted = Some(decoration.into());
        self
    }

    /// Lets rows be dragged only by a [`drag_handle`](crate::drag_handle).
    #[must_use]
    pub fn handles_only(mut self) -> Self {
        self.drags_anywhere = false;
        self
    }

    /// With `false` Tab does not stop at rows. Keys still work from any control in a row.
    #[must_use]
    pub fn rows_can_focus(mut self, can_focus: bool) -> Self {
        self.rows_can_focus = can_focus;
        self
    }
}

/// The key of a row's wrapper, which must differ from that of the row in case that is global.
#[derive(PartialEq, Eq, Hash, Debug)]
struct Around(Key);

pub struct Lifting(Lifter);

into_widget!(stateful ReorderableList);

impl StatefulWidget for ReorderableList {
    type State = Lifting;

    fn init(&self, cx: &mut StateCx<Self>) -> Lifting {
        Lifting(Lifter::new(cx))
    }

    fn past_state(&self, _: &Self, _: &Lifting, cx: &mut StateCx<Self>) -> Option<Lifting> {
        Some(self.init(cx))
    }

    fn build(&self, Lifting(lifter): &mut Lifting, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let flow = self.list.options.flow(cx.direction());
        let owner = Rc::new(Owner {
            widget: self.clone(),
            lifter: lifter.clone(),
            flow,
        });
        let mut list = self.list.clone();
        list.lifter = Some(lifter.clone());
        list.rows.build = Rc::new(move |index, cx| {
            let child = (owner.widget.list.rows.build)(index, cx);
            let key = child.get_key().cloned();
            let row = MovableRow {
                owner: owner.clone(),
                index,
                child,
            };
            let Some(key) = key else {
                cx.report("a row of a reorderable list has no key, so it cannot be followed to a new place. End each row with `.key(id)`");
                return row.into_widget();
            };
            row.key(Around(key))
        });
        list
    }
}

struct Owner {
    widget: ReorderableList,
    lifter: Lifter,
    flow: Flow,
}

struct MovableRow {
    owner: Rc<Owner>,
    index: usize,
    child: Widget,
}

#[derive(Default)]
struct RowState {
    focus: RowFocus,
    lifted: bool,
    /// Runs while the row lands, and while a move by key waits for the app.
    waiting: Job,
    moved_by_key: bool,
}

impl MovableRow {
    fn step(state: &mut RowState, cx: &mut UpdateCx<Self>, step: Step) {
        let (Self { owner, index, .. }, row) = (cx.widget(), cx.id());
        match step {
            Step::PickUp => {
                let list = cx.element().ancestor::<LazyList>();
                let controller = list.and_then(|list| list.state::<LazyList>().cloned());
                if controller
                    .is_some_and(|controller| owner.lifter.pick_up(row, *index, controller))
                {
                    state.lifted = true;
                    cx.cancel(state.waiting);
                    cx.keep_alive(true);
                    cx.request_focus(state.focus.id);
                }
            }
            Step::Carry { from, to } => {
                let to_list = owner.lifter.to_list(cx);
                owner
                    .lifter
                    .carry(row, owner.flow.along(to_list * to - to_list * from));
            }
            Step::Drop | Step::Cancel => {
                let Some((from, to)) =
                    owner
                        .lifter
                        .put_down(row, cx.now(), matches!(step, Step::Drop))
                else {
                    return;
                };
                state.waiting = cx.after(LANDING, move |state, cx| {
                    state.lifted = false;
                    cx.keep_alive(false);
                    cx.widget().owner.lifter.forget(row);
                });
                if from != to {
                    owner.widget.on_reorder.call(cx, (from, to));
                }
            }
        }
    }

    fn move_by(state: &mut RowState, cx: &mut UpdateCx<Self>, places: isize) {
        let Self { owner, index, .. } = cx.widget();
        // Until the app has answered the last move, this row's index may be out of date.
        let is_ready = !state.lifted && !cx.is_running(state.waiting);
        if let Some(to) = index
            .checked_add_signed(places)
            .filter(|&to| is_ready && to < owner.widget.list.rows.count)
        {
            state.moved_by_key = true;
            state.waiting = cx.after(LANDING, |_, _| {});
            owner.widget.on_reorder.call(cx, (*index, to));
        }
    }

    fn lifted_look(&self, cx: &mut BuildCx) -> Decoration {
        self.owner.widget.lifted.clone().unwrap_or_else(|| {
            let is_dark = text_color(cx).luminance() > 0.5;
            let shadow = Shadow::new(Color::BLACK.with_alpha(0.3), (0.0, 2.0), 10.0);
            Decoration::new()
                .color(if is_dark {
                    Color::hex(0x36343B)
                } else {
                    Color::WHITE
                })
                .shadow(shadow)
        })
    }
}

into_widget!(stateful MovableRow);

impl StatefulWidget for MovableRow {
    type State = RowState;

    fn init(&self, _: &mut StateCx<Self>) -> RowState {
        RowState::default()
    }

    fn updated(&self, old: &Self, state: &mut RowState, cx: &mut StateCx<Self>) {
        if self.index != old.index {
            self.owner.lifter.renumber(cx.id(), self.index);
            if std::mem::take(&mut state.moved_by_key) && !state.lifted {
                cx.cancel(state.waiting);
                Cx::after_frame(cx, |cx| cx.reveal(cx.id(), None));
            }
        }
    }

    fn deactivate(&self, _: &mut RowState, cx: &mut Cx) {
        self.owner.lifter.forget(cx.id());
    }

    fn build(&self, state: &mut RowState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let Owner { widget, flow, .. } = &*self.owner;
        let (flow, lifted) = (*flow, state.lifted);
        let grip = Grip {
            axis: flow.axis,
            is_handle: false,
            on_step: Callback::new(cx.handler_with(Self::step)),
        };
        let look = if lifted {
            self.lifted_look(cx)
        } else {
            Decoration::new()
        };
        let content = Inherited::new(
            Rc::new(grip.clone()),
            |old, new| old.axis != new.axis,
            &self.child,
        );
        let mut region = PointerRegion::new(decorated_box(look, content))
            .cursor(lifted.then_some(Cursor::Grabbing));
        if widget.drags_anywhere {
            region = region.gesture(grip.clone());
        }
        let move_by = cx.handler_with(Self::move_by);
        let [earlier, later] =
            [-1, 1].map(|places| cx.handler(move |state, cx| Self::move_by(state, cx, places)));
        let keyboard = focusable_row(state.focus, region)
            // A lifted row needs the focus to hear Escape.
            .can_focus(widget.rows_can_focus || lifted)
            .on_key(move |cx, event| {
                match flow.arrow(event.key) {
                    Some(sign) if event.is_press(Modifiers::ALT, event.key) => {
                        move_by(cx, sign as isize)
                    }
                    _ if lifted && event.is_press(Modifiers::NONE, KeyName::Escape) => {
                        grip.on_step.call(cx, Step::Cancel)
                    }
                    _ => return false,
                }
                true
            });
        semantics(keyboard)
            .role(Role::ListItem)
            .on_action(SemanticAction::Decrement, earlier)
            .on_action(SemanticAction::Increment, later)
    }
}
