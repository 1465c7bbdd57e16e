//! Which computed values and queries are derived from something hidden.
//!
//! One that has ever read a hidden source stays hidden, as it may still hold what it read. The lock
//! is taken before the graph's, and the app's choices are made with neither held.

use std::collections::HashMap;
use std::sync::{Mutex, Weak};

use millrace_core::extend::running_inputs;
use millrace_core::{SourceId, SourceInfo};

use crate::lock;

#[derive(Default)]
pub(super) struct Secrets(Mutex<HashMap<SourceId, Verdict>>);

struct Verdict {
    is_secret: bool,
    source: Weak<dyn Send + Sync>,
}

impl Secrets {
    pub(super) fn has(&self, source: &SourceInfo) -> bool {
        (lock(&self.0).get(&source.id())).is_some_and(|verdict| verdict.is_secret)
    }

    /// Judges the source that is running by what it has read.
    pub(super) fn judge(&self, source: &SourceInfo, is_secret: impl Fn(&SourceInfo) -> bool) {
        if self.has(source) {
            return;
        }
        let verdicts = lock(&self.0);
        let inputs = running_inputs(|input| verdicts.contains_key(&input));
        drop(verdicts);
        let is_secret = inputs.iter().any(|it| self.has(it) || is_secret(it));

        let mut verdicts = lock(&self.0);
        if verdicts.len() == verdicts.capacity() {
            verdicts.retain(|_, verdict| verdict.source.strong_count() > 0);
            let live = verdicts.len();
            verdicts.reserve(live);
        }
        let verdict = verdicts.entry(source.id()).or_insert_with(|| Verdict {
            is_secret,
            source: source.lifetime(),
        });
        verdict.is_secret |= is_secret;
    }
}
