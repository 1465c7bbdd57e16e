//! The widget that resolves a style, tracks the states it needs, and animates it.

use std::rc::Rc;

use millrace_widgets::*;

use super::{Look, Properties};
use crate::interaction::{Locked, Pointer, Shared};
use crate::{StatesController, Style, WidgetStates};

/// Builds any widget from a style's plain values, with its variants, modifiers and transition.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let rule = style_builder(BoxStyler::new().color(colors::OUTLINE), |spec: &BoxSpec, _| {
///     container(()).height(1.0).color(spec.decoration.color)
/// });
/// ```
#[must_use]
pub fn style_builder<P: Properties, W: IntoWidget>(
    style: Style<P>,
    build: impl Fn(&P::Spec, &mut BuildCx) -> W + 'static,
) -> Styled<P> {
    let build = Rc::new(build);
    // The builder keeps our key off the caller's widget, which may have its own.
    let content = move |spec: &P::Spec, _: &mut BuildCx| {
        let (build, spec) = (build.clone(), spec.clone());
        builder(move |cx| build(&spec, cx))
    };
    Styled::new(style, content).holding_state()
}

type Content<S> = dyn Fn(&S, &mut BuildCx) -> Widget;
type Region = dyn Fn(Widget) -> Widget;

/// A widget in a style: what [`styled_box`](crate::styled_box), [`styled_text`](crate::styled_text)
/// and [`style_builder`] make.
///
/// Its state variants follow the first of these that it has: a [`lock_states`](crate::lock_states)
/// above it, its own [`states`](Self::states) or [`controller`](Self::controller), the nearest
/// [`pressable`](crate::pressable) or [`states_scope`](crate::states_scope) above it, and its own
/// tracking of the pointer and of the focus within it.
#[derive(Clone)]
pub struct Styled<P: Properties> {
    style: Style<P>,
    content: Rc<Content<P::Spec>>,
    source: StatesSource,
    added: WidgetStates,
    inherits: bool,
    holds_state: bool,
    region: Option<Rc<Region>>,
}

#[derive(Clone)]
enum StatesSource {
    Nearest,
    Own,
    Given(WidgetStates),
    Controller(StatesController),
}

impl<P: Properties> Styled<P> {
    pub(crate) fn new(
        style: Style<P>,
        content: impl Fn(&P::Spec, &mut BuildCx) -> Widget + 'static,
    ) -> Self {
        Self {
            style,
            content: Rc::new(content),
            source: StatesSource::Nearest,
            added: WidgetStates::NONE,
            inherits: false,
            holds_state: false,
            region: None,
        }
    }

    pub(crate) fn inheriting(mut self) -> Self {
        self.inherits = true;
        self
    }

    /// For content whose state must outlive a change in what wraps it.
    pub(crate) fn holding_state(mut self) -> Self {
        self.holds_state = true;
        self
    }

    /// Wraps the part that the pointer can hit: inside the modifiers and the margin.
    pub(crate) fn region(mut self, wrap: impl Fn(Widget) -> Widget + 'static) -> Self {
        self.region = Some(Rc::new(wrap));
        self
    }

    /// Shows exactly these states, and tracks none.
    #[must_use]
    pub fn states(mut self, states: WidgetStates) -> Self {
        self.source = StatesSource::Given(states);
        self
    }

    /// Shows a controller's states, and tracks none.
    #[must_use]
    pub fn controller(mut self, controller: &StatesController) -> Self {
        self.source = StatesSource::Controller(controller.clone());
        self
    }

    /// Tracks its own states even inside a pressable.
    #[must_use]
    pub fn own_states(mut self) -> Self {
        self.source = StatesSource::Own;
        self
    }

    /// With `false`, adds the disabled state.
    #[must_use]
    pub fn enabled(mut self, enabled: bool) -> Self {
        self.added = self.added.with(WidgetStates::DISABLED, !enabled);
        self
    }

    /// With `true`, adds the selected state.
    #[must_use]
    pub fn selected(mut self, selected: bool) -> Self {
        self.added = self.added.with(WidgetStates::SELECTED, selected);
        self
    }

    /// Ignores [`box_defaults`](crate::box_defaults), as a part of a component should.
    #[must_use]
    pub fn standalone(mut self) -> Self {
        self.inherits = false;
        self
    }

    /// The states that come from elsewhere, or `None` if this widget must track them.
    fn supplied_states(&self, cx: &mut BuildCx, watched: WidgetStates) -> Option<WidgetStates> {
        if watched.is_empty() {
            return Some(WidgetStates::NONE);
        }
        if let Some(locked) = cx.inherited::<Locked>() {
            return Some(locked.0);
        }
        match &self.source {
            StatesSource::Given(states) => Some(*states),
            StatesSource::Controller(controller) => Some(controller.get()),
            StatesSource::Nearest => cx.inherited::<Shared>().map(|shared| shared.0),
            StatesSource::Own => None,
        }
    }

    fn tracking_region(handle: StateHandle<Self>, focus_id: Option<FocusId>) -> Rc<Region> {
        Rc::new(move |child| {
            let region = Pointer::region(mouse_region(child), handle, |state| &mut state.pointer);
            match focus_id {
                Some(id) => focus(region).id(id).can_focus(false).into_widget(),
                None => region.into_widget(),
            }
        })
    }
}

impl<P: Properties> Style<P> {
    pub(super) fn over_inherited(&self, cx: &mut BuildCx) -> Self {
        match cx.inherited::<Self>() {
            Some(under) => Self::clone(&under).merge(self.clone()),
            None => self.clone(),
        }
    }
}

#[derive(Default)]
pub struct StyledState {
    pointer: Pointer,
    focus: FocusId,
    content_key: GlobalKey,
    region_key: GlobalKey,
}

impl<P: Properties> StatefulWidget for Styled<P> {
    type State = StyledState;

    fn init(&self, _: &mut StateCx<Self>) -> StyledState {
        StyledState::default()
    }

    fn build(&self, state: &mut StyledState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let style = if self.inherits {
            self.style.over_inherited(cx)
        } else {
            self.style.clone()
        };
        let watched = style.watched();
        let mut region = self.region.clone();
        let states = match self.supplied_states(cx, watched) {
            None if watched.intersects(WidgetStates::INTERACTIVE) => {
                let focus_id = watched
                    .contains(WidgetStates::FOCUSED)
                    .then_some(state.focus);
                region = Some(Self::tracking_region(cx.handle(), focus_id));
                WidgetStates::NONE
                    .with(WidgetStates::HOVERED, state.pointer.hovered)
                    .with(WidgetStates::PRESSED, state.pointer.held().is_some())
                    .with(
                        WidgetStates::FOCUSED,
                        focus_id.is_some_and(|id| cx.watch_focus(id)),
                    )
            }
            supplied => {
                // The past builds from the present's own state.
                if !cx.is_past() {
                    state.pointer = Pointer::default();
                }
                supplied.unwrap_or_default()
            }
        };
        let look = style.look(cx, states | self.added);

        let content = self.content.clone();
        let (content_key, region_key) = (
            self.holds_state.then_some(state.content_key),
            state.region_key,
        );
        let assemble = move |look: &Look<P::Spec>, cx: &mut BuildCx| {
            let mut spec = look.spec.clone();
            let margin = region.as_ref().and_then(|_| P::take_margin(&mut spec));
            let mut widget = content(&spec, cx);
            if let Some(key) = content_key {
                widget = widget.key(key);
            }
            if let Some(region) = &region {
                widget = region(widget).key(region_key);
            }
            if let Some(margin) = margin {
                widget = padding(margin, widget).into_widget();
            }
            look.wrappers.wrap(widget)
        };
        match look.transition {
            Some((duration, curve)) => animated(look, duration, assemble)
                .curve(curve)
                .into_widget(),
            None => assemble(&look, cx),
        }
    }
}

into_widget!(stateful<P: Properties> Styled<P>);
