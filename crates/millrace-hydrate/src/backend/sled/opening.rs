//! Decides whether a folder is sound, and finishes what a crash left undone.
//!
//! Nothing that could be the only copy of a value is deleted or overwritten here. What is returned
//! is durable, and is all that the store held after some commit, no earlier than the last known.

use std::fs::File;
use std::io::{self, Write};

use super::contents::Contents;
use super::database::{moved, wait_for_release};
use super::draft::{self, Draft, reads_back};
use super::large;
use super::log::{BLOBS, Kind, Log, SEGMENT};
use super::remains::Remains;
use crate::backend::folder::{
    Folder, LOG, Layout, Marker, WITNESS, Witness, names_in, sync_folder, unusable,
};
use crate::error::{Result, StorageError, StorageErrorKind, log_loss};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// What fails for want of space can wait.
    Reading,
    Writing,
}

/// What this process has already learnt of the store.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    /// The last commit that is durable.
    pub(super) commit: u64,
    /// If it has started sled, whatever follows that commit is a failed one of its own.
    pub(super) has_written: bool,
}

pub(super) fn open(folder: &mut Folder, known: Known, purpose: Purpose) -> Result<(Log, Contents)> {
    let path = folder.path().to_owned();
    let opened = try_open(folder, known, purpose).map_err(|error| unusable(&path, &error))?;
    opened.map_err(|cause| {
        let cause = format!(
            "the store in {} is damaged: {cause}. Restore the folder from a backup; or delete its \
             {WITNESS} to go on with what can still be read; or copy that into a new store with \
             `millrace salvage`",
            path.display()
        );
        StorageError::new(StorageErrorKind::Corrupt, cause)
    })
}

/// The inner error says how the store is damaged.
type Verdict<T> = io::Result<std::result::Result<T, String>>;

fn try_open(folder: &mut Folder, known: Known, purpose: Purpose) -> Verdict<(Log, Contents)> {
    if !folder.path().try_exists()? {
        return Err(moved());
    }
    wait_for_release(folder.path())?;
    draft::remove_unfinished(folder.path())?;
    let (log, found) = (Log::read(folder.path())?, Witness::read(folder.path())?);
    // The copy shows that this very damage was reported, so deleting the witness was the answer.
    if found == Witness::Missing && folder.copy_of_log()?.is_some() {
        go_on_past_damage(folder, &log)?;
        return try_open(folder, Known::default(), purpose);
    }
    let witnessed = found
        .count()
        .max(Some(known.commit).filter(|&known| known > 0));
    let keep_log = |folder: &mut Folder| {
        if found == Witness::Missing {
            folder.witness_damage()?;
        }
        folder.keep_copy_of_log()
    };
    let contents = match examine(&log, folder.marker(), witnessed)? {
        Ok(contents) => contents,
        Err(cause) => {
            // The log stays as it is, so on a full disk the copy can wait for the next attempt.
            let _ = keep_log(folder);
            return Ok(Err(cause));
        }
    };
    let commit = contents.summary.commit;
    if found != Witness::Saw(commit) {
        write_again(&log)?;
    }
    let is_own = known.has_written && known.commit == commit;
    let is_in_doubt = !is_own && may_have_finished(&log, &contents, witnessed);
    let mut settle = || {
        if is_in_doubt && folder.copy_of_log()?.is_none() {
            let copy = keep_log(folder)?;
            log_loss(format!(
                "the last commit to {} is not whole, as after a power cut or on a full disk, and \
                 is left out; the file that has it is kept as {}",
                folder.path().display(),
                copy.display()
            ));
        }
        if found != Witness::Saw(commit) {
            folder.reset_witness(commit)?;
        }
        match contents.layout == Layout::Checked || folder.marker() == Marker::Lost {
            true => folder.mark(contents.layout),
            false => Ok(()),
        }
    };
    settle().or_else(|error| (purpose == Purpose::Reading).then_some(()).ok_or(error))?;
    // In the plain layout, a file ceased to be a draft before its commit.
    let is_last = contents.layout == Layout::Plain || witnessed == Some(commit) && !is_in_doubt;
    // New files avoid the names of old ones, so only space is at stake.
    let _ = large::tidy(folder, &contents, is_last);
    Ok(Ok((log, contents)))
}

pub(super) fn examine(log: &Log, marker: Marker, witnessed: Option<u64>) -> Verdict<Contents> {
    let damaged = |cause: &str| Ok(Err(format!("its file {LOG:?} {cause}")));
    let shortfall = |cause: &str| {
        damaged(if log.size == 0 {
            "is missing or empty"
        } else {
            cause
        })
    };
    // The witness is written before the marker says that there is a log with summaries.
    let needs_summary = witnessed.is_none() && marker == Marker::Says(Layout::Checked);
    let is_unused = match witnessed {
        Some(0) => !(log.messages.iter()).any(|it| it.is_work() || it.summary > Some(0)),
        Some(_) => false,
        None => log.size == 0,
    };
    let latest = Contents::latest(log, witnessed.unwrap_or(0))?;
    let contents = latest.or_else(|| is_unused.then(Contents::empty));
    let is_enough =
        |it: &Contents| !needs_summary || it.layout == Layout::Checked || it.summary.commit > 0;
    let Some(contents) = contents.filter(is_enough) else {
        return shortfall("has a part that cannot be read");
    };
    let commit = contents.summary.commit;
    let reached = match witnessed {
        // Any later files are from before a backup was put back.
        Some(witnessed) if witnessed > 0 || contents.cut > 0 => witnessed,
        _ => {
            let files = large::list(log.folder())?.into_iter();
            let commits = files.filter_map(|(name, is_draft)| (!is_draft).then_some(name.commit));
            // In the plain layout, a file may be one commit ahead of the log.
            let allowed = commit + u64::from(contents.cut > 0);
            commits.filter(|&later| later > allowed).max().unwrap_or(0)
        }
    };
    if commit < reached {
        return shortfall(&format!("has only {commit} of its {reached} commits whole"));
    }
    // Only one commit can be unfinished.
    let unfinished = || log.messages[contents.cut..].iter();
    if unfinished()
        .filter(|it| matches!(it.kind, Kind::Batch(_)))
        .count()
        > 1
        || unfinished().any(|it| it.summary.max(it.begins) > Some(commit + 1))
    {
        return damaged(&format!("cannot be read past commit {commit}"));
    }
    Ok(Ok(contents))
}

/// Whether the messages after the last whole commit could be of one that was flushed, and damaged
/// since. A kill leaves a clean break, just after the commit that the witness saw.
pub(super) fn may_have_finished(log: &Log, contents: &Contents, witnessed: Option<u64>) -> bool {
    let (unfinished, commit) = (&log.messages[contents.cut..], contents.summary.commit);
    unfinished.last().is_some_and(|last| {
        witnessed != Some(commit)
            || last.kind == Kind::Hole
            || unfinished.iter().any(|it| it.summary > Some(commit))
    })
}

/// A commit that the witness did not see may not be on the disk. If its sync failed, the system
/// still shows its bytes but counts them as written, so another sync alone would do nothing.
fn write_again(log: &Log) -> io::Result<()> {
    if log.size == 0 {
        return Ok(());
    }
    let mut file = File::options().write(true).open(log.folder().join(LOG))?;
    let mut buffer = vec![0; SEGMENT as usize];
    for offset in (0..log.size).step_by(buffer.len()) {
        let filled = log.fill(offset, &mut buffer)?;
        file.write_all(&buffer[..filled])?;
    }
    file.sync_all()?;
    sync_folder(log.folder())
}

fn go_on_past_damage(folder: &mut Folder, log: &Log) -> io::Result<()> {
    let remains = Remains::gather(log, 0)?;
    let mut draft = Draft::begin(folder, remains.commit + 1)?;
    draft.carry(log, &remains.index)?;
    let blobs = folder.path().join(BLOBS);
    if !names_in(&blobs)?.is_empty() {
        folder.keep(&blobs, "belongs to the damaged log")?;
    }
    draft.install(folder, Vec::new(), reads_back)?;
    log_loss(format!(
        "the damaged store in {} goes on with what could still be read: records may be missing, \
         or have earlier values",
        folder.path().display()
    ));
    Ok(())
}
