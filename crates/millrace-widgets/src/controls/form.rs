//! Validation, for fields of any kind.

use std::rc::Rc;

use millrace_tree::*;

/// Groups the [`form_field`]s in `child`, text fields among them, so that they are checked
/// together.
///
/// ```
/// # use millrace_widgets::*;
/// let name = text_field().label("Name").validator(|name| match name.trim() {
///     "" => Err("Enter a name".into()),
///     _ => Ok(()),
/// });
/// let save = button("Save").on_tap(|cx| _ = FormHandle::of(cx).submit(cx));
/// let mut tester = Tester::new(form(column((name, save))).on_submit(|_| println!("saved")));
/// tester.tap("Save");
/// assert!(tester.has("Enter a name"));
/// ```
#[track_caller]
#[must_use]
pub fn form(child: impl IntoWidget) -> Form {
    Form {
        child: child.into_widget(),
        on_submit: Callback::default(),
    }
}

/// The widget that [`form`] makes.
#[derive(Clone)]
pub struct Form {
    child: Widget,
    on_submit: Callback,
}

impl Form {
    /// Called when the form is submitted with every field valid.
    #[must_use]
    pub fn on_submit(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_submit = Callback::plain(callback);
        self
    }
}

impl StatelessWidget for Form {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        semantics(self.child.clone()).role(Role::Form)
    }
}

/// Commands a [`form`] from a callback. Once the form is gone, it does nothing.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct FormHandle(ElementId);

impl FormHandle {
    /// The form that a widget is in. If there is none, the callback ends with an error that names
    /// the widget.
    #[track_caller]
    pub fn of(cx: &Cx) -> Self {
        match Self::find(cx) {
            Some(form) => form,
            None => {
                cx.fail("there is no form above this widget: wrap it and its fields in `form(..)`")
            }
        }
    }

    /// The form that a widget is in, if any.
    pub fn find(cx: &Cx) -> Option<Self> {
        let (element, is_form) = (cx.element(), |it: &ElementRef| {
            it.widget().downcast_ref::<Form>().is_some()
        });
        let form = Some(element)
            .filter(is_form)
            .or_else(|| element.ancestor::<Form>());
        form.map(|form| Self(form.id()))
    }

    /// Shows every field's error, moves the focus to the first invalid one, and returns whether
    /// there is none.
    pub fn validate(self, cx: &mut EventCx) -> bool {
        let mut valid = true;
        for (handle, field) in self.fields(cx) {
            handle.handler(|state, _| state.shows_error = true)(cx);
            if (field.check)().is_err() && std::mem::replace(&mut valid, false) {
                field.focus_id.inspect(|&id| cx.request_focus(id));
                cx.reveal(handle.id(), None);
            }
        }
        valid
    }

    /// Validates, calls [`Form::on_submit`] if all is well, and returns whether it was.
    pub fn submit(self, cx: &mut EventCx) -> bool {
        let form = cx
            .get(self.0)
            .and_then(|it| it.widget().downcast_ref::<Form>().cloned());
        let Some(form) = form.filter(|_| self.validate(cx)) else {
            return false;
        };
        form.on_submit.call(cx, ());
        true
    }

    /// Hides the errors, and has every field go back to its first value.
    pub fn reset(self, cx: &mut EventCx) {
        for (handle, field) in self.fields(cx) {
            handle.handler(|state, _| state.shows_error = false)(cx);
            field.on_reset.call(cx, ());
        }
    }

    /// A field belongs to the nearest form only.
    fn fields(self, cx: &Cx) -> Vec<(StateHandle<FormField>, FormField)> {
        let elements = cx.get(self.0).into_iter().flat_map(|form| form.subtree());
        let own_field = |element: ElementRef| {
            let field = element.widget().downcast_ref::<FormField>()?.clone();
            (element.ancestor::<Form>()?.id() == self.0).then_some((element.handle()?, field))
        };
        elements.filter_map(own_field).collect()
    }
}

/// Makes any control a field of the enclosing [`form`].
///
/// `check` reads the value from its source. `build` gets the error to show: none until the focus
/// has left the field or the form has been validated, and the current one from then on.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// let agreed = Cubit::new(false);
/// let checked = agreed.clone();
/// let terms = form_field(
///     move || if checked.get() { Ok(()) } else { Err("Please agree".into()) },
///     move |error, _| column((plain_checkbox(agreed.get()), error.map(text))),
/// );
/// ```
#[must_use]
pub fn form_field<W: IntoWidget>(
    check: impl Fn() -> Result<(), String> + 'static,
    build: impl Fn(Option<String>, &mut BuildCx) -> W + 'static,
) -> FormField {
    FormField {
        check: Rc::new(check),
        build: Rc::new(move |error, cx| Widget::built_by(&build, build(error, cx))),
        focus_id: None,
        on_reset: Callback::default(),
    }
}

type BuildField = Rc<dyn Fn(Option<String>, &mut BuildCx) -> Widget>;

/// The widget that [`form_field`] makes.
#[derive(Clone)]
pub struct FormField {
    check: Rc<dyn Fn() -> Result<(), String>>,
    build: BuildField,
    focus_id: Option<FocusId>,
    on_reset: Callback,
}

impl FormField {
    /// Says which focus node to move to when this is the first invalid field.
    #[must_use]
    pub fn focus_id(mut self, id: FocusId) -> Self {
        self.focus_id = Some(id);
        self
    }

    /// Called when the form is reset, to put the first value back.
    #[must_use]
    pub fn on_reset(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_reset = Callback::plain(callback);
        self
    }
}

pub struct FieldState {
    shows_error: bool,
}

into_widget!(stateful FormField);

impl StatefulWidget for FormField {
    type State = FieldState;

    fn init(&self, _: &mut StateCx<Self>) -> FieldState {
        FieldState { shows_error: false }
    }

    fn build(&self, state: &mut FieldState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let error = state.shows_error.then(|| (self.check)().err()).flatten();
        let left = cx.handler_with(|state, _, focused: bool| state.shows_error |= !focused);
        focus((self.build)(error, cx))
            .can_focus(false)
            .on_focus_change(left)
    }
}
