//! One source for each key, for as long as it is used.

mod grace;
mod key;
mod lease;
mod member;
mod place;
mod timer;

use std::convert::Infallible;
use std::fmt::{self, Debug};
use std::sync::Arc;
use std::time::Duration;

pub use key::FamilyKey;
use lease::Lease;
pub use member::Member;
use place::{Leaving, Register};
pub use timer::grace_timers;
use tokio::runtime::Handle;

use crate::agenda;
use crate::graph::keep_while_tracked;
use crate::inspect::is_in_past;
use crate::source::Source;
use crate::tracking::untracked;

/// One source for each key: created at the first request, and closed after its last user leaves.
///
/// A user is a [`Member`] that you hold, or a computed value, reaction, query or widget that asked
/// for the key the last time it ran. Clones are of the same family.
///
/// ```
/// # use millrace_core::{Computed, Family, Source};
/// let squares = Family::new(|&side: &u32| Computed::new(move || side * side));
///
/// let (one, another) = (squares.get(3), squares.get(3));
/// assert_eq!((one.get(), one.id()), (9, another.id()));
///
/// drop((one, another));
/// assert!(!squares.contains(&3));
/// ```
pub struct Family<K: FamilyKey, T: Source, E = Infallible> {
    register: Arc<Register<K, T>>,
    create: Create<K, T, E>,
}

type Create<K, T, E> = Arc<dyn Fn(&K) -> Result<T, E> + Send + Sync>;

impl<K: FamilyKey, T: Source> Family<K, T> {
    /// A family whose sources `create` makes. It runs untracked, and may ask for other keys. On a
    /// plain thread it has the runtime that the family was created in.
    ///
    /// If it returns another family's [`Member`], this family is one of that source's users, and
    /// leaves it where it would close one of its own.
    pub fn new(create: impl Fn(&K) -> T + Send + Sync + 'static) -> Self {
        Self::try_new(move |key| Ok(create(key)))
    }

    /// The source for `key`, created now if there is none or if it has been closed since it was.
    ///
    /// # Panics
    ///
    /// If creating it asks for the same key again.
    #[track_caller]
    pub fn get(&self, key: K) -> Member<T> {
        let Ok(member) = self.try_get(key);
        member
    }
}

impl<K: FamilyKey, T: Source, E> Family<K, T, E> {
    /// A family whose sources can fail to be made, as hydrated ones can.
    pub fn try_new(create: impl Fn(&K) -> Result<T, E> + Send + Sync + 'static) -> Self {
        Self {
            register: Arc::new(Register::new()),
            create: Arc::new(create),
        }
    }

    /// Keeps a source for `grace` after its last user has left, in case another comes.
    ///
    /// With [`Duration::MAX`] it is kept until it is removed or the family is dropped. Any other
    /// wait needs a tokio runtime, where the family was created or where the user leaves; with
    /// none, the source closes at once and its observer is told. A wait that began inside a runtime
    /// goes on if that shuts down.
    #[must_use]
    pub fn grace(self, grace: Duration) -> Self {
        *self.register.grace.lock() = grace;
        self
    }

    /// Like [`get`](Family::get), for a family made with [`try_new`](Self::try_new).
    ///
    /// # Errors
    ///
    /// Whatever creating the source returned. The next request tries again.
    #[track_caller]
    pub fn try_get(&self, key: K) -> Result<Member<T>, E> {
        let create = || {
            let _observing = self.register.observers.clone().install();
            let runtime = self.register.runtime.as_ref();
            let _entered = runtime
                .filter(|_| Handle::try_current().is_err())
                .map(Handle::enter);
            untracked(|| (self.create)(&key))
        };
        if is_in_past() {
            let present = self.register.source(&key).map(Arc::unwrap_or_clone);
            return Ok(Member::new(present.map_or_else(create, Ok)?, None));
        }
        // Listeners that the creation sets off may ask for this key, so they wait until it is over.
        let _hold = agenda::hold();
        let (source, lease) = Lease::take(&self.register, &key, create)?;
        // Dropped after the result is made, a key that panicked would leak the lease.
        drop(key);
        let lease = Arc::new(lease);
        keep_while_tracked(lease.clone());
        Ok(Member::new(Arc::unwrap_or_clone(source), Some(lease)))
    }

    /// Whether `key` has a source just now. This creates none, and is not tracked.
    pub fn contains(&self, key: &K) -> bool {
        (self.register.source(key)).is_some_and(|source| !source.is_closed())
    }

    /// Closes `key`'s source now, whoever uses it. Tracked readers run again, and get a new one.
    pub fn remove(&self, key: &K) {
        if let Some(place) = self.register.place(key).filter(|_| !is_in_past()) {
            self.register.vacate(&place, Leaving::Removed, |_| true);
        }
    }

    /// [Removes](Self::remove) every source, as at a sign-out.
    pub fn clear(&self) {
        if !is_in_past() {
            self.register.vacate_all(Leaving::Removed);
        }
    }
}

impl<K: FamilyKey, T: Source, E> Clone for Family<K, T, E> {
    fn clone(&self) -> Self {
        Self {
            register: self.register.clone(),
            create: self.create.clone(),
        }
    }
}

/// Handles are equal when they are of the same family.
impl<K: FamilyKey, T: Source, E> PartialEq for Family<K, T, E> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.register, &other.register)
    }
}

impl<K: FamilyKey, T: Source, E> Debug for Family<K, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources = self.register.places.len();
        let mut family = f.debug_struct("Family");
        family.field("sources", &sources).finish_non_exhaustive()
    }
}
