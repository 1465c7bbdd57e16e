//! How a provider makes what it offers, and what it offers in the inspector's past.

use std::sync::Arc;

use millrace_core::{BoxError, Entry, Scope, Source};
use millrace_tree::Cx;

type Create<T> = Arc<dyn Fn(&Scope) -> Result<T, BoxError> + Send + Sync>;

pub(super) struct Recipe<T> {
    create: Create<T>,
    entry: fn(Create<T>) -> Entry<T>,
    pub eager: bool,
    /// The constructor's type, which tells this provider from the others of a `T`.
    #[cfg(feature = "inspect")]
    tag: std::any::TypeId,
    /// A closed source holds little, but a service may hold a file or a socket.
    #[cfg(feature = "inspect")]
    outlasts_provider: bool,
}

impl<T: Clone + Send + Sync + 'static> Recipe<T> {
    pub(super) fn service<F>(create: F) -> Self
    where
        F: Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static,
    {
        Self {
            create: Arc::new(create),
            entry: |create| Entry::service(move |scope| create(scope)),
            eager: false,
            #[cfg(feature = "inspect")]
            tag: std::any::TypeId::of::<F>(),
            #[cfg(feature = "inspect")]
            outlasts_provider: false,
        }
    }

    pub(super) fn source(
        create: impl Fn(&Scope) -> Result<T, BoxError> + Send + Sync + 'static,
    ) -> Self
    where
        T: Source,
    {
        Self {
            entry: |create| Entry::source(move |scope| create(scope)),
            #[cfg(feature = "inspect")]
            outlasts_provider: true,
            ..Self::service(create)
        }
    }

    #[cfg(not(feature = "inspect"))]
    pub(super) fn entry(&self, _: &mut Cx) -> Entry<T> {
        self.entry_for(self.create.clone())
    }

    /// The past runs no constructor: it gets the instance that was offered at the time.
    #[cfg(feature = "inspect")]
    pub(super) fn entry(&self, cx: &mut Cx) -> Entry<T> {
        use std::sync::Mutex;

        use millrace_tree::tools::{recall, remember};

        use crate::pacer::lock;

        if cx.is_past() {
            let made = recall::<Arc<Mutex<Option<Arc<T>>>>>(cx, self.tag);
            return match made.and_then(|made| lock(&made).clone()) {
                Some(instance) => Entry::value(T::clone(&instance)),
                // A scope refuses to create this in the past, and tells only those who ask.
                None => (self.entry)(self.create.clone()),
            };
        }
        let made = Arc::new(Mutex::new(None::<Arc<T>>));
        remember(cx, self.tag, made.clone());
        let (create, noted) = (self.create.clone(), made.clone());
        let entry = self.entry_for(Arc::new(move |scope| {
            let instance = create(scope)?;
            let kept = Arc::new(instance.clone());
            let _replaced = lock(&noted).replace(kept);
            Ok(instance)
        }));
        match self.outlasts_provider {
            true => entry,
            false => entry.on_close(move |_| {
                let _released = lock(&made).take();
            }),
        }
    }

    fn entry_for(&self, create: Create<T>) -> Entry<T> {
        let entry = (self.entry)(create);
        if self.eager { entry.eager() } else { entry }
    }
}
