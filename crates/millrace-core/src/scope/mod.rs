//! Services and sources, found by type.

mod entry;
mod error;

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, Weak};

pub use entry::Entry;
use entry::Lifetime;
pub use error::ScopeError;

use crate::claim::{self, Claim};
use crate::failure::catch;
use crate::graph::{untracked, with_stack_room};
use crate::info::short_type_name;
use crate::inspect::{in_present, is_in_past};
use crate::observer::{LocalObservers, Observer};
use crate::sync::Lock;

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

#[derive(Default)]
struct Shared {
    /// The parent, and this scope's number among its children.
    parent: Option<(Scope, u64)>,
    inner: Lock<Inner>,
}

type Key = (TypeId, Option<String>);

#[derive(Default)]
struct Inner {
    closed: bool,
    entries: HashMap<Key, Registered>,
    children: BTreeMap<u64, Weak<Shared>>,
    children_made: u64,
    /// What to do at close, in the order of creation. Each holds its own instance, so it cannot
    /// reach a newer one of the same type.
    teardowns: Vec<Box<dyn FnOnce() + Send>>,
    observer: Option<Arc<dyn Observer>>,
}

#[derive(Clone)]
struct Registered {
    slot: Arc<dyn Any + Send + Sync>,
    is_override: bool,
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
        let mut inner = self.0.inner.lock();
        inner.children_made += 1;
        let number = inner.children_made;
        let child = Arc::new(Shared {
            parent: Some((self.clone(), number)),
            inner: Lock::new(Inner {
                closed: inner.closed,
                ..Inner::default()
            }),
        });
        inner.children.insert(number, Arc::downgrade(&child));
        Self(child)
    }

    /// Sets the observer of the sources that this scope and those below it create from now on.
    pub fn observe(&self, observer: impl Observer) {
        let observer = Arc::new(observer);
        let _replaced = self.0.inner.lock().observer.replace(observer);
    }

    /// Adds an entry.
    ///
    /// # Errors
    ///
    /// If this scope already has one of that type and id, or has closed, or if an eager entry
    /// cannot be created. The entry is then not added.
    pub fn add<T: Clone + Send + Sync + 'static>(&self, entry: Entry<T>) -> Result<(), ScopeError> {
        let key = (TypeId::of::<T>(), entry.id.clone());
        let name = || describe::<T>(key.1.as_deref());
        let is_overridden = |scope: &Self| scope.entry(&key).is_some_and(|it| it.is_override);
        if !entry.is_override && self.lineage().any(is_overridden) {
            return Ok(());
        }
        let (lifetime, is_override) = (entry.lifetime, entry.is_override);
        let instance = Lock::new(Instance {
            value: Weak::new(),
            creator: Claim::default(),
        });
        let slot = Arc::new(Slot { entry, instance });
        {
            let mut inner = self.0.inner.lock();
            if inner.closed {
                return Err(ScopeError::Closed { entry: name() });
            } else if inner.entries.contains_key(&key) {
                return Err(ScopeError::Duplicate { entry: name() });
            }
            let slot = slot.clone();
            inner
                .entries
                .insert(key.clone(), Registered { slot, is_override });
        }
        if lifetime == Lifetime::Eager
            && let Err(error) = self.shared_instance(&slot)
        {
            let _removed = self.0.inner.lock().entries.remove(&key);
            return Err(error);
        }
        Ok(())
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
    pub fn close(&self) {
        self.0.close();
    }

    /// Whether the scope has closed.
    pub fn is_closed(&self) -> bool {
        self.0.inner.lock().closed
    }

    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| Some(&scope.0.parent.as_ref()?.0))
    }

    fn entry(&self, key: &Key) -> Option<Registered> {
        self.0.inner.lock().entries.get(key).cloned()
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
                    Lifetime::PerRequest => self.create(&slot),
                    Lifetime::Lazy | Lifetime::Eager => scope.shared_instance(&slot),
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
    ) -> Result<T, ScopeError> {
        let (mut instance, verdict) =
            claim::wait(&slot.instance, slot.instance.lock(), |it| &mut it.creator);
        if let Some(value) = instance.value.upgrade() {
            drop(instance);
            return Ok(T::clone(&value));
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
        let created = catch(|| self.adopt(slot, self.create(slot)?));
        let mut instance = slot.instance.lock();
        instance.creator.release();
        if let Ok(Ok(value)) = &created {
            instance.value = Arc::downgrade(value);
        }
        drop(instance);

        let value = created.unwrap_or_else(|payload| std::panic::resume_unwind(payload))?;
        Ok(T::clone(&value))
    }

    /// Lists a new instance for teardown before another thread can build on it and be listed first.
    fn adopt<T: Send + Sync + 'static>(
        &self,
        slot: &Slot<T>,
        value: T,
    ) -> Result<Arc<T>, ScopeError> {
        let value = Arc::new(value);
        let (kept, close) = (value.clone(), slot.entry.close.clone());
        let teardown = move || close.into_iter().for_each(|close| close(&kept));
        let mut inner = self.0.inner.lock();
        if inner.closed {
            drop(inner);
            teardown();
            return Err(ScopeError::Closed { entry: slot.name() });
        }
        inner.teardowns.push(Box::new(teardown));
        Ok(value)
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
            .find_map(|it| it.0.inner.lock().observer.clone());
        let _observing = LocalObservers::of_scope(observer).install();
        untracked(|| slot.create(self))
    }
}

impl<T> Slot<T> {
    fn name(&self) -> String {
        describe::<T>(self.entry.id.as_deref())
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

impl Shared {
    fn close(&self) {
        let mut inner = self.inner.lock();
        inner.closed = true;
        let children = std::mem::take(&mut inner.children);
        let teardowns = std::mem::take(&mut inner.teardowns);
        let entries = std::mem::take(&mut inner.entries);
        drop(inner);
        for child in children.values().rev().filter_map(Weak::upgrade) {
            with_stack_room(|| child.close());
        }
        for teardown in teardowns.into_iter().rev() {
            // The panic hook has shown a panic; the rest must still close.
            drop(catch(|| in_present(teardown)));
        }
        drop(entries);
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.close();
        if let Some((parent, number)) = self.parent.take() {
            parent.0.inner.lock().children.remove(&number);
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
