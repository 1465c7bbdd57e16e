//! A count of commits, apart from the log, which shows when the log has lost its end.
//!
//! The count is written only after those commits are durable, so it may lag but never leads.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use super::Folder;
use super::files::if_found;

pub(in crate::backend) const WITNESS: &str = "millrace.commits";

#[derive(Clone, Copy, PartialEq)]
pub(in crate::backend) enum Witness {
    Missing,
    Garbled,
    Saw(u64),
}

impl Witness {
    pub(in crate::backend) fn read(folder: &Path) -> io::Result<Self> {
        let Some(bytes) = if_found(fs::read(folder.join(WITNESS)))? else {
            return Ok(Self::Missing);
        };
        let text = String::from_utf8_lossy(&bytes);
        let count = text.split([' ', '\n']).next();
        let count = count.and_then(|count| count.parse().ok()).filter(|&count| {
            // The last two are how the plain layout has it.
            [
                line(count),
                format!("{count}\n"),
                format!("{count} damaged\n"),
            ]
            .contains(&text.to_string())
        });
        Ok(count.map_or(Self::Garbled, Self::Saw))
    }

    pub(in crate::backend) fn count(self) -> Option<u64> {
        match self {
            Self::Saw(count) => Some(count),
            _ => None,
        }
    }
}

fn line(count: u64) -> String {
    let checksum = crc32fast::hash(&count.to_le_bytes());
    format!("{count:020} {checksum:08x}\n")
}

impl Folder {
    /// Replaces the count durably, which may also lower it.
    pub(in crate::backend) fn reset_witness(&mut self, commits: u64) -> io::Result<()> {
        self.witness = None;
        self.replace(WITNESS, &line(commits))
    }

    /// Raises the count with no sync. Failing is harmless: an older count is still true.
    pub(in crate::backend) fn raise_witness(&mut self, commits: u64) {
        if self.witness.is_none() {
            let opened = File::options().write(true).open(self.path.join(WITNESS));
            self.witness = opened.ok();
        }
        if let Some(file) = &mut self.witness {
            let _ = (file.rewind()).and_then(|()| file.write_all(line(commits).as_bytes()));
        }
    }

    /// Gives the user a file to delete, as leave to go on past damage.
    pub(in crate::backend) fn witness_damage(&mut self) -> io::Result<()> {
        self.witness = None;
        self.replace(WITNESS, "damaged\n")
    }
}
