use millrace_tree::*;

/// Binds keys to callbacks while the focus is in `child`, or nowhere if `child` is the whole app.
/// The focused widget gets each key first, and then the innermost shortcuts.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || "Draft",
///     |status, cx| {
///         let save = cx.handler(|status, _| *status = "Saved");
///         shortcuts(text(status)).bind(Modifiers::COMMAND, 's', save)
///     },
/// ));
/// tester.press_keys(Modifiers::COMMAND, 's');
/// assert!(tester.has("Saved"));
/// ```
#[track_caller]
#[must_use]
pub fn shortcuts(child: impl IntoWidget) -> Shortcuts {
    Shortcuts {
        bindings: Vec::new(),
        child: child.into_widget(),
    }
}

/// The widget that [`shortcuts`] makes.
#[derive(Clone)]
pub struct Shortcuts {
    bindings: Vec<(Modifiers, KeyName, Callback)>,
    child: Widget,
}

impl Shortcuts {
    /// Calls `callback` when `key` is pressed, or repeats, with exactly these modifiers. A later
    /// binding of the same keys replaces this one.
    #[must_use]
    pub fn bind(
        mut self,
        modifiers: Modifiers,
        key: impl Into<KeyName>,
        callback: impl Fn(&mut EventCx) + 'static,
    ) -> Self {
        self.bindings
            .push((modifiers, key.into(), Callback::plain(callback)));
        self
    }
}

impl IntoWidget for Shortcuts {
    fn into_widget(self) -> Widget {
        let Self { bindings, child } = self;
        let on_key = move |cx: &mut EventCx, event: KeyEvent| {
            let bound = bindings
                .iter()
                .rfind(|&&(modifiers, key, _)| event.is_press(modifiers, key));
            bound.map(|(.., callback)| callback.call(cx, ())).is_some()
        };
        focus(child).can_focus(false).on_key(on_key).into_widget()
    }
}
