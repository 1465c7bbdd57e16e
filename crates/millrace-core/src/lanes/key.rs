//! A lane key of any type.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::info::short_type_name;

#[derive(Clone)]
pub(super) struct LaneKey(Arc<dyn Key>);

trait Key: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, hasher: &mut dyn Hasher);
    fn type_name(&self) -> &'static str;
}

impl<K: Hash + Eq + Send + Sync + 'static> Key for K {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }

    fn type_name(&self) -> &'static str {
        std::any::type_name::<K>()
    }
}

impl LaneKey {
    pub(super) fn new(key: impl Hash + Eq + Send + Sync + 'static) -> Self {
        Self(Arc::new(key))
    }

    fn as_any(&self) -> &dyn Any {
        &*self.0
    }

    fn as_text(&self) -> Option<&str> {
        let owned = self.as_any().downcast_ref::<String>().map(String::as_str);
        owned.or_else(|| self.as_any().downcast_ref::<&str>().copied())
    }

    /// A key need not be `Debug`: text and integers are shown, and others by type and hash.
    pub(super) fn label(&self) -> String {
        macro_rules! show_as {
            ($($kind:ty),*) => {$(
                if let Some(key) = self.as_any().downcast_ref::<$kind>() {
                    return key.to_string();
                }
            )*};
        }
        show_as!(
            &str, String, char, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
        );
        let mut hasher = std::hash::DefaultHasher::new();
        self.hash(&mut hasher);
        let (name, hash) = (short_type_name(Key::type_name(&*self.0)), hasher.finish());
        format!("{name}#{:04x}", hash & 0xffff)
    }
}

impl PartialEq for LaneKey {
    fn eq(&self, other: &Self) -> bool {
        match self.as_text() {
            Some(text) => other.as_text() == Some(text),
            None => Key::equals(&*self.0, other.as_any()),
        }
    }
}

impl Eq for LaneKey {}

impl Hash for LaneKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // `&str` and `String` already hash alike.
        Key::hash_into(&*self.0, hasher);
    }
}
