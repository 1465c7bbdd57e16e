//! Stands for an app: a crate that writes to sources of several types, from several places.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use millrace::prelude::*;

/// How to emit, and the number of the last state that the listener has had.
pub type Emitting<S> = (Box<dyn Fn(S)>, Arc<AtomicU64>);

#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    done: u64,
    is_paused: bool,
}

impl Progress {
    pub fn at(done: u64) -> Self {
        let is_paused = false;
        Self { done, is_paused }
    }
}

pub trait Numbered: Sized + 'static {
    fn ours() -> Emitting<Self>;
    fn theirs() -> Emitting<Self>;
}

macro_rules! numbered {
    ($state:ty, $first:expr, $number:expr) => {
        impl Numbered for $state {
            fn ours() -> Emitting<Self> {
                let (cubit, last) = (Cubit::new($first), Arc::new(AtomicU64::new(0)));
                let sink = last.clone();
                (cubit.listen(move |state| sink.store($number(state), Relaxed))).detach();
                (Box::new(move |state| cubit.emit(state)), last)
            }

            fn theirs() -> Emitting<Self> {
                let (emitter, last) = (
                    rok_ui_bloc::Emitter::new($first),
                    Arc::new(AtomicU64::new(0)),
                );
                let sink = last.clone();
                let kept = emitter.subscribe(move |state| sink.store($number(state), Relaxed));
                (
                    Box::new(move |state| _ = (emitter.emit(state), &kept)),
                    last,
                )
            }
        }
    };
}

numbered!(u64, 0, |n: &u64| *n);
numbered!(Progress, Progress::at(0), |it: &Progress| it.done);

/// More call sites, which make the compiler less willing to inline any.
pub fn start_again(count: &Cubit<u64>, progress: &Cubit<Progress>, title: &Cubit<String>) {
    count.emit(0);
    batch(|| {
        progress.emit(Progress::at(count.get()));
        title.update(|title| title.push('*'));
        count.update(|count| *count += 1);
    });
}
