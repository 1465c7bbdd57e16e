use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// Ties changes that must be stored together. A union-find whose sets free themselves; it is
/// changed only under the ledger's lock.
#[derive(Clone, Default)]
pub(super) struct Link(Arc<Node>);

#[derive(Default)]
struct Node {
    parent: OnceLock<Link>,
    rank: AtomicU8,
}

/// Equal for links that are tied, until the next merge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Group(usize);

impl Link {
    pub(super) fn group(&self) -> Group {
        Group(Arc::as_ptr(&self.root().0).addr())
    }

    pub(super) fn merge(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        let (Some(a), Some(b)) = (&first, &second) else {
            return first.or(second);
        };
        let (mut low, mut high) = (a.root(), b.root());
        if !Arc::ptr_eq(&low.0, &high.0) {
            if low.rank() > high.rank() {
                (low, high) = (high, low);
            }
            high.0.rank.fetch_max(low.rank() + 1, Relaxed);
            low.0.parent.get_or_init(|| high.clone());
        }
        Some(high.clone())
    }

    fn rank(&self) -> u8 {
        self.0.rank.load(Relaxed)
    }

    fn root(&self) -> &Self {
        let mut link = self;
        while let Some(parent) = link.0.parent.get() {
            link = parent;
        }
        link
    }
}
