use std::fmt;
use std::sync::Arc;

use millrace_core::{BoxError, State};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Key;
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::format::Codec;
use crate::format::loss::Reader;
use crate::migrate::Schema;

/// Where and how a source's state is stored. A key alone serves for a slot with no options.
///
/// ```
/// # use millrace_hydrate::Slot;
/// # use serde_json::json;
/// let slot = Slot::new("todos")
///     .id(42)
///     .version(2)
///     .migrate(1, |list| Ok(json!({ "items": list })));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Slot<V = AnyState> {
    pub(crate) key: Key,
    pub(crate) schema: Schema,
    pub(crate) starts_fresh: bool,
    pub(crate) follows: bool,
    pub(crate) view: V,
}

/// Marks a [`Slot`] that stores all of every state, and so suits a state of any type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AnyState;

/// Marks a [`Slot`] that is tied to states of type `S`, by a projection, a filter or a merge.
///
/// ```
/// # use millrace_hydrate::{ForState, Slot};
/// fn draft() -> Slot<ForState<String>> {
///     Slot::new("draft").filter(|text: &String| !text.is_empty())
/// }
/// assert_eq!(draft().key().name(), "draft");
/// ```
#[derive(Clone)]
pub struct ForState<S> {
    pub(crate) encode: Encode<S>,
    pub(crate) decode: Decode<S>,
    pub(crate) reader: Reader,
    pub(crate) is_partial: bool,
    pub(crate) keeps: Option<Filter<S>>,
    pub(crate) merge: Option<Merge<S>>,
}

type Encode<S> = Arc<dyn Fn(&Codec, &S) -> Result<Vec<u8>> + Send + Sync>;
type Decode<S> = Arc<dyn Fn(&Codec, &[u8]) -> Result<Restore<S>> + Send + Sync>;
type Filter<S> = Arc<dyn Fn(&S) -> bool + Send + Sync>;
type Merge<S> = Arc<dyn Fn(&S, &S, &S) -> S + Send + Sync>;
/// From the source's present state to the restored one.
pub(crate) type Restore<S> = Box<dyn Fn(&S) -> Arc<S> + Send>;

impl Slot {
    /// A slot at version 1. The key is yours to choose and to keep: renaming it orphans the record.
    pub fn new(key: impl Into<Key>) -> Self {
        Self {
            key: key.into(),
            schema: Schema::default(),
            starts_fresh: false,
            follows: false,
            view: AnyState,
        }
    }

    /// Stores only what `extract` returns. `restore` puts that into the source's initial state.
    /// The rest of the state need not be serialisable, and a change to it stores nothing.
    ///
    /// ```
    /// # use millrace_hydrate::Slot;
    /// #[derive(Clone, Debug)]
    /// struct Search { query: String, results: Vec<String> }
    ///
    /// let slot = Slot::new("search").project(
    ///     |search: &Search| search.query.clone(),
    ///     |search, query| search.query = query,
    /// );
    /// ```
    pub fn project<S: State, P>(
        self,
        extract: impl Fn(&S) -> P + Send + Sync + 'static,
        restore: impl Fn(&mut S, P) + Send + Sync + 'static,
    ) -> Slot<ForState<S>>
    where
        P: Serialize + DeserializeOwned + Clone + Send + 'static,
    {
        let restore = Arc::new(restore);
        self.with_view(ForState {
            encode: Arc::new(move |codec, state| codec.encode(&extract(state), None)),
            decode: Arc::new(move |codec, json| {
                let (part, restore) = (codec.decode::<P, _>(json, Ok)?, restore.clone());
                Ok(Box::new(move |present| {
                    let mut state = present.clone();
                    restore(&mut state, part.clone());
                    Arc::new(state)
                }))
            }),
            reader: Reader::of::<P>(),
            is_partial: true,
            keeps: None,
            merge: None,
        })
    }

    /// Stores only the states that `keeps` accepts; the last of those is the one restored.
    ///
    /// `keeps` runs in every write. A source that changes in place is cloned by the write after an
    /// accepted state, until that state has been encoded.
    pub fn filter<S>(self, keeps: impl Fn(&S) -> bool + Send + Sync + 'static) -> Slot<ForState<S>>
    where
        S: State + Serialize + DeserializeOwned,
    {
        self.with_view(ForState::whole(None)).filter(keeps)
    }

    /// Resolves a conflict with another host in place of failing. `merge` is given the state that
    /// both started from, ours and theirs, and returns the state with the changes of both. That is
    /// stored, and the source takes it on.
    ///
    /// It runs on the storage's writer, perhaps several times for one change, so it must do nothing
    /// but compute. If it panics, the conflict stands.
    ///
    /// ```
    /// # use millrace_hydrate::Slot;
    /// let visits = Slot::new("visits").merge(|base: &u64, ours, theirs| theirs + (ours - base));
    /// ```
    pub fn merge<S>(
        self,
        merge: impl Fn(&S, &S, &S) -> S + Send + Sync + 'static,
    ) -> Slot<ForState<S>>
    where
        S: State + Serialize + DeserializeOwned,
    {
        self.with_view(ForState::whole(None)).merge(merge)
    }

    /// Also demands that a state read back `==` to itself before it is stored.
    ///
    /// Without this, states are compared by what they tell serde. That misses only what serde is
    /// never told: skipped fields, and which of two look-alike untagged variants a field holds.
    pub fn verify_eq<S>(self) -> Slot<ForState<S>>
    where
        S: State + Serialize + DeserializeOwned + PartialEq,
    {
        self.with_view(ForState::whole(Some(S::eq)))
    }

    fn with_view<V>(self, view: V) -> Slot<V> {
        Slot {
            key: self.key,
            schema: self.schema,
            starts_fresh: self.starts_fresh,
            follows: self.follows,
            view,
        }
    }
}

impl<S: State> Slot<ForState<S>> {
    /// Stores only the states that `keeps`, and any earlier filter, accepts.
    pub fn filter(mut self, keeps: impl Fn(&S) -> bool + Send + Sync + 'static) -> Self {
        self.view.keeps = Some(match self.view.keeps {
            Some(earlier) => Arc::new(move |state| earlier(state) && keeps(state)),
            None => Arc::new(keeps),
        });
        self
    }

    /// Resolves a conflict with `merge(base, ours, theirs)`, in place of any earlier function. With
    /// a projection, the three are whole states that differ only in the stored part.
    pub fn merge(mut self, merge: impl Fn(&S, &S, &S) -> S + Send + Sync + 'static) -> Self {
        self.view.merge = Some(Arc::new(merge));
        self
    }
}

impl<V> Slot<V> {
    /// Tells this slot from others of the same name, such as one for each user.
    pub fn id(mut self, id: impl fmt::Display) -> Self {
        self.key = self.key.with_id(id);
        self
    }

    /// The version of the state's shape, from 1. Raise it, and add a [migration](Self::migrate),
    /// whenever old records would no longer fit.
    pub fn version(mut self, version: u32) -> Self {
        self.schema.version = version;
        self
    }

    /// The step from version `from` to the next. A record goes through just the steps that it
    /// needs, in order, and is then stored at the slot's version. The old record is set aside in
    /// the same commit, for [`Storage::recover`](crate::Storage::recover).
    ///
    /// A `Value` cannot hold an integer wider than 64 bits. Such a one appears as
    /// `{"$millrace::integer": "digits"}`, and becomes a number again after the last step.
    ///
    /// A `Value` also sorts the keys of each object. If your state has a map whose order matters,
    /// such as an `IndexMap`, turn on serde_json's `preserve_order` feature in your own manifest.
    pub fn migrate<F>(mut self, from: u32, step: F) -> Self
    where
        F: Fn(Value) -> std::result::Result<Value, BoxError> + Send + Sync + 'static,
    {
        self.schema.steps.push((from, Arc::new(step)));
        self
    }

    /// If the record cannot be read, sets it aside, tells the observer and keeps the initial state,
    /// instead of failing. The `millrace` command lists and recovers set-aside records.
    ///
    /// A back end that is slow or failing is still an error: the record may be perfectly good.
    /// So is any record that [`Storage::get`](crate::Storage::get) cannot read, as it changes nothing.
    pub fn or_start_fresh(mut self) -> Self {
        self.starts_fresh = true;
        self
    }

    /// Has the source take on what other hosts store, as soon as the back end tells of it. Such a
    /// change is not an undo step, and is not written back. Its listeners run on the storage's writer.
    ///
    /// A change of our own that is not stored yet is never replaced: it is a conflict, unless the
    /// slot can [merge](Slot::merge). A folder has no other hosts, so there this does nothing.
    pub fn follow(mut self) -> Self {
        self.follows = true;
        self
    }

    /// The key, with any id, as [`Storage::remove`](crate::Storage::remove) takes it.
    pub fn key(&self) -> &Key {
        &self.key
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.key.validate()?;
        let misuse = |cause| StorageError::new(StorageErrorKind::Misuse, cause).about(&self.key);
        self.schema.mistake().map(misuse).map_or(Ok(()), Err)
    }
}

impl<S: State + Serialize + DeserializeOwned> ForState<S> {
    fn whole(eq: Option<fn(&S, &S) -> bool>) -> Self {
        Self {
            encode: Arc::new(move |codec, state| codec.encode(state, eq)),
            decode: Arc::new(|codec, json| {
                let state = codec.decode(json, |state: S| Ok(Arc::new(state)))?;
                Ok(Box::new(move |_| state.clone()))
            }),
            reader: Reader::of::<S>(),
            is_partial: false,
            keeps: None,
            merge: None,
        }
    }
}

impl<K: Into<Key>> From<K> for Slot {
    fn from(key: K) -> Self {
        Self::new(key)
    }
}

/// A key or a [`Slot`] that can store states of type `S`. It cannot be implemented elsewhere: for
/// a key type of your own, implement `From` it for [`Key`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a key or a slot that can store `{S}`",
    note = "derive `Serialize` and `Deserialize` for the state, or store a part of it with `Slot::project`"
)]
pub trait IntoSlot<S> {
    #[doc(hidden)]
    fn into_slot(self, _: Seal) -> Slot<ForState<S>>;
}

/// Other crates can neither name nor make it.
#[non_exhaustive]
pub struct Seal;

impl<S: State + Serialize + DeserializeOwned, K: Into<Slot>> IntoSlot<S> for K {
    fn into_slot(self, _: Seal) -> Slot<ForState<S>> {
        self.into().with_view(ForState::whole(None))
    }
}

impl<S> IntoSlot<S> for Slot<ForState<S>> {
    fn into_slot(self, _: Seal) -> Self {
        self
    }
}

impl<V> fmt::Debug for Slot<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Slot").field("key", &self.key))
            .field("version", &self.schema.version)
            .finish_non_exhaustive()
    }
}

impl<S> fmt::Debug for ForState<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForState").finish_non_exhaustive()
    }
}
