//! Keys tell the engine which widget of one build is which widget of the next.

use std::any::Any;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A number that no other call in this process returns.
pub(crate) fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A widget's identity among its siblings. State follows its key when children move.
///
/// ```
/// # use millrace_tree::Key;
/// assert_eq!(Key::new(7_u8), Key::new(7_usize));
/// assert_eq!(Key::new("milk"), Key::new(String::from("milk")));
/// assert_ne!(Key::unique(), Key::unique());
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Number(u64),
    Negative(i64),
    Text(Rc<str>),
    Value(Value),
    Object(Object),
    Unique(u64),
    Global(GlobalKey),
}

impl Key {
    /// A key that compares by value. A [`Key`] or a [`GlobalKey`] stands for itself.
    ///
    /// Integers are equal whatever their width, and so are `&str` and `String`. Other values are
    /// equal only within one type.
    pub fn new<T: Hash + Eq + Debug + 'static>(value: T) -> Self {
        let any: &dyn Any = &value;
        macro_rules! integers {
            ($($type:ty)*) => {$(
                if let Some(&number) = any.downcast_ref::<$type>() {
                    return Self(u64::try_from(number).map_or(Repr::Negative(number as i64), Repr::Number));
                }
            )*};
        }
        integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
        if let Some(key) = any.downcast_ref::<Self>() {
            key.clone()
        } else if let Some(&key) = any.downcast_ref::<GlobalKey>() {
            Self(Repr::Global(key))
        } else if let Some(&text) = any.downcast_ref::<&str>() {
            Self(Repr::Text(text.into()))
        } else if let Some(text) = any.downcast_ref::<String>() {
            Self(Repr::Text(text.as_str().into()))
        } else {
            Self(Repr::Value(Value(Rc::new(value))))
        }
    }

    /// A key that compares by the identity of an allocation, which it keeps alive.
    pub fn object<T: 'static>(object: &Rc<T>) -> Self {
        Self(Repr::Object(Object(object.clone())))
    }

    /// A key equal only to its own clones.
    pub fn unique() -> Self {
        Self(Repr::Unique(next_serial()))
    }

    /// Whether code that runs again makes an equal key.
    #[cfg(feature = "inspect")]
    pub(crate) fn is_by_value(&self) -> bool {
        !matches!(self.0, Repr::Object(_) | Repr::Unique(_) | Repr::Global(_))
    }

    pub(crate) fn global(&self) -> Option<GlobalKey> {
        match self.0 {
            Repr::Global(key) => Some(key),
            _ => None,
        }
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Number(number) => number.fmt(f),
            Repr::Negative(number) => number.fmt(f),
            Repr::Text(text) => text.fmt(f),
            Repr::Value(value) => value.0.fmt(f),
            Repr::Object(object) => write!(f, "object at {:p}", object.address()),
            Repr::Unique(serial) => write!(f, "unique #{serial}"),
            Repr::Global(key) => key.fmt(f),
        }
    }
}

/// A key that is unique in the whole tree.
///
/// A widget that carries one keeps its state when it moves to another parent within a frame, and
/// [`Cx::global`](crate::Cx::global) finds it from anywhere. Create it once, in `init`: a new key
/// in each build means new state in each build.
///
/// ```
/// # use millrace_tree::*;
/// let key = GlobalKey::new();
/// let mut tester = Tester::new(focus(semantics(()).key(key)));
/// let before = tester.find(by_key(key)).id();
/// tester.set_app(PointerRegion::new(semantics(()).key(key)));
/// assert_eq!(tester.find(by_key(key)).id(), before);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct GlobalKey(u64);

impl GlobalKey {
    /// A key equal only to its own copies.
    pub fn new() -> Self {
        Self(next_serial())
    }
}

impl Default for GlobalKey {
    fn default() -> Self {
        Self::new()
    }
}

trait AnyValue: Any + Debug {
    fn equals(&self, other: &dyn Any) -> bool;
    fn feed(&self, hasher: &mut dyn Hasher);
}

impl<T: Hash + Eq + Debug + 'static> AnyValue for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

#[derive(Clone)]
struct Value(Rc<dyn AnyValue>);

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.feed(hasher);
    }
}

#[derive(Clone)]
struct Object(Rc<dyn Any>);

impl Object {
    fn address(&self) -> *const () {
        Rc::as_ptr(&self.0).cast()
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Object {}

impl Hash for Object {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.address().hash(hasher);
    }
}
