//! The bodies of sled's messages: leaves of the tree, and changes to them.

use super::cursor::Cursor;
use super::entry::{Entry, FileName, Place, SUMMARY_KEY, Summary};

/// In the plain layout, the number of commits.
const COMMITS_KEY: &[u8] = b"\xffcommits";

/// What the tree holds under one of its keys.
pub(super) enum Item {
    Entry(String, Entry),
    Summary(Summary),
    Beginning,
    Commits(u64),
}

/// The keys from `low` up to `high` belong to a leaf. An empty `high` is no bound.
pub(super) struct Bounds {
    pub(super) low: Vec<u8>,
    pub(super) high: Vec<u8>,
    /// How much of `low` its keys are stored without.
    prefix: usize,
}

impl Bounds {
    fn key(&self, rest: &[u8]) -> Option<Vec<u8>> {
        let key = [self.low.get(..self.prefix)?, rest].concat();
        (self.low <= key && (self.high.is_empty() || key < self.high)).then_some(key)
    }
}

pub(super) struct Leaf {
    pub(super) bounds: Bounds,
    pub(super) next: u64,
    /// Its left neighbour is taking over its keys.
    pub(super) is_merging: bool,
    pub(super) items: Vec<(Vec<u8>, Item)>,
}

pub(super) enum Link {
    Set(Vec<u8>, Item),
    Remove(Vec<u8>),
    Other,
}

/// A message's body, with its offset if it lies in the log. Parsing gives `None` for nonsense.
pub(super) struct Body<'a>(pub(super) &'a [u8], pub(super) Option<u64>);

impl Body<'_> {
    /// `None` for a page of the index too, which says nothing that the leaves do not.
    pub(super) fn leaf(&self) -> Option<Leaf> {
        let mut rest = Cursor(self.0);
        let (next, _merging_child) = (rest.varint()?, rest.varint()?);
        let (is_merging, prefix) = (rest.u8()? != 0, rest.u8()?.into());
        let (low, high) = (rest.string()?.to_vec(), rest.string()?.to_vec());
        let bounds = Bounds { low, high, prefix };
        if rest.u8()? != 0 {
            return None;
        }
        let keys = (0..rest.varint()?).map(|_| bounds.key(rest.string()?));
        let keys = keys.collect::<Option<Vec<_>>>()?.into_iter();
        let items = keys.map(|key| self.item(&key, &mut rest).map(|item| (key, item)));
        Some(Leaf {
            items: items.collect::<Option<_>>()?,
            bounds,
            next,
            is_merging,
        })
    }

    /// Without its leaf's bounds, only what names its own key can be read.
    pub(super) fn link(&self, bounds: Option<&Bounds>) -> Option<Link> {
        let mut rest = Cursor(self.0);
        let code = rest.u8()?;
        if code > 1 {
            return Some(Link::Other);
        }
        let key = rest.string()?;
        let key = bounds.and_then(|bounds| bounds.key(key));
        if code == 1 {
            return Some(Link::Remove(key?));
        }
        let value = Cursor(rest.0).string()?;
        let own_key = Entry::parse(value).map(|found| found.entry.tree_key(found.key).into_owned());
        let key = own_key.or(key)?;
        self.item(&key, &mut rest).map(|item| Link::Set(key, item))
    }

    fn item(&self, key: &[u8], rest: &mut Cursor) -> Option<Item> {
        let bytes = rest.string()?;
        let place = |value: &[u8]| match self.1 {
            Some(body) => Place::Tree(body + (self.0.len() - rest.0.len() - value.len()) as u64),
            None => Place::Held(value.into()),
        };
        let plain = |value, place| {
            let entry = Entry::new(0, 0, value);
            let key = String::from_utf8(key.to_vec()).ok()?;
            Some(Item::Entry(key, Entry { place, ..entry }))
        };
        match (key, bytes) {
            (SUMMARY_KEY, _) => (Summary::parse(bytes).map(Item::Summary))
                .or_else(|| Summary::begun_by(bytes).map(|_| Item::Beginning)),
            (COMMITS_KEY, _) => Cursor(bytes).u64().map(Item::Commits),
            (_, [0, value @ ..]) => plain(value, place(value)),
            (_, [1, name @ ..]) => {
                let name = FileName::parse(str::from_utf8(name).ok()?)?;
                plain(&[], Place::WholeFile(name))
            }
            _ => {
                let mut found = Entry::parse(bytes)?;
                found.entry.place = found.value.map_or(found.entry.place, place);
                Some(Item::Entry(found.key.to_owned(), found.entry))
            }
        }
    }
}
