use std::fmt;
use std::sync::Arc;

use crate::error::{Result, StorageError, StorageErrorKind};

/// The longest key, once escaped. It keeps sled's pages below the size that it stores unsafely.
const MAX_KEY_BYTES: usize = 2048;
const STATE: &str = "state/";
const ASIDE: &str = "aside/";

/// What a record is stored under: a name, and an id if there are several of its kind.
///
/// ```
/// # use millrace_hydrate::Key;
/// assert_ne!(Key::new("A").with_id("B1"), Key::new("AB").with_id(1));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    name: Arc<str>,
    id: Option<Arc<str>>,
}

impl Key {
    /// A key with no id. Any text but the empty one will do.
    pub fn new(name: impl AsRef<str>) -> Self {
        let name = name.as_ref().into();
        Self { name, id: None }
    }

    /// Tells this record from others of the same name.
    #[must_use]
    pub fn with_id(mut self, id: impl fmt::Display) -> Self {
        self.id = Some(id.to_string().into());
        self
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The id, if there is one.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Checks that a record can be stored under this key.
    ///
    /// # Errors
    ///
    /// If the name is empty, or the name and id together are longer than 2,048 bytes.
    pub fn validate(&self) -> Result<()> {
        let length = self.escaped().len();
        let cause = if self.name.is_empty() {
            "the key is empty: give the record a name".to_owned()
        } else if length > MAX_KEY_BYTES {
            let start: String = self.name.chars().take(40).collect();
            format!(
                "the key that starts {start:?} takes {length} bytes, and the limit is \
                 {MAX_KEY_BYTES}: shorten it, or use a hash of it"
            )
        } else {
            return Ok(());
        };
        Err(StorageError::new(StorageErrorKind::Misuse, cause))
    }

    /// A spelling that no other key shares.
    pub(crate) fn escaped(&self) -> String {
        match &self.id {
            Some(id) => format!("{}/{}", escape(&self.name), escape(id)),
            None => escape(&self.name),
        }
    }

    /// The back end's key for the current record.
    pub(crate) fn path(&self) -> String {
        format!("{STATE}{}", self.escaped())
    }

    /// What the back end's keys for this key's set-aside records start with.
    pub(crate) fn aside_prefix(&self) -> String {
        format!("{ASIDE}{}#", self.escaped())
    }
}

fn escape(text: &str) -> String {
    (text.replace('%', "%25").replace('/', "%2F")).replace('#', "%23")
}

fn unescape(text: &str) -> String {
    (text.replace("%23", "#").replace("%2F", "/")).replace("%25", "%")
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        quote(&self.name, f)?;
        if let Some(id) = &self.id {
            f.write_str(" id ")?;
            quote(id, f)?;
        }
        Ok(())
    }
}

/// Unlike `{:?}`, leaves combining marks and joiners as they are.
fn quote(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?)
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Key {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

impl From<&String> for Key {
    fn from(name: &String) -> Self {
        Self::new(name)
    }
}

impl From<&Key> for Key {
    fn from(key: &Key) -> Self {
        key.clone()
    }
}

/// Where a record lies: a key's current record, or one that was set aside.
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

    /// The inverse of [`Self::path`]; `None` for a back-end key that is not a record's.
    pub(crate) fn parse(path: &str) -> Option<Self> {
        let (escaped, set_aside) = match path.strip_prefix(STATE) {
            Some(escaped) => (escaped, None),
            None => {
                let (escaped, number) = path.strip_prefix(ASIDE)?.split_once('#')?;
                (escaped, Some(number.parse().ok()?))
            }
        };
        let key = match escaped.split_once('/') {
            Some((name, id)) => Key::new(unescape(name)).with_id(unescape(id)),
            None => Key::new(unescape(escaped)),
        };
        Some(Self { key, set_aside }).filter(|address| address.path() == path)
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
