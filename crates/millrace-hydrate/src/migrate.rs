//! From a stored record to the slot's present version.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use millrace_core::BoxError;
use serde_json::Value;

use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::format::{Codec, wide};
use crate::{Key, Record};

type Step = Arc<dyn Fn(Value) -> std::result::Result<Value, BoxError> + Send + Sync>;

/// A slot's version, and the steps that lead to it.
#[derive(Clone)]
pub(crate) struct Schema {
    pub(crate) version: u32,
    pub(crate) steps: Vec<(u32, Step)>,
}

impl Default for Schema {
    fn default() -> Self {
        let (version, steps) = (1, Vec::new());
        Self { version, steps }
    }
}

impl Schema {
    pub(crate) fn mistake(&self) -> Option<String> {
        let version = self.version;
        if version == 0 {
            return Some("the slot's version is 0, but versions start at 1".to_owned());
        }
        let mut seen = HashSet::new();
        self.steps.iter().find_map(|&(from, _)| {
            if from == 0 {
                return Some(
                    "the migration from version 0 can never run, as versions start at 1: a step is \
                     numbered for the version that it reads"
                        .to_owned(),
                );
            }
            if from >= version {
                let steps = self.steps.iter().map(|step| u64::from(step.0));
                let needed = steps.max().unwrap_or_default() + 1;
                return Some(format!(
                    "the migration from version {from} can never run, as the slot is at version \
                     {version}: add `.version({needed})`, or number each step for the version that \
                     it reads"
                ));
            }
            let twice = || format!("the slot has two migrations from version {from}: merge them");
            (!seen.insert(from)).then(twice)
        })
    }

    /// Decodes `record`. Also returns its JSON if that should be written back, because it was
    /// migrated or needs the current encryption key.
    pub(crate) fn read<T>(
        &self,
        codec: &Codec,
        key: &Key,
        record: &Record,
        decode: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<(T, Option<Vec<u8>>)> {
        let contents = codec.open(key, record)?;
        let (found, wanted) = (contents.version, self.version);
        if found > wanted {
            return Err(too_new(found, wanted));
        }
        if found == wanted {
            let value = decode(&contents.json).map_err(|error| match error.kind() {
                Kind::Shape => error
                    .and("If the type has changed, raise the slot's version and add a migration"),
                _ => error,
            })?;
            return Ok((
                value,
                contents.stale.then(|| Cow::into_owned(contents.json)),
            ));
        }
        let json = self.upgrade(codec, found, &contents.json)?;
        let value = decode(&json).map_err(|error| match error.kind() {
            Kind::Shape => failed(format!("after the migration from version {found}, {error}"))
                .and("Fix the step"),
            _ => error,
        })?;
        Ok((value, Some(json)))
    }

    fn upgrade(&self, codec: &Codec, found: u32, json: &[u8]) -> Result<Vec<u8>> {
        // No step runs unless all are there.
        let steps = (found..self.version).map(|from| {
            self.steps.iter().find(|step| step.0 == from).ok_or_else(|| {
                failed(format!(
                    "it is at version {found}, and the migration from version {from} is missing: \
                     add it with `Slot::migrate({from}, ..)`"
                ))
            })
        });
        let steps = steps.collect::<Result<Vec<_>>>()?;
        codec.check_limits(json)?;
        codec.decode(&wide::protect(json), |mut value: Value| {
            for (from, step) in steps {
                let cause = match contain(|| step(value)) {
                    Ok(Ok(next)) => {
                        value = next;
                        continue;
                    }
                    Ok(Err(error)) => match error.downcast_ref() {
                        Some(error) => codec.describe(error),
                        None => codec.foreign_text(&error.to_string()).to_owned(),
                    },
                    Err(panic) => format!("it panicked ({})", codec.foreign_text(&panic)),
                };
                return Err(failed(format!(
                    "the migration from version {from} failed: {cause}. Fix the step"
                )));
            }
            codec.write(&value).map(wide::restore)
        })
    }
}

pub(crate) fn too_new(found: u32, wanted: u32) -> StorageError {
    let cause = format!(
        "it is at version {found}, which is newer than this app's version {wanted}: update the app"
    );
    StorageError::new(Kind::NewerVersion, cause)
}

fn failed(cause: String) -> StorageError {
    StorageError::new(Kind::Migration, cause)
}
