//! A slab in pages. An emptied page is freed, so one long job does not keep a burst's memory.

use std::ops::{Index, IndexMut};

use slab::Slab;

const PAGE: usize = 256;

pub(super) struct Paged<T> {
    pages: Vec<Slab<T>>,
    /// The pages that have room.
    open: Vec<u32>,
    len: usize,
}

impl<T> Paged<T> {
    pub(super) const fn new() -> Self {
        Self {
            pages: Vec::new(),
            open: Vec::new(),
            len: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(super) fn insert_with(&mut self, make: impl FnOnce(u32) -> T) -> u32 {
        if self.open.is_empty() {
            self.open.push(self.pages.len() as u32);
            self.pages.push(Slab::new());
        }
        let number = self.open[self.open.len() - 1] as usize;
        let page = &mut self.pages[number];
        if number > 0 && page.capacity() == 0 {
            page.reserve_exact(PAGE);
        }
        let id = (number * PAGE + page.vacant_key()) as u32;
        page.insert(make(id));
        if page.len() == PAGE {
            self.open.pop();
        }
        self.len += 1;
        id
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: u32) -> T {
        let number = id as usize / PAGE;
        let page = &mut self.pages[number];
        if page.len() == PAGE {
            self.open.push(number as u32);
        }
        let item = page.remove(id as usize % PAGE);
        if number > 0 && page.is_empty() {
            *page = Slab::new();
        }
        self.len -= 1;
        item
    }

    #[inline(always)]
    pub(super) fn get(&self, id: u32) -> Option<&T> {
        self.pages.get(id as usize / PAGE)?.get(id as usize % PAGE)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.pages.iter().enumerate().flat_map(|(number, page)| {
            (page.iter()).map(move |(index, item)| ((number * PAGE + index) as u32, item))
        })
    }
}

impl<T> Index<u32> for Paged<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: u32) -> &T {
        &self.pages[id as usize / PAGE][id as usize % PAGE]
    }
}

impl<T> IndexMut<u32> for Paged<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.pages[id as usize / PAGE][id as usize % PAGE]
    }
}
