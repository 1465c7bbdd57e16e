//! A slab in pages. An emptied page is freed, so one long job does not keep a burst's memory.

use std::ops::{Index, IndexMut};

use slab::Slab;

const PAGE: usize = 256;

pub(super) struct Paged<T> {
    /// Most sources never need another.
    first: Slab<T>,
    /// Boxed, so that a freed page leaves only a word behind.
    later: Vec<Option<Box<Slab<T>>>>,
    /// Those of them that have room.
    open: Vec<u32>,
    len: usize,
}

impl<T> Paged<T> {
    pub(super) const fn new() -> Self {
        Self {
            first: Slab::new(),
            later: Vec::new(),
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
        self.len += 1;
        let (start, page) = match self.first.len() < PAGE {
            true => (0, &mut self.first),
            false => self.later_page_to_fill(),
        };
        let id = (start + page.vacant_key()) as u32;
        page.insert(make(id));
        id
    }

    /// A page with room for one more, which it is about to get, and its first id.
    fn later_page_to_fill(&mut self) -> (usize, &mut Slab<T>) {
        if self.open.is_empty() {
            self.open.push(self.later.len() as u32);
            self.later.push(None);
        }
        let index = self.open[self.open.len() - 1] as usize;
        let page = self.later[index].get_or_insert_with(|| Box::new(Slab::with_capacity(PAGE)));
        if page.len() + 1 == PAGE {
            self.open.pop();
        }
        ((index + 1) * PAGE, page)
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: u32) -> T {
        self.len -= 1;
        match (id as usize / PAGE).checked_sub(1) {
            None => self.first.remove(id as usize),
            Some(index) => self.remove_from_later(index, id as usize % PAGE),
        }
    }

    fn remove_from_later(&mut self, index: usize, key: usize) -> T {
        let page = self.later[index].as_mut().expect("it has the item");
        if page.len() == PAGE {
            self.open.push(index as u32);
        }
        let item = page.remove(key);
        self.later[index].take_if(|page| page.is_empty());
        item
    }

    #[inline(always)]
    pub(super) fn get(&self, id: u32) -> Option<&T> {
        match (id as usize / PAGE).checked_sub(1) {
            None => self.first.get(id as usize),
            Some(index) => self.later.get(index)?.as_ref()?.get(id as usize % PAGE),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let later = (1..).zip(&self.later);
        let later = later.filter_map(|(number, page)| Some((number, page.as_deref()?)));
        ([(0, &self.first)].into_iter().chain(later)).flat_map(|(number, page)| {
            (page.iter()).map(move |(key, item)| ((number * PAGE + key) as u32, item))
        })
    }
}

impl<T> Index<u32> for Paged<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: u32) -> &T {
        self.get(id).expect("it has the item")
    }
}

impl<T> IndexMut<u32> for Paged<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: u32) -> &mut T {
        let page = match (id as usize / PAGE).checked_sub(1) {
            None => &mut self.first,
            Some(index) => self.later[index].as_mut().expect("it has the item"),
        };
        &mut page[id as usize % PAGE]
    }
}
