use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::error::{Result, StorageError, StorageErrorKind};

/// The longest key, once escaped. It keeps sled's pages below the size that it stores unsafely.
const MAX_KEY_BYTES: usize = 2048;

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
    /// If the name is empty, or the key is longer than 2,048 bytes. An id adds one, and each `%`,
    /// `/` and `#` counts as three.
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

    /// The inverse of [`Self::escaped`].
    pub(crate) fn from_escaped(escaped: &str) -> Self {
        match escaped.split_once('/') {
            Some((name, id)) => Self::new(unescape(name)).with_id(unescape(id)),
            None => Self::new(unescape(escaped)),
        }
    }

    /// A spelling that no other key shares.
    pub(crate) fn escaped(&self) -> String {
        match &self.id {
            Some(id) => [&*escape(&self.name), "/", &escape(id)].concat(),
            None => escape(&self.name).into_owned(),
        }
    }
}

fn escape(text: &str) -> Cow<'_, str> {
    if !text.contains(['%', '/', '#']) {
        return text.into();
    }
    (text.replace('%', "%25").replace('/', "%2F"))
        .replace('#', "%23")
        .into()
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
