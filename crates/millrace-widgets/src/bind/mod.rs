//! Binding widgets to state. Everything here works for any [`Source`].

mod asynchronous;
mod consumer;
mod context;
mod effects;
mod provider;
mod recipe;

use std::marker::PhantomData;

use millrace_core::Source;
use millrace_tree::BuildCx;

pub use asynchronous::{AsyncPhase, AsyncSnapshot, future_builder, stream_builder};
pub use consumer::{Consumer, source_builder, source_consumer, source_listener, store_connector};
pub use context::{Providable, ReadProvider, WatchProvider};
pub use effects::effect_listener;
pub use provider::{Providers, provide, provide_scope, providers};

mod sealed {
    #[allow(unreachable_pub, reason = "a bound that only this crate can meet")]
    pub trait Sealed {}

    impl Sealed for millrace_tree::Cx<'_> {}
    impl Sealed for millrace_tree::BuildCx<'_> {}
}

/// Says which source a binding widget follows: `&source`, or [`provided()`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which source to follow",
    note = "pass a reference to a source, as in `&cubit`, or `provided::<Type>()` for a provider's"
)]
pub trait Locate: sealed::Sealed {
    /// The source's type.
    type Source: Source;

    /// The source, or `None` to ask the providers for it.
    #[doc(hidden)]
    fn locate(self) -> Option<Self::Source>;
}

impl<S: Source> sealed::Sealed for &S {}

impl<S: Source> Locate for &S {
    type Source = S;

    fn locate(self) -> Option<S> {
        Some(self.clone())
    }
}

/// Stands for the `S` of the nearest provider.
pub fn provided<S: Source>() -> impl Locate<Source = S> {
    struct Provided<S>(PhantomData<S>);

    impl<S> sealed::Sealed for Provided<S> {}

    impl<S: Source> Locate for Provided<S> {
        type Source = S;

        fn locate(self) -> Option<S> {
            None
        }
    }

    Provided(PhantomData)
}

fn resolve<S: Source>(located: &Option<S>, cx: &mut BuildCx) -> S {
    match located {
        Some(source) => source.clone(),
        None => cx.depend(),
    }
}
