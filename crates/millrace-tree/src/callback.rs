use std::rc::Rc;

use crate::EventCx;

type Handler<E, R> = dyn Fn(&mut EventCx, E) -> R;

/// A widget's optional callback, which receives an `E` and answers with an `R`.
///
/// Setters take a plain closure, so that its argument types are inferred, and keep it in one of
/// these. The default is unset, and calling it does nothing.
///
/// ```
/// # use millrace_tree::*;
/// struct Stepper {
///     on_step: Callback<i32>,
/// }
///
/// impl Stepper {
///     fn on_step(mut self, callback: impl Fn(&mut EventCx, i32) + 'static) -> Self {
///         self.on_step = Callback::new(callback);
///         self
///     }
/// }
/// ```
pub struct Callback<E = (), R = ()>(Option<Rc<Handler<E, R>>>);

impl<E, R: Default> Callback<E, R> {
    /// Keeps a closure.
    pub fn new(callback: impl Fn(&mut EventCx, E) -> R + 'static) -> Self {
        Self(Some(Rc::new(callback)))
    }

    /// Whether there is a closure. A control with none is usually disabled.
    pub fn is_set(&self) -> bool {
        self.0.is_some()
    }

    /// Calls the closure, or returns the default if there is none.
    pub fn call(&self, cx: &mut EventCx, event: E) -> R {
        self.0
            .as_ref()
            .map_or_else(R::default, |callback| callback(cx, event))
    }
}

impl Callback {
    /// Keeps a closure that receives no value.
    pub fn plain(callback: impl Fn(&mut EventCx) + 'static) -> Self {
        Self::new(move |cx, ()| callback(cx))
    }

    /// A closure that calls this callback, to pass on to another widget's setter.
    pub fn forward(&self) -> impl Fn(&mut EventCx) + Clone + 'static + use<> {
        let callback = self.clone();
        move |cx| callback.call(cx, ())
    }
}

impl<E: 'static, R: Default + 'static> Callback<E, R> {
    /// Like [`forward`](Callback::forward), for a callback that receives a value.
    pub fn forward_with(&self) -> impl Fn(&mut EventCx, E) -> R + Clone + 'static + use<E, R> {
        let callback = self.clone();
        move |cx, event| callback.call(cx, event)
    }
}

impl<E, R> Default for Callback<E, R> {
    fn default() -> Self {
        Self(None)
    }
}

impl<E, R> Clone for Callback<E, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E, R> std::fmt::Debug for Callback<E, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.0 {
            Some(_) => "Callback(set)",
            None => "Callback(unset)",
        })
    }
}

/// Writes setters for the `Callback` fields of the same names.
macro_rules! callback_setters {
    ($($(#[$doc:meta])* $name:ident $(($event:ty))? $(-> $answer:ty)?;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(
            mut self,
            callback: impl Fn(&mut $crate::EventCx $(, $event)?) $(-> $answer)? + 'static,
        ) -> Self {
            self.$name = $crate::callback::callback_setters!(@wrap callback $($event)?);
            self
        }
    )*};
    (@wrap $callback:ident) => { $crate::Callback::plain($callback) };
    (@wrap $callback:ident $event:ty) => { $crate::Callback::new($callback) };
}

pub(crate) use callback_setters;
