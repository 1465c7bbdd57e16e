//! A buffer that each frame writes over from the start, so that it can skip what is unchanged.

use bytemuck::Pod;

pub(super) struct Rewritten<T> {
    items: Vec<T>,
    len: usize,
}

impl<T> Default for Rewritten<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            len: 0,
        }
    }
}

impl<T: Pod> Rewritten<T> {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn rewind(&mut self) {
        self.len = 0;
    }

    /// The next `count` items, which still hold what the last frame put there.
    pub(super) fn advance(&mut self, count: usize) -> &mut [T] {
        self.len += count;
        if self.items.len() < self.len {
            self.items.resize(self.len, T::zeroed());
        }
        &mut self.items[self.len - count..self.len]
    }

    pub(super) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.items[..self.len])
    }
}
