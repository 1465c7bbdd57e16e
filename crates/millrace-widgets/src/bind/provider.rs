//! Providers: each holds a [`Scope`], a child of the one above it.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use millrace_core::{BoxError, Entry, Scope, Source};
use millrace_tree::*;

use super::Providable;
use super::recipe::Recipe;

/// The scope that the widgets below a provider ask.
pub(super) struct TreeScope(pub Scope);

/// Changes when a provider of `T` is handed another one.
pub(super) struct Revision<T>(u64, PhantomData<T>);

/// Offers `child` a source, which is created at the first read and closed with this widget.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// type Count = Cubit<i32>;
///
/// let label = builder(|cx| text(cx.watch::<Count>()));
/// let button = text("Add").on_tap(|cx| cx.read::<Count>().update(|n| *n += 1));
/// let mut tester = Tester::new(provide(|| Count::new(0), column((label, button))));
/// tester.tap("Add");
/// assert!(tester.has("1"));
/// ```
#[track_caller]
pub fn provide<S: Source>(
    create: impl Fn() -> S + Send + Sync + 'static,
    child: impl IntoWidget,
) -> Widget {
    providers().source(move |_| Ok(create())).child(child)
}

/// Offers several things at once. Each can use those before it.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::Cubit;
/// # use millrace_widgets::*;
/// #[derive(Clone, PartialEq)]
/// struct Start(i32);
/// #[derive(Clone, PartialEq)]
/// struct Doubled(i32);
///
/// let app = providers()
///     .value(Start(21))
///     .source(|scope| Ok(Cubit::new(scope.get::<Start>()?.0)))
///     .derived(|cx| Doubled(cx.watch::<Cubit<i32>>() * 2))
///     .child(builder(|cx| text(cx.depend::<Doubled>().0)));
/// assert!(Tester::new(app).has("42"));
/// ```
pub fn providers() -> Providers {
    Providers(Vec::new())
}

/// Offers `child` everything in a scope made elsewhere, in place of the providers above. The scope
/// is never closed here. In a test, its [overriding](Entry::overriding) entries replace what the
/// providers below would create.
#[track_caller]
pub fn provide_scope(scope: &Scope, child: impl IntoWidget) -> Widget {
    Inherited::new(
        Rc::new(TreeScope(scope.clone())),
        |old, new| old.0 != new.0,
        child,
    )
    .into_widget()
}

type Wrap = Box<dyn FnOnce(Widget, bool) -> Widget>;

/// The list that [`providers`] starts.
#[must_use = "providers do nothing until they are given a `child`"]
pub struct Providers(Vec<(Wrap, bool)>);

impl Providers {
    /// A source that is created at the first read, and closed with this widget.
    pub fn source<S: Source>(
        self,
        create: impl Fn(&Scope) -> Result<S, BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.created(Recipe::source(create))
    }

    /// A service, such as a repository, that is created at the first read and dropped with this
    /// widget. Readers get clones, so it is usually an `Arc`.
    pub fn service<T: Providable>(
        self,
        create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.created(Recipe::service(create))
    }

    /// Creates the latest source or service as soon as this widget appears.
    pub fn eager(mut self) -> Self {
        if let Some((_, eager)) = self.0.last_mut() {
            *eager = true;
        }
        self
    }

    /// A source made elsewhere, which is never closed here. If a rebuild passes another, its
    /// watchers follow.
    pub fn shared<S: Source>(self, source: &S) -> Self {
        let origin = Origin::Handed(source.clone(), |old: &S, new| old.id() == new.id());
        self.with(move |child, _| Provider { origin, child }.into_widget())
    }

    /// A plain value. If a rebuild passes an unequal one, its dependents rebuild.
    pub fn value<T: Clone + PartialEq + Send + Sync + 'static>(self, value: T) -> Self {
        self.with(move |child, _| {
            Provider {
                origin: Origin::Handed(value, T::eq),
                child,
            }
            .into_widget()
        })
    }

    /// A value worked out from other providers, again whenever something that it watched changes.
    pub fn derived<T: Clone + PartialEq + Send + Sync + 'static>(
        self,
        derive: impl Fn(&mut BuildCx) -> T + 'static,
    ) -> Self {
        self.with(move |child, _| {
            builder(move |cx| Provider {
                origin: Origin::Handed(derive(cx), T::eq),
                child: child.clone(),
            })
        })
    }

    /// Offers all of these to `child`.
    #[track_caller]
    pub fn child(self, child: impl IntoWidget) -> Widget {
        let wrapped = self
            .0
            .into_iter()
            .rfold(child.into_widget(), |child, (wrap, eager)| {
                wrap(child, eager)
            });
        wrapped.placed_here()
    }

    fn created<T: Clone + Send + Sync + 'static>(self, mut recipe: Recipe<T>) -> Self {
        self.with(move |child, eager| {
            recipe.eager = eager;
            Provider {
                origin: Origin::Created(recipe),
                child,
            }
            .into_widget()
        })
    }

    fn with(mut self, wrap: impl FnOnce(Widget, bool) -> Widget + 'static) -> Self {
        self.0.push((Box::new(wrap), false));
        self
    }
}

enum Origin<T> {
    Created(Recipe<T>),
    /// The value, and whether two are the same.
    Handed(T, fn(&T, &T) -> bool),
}

struct Provider<T> {
    origin: Origin<T>,
    child: Widget,
}

into_widget!(stateful<T: Providable> Provider<T>);

struct Providing<T> {
    /// The scope above, and this provider's own.
    scopes: Option<(Option<Scope>, Rc<TreeScope>)>,
    /// An entry cannot be replaced, so a handed value sits in a slot that the entry reads.
    handed: Option<Arc<Mutex<Arc<T>>>>,
    revision: u64,
}

impl<T> Providing<T> {
    fn close(&mut self) {
        if let Some((_, own)) = self.scopes.take() {
            own.0.close();
        }
        self.handed = None;
    }
}

impl<T: Providable> Provider<T> {
    fn entry(&self, state: &mut Providing<T>, cx: &mut Cx) -> Entry<T> {
        match &self.origin {
            Origin::Created(recipe) => recipe.entry(cx),
            Origin::Handed(value, _) if cx.is_past() => Entry::value(value.clone()),
            Origin::Handed(value, _) => {
                let slot = state
                    .handed
                    .insert(Arc::new(Mutex::new(Arc::new(value.clone()))))
                    .clone();
                let current = move || slot.lock().unwrap_or_else(PoisonError::into_inner).clone();
                Entry::service(move |_| Ok(T::clone(&current()))).per_request()
            }
        }
    }
}

impl<T: Providable> StatefulWidget for Provider<T> {
    type State = Providing<T>;

    fn init(&self, _: &mut StateCx<Self>) -> Providing<T> {
        Providing {
            scopes: None,
            handed: None,
            revision: 0,
        }
    }

    fn past_state(
        &self,
        _: &Self,
        _: &Providing<T>,
        cx: &mut StateCx<Self>,
    ) -> Option<Providing<T>> {
        Some(self.init(cx))
    }

    fn updated(&self, old: &Self, state: &mut Providing<T>, _: &mut StateCx<Self>) {
        match (&old.origin, &self.origin, &state.handed) {
            (Origin::Created(_), Origin::Created(_), _) => {}
            (Origin::Handed(old, _), Origin::Handed(new, same), _) if same(old, new) => {}
            (_, Origin::Handed(new, _), Some(slot)) => {
                let mut value = Arc::new(new.clone());
                std::mem::swap(
                    &mut *slot.lock().unwrap_or_else(PoisonError::into_inner),
                    &mut value,
                );
                state.revision += 1;
            }
            _ => state.close(),
        }
    }

    fn build(&self, state: &mut Providing<T>, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let above = cx.inherited::<TreeScope>().map(|above| above.0.clone());
        // What was made from one scope cannot outlive it, so under another it is made anew.
        let own = match &state.scopes {
            Some((parent, own)) if *parent == above => own.clone(),
            _ => {
                state.close();
                let scope = above.as_ref().map_or_else(Scope::new, Scope::child);
                if let Err(error) = scope.add(self.entry(state, cx)) {
                    cx.fail(format!(
                        "cannot provide `{}`: {error}",
                        short_type_name::<T>()
                    ));
                }
                state
                    .scopes
                    .insert((above, Rc::new(TreeScope(scope))))
                    .1
                    .clone()
            }
        };
        let revision = Rc::new(Revision::<T>(state.revision, PhantomData));
        Inherited::new(
            own,
            |old, new| old.0 != new.0,
            Inherited::new(revision, |old, new| old.0 != new.0, &self.child),
        )
    }

    fn dispose(&self, mut state: Providing<T>) {
        state.close();
    }
}
