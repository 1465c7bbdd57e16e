//! JSON within the limits, and only JSON that reads back as the value it came from.

use std::{io, mem};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::error::Category;

use super::Codec;
use super::fingerprint::{Refusal, fingerprint};
use super::place;
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};

/// Unoptimised derived code for a wide struct takes several kilobytes a level.
const STACK_PER_LEVEL: usize = 32 << 10;
const STACK_BASE: usize = 256 << 10;

impl Codec {
    /// Encodes `value`, decodes the result, and returns it only if that gave the value back.
    pub(crate) fn encode<T>(&self, value: &T, eq: Option<fn(&T, &T) -> bool>) -> Result<Vec<u8>>
    where
        T: Serialize + DeserializeOwned,
    {
        contain(|| self.round_trip(value, eq)).unwrap_or_else(|panic| {
            let panic = self.foreign_text(&panic);
            Err(unstorable(format!("serialising it panicked ({panic})")))
        })
    }

    fn round_trip<T>(&self, value: &T, eq: Option<fn(&T, &T) -> bool>) -> Result<Vec<u8>>
    where
        T: Serialize + DeserializeOwned,
    {
        // Options and newtypes are levels to serde, though not in the JSON.
        let max_levels = self.max_depth.saturating_mul(4).saturating_add(16);
        let print = |value| {
            fingerprint(value, max_levels).map_err(|refusal| match refusal {
                Refusal::TooDeep => self.too_deep(),
                Refusal::Custom(message) => {
                    let message = self.foreign_text(&message);
                    unstorable(format!("it cannot be serialised ({message})"))
                }
            })
        };
        let original = print(value)?;
        with_stack_for(original.depth, || {
            let json = self.write(value)?;
            self.check_limits(&json)?;
            let inexact = |otherwise: String| {
                let cause = original.suspect.clone().unwrap_or(otherwise);
                unstorable(format!("it would not read back exactly: {cause}"))
            };
            let copy: T = parse(&json).map_err(|error| inexact(self.describe(&error)))?;
            let same = mem::discriminant(value) == mem::discriminant(&copy)
                && fingerprint(&copy, max_levels).is_ok_and(|copy| copy.hash == original.hash)
                && eq.is_none_or(|eq| eq(value, &copy));
            if same {
                Ok(json)
            } else {
                Err(inexact(
                    "its JSON decodes to another value; look at its untagged enums, \
                     defaults and hand-written serde code"
                        .to_owned(),
                ))
            }
        })
    }

    pub(crate) fn write(&self, value: &impl Serialize) -> Result<Vec<u8>> {
        let mut output = Bounded {
            bytes: Vec::new(),
            limit: self.max_size,
        };
        match serde_json::to_writer(&mut output, value) {
            Ok(()) => Ok(output.bytes),
            Err(error) if error.is_io() => Err(self.too_large()),
            Err(error) => Err(unstorable(format!(
                "JSON cannot hold it: {}. A map with other keys than strings and numbers \
                 can be stored as a list of pairs",
                self.describe(&error)
            ))),
        }
    }

    /// Decodes `json` and hands it to `then`, on a stack with room for its depth.
    pub(crate) fn decode<T: DeserializeOwned, R>(
        &self,
        json: &[u8],
        then: impl FnOnce(T) -> Result<R>,
    ) -> Result<R> {
        let depth = self.check_limits(json)?;
        with_stack_for(depth, || match contain(|| parse(json)) {
            Ok(Ok(value)) => then(value),
            // A number out of range counts as a syntax error, so ask whether it is JSON at all.
            Ok(Err(error)) if error.classify() != Category::Data && !is_json(json) => {
                let cause = format!("it is corrupt: it is not JSON ({})", self.describe(&error));
                Err(StorageError::new(Kind::Corrupt, cause))
            }
            Ok(Err(error)) => Err(misfit(&match place::of_misfit::<T>(json) {
                Some(place) => format!("{} at {place}", self.cause_of(&error)),
                None => self.cause_of(&error),
            })),
            Err(panic) => {
                let panic = self.foreign_text(&panic);
                Err(misfit(&format!("deserialising it panicked ({panic})")))
            }
        })
    }

    /// Returns a bound on the depth. Nothing recurses into JSON that has not passed this.
    pub(crate) fn check_limits(&self, json: &[u8]) -> Result<usize> {
        if json.len() > self.max_size {
            return Err(self.too_large());
        }
        // Counting brackets, in strings too, is far quicker than the walk, and settles small states.
        let count = |chunk: &[u8]| {
            chunk
                .iter()
                .map(|byte| u8::from(byte | 0x20 == b'{'))
                .sum::<u8>()
        };
        let brackets = json.chunks(128).try_fold(0, |sum, chunk| {
            Some(sum + usize::from(count(chunk))).filter(|&sum| sum <= self.max_depth.min(8))
        });
        if let Some(brackets) = brackets {
            return Ok(brackets);
        }
        let (mut depth, mut deepest) = (0_usize, 0);
        for (_, byte) in outside_strings(json) {
            match byte {
                b'[' | b'{' if depth == self.max_depth => return Err(self.too_deep()),
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            deepest = deepest.max(depth);
        }
        Ok(deepest)
    }

    fn too_large(&self) -> StorageError {
        let cause = format!(
            "it is larger than the limit of {} bytes: \
             split the state, or raise `StorageOptions::max_record_size`",
            self.max_size
        );
        StorageError::new(Kind::Limit, cause)
    }

    fn too_deep(&self) -> StorageError {
        let cause = format!(
            "it is nested deeper than the limit of {} levels: \
             flatten the state, or raise `StorageOptions::max_depth`",
            self.max_depth
        );
        StorageError::new(Kind::Limit, cause)
    }
}

/// The bytes of `json` that are not part of a string, with their offsets.
pub(super) fn outside_strings(json: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        while *json.get(next)? == b'"' {
            next += 1;
            loop {
                match *json.get(next)? {
                    b'"' => break,
                    b'\\' => next += 2,
                    _ => next += 1,
                }
            }
            next += 1;
        }
        next += 1;
        Some((next - 1, json[next - 1]))
    })
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> serde_json::Result<T> {
    let mut parser = serde_json::Deserializer::from_slice(json);
    parser.disable_recursion_limit();
    let value = T::deserialize(&mut parser)?;
    parser.end().map(|()| value)
}

fn is_json(json: &[u8]) -> bool {
    parse::<serde::de::IgnoredAny>(json).is_ok()
}

fn with_stack_for<R>(levels: usize, work: impl FnOnce() -> R) -> R {
    let needed = STACK_BASE + levels * STACK_PER_LEVEL;
    stacker::maybe_grow(needed, needed, work)
}

fn unstorable(cause: String) -> StorageError {
    StorageError::new(Kind::Unstorable, cause)
}

fn misfit(cause: &str) -> StorageError {
    let cause = format!("it does not have the shape of the state's type: {cause}");
    StorageError::new(Kind::Shape, cause)
}

/// Stops an oversized state at the limit, rather than after encoding all of it.
struct Bounded {
    bytes: Vec<u8>,
    limit: usize,
}

impl io::Write for Bounded {
    #[inline]
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if more.len() > self.limit - self.bytes.len() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.extend_from_slice(more);
        Ok(more.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
