/// What is let go under the cache's lock, to be dropped after it. Destructors are the app's code,
/// and they are also how waiting tasks are woken.
#[derive(Default)]
pub(crate) struct Trash(Vec<Box<dyn Send>>);

impl Trash {
    pub(crate) fn add(&mut self, item: impl Send + 'static) {
        self.0.push(Box::new(item));
    }

    #[inline]
    pub(crate) fn take(&mut self) -> Option<Self> {
        (!self.0.is_empty()).then(|| std::mem::take(self))
    }
}
