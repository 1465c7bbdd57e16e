//! How a scope gets one service or source.

use std::sync::Arc;

use super::Scope;
use super::node::Teardown;
use crate::failure::{BoxError, catch};
use crate::source::{Source, close_unless_draining};

pub(super) type Create<T> = Box<dyn Fn(&Scope) -> Result<T, BoxError> + Send + Sync>;
pub(super) type Callback<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// A service or source for [`Scope::add`]. Requests get clones, so a service is usually an `Arc`.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// let page = Scope::new();
/// page.add(Entry::source(|_| Ok(Cubit::new(0))).id("likes"))?;
/// let likes: Cubit<i32> = page.get_with_id("likes")?;
/// page.close();
/// assert!(likes.is_closed());
/// # Ok::<(), ScopeError>(())
/// ```
#[must_use = "an entry does nothing until it is added to a scope"]
pub struct Entry<T> {
    pub(super) create: Create<T>,
    pub(super) lifetime: Lifetime,
    pub(super) handed: Option<Arc<T>>,
    pub(super) callbacks: Vec<Callback<T>>,
    close_source: Option<fn(&T)>,
    pub(super) id: Option<String>,
    pub(super) is_override: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Handed,
    Lazy,
    Eager,
    PerRequest,
}

impl<T: Clone + Send + Sync + 'static> Entry<T> {
    /// Something made elsewhere. The scope never closes it.
    pub fn value(value: T) -> Self {
        let value = Arc::new(value);
        Self {
            lifetime: Lifetime::Handed,
            handed: Some(value.clone()),
            ..Self::service(move |_| Ok(T::clone(&value)))
        }
    }

    /// A service that is created at the first request, and dropped when the scope closes.
    pub fn service(create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static) -> Self {
        Self {
            create: Box::new(create),
            lifetime: Lifetime::Lazy,
            handed: None,
            callbacks: Vec::new(),
            close_source: None,
            id: None,
            is_override: false,
        }
    }

    /// A source that is created at the first request, and closed when the scope closes.
    ///
    /// A family's [`Member`](crate::Member) is only let go, as it may have other users. A source
    /// that is [draining](Source::drain) closes when it has finished.
    pub fn source(create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static) -> Self
    where
        T: Source,
    {
        let close = |source: &T| {
            if !source.origin().is_leased() {
                close_unless_draining(source, false);
            }
        };
        Self {
            close_source: Some(close),
            ..Self::service(create)
        }
    }

    /// Creates it when it is added.
    pub fn eager(self) -> Self {
        self.living(Lifetime::Eager)
    }

    /// Creates a new one for each request, which belongs to the caller and not to the scope.
    pub fn per_request(self) -> Self {
        self.living(Lifetime::PerRequest)
    }

    fn living(mut self, lifetime: Lifetime) -> Self {
        if self.lifetime != Lifetime::Handed {
            self.lifetime = lifetime;
        }
        self
    }

    /// Tells it apart from other entries of its type. Ask for it with [`Scope::get_with_id`].
    pub fn id(mut self, id: impl Into<String>) -> Self {
        self.id = Some(id.into());
        self
    }

    /// Calls `close` with the value or with what was created, when the scope closes: before any
    /// callback that was given earlier, and before a source is closed.
    ///
    /// For an entry that is made [for each request](Self::per_request), the scope that was asked
    /// keeps a clone of each instance until then.
    pub fn on_close(mut self, close: impl Fn(&T) + Send + Sync + 'static) -> Self {
        self.callbacks.push(Arc::new(close));
        self
    }

    /// Makes this entry win over any of the same type and id that is added later, to this scope or
    /// to one below it. For tests: put a fake in, and then wire the app as usual.
    pub fn overriding(mut self) -> Self {
        self.is_override = true;
        self
    }

    pub(super) fn teardown(&self, instance: Arc<T>) -> Teardown {
        let callbacks = self.callbacks.clone();
        let close_source = (self.close_source).filter(|_| self.lifetime != Lifetime::PerRequest);
        Box::new(move || {
            for callback in callbacks.iter().rev() {
                // The panic hook has shown a panic; the source must still close.
                drop(catch(|| callback(&instance)));
            }
            close_source.inspect(|close| close(&instance));
        })
    }
}

impl<T> std::fmt::Debug for Entry<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Entry").finish_non_exhaustive()
    }
}
