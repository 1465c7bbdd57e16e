//! Stores an export's records, all or none.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use millrace_hydrate::extend::Import;
use millrace_hydrate::{Address, Key, StorageOptions};

use crate::Result;
use crate::archive::Export;
use crate::commands::count;
use crate::progress::Progress;

pub(crate) fn run(
    folder: &Path,
    file: &Path,
    replace: bool,
    options: &StorageOptions,
    out: &mut dyn Write,
) -> Result<()> {
    // The file is checked first, so that a bad one leaves no new store behind.
    let export = Export::read(file)?;
    let records = export.records(options)?;
    let imported = count(records.len());
    let mut import = Import::begin(folder)?;
    if replace {
        import.clear();
    }
    // A set-aside record is the only copy of its bytes, so a merge never writes over one.
    let (mut taken, mut displaced) = (BTreeMap::<Key, Vec<u32>>::new(), Vec::new());
    for found in Progress::over("importing", records) {
        let (address, record) = found?;
        let (key, Some(number)) = (address.key(), address.set_aside_number()) else {
            import.put(&address, &record)?;
            continue;
        };
        let old = import.set_aside(key)?;
        if old.iter().any(|(_, old)| old.as_ref() == Some(&record)) {
            continue;
        }
        if !old.is_empty() {
            let numbers = || Vec::from_iter(old.iter().filter_map(|(at, _)| at.set_aside_number()));
            taken
                .entry(key.clone())
                .or_insert_with(numbers)
                .push(number);
        }
        match old.iter().any(|(at, _)| *at == address) {
            true => displaced.push((key.clone(), record)),
            false => import.put(&address, &record)?,
        }
    }
    for (key, record) in displaced {
        let taken = taken.entry(key.clone()).or_default();
        let free = (1..).find(|number| !taken.contains(number));
        let free = free.expect("memory holds fewer addresses than there are numbers");
        taken.push(free);
        import.put(&Address::set_aside(key, free), &record)?;
    }
    import.finish()?;
    Ok(writeln!(out, "imported {imported}")?)
}
