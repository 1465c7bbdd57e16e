use millrace_core::{Source, SourceId, Subscription};
use millrace_tree::*;

use super::{Locate, resolve};

/// Calls `handle` on the UI thread with each one-off effect of type `E` that a source sends, once
/// and in order. Effects sent before this widget appeared are delivered too.
///
/// ```
/// # use millrace_core::Writable;
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// #[derive(Clone, Debug)]
/// struct Copied(&'static str);
///
/// let editor = Cubit::new(());
/// let copy = |cx: &mut EventCx, Copied(text)| cx.clipboard().set_text(text);
/// let mut tester = Tester::new(effect_listener(&editor, copy, text("Editor")));
/// editor.send_effect(Copied("a link"));
/// tester.pump();
/// assert_eq!(tester.call("Editor", |cx| cx.clipboard().text()).unwrap(), "a link");
/// ```
#[track_caller]
pub fn effect_listener<E: Clone + Send + 'static>(
    source: impl Locate,
    handle: impl Fn(&mut EventCx, E) + 'static,
    child: impl IntoWidget,
) -> Widget {
    Widget::stateful(EffectListener {
        source: source.locate(),
        handle: Callback::new(handle),
        child: child.into_widget(),
    })
}

struct EffectListener<S, E> {
    source: Option<S>,
    handle: Callback<E>,
    child: Widget,
}

impl<S: Source, E: Clone + Send + 'static> StatefulWidget for EffectListener<S, E> {
    type State = (UiSender<E>, Option<(SourceId, Subscription)>);

    fn init(&self, cx: &mut StateCx<Self>) -> Self::State {
        let own = cx.handle();
        let sender = Cx::channel(cx, move |cx, effect| {
            own.update_quietly(cx, |_, cx| cx.widget().handle.call(cx, effect));
        });
        (sender, None)
    }

    fn build(
        &self,
        (sender, followed): &mut Self::State,
        cx: &mut StateCx<Self>,
    ) -> impl IntoWidget {
        let source = resolve(&self.source, cx);
        if !cx.is_past() && followed.as_ref().is_none_or(|(id, _)| *id != source.id()) {
            // An effect is heard only once, so the old source's that are on their way still arrive.
            let sender = sender.clone();
            *followed = Some((
                source.id(),
                source.on_effect(move |effect: &E| sender.send(effect.clone())),
            ));
        }
        &self.child
    }
}
