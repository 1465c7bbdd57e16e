//! The choices that a real scheduler makes by luck, handed to a test under the `explore` feature.

#[cfg(feature = "explore")]
pub use hook::{Choice, ChooserGuard, choose_with};

/// Whether a driver lets the other ready tasks go first. Without a chooser it never does.
#[inline]
pub(super) fn yields() -> bool {
    #[cfg(feature = "explore")]
    if hook::choose(Choice::Yield) > 0 {
        return true;
    }
    false
}

/// Which of `woken` handlers is polled next. Without a chooser it is always the first.
#[inline]
pub(super) fn next_woken(woken: usize) -> usize {
    #[cfg(feature = "explore")]
    if woken > 1 {
        return hook::choose(Choice::Woken(woken)).min(woken - 1);
    }
    let _ = woken;
    0
}

#[cfg(feature = "explore")]
mod hook {
    use std::cell::RefCell;
    use std::marker::PhantomData;

    /// What a chooser is asked. The answer 0 is what happens without one.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Choice {
        /// Whether a source lets the other ready tasks go first: 1 if so.
        Yield,
        /// Which of this many woken handlers, two or more, is polled next.
        Woken(usize),
    }

    type Chooser = Box<dyn FnMut(Choice) -> usize>;

    std::thread_local!(static CHOOSER: RefCell<Option<Chooser>> = const { RefCell::new(None) });

    /// Has `chooser` make the scheduling choices of the lanes driven on this thread.
    pub fn choose_with(chooser: impl FnMut(Choice) -> usize + 'static) -> ChooserGuard {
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

    pub(super) fn choose(choice: Choice) -> usize {
        let choose = |chooser: &mut Option<Chooser>| chooser.as_mut().map(|it| it(choice));
        let chosen = CHOOSER.try_with(|chooser| choose(&mut chooser.borrow_mut()));
        chosen.ok().flatten().unwrap_or(0)
    }
}
