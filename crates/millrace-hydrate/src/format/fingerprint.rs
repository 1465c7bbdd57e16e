//! Compares values that have no `PartialEq`, by hashing all that they tell serde.
//!
//! That is more than their JSON shows: `Some(None)` is not `None`, NaN is not `null`, and `1_u8`
//! is not `1_u64`. The order of a collection's items is left out, because a hash set comes back in
//! another order and serde does not tell one from a list.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde::ser::{self, Serialize};

const STACK_RED_ZONE: usize = 128 << 10;
const STACK_GROWTH: usize = 2 << 20;

pub(super) struct Fingerprint {
    pub(super) hash: u64,
    pub(super) depth: usize,
    /// The first value met that plain JSON loses. It explains a mismatch but does not prove one:
    /// the type's own serde code may handle it.
    pub(super) suspect: Option<String>,
}

#[derive(Debug)]
pub(super) enum Refusal {
    TooDeep,
    Custom(String),
}

pub(super) fn fingerprint(
    value: &impl Serialize,
    max_depth: usize,
) -> Result<Fingerprint, Refusal> {
    let mut walk = Walk {
        path: Vec::new(),
        max_depth,
        deepest: 0,
        suspect: None,
    };
    Ok(Fingerprint {
        hash: walk.descend(Step::Inner, value)?.hash,
        depth: walk.deepest,
        suspect: walk.suspect,
    })
}

struct Walk {
    path: Vec<Step>,
    max_depth: usize,
    deepest: usize,
    suspect: Option<String>,
}

/// Map keys are the user's data, so a path leaves them out.
#[derive(Clone, Copy)]
enum Step {
    Inner,
    Field(&'static str),
    Index(usize),
    Entry,
}

#[derive(Clone, Copy)]
struct Print {
    hash: u64,
    is_null: bool,
}

impl Print {
    fn of(value: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        let (hash, is_null) = (hasher.finish(), false);
        Self { hash, is_null }
    }

    fn null(self, is_null: bool) -> Self {
        Self { is_null, ..self }
    }
}

type Printed = Result<Print, Refusal>;

impl Walk {
    fn descend<T: Serialize + ?Sized>(&mut self, step: Step, value: &T) -> Printed {
        if self.path.len() >= self.max_depth {
            return Err(Refusal::TooDeep);
        }
        self.path.push(step);
        self.deepest = self.deepest.max(self.path.len());
        let print =
            stacker::maybe_grow(STACK_RED_ZONE, STACK_GROWTH, || value.serialize(&mut *self));
        self.path.pop();
        print
    }

    fn note(&mut self, problem: &str) {
        self.suspect.get_or_insert_with(|| {
            let steps = self.path.iter().map(|step| match step {
                Step::Inner => String::new(),
                Step::Field(name) => format!(".{name}"),
                Step::Index(index) => format!("[{index}]"),
                Step::Entry => "[..]".to_owned(),
            });
            format!("`state{}` {problem}", steps.collect::<String>())
        });
    }

    fn float(&mut self, is_finite: bool, print: Print) -> Printed {
        if !is_finite {
            self.note("is NaN or infinite, which JSON cannot hold. Use an `Option` or an enum");
        }
        Ok(print)
    }

    fn compound(&mut self, label: impl Hash) -> Result<Compound<'_>, Refusal> {
        Ok(Compound {
            walk: self,
            sum: Print::of(label).hash,
            count: 0,
            key: 0,
        })
    }
}

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method(self, value: $type) -> Printed {
            Ok(Print::of((stringify!($type), value)))
        }
    )*};
}

type Name = &'static str;

impl<'a> ser::Serializer for &'a mut Walk {
    type Ok = Print;
    type Error = Refusal;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

    scalars! {
        serialize_bool: bool, serialize_char: char, serialize_str: &str, serialize_bytes: &[u8],
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128
    }

    fn serialize_f32(self, value: f32) -> Printed {
        let bits = (!value.is_nan()).then(|| value.to_bits());
        self.float(value.is_finite(), Print::of(("f32", bits)))
    }

    fn serialize_f64(self, value: f64) -> Printed {
        let bits = (!value.is_nan()).then(|| value.to_bits());
        self.float(value.is_finite(), Print::of(("f64", bits)))
    }

    fn serialize_none(self) -> Printed {
        Ok(Print::of("none").null(true))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Printed {
        let inner = self.descend(Step::Inner, value)?;
        if inner.is_null {
            self.note("is `Some` of a null value, which JSON cannot tell from `None`. Use an enum");
        }
        Ok(Print::of(("some", inner.hash)).null(inner.is_null))
    }

    fn serialize_unit(self) -> Printed {
        Ok(Print::of("unit").null(true))
    }

    fn serialize_unit_struct(self, name: Name) -> Printed {
        Ok(Print::of(("unit", name)).null(true))
    }

    fn serialize_unit_variant(self, name: Name, index: u32, _: Name) -> Printed {
        Ok(Print::of(("variant", name, index)))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Printed {
        let inner = self.descend(Step::Inner, value)?;
        Ok(Print::of(("newtype", name, inner.hash)).null(inner.is_null))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Printed {
        let inner = self.descend(Step::Field(variant), value)?;
        Ok(Print::of(("variant", name, index, inner.hash)))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'a>, Refusal> {
        self.compound("seq")
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'a>, Refusal> {
        self.compound("tuple")
    }

    fn serialize_tuple_struct(self, name: Name, _: usize) -> Result<Compound<'a>, Refusal> {
        self.compound(("tuple", name))
    }

    fn serialize_tuple_variant(
        self,
        name: Name,
        index: u32,
        _: Name,
        _: usize,
    ) -> Result<Compound<'a>, Refusal> {
        self.compound(("variant", name, index))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'a>, Refusal> {
        self.compound("map")
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<Compound<'a>, Refusal> {
        self.compound(("struct", name))
    }

    fn serialize_struct_variant(
        self,
        name: Name,
        index: u32,
        _: Name,
        _: usize,
    ) -> Result<Compound<'a>, Refusal> {
        self.compound(("variant", name, index))
    }
}

/// Adds up its parts' hashes, so order counts only where a part's hash includes its place.
struct Compound<'a> {
    walk: &'a mut Walk,
    sum: u64,
    count: usize,
    key: u64,
}

impl Compound<'_> {
    fn add<T>(&mut self, step: Step, place: impl Hash, value: &T) -> Result<(), Refusal>
    where
        T: Serialize + ?Sized,
    {
        let inner = self.walk.descend(step, value)?;
        self.sum = self.sum.wrapping_add(Print::of((place, inner.hash)).hash);
        self.count += 1;
        Ok(())
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($this:ident $(, $name:ident)?) => $step:expr, $place:expr;)*) => {$(
        impl ser::$trait for Compound<'_> {
            type Ok = Print;
            type Error = Refusal;

            fn $method<T>(&mut $this, $($name: Name,)? value: &T) -> Result<(), Refusal>
            where
                T: Serialize + ?Sized,
            {
                $this.add($step, $place, value)
            }

            fn end(self) -> Printed {
                Ok(Print::of(self.sum))
            }
        }
    )*};
}

compounds! {
    SerializeSeq::serialize_element(self) => Step::Index(self.count), ();
    SerializeTuple::serialize_element(self) => Step::Index(self.count), self.count;
    SerializeTupleStruct::serialize_field(self) => Step::Index(self.count), self.count;
    SerializeTupleVariant::serialize_field(self) => Step::Index(self.count), self.count;
    SerializeStruct::serialize_field(self, name) => Step::Field(name), name;
    SerializeStructVariant::serialize_field(self, name) => Step::Field(name), name;
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Print;
    type Error = Refusal;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Refusal> {
        self.key = self.walk.descend(Step::Entry, key)?.hash;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Refusal> {
        self.add(Step::Entry, self.key, value)
    }

    fn end(self) -> Printed {
        Ok(Print::of(self.sum))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooDeep => f.write_str("nested too deeply"),
            Self::Custom(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Refusal {}

impl ser::Error for Refusal {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Custom(message.to_string())
    }
}
