//! A list that only grows, and is read with no lock.

use std::sync::OnceLock;

pub(super) struct Chain<T>(OnceLock<Box<(T, Chain<T>)>>);

impl<T> Chain<T> {
    pub(super) const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(super) fn push(&self, item: T) {
        let (mut chain, mut link) = (self, Some(Box::new((item, Self::new()))));
        while link.is_some() {
            chain = &chain.0.get_or_init(|| link.take().expect("just checked")).1;
        }
    }

    /// The first item and the rest.
    #[inline]
    pub(super) fn split(&self) -> Option<&(T, Self)> {
        self.0.get().map(Box::as_ref)
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.split(), |(_, rest)| rest.split()).map(|(item, _)| item)
    }
}
