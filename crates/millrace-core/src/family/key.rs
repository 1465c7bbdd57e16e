use std::fmt::Debug;
use std::hash::Hash;

/// What a [`Family`](crate::Family)'s sources are told apart by.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a family's key",
    note = "a key is `Clone + Debug + Hash + Eq + Send + Sync + 'static`: try `#[derive(Clone, Debug, Hash, PartialEq, Eq)]`"
)]
pub trait FamilyKey: Clone + Debug + Hash + Eq + Send + Sync + 'static {}

impl<K: Clone + Debug + Hash + Eq + Send + Sync + 'static> FamilyKey for K {}
