//! The choices that a real scheduler makes by luck, handed to a test under the `explore` feature.

#[cfg(feature = "explore")]
pub use hook::{ChooserGuard, choose_with};

/// Picks one of `options`. Without a chooser it is always the first.
#[inline]
pub(super) fn choose(options: usize) -> usize {
    #[cfg(feature = "explore")]
    if options > 1 {
        return hook::choose(options);
    }
    let _ = options;
    0
}

#[cfg(feature = "explore")]
mod hook {
    use std::cell::RefCell;
    use std::marker::PhantomData;

    type Chooser = Box<dyn FnMut(usize) -> usize>;

    std::thread_local!(static CHOOSER: RefCell<Option<Chooser>> = const { RefCell::new(None) });

    /// Has `chooser` make the scheduling choices of the lanes driven on this thread.
    ///
    /// It is given a number of options, two or more, and returns one's index. Index 0 is what
    /// happens without a chooser. The choices are which woken handler is polled next, and whether
    /// a source lets the other ready tasks go first.
    pub fn choose_with(chooser: impl FnMut(usize) -> usize + 'static) -> ChooserGuard {
        ChooserGuard(CHOOSER.replace(Some(Box::new(chooser))), PhantomData)
    }

    /// Puts back the previous chooser when dropped.
    #[must_use = "dropping the guard unsets the chooser"]
    pub struct ChooserGuard(Option<Chooser>, PhantomData<*const ()>);

    impl Drop for ChooserGuard {
        fn drop(&mut self) {
            CHOOSER.set(self.0.take());
        }
    }

    pub(super) fn choose(options: usize) -> usize {
        let choose = |chooser: &mut Option<Chooser>| chooser.as_mut().map(|it| it(options));
        let chosen = CHOOSER.try_with(|chooser| choose(&mut chooser.borrow_mut()));
        chosen.ok().flatten().unwrap_or(0).min(options - 1)
    }
}
