//! Finds out whether a type drops some of a record's data when it reads it.
//!
//! The record is read and written again, and the two are compared. A field that has gone is only a
//! suspect, as it may be an alias, or be left out when it is empty. So it is filled with nonsense:
//! if the type does not notice, it ignores the field. Unlike watching what the type skips, this
//! sees into flattened structs and tagged enums, which serde buffers.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::place::{self, Step};
use super::{Codec, wide};
use crate::error::Result;

/// Each trial reads the whole record, so this keeps the search linear.
const MAX_TRIALS: usize = 16;
/// Not an object, which a struct whose fields all have defaults would take without a trace.
const NONSENSE: &str = "$millrace::nonsense";

pub(crate) enum Loss {
    /// The type ignores a field of the object at this place.
    Field(String),
    /// Something may be lost, or only spelled another way.
    Possible,
}

/// The type that a record is read as.
#[derive(Clone, Copy)]
pub(crate) struct Reader {
    /// Decodes JSON, and encodes the result as it would be stored.
    pub(crate) rewrite: fn(&Codec, &[u8]) -> Result<Vec<u8>>,
    describe: fn(&[Step]) -> String,
}

impl Reader {
    pub(crate) fn of<T: Serialize + DeserializeOwned>() -> Self {
        Self {
            rewrite: |codec, json| codec.decode(json, |value: T| codec.encode(&value, None)),
            describe: place::describe::<T>,
        }
    }

    /// What `json` would lose by being read and stored again. It runs the app's serde code.
    pub(crate) fn loss(self, codec: &Codec, json: &[u8]) -> Result<Option<Loss>> {
        let rewritten = (self.rewrite)(codec, json)?;
        if rewritten == json {
            return Ok(None);
        }
        codec.decode(&wide::protect(json), |old: Value| {
            codec.decode(&wide::protect(&rewritten), |new: Value| {
                Ok(self.compare(codec, &old, &new))
            })
        })
    }

    fn compare(self, codec: &Codec, old: &Value, new: &Value) -> Option<Loss> {
        let mut census = Census::default();
        census.count(old, TOP, 1);
        census.count(new, TOP, -1);
        let mut search = Search {
            census: &census,
            path: Vec::new(),
            seen: HashSet::new(),
            suspects: Vec::new(),
        };
        let lacks_values = search.visit(old, TOP, false);
        let mut suspects = search.suspects;
        suspects.sort_by_key(|suspect| (!suspect.lacks_values, suspect.path.len()));
        let is_ignored = |suspect: &&Suspect| self.ignores(codec, old, &suspect.path, new);
        match suspects.iter().take(MAX_TRIALS).find(is_ignored) {
            Some(Suspect { path, .. }) => {
                Some(Loss::Field((self.describe)(&path[..path.len() - 1])))
            }
            None => (lacks_values || suspects.len() > MAX_TRIALS).then_some(Loss::Possible),
        }
    }

    fn ignores(self, codec: &Codec, old: &Value, field: &[Step], new: &Value) -> bool {
        let mut spoiled = old.clone();
        *field.iter().fold(&mut spoiled, |value, step| match step {
            Step::Key(key) => &mut value[key],
            Step::Index(index) => &mut value[index],
        }) = NONSENSE.into();
        let read = (codec.write(&spoiled))
            .and_then(|json| (self.rewrite)(codec, &wide::restore(json)))
            .and_then(|json| {
                codec.decode(&wide::protect(&json), |read: Value| {
                    let mut census = Census::default();
                    census.count(&read, TOP, 1);
                    census.count(new, TOP, -1);
                    Ok(census.values.values().all(|&surplus| surplus == 0))
                })
            });
        read.unwrap_or(false)
    }
}

/// Stands for the keys that lead to a field. Indices are left out, as a set comes back in any order.
type FieldId = usize;
const TOP: FieldId = 0;

/// How many more of each field and of each value one document has than another.
#[derive(Default)]
struct Census<'a> {
    fields: HashMap<(FieldId, &'a str), (FieldId, isize)>,
    values: HashMap<Scalar<'a>, isize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Scalar<'a> {
    True,
    Integer(i128),
    Float(u64),
    Text(&'a str),
}

impl<'a> Scalar<'a> {
    /// `None` also for the blank values, which a type may leave out and restore by default.
    fn of(value: &'a Value) -> Option<Self> {
        let scalar = match value {
            Value::Bool(true) => Self::True,
            Value::String(text) if !text.is_empty() => Self::Text(text),
            Value::Number(number) => match (number.as_i128(), number.as_f64()?) {
                (Some(integer), _) => Self::Integer(integer),
                (_, float) if float as i128 as f64 == float => Self::Integer(float as i128),
                (_, float) => Self::Float(float.to_bits()),
            },
            _ => return None,
        };
        (scalar != Self::Integer(0)).then_some(scalar)
    }
}

impl<'a> Census<'a> {
    fn count(&mut self, value: &'a Value, within: FieldId, by: isize) {
        match value {
            Value::Array(items) => items.iter().for_each(|item| self.count(item, within, by)),
            Value::Object(fields) => {
                for (name, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
                    let unused = self.fields.len() + 1;
                    let (id, surplus) = self.fields.entry((within, name)).or_insert((unused, 0));
                    *surplus += by;
                    let id = *id;
                    self.count(value, id, by);
                }
            }
            _ => {
                if let Some(scalar) = Scalar::of(value) {
                    *self.values.entry(scalar).or_default() += by;
                }
            }
        }
    }
}

/// A field that the record has, and would not have if it were stored again.
struct Suspect {
    path: Vec<Step>,
    /// Its values do not all turn up elsewhere.
    lacks_values: bool,
}

struct Search<'a> {
    census: &'a Census<'a>,
    path: Vec<Step>,
    /// One suspect stands for its like in the other items of a list or a map.
    seen: HashSet<(usize, &'a str, bool)>,
    suspects: Vec<Suspect>,
}

impl<'a> Search<'a> {
    /// Returns whether some value in `value` has gone.
    fn visit(&mut self, value: &'a Value, within: FieldId, is_in_suspect: bool) -> bool {
        let mut lacks_any = false;
        match value {
            Value::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.path.push(Step::Index(index));
                    lacks_any |= self.visit(item, within, is_in_suspect);
                    self.path.pop();
                }
            }
            Value::Object(fields) => {
                for (name, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
                    let (id, surplus) = self.census.fields[&(within, name.as_str())];
                    self.path.push(Step::Key(name.clone()));
                    let lacks_values = self.visit(value, id, surplus > 0);
                    // All that an alias holds has moved, which is no reason to suspect it.
                    if surplus > 0
                        && (lacks_values || !is_in_suspect)
                        && self.seen.insert((self.path.len(), name, lacks_values))
                    {
                        let path = self.path.clone();
                        self.suspects.push(Suspect { path, lacks_values });
                    }
                    self.path.pop();
                    lacks_any |= lacks_values;
                }
            }
            _ => lacks_any = Scalar::of(value).is_some_and(|it| self.census.values[&it] > 0),
        }
        lacks_any
    }
}
