//! Services and sources, found by type.

mod entry;
mod error;
mod node;

use std::any::TypeId;
use std::cell::RefCell;
use std::fmt;
use std::panic::resume_unwind;
use std::sync::{Arc, Weak};

pub use entry::Entry;
use entry::Lifetime;
pub use error::ScopeError;
use node::{Key, Node, Registered};

use crate::failure::catch;
use crate::graph::with_stack_room;
use crate::inspect::is_in_past;
use crate::observer::short_type_name;
use crate::observer::{LocalObservers, Observer};
use crate::sync::Lock;
use crate::sync::{Claim, claim};
use crate::tracking::untracked;

/// Holds services and sources by type and optional id, and closes those that it created.
///
/// A child inherits its parent's entries and may override them. A scope closes when
/// [`close`](Self::close) is called or its last handle drops; a child keeps its parent from that.
///
/// ```
/// # use millrace_core::{Entry, Scope, ScopeError};
/// #[derive(Clone)]
/// struct BaseUrl(&'static str);
/// #[derive(Clone)]
/// struct Api(BaseUrl);
///
/// let app = Scope::new();
/// app.add(Entry::value(BaseUrl("https://example.com")))?;
/// app.add(Entry::service(|scope| Ok(Api(scope.get()?))))?;
///
/// let Api(BaseUrl(url)) = app.child().get()?;
/// assert_eq!(url, "https://example.com");
/// # Ok::<(), ScopeError>(())
/// ```
#[derive(Clone, Default)]
pub struct Scope(Arc<Shared>);

/// A handle that does not keep its [`Scope`] open, for a service that asks for entries later.
///
/// ```
/// # use millrace_core::{Entry, Scope, ScopeError, WeakScope};
/// #[derive(Clone)]
/// struct Router(WeakScope);
///
/// let app = Scope::new();
/// app.add(Entry::service(|scope| Ok(Router(scope.downgrade()))))?;
/// let router: Router = app.get()?;
/// assert!(router.0.upgrade().is_some());
///
/// drop(app);
/// assert!(router.0.upgrade().is_none());
/// # Ok::<(), ScopeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct WeakScope(Weak<Shared>);

impl WeakScope {
    /// The scope, unless it has closed.
    pub fn upgrade(&self) -> Option<Scope> {
        (self.0.upgrade().map(Scope)).filter(|scope| !scope.is_closed())
    }
}

#[derive(Default)]
struct Shared {
    node: Arc<Node>,
    parent: Option<Scope>,
}

struct Slot<T> {
    entry: Entry<T>,
    instance: Lock<Instance<T>>,
}

struct Instance<T> {
    /// Only the teardown owns it, so instances are dropped in the order they are closed.
    value: Weak<T>,
    creator: Claim,
}

std::thread_local! {
    /// The entries that this thread is creating, outermost first, by address and name.
    static CREATING: RefCell<Vec<(usize, String)>> = const { RefCell::new(Vec::new()) };
}

impl Scope {
    /// An empty scope with no parent.
    pub fn new() -> Self {
        Self::default()
    }

    /// A scope that inherits this one's entries, and closes before it.
    #[must_use]
    pub fn child(&self) -> Self {
        let (node, parent) = (self.0.node.child(), Some(self.clone()));
        Self(Arc::new(Shared { node, parent }))
    }

    /// A handle that does not keep the scope open.
    pub fn downgrade(&self) -> WeakScope {
        WeakScope(Arc::downgrade(&self.0))
    }

    /// Sets the observer of the sources that this scope and those below it create from now on.
    pub fn observe(&self, observer: impl Observer) {
        let observer = Arc::new(observer);
        let _replaced = self.0.node.inner.lock().observer.replace(observer);
    }

    /// Adds an entry.
    ///
    /// # Errors
    ///
    /// If this scope already has one of that type and id, or has closed, or if an eager entry
    /// cannot be created. The entry is then not added, and nor is one whose constructor panics.
    pub fn add<T: Clone + Send + Sync + 'static>(&self, entry: Entry<T>) -> Result<(), ScopeError> {
        let key = (TypeId::of::<T>(), entry.id.clone());
        let overrides = |scope: &Self| scope.entry(&key).is_some_and(|it| it.is_override);
        let is_overridden_above = self.lineage().skip(1).any(overrides);
        let handed = entry.handed.clone().filter(|_| !entry.callbacks.is_empty());
        let teardown = handed.map(|value| entry.teardown(value));
        let instance = Lock::new(Instance {
            value: Weak::new(),
            creator: Claim::default(),
        });
        let slot = Arc::new(Slot { entry, instance });

        let mut inner = self.0.node.inner.lock();
        let earlier = inner.entries.get(&key).map(|it| it.is_override);
        let is_overridden = is_overridden_above || earlier == Some(true);
        if inner.closed {
            return Err(slot.closed());
        } else if earlier.is_some() && !is_overridden {
            return Err(ScopeError::Duplicate { entry: slot.name() });
        }
        inner.teardowns.extend(teardown);
        if is_overridden {
            return Ok(());
        }
        let registered = Registered {
            slot: slot.clone(),
            is_override: slot.entry.is_override,
        };
        inner.entries.insert(key.clone(), registered);
        drop(inner);

        if slot.entry.lifetime != Lifetime::Eager {
            return Ok(());
        }
        let created = catch(|| self.shared_instance(&slot).map(drop));
        if !matches!(created, Ok(Ok(()))) {
            let _removed = self.0.node.inner.lock().entries.remove(&key);
        }
        created.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// The nearest entry of type `T` that has no id, created now if need be.
    ///
    /// # Errors
    ///
    /// If there is none, it cannot be created, or the scope has closed.
    pub fn get<T: Clone + Send + Sync + 'static>(&self) -> Result<T, ScopeError> {
        self.find(None)
    }

    /// Like [`get`](Self::get), for the entry that was given `id`.
    pub fn get_with_id<T: Clone + Send + Sync + 'static>(&self, id: &str) -> Result<T, ScopeError> {
        self.find(Some(id))
    }

    /// Closes the children, newest first, and then what this scope created, in reverse order.
    ///
    /// It waits for a child that another thread is closing. It does not wait for a constructor: the
    /// thread that runs that closes the entries when it ends.
    pub fn close(&self) {
        self.0.node.close();
    }

    /// Whether the scope has closed.
    pub fn is_closed(&self) -> bool {
        self.0.node.inner.lock().closed
    }

    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.0.parent.as_ref())
    }

    fn entry(&self, key: &Key) -> Option<Registered> {
        self.0.node.inner.lock().entries.get(key).cloned()
    }

    fn find<T: Clone + Send + Sync + 'static>(&self, id: Option<&str>) -> Result<T, ScopeError> {
        let key = (TypeId::of::<T>(), id.map(str::to_owned));
        for scope in self.lineage() {
            let found = scope.entry(&key).map(|it| it.slot.downcast::<Slot<T>>());
            if scope.is_closed() {
                let entry = describe::<T>(id);
                return Err(ScopeError::Closed { entry });
            }
            if let Some(Ok(slot)) = found {
                // A shared instance is made from its own scope's entries, which outlive it.
                return match slot.entry.lifetime {
                    Lifetime::Handed => slot.create(scope),
                    Lifetime::PerRequest if slot.entry.callbacks.is_empty() => self.create(&slot),
                    Lifetime::PerRequest => self.create_own(&slot).map(Arc::unwrap_or_clone),
                    Lifetime::Lazy | Lifetime::Eager => {
                        scope.shared_instance(&slot).map(Arc::unwrap_or_clone)
                    }
                };
            }
        }
        Err(ScopeError::Missing {
            entry: describe::<T>(id),
            needed_by: being_created(0),
        })
    }

    fn shared_instance<T: Clone + Send + Sync + 'static>(
        &self,
        slot: &Slot<T>,
    ) -> Result<Arc<T>, ScopeError> {
        let (mut instance, verdict) =
            claim::wait(&slot.instance, slot.instance.lock(), |it| &mut it.creator);
        if let Some(value) = instance.value.upgrade() {
            return Ok(value);
        } else if verdict.is_err() {
            return Err(slot.cycle());
        } else if is_in_past() {
            let (entry, cause) = (
                slot.name(),
                "nothing is created while the past is shown".into(),
            );
            return Err(ScopeError::Failed { entry, cause });
        }
        instance.creator.take();
        drop(instance);
        let created = catch(|| self.create_own(slot));
        let mut instance = slot.instance.lock();
        instance.creator.release();
        if let Ok(Ok(value)) = &created {
            instance.value = Arc::downgrade(value);
        }
        drop(instance);
        created.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// Lists a new instance for teardown before another thread can build on it and be listed first.
    fn create_own<T: Clone + Send + Sync + 'static>(
        &self,
        slot: &Slot<T>,
    ) -> Result<Arc<T>, ScopeError> {
        let _delay = self.0.node.delay().ok_or_else(|| slot.closed())?;
        let value = Arc::new(self.create(slot)?);
        let teardown = slot.entry.teardown(value.clone());
        let mut inner = self.0.node.inner.lock();
        inner.teardowns.push(teardown);
        match inner.closed {
            true => Err(slot.closed()),
            false => Ok(value),
        }
    }

    fn create<T>(&self, slot: &Slot<T>) -> Result<T, ScopeError> {
        struct Creating;
        impl Drop for Creating {
            fn drop(&mut self) {
                CREATING.with_borrow_mut(Vec::pop);
            }
        }
        if slot.position_among_creating().is_some() {
            return Err(slot.cycle());
        }
        CREATING.with_borrow_mut(|creating| creating.push((slot.address(), slot.name())));
        let _creating = Creating;
        let observer = self
            .lineage()
            .find_map(|it| it.0.node.inner.lock().observer.clone());
        let _observing = LocalObservers::of_scope(observer).install();
        untracked(|| slot.create(self))
    }
}

impl<T> Slot<T> {
    fn name(&self) -> String {
        describe::<T>(self.entry.id.as_deref())
    }

    fn closed(&self) -> ScopeError {
        ScopeError::Closed { entry: self.name() }
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn position_among_creating(&self) -> Option<usize> {
        CREATING.with_borrow(|creating| creating.iter().position(|it| it.0 == self.address()))
    }

    fn cycle(&self) -> ScopeError {
        let mut entries = being_created(self.position_among_creating().unwrap_or(0));
        entries.push(self.name());
        ScopeError::Cycle { entries }
    }

    fn create(&self, scope: &Scope) -> Result<T, ScopeError> {
        (self.entry.create)(scope).map_err(|cause| match cause.downcast::<ScopeError>() {
            Ok(nested) => *nested,
            Err(cause) => ScopeError::Failed {
                entry: self.name(),
                cause,
            },
        })
    }
}

fn being_created(from: usize) -> Vec<String> {
    CREATING.with_borrow(|creating| creating[from..].iter().map(|it| it.1.clone()).collect())
}

fn describe<T>(id: Option<&str>) -> String {
    let name = short_type_name(std::any::type_name::<T>());
    match id {
        Some(id) => format!("`{name}` with id {id:?}"),
        None => format!("`{name}`"),
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.node.close();
        if let Some(parent) = self.parent.take() {
            with_stack_room(|| drop(parent));
        }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut scope = f.debug_struct("Scope");
        scope
            .field("closed", &self.is_closed())
            .finish_non_exhaustive()
    }
}

/// Handles are equal when they are of the same scope.
impl PartialEq for Scope {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Scope {}
