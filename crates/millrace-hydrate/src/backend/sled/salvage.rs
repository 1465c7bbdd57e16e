//! Copies what can be read of one folder into a new store, and writes nothing to the first.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::Path;

use super::entry::Entry;
use super::import::Import;
use super::large::{self, DRAFT, LARGE};
use super::log::Log;
use super::remains::Remains;
use super::{SledBackend, draft, opening};
use crate::backend::folder::{KEPT, Lock, Marker, Witness, names_in, no_store, unusable};
use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::{Address, Key, Record};

/// What [`SledBackend::salvage`] copied, and what it could not.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Salvaged {
    /// How many intact records the new store has.
    pub records: usize,
    /// The records that are known to be lost, damaged or out of date, each with the cause.
    pub losses: BTreeMap<Address, String>,
    /// How the store as a whole is damaged, if it is. Other records may then be missing, have
    /// earlier values, or be back after their removal.
    pub damage: Option<String>,
    /// Where intact records were put whose keys are lost.
    pub nameless: Vec<Address>,
}

impl SledBackend {
    /// Copies all that can be read of the store in `from` into a new store in `to`.
    ///
    /// It leaves `from` untouched, so that may be read-only. `progress` is told how many keys are
    /// done, and of how many.
    ///
    /// ```
    /// # use millrace_hydrate::{SledBackend, Storage};
    /// # let (old, new) = (tempfile::tempdir()?, tempfile::tempdir()?);
    /// Storage::open(&old)?.put("volume", &7)?;
    /// let salvaged = SledBackend::salvage(&old, &new, |_, _| {})?;
    /// assert_eq!((salvaged.records, salvaged.damage), (1, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `from` has no store, is in use or is in an unknown format; if `to` is not a new or empty
    /// folder outside it; or if a disk fails.
    pub fn salvage(
        from: impl AsRef<Path>,
        to: impl AsRef<Path>,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Salvaged> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let marker = Marker::read(from)?;
        if marker == Marker::NoStore {
            return Err(no_store(from));
        }
        check_apart(from, to)?;
        let _lock = Lock::shared(from)?;
        let failed = |error| unusable(from, &error);
        let log = Log::read(from).map_err(failed)?;
        let (remains, damage) = survey(&log, marker).map_err(failed)?;
        let mut report = Salvaged {
            damage,
            ..Salvaged::default()
        };
        for path in &remains.outdated {
            report.lose(
                path,
                match remains.index.contains_key(path) {
                    true => "its last value is damaged, so it has an earlier one",
                    false => "it is lost: its value is damaged",
                },
            );
        }
        Import::into_vacant(to, |mut import| {
            let mut lost = BTreeMap::new();
            for (done, (path, entry)) in remains.index.iter().enumerate() {
                progress(done, remains.index.len());
                match draft::read(&log, entry) {
                    Ok(Ok(value)) => {
                        import.copy(path, &value)?;
                        report.count(path, value);
                    }
                    Ok(Err(cause)) => drop(lost.insert(&**path, cause.to_string())),
                    Err(error) => drop(lost.insert(path, format!("it cannot be read: {error}"))),
                }
            }
            let mut spares = spares(from, &lost).map_err(failed)?;
            for (path, mut cause) in lost {
                if let Some((_, value)) = spares.remove(path) {
                    import.copy(path, &value)?;
                    report.count(path, value);
                    cause += ". It has a value from another time instead";
                }
                report.lose(path, cause);
            }
            for &name in &remains.nameless {
                let record = fs::read(large::path_of(from, name, false)).map(Record::from_bytes);
                let address = Address::current(Key::new("salvaged").with_id(name));
                if let Some(record) = record.ok().filter(|record| record.version().is_ok())
                    && !remains.index.contains_key(&address.path())
                {
                    import.put(&address, &record)?;
                    report.records += 1;
                    report.nameless.push(address);
                }
            }
            Ok((import, report))
        })
    }
}

impl Salvaged {
    fn lose(&mut self, path: &str, cause: impl ToString) {
        (self.losses).extend(Address::parse(path).map(|address| (address, cause.to_string())));
    }

    fn count(&mut self, path: &str, value: Vec<u8>) {
        let Some(address) = Address::parse(path) else {
            return;
        };
        // A record may have been set aside because it was damaged.
        match Record::from_bytes(value).version() {
            Err(error) if address.set_aside_number().is_none() => {
                self.lose(path, format!("{error}, and is copied as it is"));
            }
            _ => self.records += 1,
        }
    }
}

fn survey(log: &Log, marker: Marker) -> io::Result<(Remains, Option<String>)> {
    let witnessed = Witness::read(log.folder())?.count();
    Ok(match opening::examine(log, marker, witnessed)? {
        Ok(contents) => {
            let is_torn = opening::may_have_finished(log, &contents, witnessed);
            let damage =
                is_torn.then(|| "its last commit is not whole, and is left out".to_owned());
            let index = contents.index;
            (
                Remains {
                    index,
                    ..Remains::default()
                },
                damage,
            )
        }
        Err(damage) => (Remains::gather(log, witnessed.unwrap_or(0))?, Some(damage)),
    })
}

/// The newest intact value, with its commit, that any file has for each of the `lost` keys. A copy
/// of a folder in use has files from after its log, in place of those that the log points to.
fn spares(
    folder: &Path,
    lost: &BTreeMap<&str, String>,
) -> io::Result<BTreeMap<String, (u64, Vec<u8>)>> {
    let mut spares = BTreeMap::<_, (u64, _)>::new();
    for folder in [LARGE, KEPT]
        .map(|name| folder.join(name))
        .iter()
        .filter(|_| !lost.is_empty())
    {
        for name in names_in(folder)?
            .iter()
            .filter(|name| !name.ends_with(DRAFT))
        {
            let bytes = fs::read(folder.join(name)).unwrap_or_default();
            for (found, _) in Entry::find_all(&bytes) {
                let commit = found.entry.commit;
                if let Some(value) = found.value
                    && lost.contains_key(found.key)
                    && found.is_intact()
                    && spares
                        .get(found.key)
                        .is_none_or(|(other, _)| *other < commit)
                {
                    spares.insert(found.key.to_owned(), (commit, value.to_vec()));
                }
            }
        }
    }
    Ok(spares)
}

fn check_apart(from: &Path, to: &Path) -> Result<()> {
    let to = std::path::absolute(to).map_err(|error| unusable(to, &error))?;
    let nearest = to.ancestors().find_map(|path| path.canonicalize().ok());
    if nearest
        .zip(from.canonicalize().ok())
        .is_some_and(|(to, from)| to.starts_with(from))
    {
        let (from, to) = (from.display(), to.display());
        let cause = format!("{to} is in {from}, which must stay as it is: choose a folder outside");
        return Err(StorageError::new(Kind::Misuse, cause));
    }
    Ok(())
}
