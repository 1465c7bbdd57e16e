//! How a scope gets one service or source.

use std::sync::Arc;

use super::Scope;
use crate::failure::{BoxError, catch};
use crate::source::Source;

pub(super) type Create<T> = Box<dyn Fn(&Scope) -> Result<T, BoxError> + Send + Sync>;
pub(super) type Close<T> = Arc<dyn Fn(&T) + Send + Sync>;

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
    pub(super) close: Option<Close<T>>,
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
        Self {
            lifetime: Lifetime::Handed,
            ..Self::service(move |_| Ok(value.clone()))
        }
    }

    /// A service that is created at the first request, and dropped when the scope closes.
    pub fn service(create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static) -> Self {
        Self {
            create: Box::new(create),
            lifetime: Lifetime::Lazy,
            close: None,
            id: None,
            is_override: false,
        }
    }

    /// A source that is created at the first request, and closed when the scope closes.
    pub fn source(create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static) -> Self
    where
        T: Source,
    {
        Self::service(create).on_close(|source| drop(source.close()))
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

    /// Calls `close` with what the scope created, when the scope closes: before any callback that
    /// was given earlier, and before a source is closed.
    pub fn on_close(mut self, close: impl Fn(&T) + Send + Sync + 'static) -> Self {
        let earlier = self.close.take();
        self.close = Some(Arc::new(move |instance| {
            // The panic hook has shown a panic; the source must still close.
            drop(catch(|| close(instance)));
            earlier.iter().for_each(|close| close(instance));
        }));
        self
    }

    /// Makes this entry win over any of the same type and id that is added later, to this scope or
    /// to one below it. For tests: put a fake in, and then wire the app as usual.
    pub fn overriding(mut self) -> Self {
        self.is_override = true;
        self
    }
}

impl<T> std::fmt::Debug for Entry<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Entry").finish_non_exhaustive()
    }
}
