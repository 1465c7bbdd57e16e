use std::fmt;

use crate::Key;

const STATE: &str = "state/";
const ASIDE: &str = "aside/";
const REASON: &str = "reason/";

/// Where a record lies: a key's current record, or one that was set aside.
///
/// ```
/// # use millrace_hydrate::{Address, MemoryBackend, Storage};
/// # let storage = Storage::options().open_with(MemoryBackend::new())?;
/// storage.put("volume", &7)?;
/// assert_eq!(storage.addresses()?, [Address::current("volume")]);
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    key: Key,
    set_aside: Option<u32>,
}

impl Address {
    /// The record that `hydrate` reads.
    pub fn current(key: impl Into<Key>) -> Self {
        let (key, set_aside) = (key.into(), None);
        Self { key, set_aside }
    }

    /// A record that was set aside. Those of one key are numbered from 1.
    pub fn set_aside(key: impl Into<Key>, number: u32) -> Self {
        let (key, set_aside) = (key.into(), Some(number));
        Self { key, set_aside }
    }

    /// The key.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// The number of a set-aside record; `None` for the current one.
    pub fn set_aside_number(&self) -> Option<u32> {
        self.set_aside
    }

    pub(crate) fn path(&self) -> String {
        match self.set_aside {
            Some(number) => format!("{}{number}", self.key.aside_prefix()),
            None => self.key.path(),
        }
    }

    /// The back end's key for why a set-aside record is a copy.
    pub(crate) fn reason_path(&self) -> Option<String> {
        Some(format!(
            "{REASON}{}#{}",
            self.key.escaped(),
            self.set_aside?
        ))
    }

    /// The inverse of [`Self::path`]; `None` for a back-end key that is not a record's.
    pub(crate) fn parse(path: &str) -> Option<Self> {
        let (escaped, set_aside) = match path.strip_prefix(STATE) {
            Some(escaped) => (escaped, None),
            None => {
                let (escaped, number) = path.strip_prefix(ASIDE)?.split_once('#')?;
                (escaped, Some(number.parse().ok()?))
            }
        };
        let key = Key::from_escaped(escaped);
        Some(Self { key, set_aside }).filter(|address| address.path() == path)
    }
}

impl Key {
    /// The back end's key for the current record.
    pub(crate) fn path(&self) -> String {
        [STATE, &self.escaped()].concat()
    }

    /// What the back end's keys for this key's set-aside records start with.
    pub(crate) fn aside_prefix(&self) -> String {
        format!("{ASIDE}{}#", self.escaped())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.set_aside {
            Some(number) => write!(f, "{} set-aside {number}", self.key),
            None => self.key.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_address_has_a_path_of_its_own() {
        let mut random = fastrand::Rng::with_seed(31);
        let pieces = ["%", "/", "#", "%2F", "%25", "%23", "2", "5", "F", "é", "\0"];
        for _ in 0..5_000 {
            let mut text = || -> String {
                (0..random.usize(..4))
                    .map(|_| pieces[random.usize(..pieces.len())])
                    .collect()
            };
            let (name, id) = (text(), text());
            for key in [Key::new(&name), Key::new(&name).with_id(&id)] {
                for address in [Address::current(&key), Address::set_aside(&key, 7)] {
                    assert_eq!(Address::parse(&address.path()), Some(address));
                }
            }
        }
    }
}
