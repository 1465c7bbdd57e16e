//! Says where in a state something is. A map's keys are the user's data, and look just like a
//! struct's fields in JSON, so only the names that the type itself declares are shown.

use std::cell::RefCell;
use std::iter::once;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, IntoDeserializer, Visitor};
use serde_json::{Error, Value};
use serde_path_to_error::{Segment, Track};

use crate::error::contain;

#[derive(Clone)]
pub(super) enum Step {
    Key(String),
    Index(usize),
}

/// Where `json` stops being a `T`, unless that is at the top.
pub(super) fn of_misfit<T: DeserializeOwned>(json: &[u8]) -> Option<String> {
    let (mut parser, mut track) = (serde_json::Deserializer::from_slice(json), Track::new());
    parser.disable_recursion_limit();
    let tracked = serde_path_to_error::Deserializer::new(&mut parser, &mut track);
    contain(|| T::deserialize(tracked).err()).ok()??;
    let path = track.path();
    let steps = path.iter().map_while(|segment| match segment {
        Segment::Seq { index } => Some(Step::Index(*index)),
        Segment::Map { key } | Segment::Enum { variant: key } => Some(Step::Key(key.clone())),
        Segment::Unknown => None,
    });
    let path: Vec<_> = steps.collect();
    (!path.is_empty()).then(|| describe::<T>(&path))
}

/// As in `` `state.users[..].tags[3]` ``.
pub(super) fn describe<T: DeserializeOwned>(path: &[Step]) -> String {
    let declared = &RefCell::default();
    let _ = contain(|| drop(T::deserialize(Guide { path, declared })));
    let steps = path.iter().map(|step| match step {
        Step::Key(key) if declared.borrow().contains(&key.as_str()) => format!(".{key}"),
        Step::Key(_) => "[..]".to_owned(),
        Step::Index(index) => format!("[{index}]"),
    });
    format!("`state{}`", steps.collect::<String>())
}

type Names = &'static [&'static str];

/// Leads a type down a path for as far as it will follow, to hear the names that it declares.
#[derive(Clone, Copy)]
struct Guide<'a> {
    path: &'a [Step],
    declared: &'a RefCell<Vec<&'static str>>,
}

impl<'a> Guide<'a> {
    fn key(self, names: Names) -> Result<(&'a str, Self), Error> {
        let [Step::Key(key), path @ ..] = self.path else {
            return Err(the_end());
        };
        (self.declared.borrow_mut()).extend(names.iter().find(|name| *name == key));
        Ok((key, Self { path, ..self }))
    }
}

fn the_end() -> Error {
    Error::custom("the path ends")
}

impl<'de> de::Deserializer<'de> for Guide<'_> {
    type Error = Error;

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map identifier ignored_any
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if let [Step::Index(_), path @ ..] = self.path {
            return visitor.visit_seq(SeqDeserializer::new(once(Self { path, ..self })));
        }
        let (key, rest) = self.key(&[])?;
        let key = key.parse::<i64>().map_or_else(|_| key.into(), Value::from);
        visitor.visit_map(MapDeserializer::new(once((key, rest))))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_map(MapDeserializer::new(once(self.key(fields)?)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.key(variants)?;
        visitor.visit_enum(self)
    }
}

impl IntoDeserializer<'_, Error> for Guide<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> de::EnumAccess<'de> for Guide<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        let (variant, rest) = self.key(&[])?;
        Ok((seed.deserialize(Value::from(variant))?, rest))
    }
}

impl<'de> de::VariantAccess<'de> for Guide<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Err(the_end())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_any(self, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_struct(self, "", fields, visitor)
    }
}
