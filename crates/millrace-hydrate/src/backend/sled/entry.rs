//! What is stored in sled's tree and in large files. The book's "Stored format" page specifies it.
//!
//! An entry names its own key and commit, so it can be told wherever its bytes are found.

use std::borrow::Cow;
use std::fmt;

use super::cursor::Cursor;

const ENTRY: &[u8] = b"\x02MLE";
const SUMMARY: &[u8] = b"\x03MLS";
const BEGINNING: &[u8] = b"\x04MLB";
/// The greatest key, so that its value ends any message that it is in.
pub(super) const SUMMARY_KEY: &[u8] = b"\xffsummary";
/// sled moves a page of over 128 KiB to a blob file, which it never syncs, and may delete before
/// its successor is on disk. A leaf has about 20 entries and an index 256 keys, so these never do.
const MAX_INLINE_BYTES: usize = 4096;
const MAX_TREE_KEY_BYTES: usize = 256;

pub(super) fn fits_inline(key: &str, value: &[u8]) -> bool {
    key.len() + value.len() <= MAX_INLINE_BYTES
}

/// A file in `large`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileName {
    pub(super) commit: u64,
    pub(super) index: u32,
}

impl FileName {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (commit, index) = text.split_once('-')?;
        let (commit, index) = (commit.parse().ok()?, index.parse().ok()?);
        Some(Self { commit, index }).filter(|name| name.to_string() == text)
    }

    fn take(bytes: &mut Cursor) -> Option<Self> {
        let (commit, index) = (bytes.u64()?, bytes.u32()?);
        Some(Self { commit, index })
    }

    fn put(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.commit.to_le_bytes());
        bytes.extend(self.index.to_le_bytes());
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.commit, self.index)
    }
}

/// Where a value's bytes are.
#[derive(Clone, PartialEq)]
pub(super) enum Place {
    /// In the tree. The offset in the log holds until sled is started, and moves things.
    Tree(u64),
    /// In a page that sled made a blob of, which only the plain layout has.
    Held(Box<[u8]>),
    /// At this offset in a file of entries.
    File(FileName, u64),
    /// A file from the plain layout, of unknown size and checksum.
    WholeFile(FileName),
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) commit: u64,
    /// Tells it from the other entries of its commit.
    pub(super) serial: u32,
    pub(super) size: u64,
    pub(super) checksum: u32,
    pub(super) place: Place,
}

impl Entry {
    pub(super) fn new(commit: u64, serial: u32, value: &[u8]) -> Self {
        Self {
            commit,
            serial,
            size: value.len() as u64,
            checksum: crc32fast::hash(value),
            place: Place::Tree(0),
        }
    }

    pub(super) fn is_of(&self, value: &[u8]) -> bool {
        self.size == value.len() as u64 && self.checksum == crc32fast::hash(value)
    }

    pub(super) fn file(&self) -> Option<FileName> {
        match self.place {
            Place::File(name, _) | Place::WholeFile(name) => Some(name),
            _ => None,
        }
    }

    /// A long key goes by a short one that is not UTF-8, and so no caller's.
    pub(super) fn tree_key<'a>(&self, key: &'a str) -> Cow<'a, [u8]> {
        if key.len() <= MAX_TREE_KEY_BYTES {
            return key.as_bytes().into();
        }
        let (commit, serial) = (self.commit.to_be_bytes(), self.serial.to_be_bytes());
        [&[0xfe][..], &commit, &serial].concat().into()
    }

    /// All of the entry but a value that follows it.
    pub(super) fn head(&self, key: &str) -> Vec<u8> {
        let mut head = [ENTRY, &[0; 4]].concat();
        head.extend(self.commit.to_le_bytes());
        head.extend(self.serial.to_le_bytes());
        head.extend(self.size.to_le_bytes());
        head.extend(self.checksum.to_le_bytes());
        head.extend((key.len() as u32).to_le_bytes());
        head.extend(key.as_bytes());
        head.push(match self.place {
            Place::Tree(_) | Place::Held(_) => 0,
            Place::File(..) => 1,
            Place::WholeFile(_) => 2,
        });
        self.file().into_iter().for_each(|name| name.put(&mut head));
        if let Place::File(_, offset) = self.place {
            head.extend(offset.to_le_bytes());
        }
        let checksum = crc32fast::hash(&head[8..]);
        head[4..8].copy_from_slice(&checksum.to_le_bytes());
        head
    }

    /// The entry that `bytes` start with. A value that follows it may be damaged, or cut short.
    pub(super) fn parse(bytes: &[u8]) -> Option<Parsed<'_>> {
        let mut rest = Cursor(bytes.strip_prefix(ENTRY)?);
        let head_checksum = rest.u32()?;
        let (commit, serial) = (rest.u64()?, rest.u32()?);
        let (size, checksum) = (rest.u64()?, rest.u32()?);
        let key_size = rest.u32()?;
        let key = str::from_utf8(rest.take(key_size.into())?).ok()?;
        let place = match rest.u8()? {
            0 => Place::Tree(0),
            1 => Place::File(FileName::take(&mut rest)?, rest.u64()?),
            2 => Place::WholeFile(FileName::take(&mut rest)?),
            _ => return None,
        };
        let head_size = bytes.len() - rest.0.len();
        let entry = Self {
            commit,
            serial,
            size,
            checksum,
            place,
        };
        let value = entry
            .file()
            .is_none()
            .then(|| rest.take(size).unwrap_or(rest.0));
        (crc32fast::hash(&bytes[8..head_size]) == head_checksum).then_some(Parsed {
            key,
            entry,
            head_size,
            value,
        })
    }

    /// Every entry in `bytes` whose head is intact, with the offset of that head's end.
    pub(super) fn find_all(bytes: &[u8]) -> impl Iterator<Item = (Parsed<'_>, u64)> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let mut starts = at..bytes.len();
            let (start, parsed) =
                starts.find_map(|start| Some((start, Self::parse(&bytes[start..])?)))?;
            let end = start + parsed.head_size;
            at = end
                + parsed
                    .value
                    .filter(|_| parsed.is_intact())
                    .map_or(0, <[u8]>::len);
            Some((parsed, end as u64))
        })
    }

    /// Its part in a [`Summary`].
    fn digest(&self, key: &str) -> u64 {
        let stamp = self.commit << 32 ^ u64::from(self.serial) << 16 ^ u64::from(self.checksum);
        let key = u64::from(crc32fast::hash(key.as_bytes())) << 1 | 1;
        // Mixed, so that an older entry for one key cannot make up for a newer one for another.
        let mixed = (stamp ^ key.rotate_left(31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32).wrapping_mul(key)
    }
}

pub(super) struct Parsed<'a> {
    pub(super) key: &'a str,
    pub(super) entry: Entry,
    pub(super) head_size: usize,
    pub(super) value: Option<&'a [u8]>,
}

impl Parsed<'_> {
    pub(super) fn is_intact(&self) -> bool {
        self.value.is_none_or(|value| self.entry.is_of(value))
    }
}

/// Ends each commit, and says what the whole tree then holds.
#[derive(Clone, Default)]
pub(super) struct Summary {
    pub(super) commit: u64,
    pub(super) digest: u64,
    /// Files that the commit left unused, in case it did not live to delete them.
    pub(super) freed: Vec<FileName>,
}

impl Summary {
    const MAX_FREED: usize = 256;

    pub(super) fn add(&mut self, key: &str, entry: &Entry) {
        self.digest = self.digest.wrapping_add(entry.digest(key));
    }

    pub(super) fn subtract(&mut self, key: &str, entry: &Entry) {
        self.digest = self.digest.wrapping_sub(entry.digest(key));
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        (self.freed.iter().take(Self::MAX_FREED)).for_each(|name| name.put(&mut bytes));
        bytes.extend(self.digest.to_le_bytes());
        bytes.extend(mark(self.commit, SUMMARY));
        bytes
    }

    /// What takes its place from the start of its commit.
    pub(super) fn beginning(&self) -> Vec<u8> {
        mark(self.commit, BEGINNING)
    }

    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let (freed, tail) = bytes.split_last_chunk::<24>()?;
        let mut freed = Cursor(freed);
        Some(Self {
            commit: Self::ended_by(tail)?,
            digest: Cursor(tail).u64()?,
            freed: std::iter::from_fn(|| FileName::take(&mut freed)).collect(),
        })
    }

    /// The commit whose summary `bytes` end with.
    pub(super) fn ended_by(bytes: &[u8]) -> Option<u64> {
        marked(bytes, SUMMARY)
    }

    /// The commit whose [beginning](Self::beginning) `bytes` end with.
    pub(super) fn begun_by(bytes: &[u8]) -> Option<u64> {
        marked(bytes, BEGINNING)
    }
}

fn mark(commit: u64, kind: &[u8]) -> Vec<u8> {
    let commit = commit.to_le_bytes();
    [&commit[..], &crc32fast::hash(&commit).to_le_bytes(), kind].concat()
}

fn marked(bytes: &[u8], kind: &[u8]) -> Option<u64> {
    let mut tail = Cursor(bytes.strip_suffix(kind)?.last_chunk::<12>()?);
    let commit = tail.u64()?;
    (tail.u32()? == crc32fast::hash(&commit.to_le_bytes())).then_some(commit)
}
