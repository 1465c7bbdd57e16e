//! Reads sled 0.34's log without sled, whose recovery overwrites whatever follows a damaged spot.
//!
//! The log is a file of segments, in any order. Each has a header and then messages, and a message's
//! place in the whole sequence is its `lsn`. Nothing here writes.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::cursor::Cursor;
use super::entry::Summary;
use crate::backend::folder::{LOG, if_found, read_at};

pub(super) const BLOBS: &str = "blobs";
pub(super) const SEGMENT: u64 = 512 << 10;
const SEGMENT_HEADER: usize = 20;
/// No message starts this near the end of a segment.
const MARGIN: u64 = 32;
pub(super) const NO_PAGE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A whole page of the tree.
    Node,
    /// One change to a page.
    Link,
    /// A page of sled's own bookkeeping.
    Meta,
    Free,
    /// Opens a batch, whose last byte is at this `lsn`.
    Batch(u64),
    Padding,
    /// Bytes that should be messages, and are not.
    Hole,
}

#[derive(Clone, Copy)]
pub(super) struct Message {
    pub(super) kind: Kind,
    pub(super) lsn: u64,
    pub(super) offset: u64,
    /// With the header.
    pub(super) size: u32,
    header_size: u8,
    /// Its body names a file that holds the real one.
    pub(super) is_blob: bool,
    /// For a hole, the page whose node it seems to have been.
    pub(super) page: u64,
    /// The commit whose summary it ends with.
    pub(super) summary: Option<u64>,
    /// The commit that it marks as under way.
    pub(super) begins: Option<u64>,
}

impl Message {
    /// Where the next message would be, but for the header of a new segment.
    pub(super) fn end(&self) -> u64 {
        let end = self.lsn + u64::from(self.size);
        match end % SEGMENT + MARGIN >= SEGMENT {
            true => end.next_multiple_of(SEGMENT),
            false => end,
        }
    }

    pub(super) fn is_work(&self) -> bool {
        matches!(self.kind, Kind::Batch(_)) || self.begins.is_some()
    }

    pub(super) fn follows(&self, previous: &Self) -> bool {
        let header = SEGMENT_HEADER as u64;
        self.lsn == previous.lsn + u64::from(previous.size)
            || self.lsn % SEGMENT == header && self.lsn == previous.end() + header
    }
}

pub(super) struct Log {
    folder: PathBuf,
    file: Option<File>,
    pub(super) size: u64,
    /// In the order that they were written.
    pub(super) messages: Vec<Message>,
    /// sled had written everything before this, and may since have reused some of it.
    pub(super) stable: u64,
    /// The `lsn` of the newest segment with a header.
    pub(super) newest: u64,
    pub(super) has_bad_header: bool,
}

impl Log {
    pub(super) fn read(folder: &Path) -> io::Result<Self> {
        let file = if_found(File::open(folder.join(LOG)))?;
        let mut log = Self {
            folder: folder.to_owned(),
            size: (file.as_ref()).map_or(Ok(0), |file| file.metadata().map(|file| file.len()))?,
            file,
            messages: Vec::new(),
            stable: 0,
            newest: 0,
            has_bad_header: false,
        };
        let mut buffer = vec![0; log.size.min(SEGMENT) as usize];
        let mut tails = Vec::new();
        for offset in (0..log.size).step_by(SEGMENT as usize) {
            let filled = log.fill(offset, &mut buffer)?;
            tails.extend(log.scan(&buffer[..filled], offset));
        }
        // The newest segment is unfinished, and ends in whatever its space held before.
        let last = log.messages.iter().map(|message| message.lsn).max();
        for (tail, claimed) in tails {
            match last.is_some_and(|last| last > tail.lsn) {
                true => log.messages.push(tail),
                false => (log.messages).extend(claimed.map(|size| Message { size, ..tail })),
            }
        }
        log.messages.sort_by_key(|message| message.lsn);
        Ok(log)
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(super) fn fill(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        (self.file.as_ref()).map_or(Ok(0), |file| read_at(file, offset, buffer))
    }

    /// A message's body, with its offset if it lies in the log. A lost blob has an empty body.
    pub(super) fn body<'a>(
        &self,
        message: &Message,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<(Cow<'a, [u8]>, Option<u64>)> {
        let offset = message.offset + u64::from(message.header_size);
        let size = (message.size - u32::from(message.header_size)) as usize;
        buffer.resize(size.max(buffer.len()), 0);
        let filled = self.fill(offset, &mut buffer[..size])?;
        let body = &buffer[..filled];
        if !message.is_blob {
            return Ok((body.into(), Some(offset)));
        }
        let name = Cursor(body).u64().unwrap_or_default().to_string();
        let blob = if_found(fs::read(self.folder.join(BLOBS).join(name)))?.unwrap_or_default();
        let mut blob = Cursor(&blob);
        let is_intact = blob.u32() == Some(crc32fast::hash(blob.0)) && blob.u8().is_some();
        Ok((if is_intact { blob.0 } else { &[] }.to_vec().into(), None))
    }

    /// Adds a segment's messages and the holes between them. Returns what follows the last one, if
    /// that is not the segment's end, and its size if it starts as a message does.
    fn scan(&mut self, bytes: &[u8], offset: u64) -> Option<(Message, Option<u32>)> {
        let header = segment_header(bytes);
        if let Some((lsn, stable)) = header {
            (self.newest, self.stable) = (self.newest.max(lsn), self.stable.max(stable));
        }
        let expected = header.map(|(lsn, _)| lsn);
        let hole = |start: usize, end: usize, segment: u64| {
            let claimed = parse_header(bytes, start, offset, Some(segment));
            let node = claimed.filter(|claimed| claimed.kind == Kind::Node);
            let hole = Message {
                kind: Kind::Hole,
                lsn: segment + start as u64,
                offset: offset + start as u64,
                size: (end - start) as u32,
                header_size: 0,
                is_blob: false,
                page: node.map_or(NO_PAGE, |node| node.page),
                summary: None,
                begins: None,
            };
            (hole, claimed.map(|claimed| claimed.size.min(hole.size)))
        };
        let (mut at, mut end, mut segment) = (SEGMENT_HEADER, SEGMENT_HEADER, expected);
        while let Some(start) = next_candidate(bytes, at) {
            let parsed = parse_header(bytes, start, offset, expected);
            let Some(message) = parsed.and_then(|message| check(message, &bytes[start..])) else {
                at = start + 1;
                continue;
            };
            self.has_bad_header |= header.is_none();
            let base = *segment.insert(message.lsn - start as u64);
            if start > end {
                self.messages.push(hole(end, start, base).0);
            }
            self.messages.push(message);
            if message.end() % SEGMENT == 0 {
                return None;
            }
            end = start + message.size as usize;
            at = end;
        }
        let (tail, claimed) = hole(end, SEGMENT as usize, segment?);
        Some((tail, claimed))
    }
}

/// The segment's `lsn`, and how far the log was stable when it was begun.
fn segment_header(bytes: &[u8]) -> Option<(u64, u64)> {
    let mut header = Cursor(bytes.get(..SEGMENT_HEADER)?);
    let is_intact = !header.u32()? == crc32fast::hash(header.0);
    let [lsn, stable] = [header.u64()?, header.u64()?].map(|it| it.cast_signed() ^ i64::MAX);
    is_intact.then_some((lsn.try_into().ok()?, stable.try_into().unwrap_or(0)))
}

/// The first place from `at` on whose fifth byte is that of a kind of message.
fn next_candidate(bytes: &[u8], at: usize) -> Option<usize> {
    const ZEROS: [u8; 256] = [0; 256];
    let mut start = at;
    for chunk in bytes.get(at + 4..)?.chunks(ZEROS.len()) {
        if *chunk != ZEROS
            && let Some(found) = chunk.iter().position(|kind| (1..=11).contains(kind))
        {
            return Some(start + found);
        }
        start += chunk.len();
    }
    None
}

fn parse_header(bytes: &[u8], start: usize, offset: u64, segment: Option<u64>) -> Option<Message> {
    let mut header = Cursor(bytes.get(start + 4..)?);
    let (code, length) = (header.u8()?, header.varint()?);
    let base = header.varint()?.checked_mul(SEGMENT)?;
    if segment.is_some_and(|segment| segment != base) || length > SEGMENT {
        return None;
    }
    let page = header.varint()?;
    let header_size = bytes.len() - start - header.0.len();
    let kind = match code {
        1 | 2 => Kind::Padding,
        3 => Kind::Batch(header.u64()?),
        4 => Kind::Free,
        5..=7 => Kind::Meta,
        8 | 9 => Kind::Node,
        10 | 11 => Kind::Link,
        _ => return None,
    };
    Some(Message {
        kind,
        lsn: base + start as u64,
        offset: offset + start as u64,
        size: (header_size as u64 + length) as u32,
        header_size: header_size as u8,
        is_blob: matches!(code, 7 | 9 | 11),
        page,
        summary: None,
        begins: None,
    })
}

fn check(message: Message, bytes: &[u8]) -> Option<Message> {
    let (header, body) = (bytes.get(..message.size as usize)?).split_at(message.header_size.into());
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(body);
    checksum.update(&header[4..]);
    (Cursor(header).u32()? == !checksum.finalize()).then(|| Message {
        summary: Summary::ended_by(body),
        begins: Summary::begun_by(body),
        ..message
    })
}
