//! A lane key of any type.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::key_table::KeptKey;
use crate::observer::short_type_name;

/// Most keys are ids or names, and those cost no allocation.
#[derive(Clone)]
pub(crate) enum LaneKey {
    /// `kind` tells the integer types apart.
    Integer {
        kind: u8,
        is_signed: bool,
        bits: u64,
    },
    Text(&'static str),
    Other(Arc<dyn Key>),
}

pub(crate) trait Key: Send + Sync {
    fn as_any(&self) -> &dyn Any;
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, hasher: &mut dyn Hasher);
    fn type_name(&self) -> &'static str;
}

impl<K: Hash + Eq + Send + Sync + 'static> Key for KeptKey<K> {
    fn as_any(&self) -> &dyn Any {
        self.get()
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self.get())
    }

    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.get().hash(&mut hasher);
    }

    fn type_name(&self) -> &'static str {
        std::any::type_name::<K>()
    }
}

impl LaneKey {
    #[inline]
    pub(super) fn new(key: impl Hash + Eq + Send + Sync + 'static) -> Self {
        macro_rules! as_integer {
            ($($kind:literal: $integer:ty),*) => {$(
                if let Some(&key) = (&key as &dyn Any).downcast_ref::<$integer>() {
                    let (is_signed, bits) = (<$integer>::MIN != 0, key as u64);
                    return Self::Integer { kind: $kind, is_signed, bits };
                }
            )*};
        }
        as_integer!(0: u8, 1: u16, 2: u32, 3: u64, 4: usize, 5: i8, 6: i16, 7: i32, 8: i64, 9: isize);
        match (&key as &dyn Any).downcast_ref::<&str>() {
            Some(text) => Self::Text(text),
            None => Self::Other(Arc::new(KeptKey::new(key))),
        }
    }

    fn as_text(&self) -> Option<&str> {
        match self {
            Self::Integer { .. } => None,
            Self::Text(text) => Some(text),
            Self::Other(key) => key.as_any().downcast_ref::<String>().map(String::as_str),
        }
    }

    /// A key need not be `Debug`: text and integers are shown, and others by type and hash.
    pub(super) fn label(&self) -> String {
        let key = match *self {
            Self::Integer {
                is_signed, bits, ..
            } if is_signed => return bits.cast_signed().to_string(),
            Self::Integer { bits, .. } => return bits.to_string(),
            Self::Text(text) => return text.to_owned(),
            Self::Other(ref key) => key,
        };
        macro_rules! show_as {
            ($($kind:ty),*) => {$(
                if let Some(key) = key.as_any().downcast_ref::<$kind>() {
                    return key.to_string();
                }
            )*};
        }
        show_as!(String, char, u128, i128);
        let mut hasher = std::hash::DefaultHasher::new();
        self.hash(&mut hasher);
        let (name, hash) = (short_type_name(key.type_name()), hasher.finish());
        format!("{name}#{:04x}", hash & 0xffff)
    }
}

impl PartialEq for LaneKey {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Integer { kind, bits, .. },
                Self::Integer {
                    kind: k, bits: b, ..
                },
            ) => (kind, bits) == (k, b),
            (Self::Other(key), Self::Other(other)) => key.equals(other.as_any()),
            _ => self.as_text().is_some_and(|it| other.as_text() == Some(it)),
        }
    }
}

impl Eq for LaneKey {}

impl Hash for LaneKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Integer { bits, .. } => hasher.write_u64(*bits),
            // `&str` and `String` already hash alike.
            Self::Text(text) => text.hash(hasher),
            Self::Other(key) => key.hash_into(hasher),
        }
    }
}
