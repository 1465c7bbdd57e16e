//! Numbers the records that a commit sets aside, and keeps each only once.

use std::collections::{HashMap, HashSet};

use super::disk::Disk;
use super::entry::{Known, Write};
use crate::error::Result;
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
    pub(super) async fn of(disk: &Disk, keys: &[Key]) -> Result<Self> {
        let mut shelf = Self::default();
        (shelf.taken).extend(keys.iter().map(|key| (key.clone(), Vec::new())));
        let prefixes = shelf.taken.keys().map(Key::aside_prefix);
        let shared = prefixes.reduce(|a, b| {
            let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
            same.map(|(a, _)| a).collect()
        });
        let Some(prefix) = shared else {
            return Ok(shelf);
        };
        for address in disk.addresses(&prefix).await? {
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
    pub(super) async fn add(&mut self, disk: &Disk, key: &Key, record: Record) -> Address {
        let taken = self.taken.entry(key.clone()).or_default();
        for address in taken.iter().filter(|it| !self.removed.contains(it)) {
            let held = match self.added.get(address) {
                Some(added) => Some(added.clone()),
                None => disk.get(address).await.ok().flatten(),
            };
            if held.is_some_and(|held| disk.codec().stands_for(key, &held, &record)) {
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
        let removals = self.removed.into_iter();
        let additions = self.added.into_iter();
        (removals.map(|address| Write::new(address, None, Known::Unknown)))
            .chain(additions.map(|(at, record)| Write::new(at, Some(record), Known::Is(None))))
    }
}
