//! Testing a value that has a source without being one.

use std::ops::Deref;
use std::sync::Arc;

use millrace_core::{Origin, Source};

use super::Flow;

/// A model and the one of its sources that a flow checks. See [`Flow::watching`].
#[derive(Debug)]
pub struct Watched<M, S> {
    model: Arc<M>,
    pub(super) source: S,
}

impl<M, S: Source> Watched<M, S> {
    /// Pairs `model` with the source to check, for a flow that has [storage](Flow::with_storage).
    pub fn new(model: M, source: S) -> Self {
        let model = Arc::new(model);
        Self { model, source }
    }
}

impl<M: Send + Sync + 'static, S: Source> Flow<Watched<M, S>> {
    /// Tests whatever `build` creates, through the source that `pick` takes or derives from it.
    ///
    /// ```
    /// # use millrace_core::*;
    /// # use millrace_state::*;
    /// # use millrace_test::*;
    /// struct Order {
    ///     quantity: Observable<u32>,
    /// }
    ///
    /// let flow = Flow::watching(
    ///     || Order { quantity: Observable::new(1) },
    ///     |order| order.quantity.select(|quantity| quantity * 250),
    /// );
    /// flow.call(|order| order.quantity.set(2));
    /// flow.expect(500);
    /// ```
    ///
    /// # Panics
    ///
    /// As [`Flow::new`] does.
    #[track_caller]
    pub fn watching(build: impl FnOnce() -> M, pick: impl FnOnce(&M) -> S) -> Self {
        Self::new(|| {
            let model = build();
            let source = pick(&model);
            Watched::new(model, source)
        })
    }
}

impl<M, S: Clone> Clone for Watched<M, S> {
    fn clone(&self) -> Self {
        Self {
            model: self.model.clone(),
            source: self.source.clone(),
        }
    }
}

impl<M, S> Deref for Watched<M, S> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.model
    }
}

impl<M: Send + Sync + 'static, S: Source> Source for Watched<M, S> {
    type State = S::State;

    fn origin(&self) -> Origin<'_, S::State> {
        self.source.origin()
    }
}
