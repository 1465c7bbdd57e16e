//! A value as JSON and back: however deep it is, and knowing when JSON cannot hold it.

use serde::de::DeserializeOwned;
use serde::ser::{self, Error as _, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Error, Result};

/// In serde's levels, each of which is at most two of JSON's.
const MAX_DEPTH: usize = 2_000;
/// Unoptimised derived code for a wide struct takes several kilobytes a level.
const STACK_PER_LEVEL: usize = 16 << 10;

#[derive(Clone)]
pub(super) struct Json {
    pub(super) raw: Box<RawValue>,
    /// What is in the value that plain JSON loses. The type's own serde code may yet restore it.
    pub(super) inexact: Option<String>,
}

pub(super) fn write(value: &impl Serialize) -> Result<Json> {
    let mut survey = Survey::default();
    survey.descend(value)?;
    Ok(Json {
        raw: with_stack_for(survey.deepest, || to_raw_value(value))?,
        inexact: survey.loss.map(str::to_owned),
    })
}

pub(super) fn read<T: DeserializeOwned>(json: &RawValue) -> Result<T> {
    let depth = depth_of(json.get());
    if depth > 2 * MAX_DEPTH {
        return Err(too_deep());
    }
    let mut parser = serde_json::Deserializer::from_str(json.get());
    parser.disable_recursion_limit();
    with_stack_for(depth, || T::deserialize(&mut parser))
}

fn depth_of(json: &str) -> usize {
    let (mut bytes, mut is_quoted, mut depth, mut deepest) = (json.bytes(), false, 0, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b'[' | b'{' if !is_quoted => depth += 1,
            b']' | b'}' if !is_quoted => depth -= 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn with_stack_for<R>(levels: usize, work: impl FnOnce() -> R) -> R {
    let room = (levels + 4) * STACK_PER_LEVEL;
    stacker::maybe_grow(room, room.max(1 << 20), work)
}

fn too_deep() -> Error {
    Error::custom(format!("it is nested more than {MAX_DEPTH} levels deep"))
}

/// Walks a value. Each part answers whether its JSON is `null`.
#[derive(Default)]
struct Survey {
    depth: usize,
    deepest: usize,
    loss: Option<&'static str>,
}

impl Survey {
    fn descend<T: Serialize + ?Sized>(&mut self, part: &T) -> Result<bool> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let is_null = with_stack_for(1, || part.serialize(&mut *self));
        self.depth -= 1;
        is_null
    }

    fn lost_if(&mut self, is_null: bool, loss: &'static str) -> Result<bool> {
        self.loss = self.loss.or(is_null.then_some(loss));
        Ok(is_null)
    }
}

/// Methods whose answer does not depend on their arguments.
macro_rules! fixed {
    ($answer:expr => $($method:ident($($argument:ty),*))*) => {$(
        fn $method(self, $(_: $argument),*) -> Result<bool> {
            Ok($answer)
        }
    )*};
}

macro_rules! opening {
    ($($method:ident($($argument:ty),*) -> $kind:ident)*) => {$(
        type $kind = Self;

        fn $method(self, $(_: $argument),*) -> Result<Self> {
            Ok(self)
        }
    )*};
}

type Text = &'static str;

impl ser::Serializer for &mut Survey {
    type Ok = bool;
    type Error = Error;

    fixed! { true => serialize_none() serialize_unit() serialize_unit_struct(Text) }
    fixed! { false =>
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u128(u128) serialize_i128(i128) serialize_bool(bool) serialize_char(char)
        serialize_str(&str) serialize_bytes(&[u8]) serialize_unit_variant(Text, u32, Text)
    }
    opening! {
        serialize_seq(Option<usize>) -> SerializeSeq
        serialize_map(Option<usize>) -> SerializeMap
        serialize_tuple(usize) -> SerializeTuple
        serialize_struct(Text, usize) -> SerializeStruct
        serialize_tuple_struct(Text, usize) -> SerializeTupleStruct
        serialize_tuple_variant(Text, u32, Text, usize) -> SerializeTupleVariant
        serialize_struct_variant(Text, u32, Text, usize) -> SerializeStructVariant
    }

    fn serialize_f32(self, number: f32) -> Result<bool> {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Result<bool> {
        self.lost_if(!number.is_finite(), "NaN or an infinity")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, inner: &T) -> Result<bool> {
        let is_null = self.descend(inner)?;
        self.lost_if(is_null, "a `Some` of `None` or of a unit")
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Text, inner: &T) -> Result<bool> {
        self.descend(inner)
    }

    fn serialize_newtype_variant<T>(self, _: Text, _: u32, _: Text, inner: &T) -> Result<bool>
    where
        T: Serialize + ?Sized,
    {
        self.descend(inner).map(|_| false)
    }
}

macro_rules! compound {
    ($($kind:ident { $($method:ident($($name:ty)?))* })*) => {$(
        impl ser::$kind for &mut Survey {
            type Ok = bool;
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? part: &T) -> Result<()> {
                self.descend(part).map(drop)
            })*

            fixed! { false => end() }
        }
    )*};
}

compound! {
    SerializeSeq { serialize_element() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeTuple { serialize_element() }
    SerializeStruct { serialize_field(Text) }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeStructVariant { serialize_field(Text) }
}
