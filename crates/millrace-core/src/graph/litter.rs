//! Dropping freed nodes' closures and values, which are user code, outside the lock.

use std::cell::RefCell;

use super::arena::Locked;
use crate::agenda;
use crate::failure::catch;

pub(super) type Litter = Vec<Box<dyn Send>>;

/// Releases the lock, and then drops the user values that were freed under it.
#[inline]
pub(super) fn unlock(graph: Locked) {
    if !graph.litter.is_empty() {
        sweep(graph);
    }
}

/// Each closure in a chain owns the link before it, so nested drops are queued and not recursed.
#[cold]
fn sweep(mut graph: Locked) {
    std::thread_local!(static SWEEPING: RefCell<Option<Litter>> = const { RefCell::new(None) });
    let mut litter = std::mem::take(&mut graph.litter);
    drop(graph);
    let is_nested = SWEEPING.try_with(|sweeping| match &mut *sweeping.borrow_mut() {
        Some(outer) => {
            outer.append(&mut litter);
            true
        }
        idle => {
            *idle = Some(Vec::new());
            false
        }
    });
    match is_nested {
        Ok(true) => {}
        Ok(false) => {
            let _hold = agenda::hold();
            while !litter.is_empty() {
                // The panic hook has shown a destructor's panic; the graph must go on.
                litter
                    .drain(..)
                    .for_each(|value| drop(catch(|| drop(value))));
                litter = SWEEPING.replace(Some(litter)).unwrap_or_default();
            }
            SWEEPING.set(None);
        }
        Err(_thread_is_exiting) => super::refresh::with_stack_room(|| drop(litter)),
    }
}
