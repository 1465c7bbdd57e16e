//! Numbers the records that a commit sets aside, and keeps each only once.

use std::collections::{HashMap, HashSet};

use super::disk::{Disk, Known, Write};
use crate::error::Result;
use crate::format::Codec;
use crate::{Address, Key, Record};

/// The set-aside records of some keys, and one commit's changes to them.
#[derive(Default)]
pub(super) struct Shelf {
    taken: HashMap<Key, Vec<Address>>,
    added: HashMap<Address, Record>,
    removed: HashSet<Address>,
}

impl Shelf {
    /// Lists once for all the keys: on Redis, each listing scans the whole server.
    pub(super) fn of<'a>(disk: &mut Disk, keys: impl IntoIterator<Item = &'a Key>) -> Result<Self> {
        let mut shelf = Self::default();
        (shelf.taken).extend(keys.into_iter().map(|key| (key.clone(), Vec::new())));
        let prefixes = shelf.taken.keys().map(Key::aside_prefix);
        let shared = prefixes.reduce(|a, b| {
            let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
            same.map(|(a, _)| a).collect()
        });
        for address in shared.map_or(Ok(Vec::new()), |prefix| disk.addresses(&prefix))? {
            if let Some(taken) = shelf.taken.get_mut(address.key()) {
                taken.push(address);
            }
        }
        Ok(shelf)
    }

    /// Removes what the key had before this commit. Call it before adding anything.
    pub(super) fn remove_all(&mut self, key: &Key) {
        (self.removed).extend(self.taken.get(key).into_iter().flatten().cloned());
    }

    /// Where `record` will lie: after the key's others, unless one of those says the same.
    pub(super) fn add(
        &mut self,
        disk: &mut Disk,
        codec: &Codec,
        key: &Key,
        record: Record,
    ) -> Address {
        let taken = self.taken.entry(key.clone()).or_default();
        for address in taken.iter().filter(|it| !self.removed.contains(it)) {
            let held = (self.added.get(address).cloned()).or_else(|| disk.get(address).ok()?);
            if held.is_some_and(|held| codec.stands_for(key, &held, &record)) {
                return address.clone();
            }
        }
        let last = taken.last().and_then(Address::set_aside_number);
        let number = last.unwrap_or(0).checked_add(1).unwrap_or_else(|| {
            let is_free = |number: &u32| !taken.contains(&Address::set_aside(key, *number));
            (1..u32::MAX).find(is_free).unwrap_or_default()
        });
        let address = Address::set_aside(key, number);
        taken.push(address.clone());
        taken.sort();
        self.added.insert(address.clone(), record);
        address
    }

    pub(super) fn into_writes(self) -> impl Iterator<Item = Write> {
        let removals = self.removed.into_iter().map(|address| Write {
            address,
            record: None,
            replaces: Known::Unknown,
        });
        removals.chain(self.added.into_iter().map(|(address, record)| Write {
            address,
            record: Some(record),
            replaces: Known::Is(None),
        }))
    }
}
