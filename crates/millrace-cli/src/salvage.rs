//! Copies what can be read of a store, and says what could not be.

use std::io::Write;
use std::path::Path;

use millrace_hydrate::SledBackend;

use crate::Result;
use crate::commands::count;
use crate::progress::Progress;

pub(crate) fn run(from: &Path, to: &Path, out: &mut dyn Write) -> Result<()> {
    let mut progress = Progress::new("salvaging");
    let salvaged = SledBackend::salvage(from, to, move |done, total| progress.show(done, total))?;
    for (address, cause) in &salvaged.losses {
        writeln!(out, "record {address}: {cause}")?;
    }
    for address in &salvaged.nameless {
        writeln!(out, "a record whose key is lost is now {address}")?;
    }
    writeln!(
        out,
        "copied {} into {}",
        count(salvaged.records),
        to.display()
    )?;
    match (salvaged.damage, salvaged.losses.len()) {
        (None, 0) => Ok(()),
        (None, lost) => Err(format!("{} could not be copied intact", count(lost)).into()),
        (Some(damage), _) => Err(format!(
            "{} is damaged: {damage}. So records that are not named here may also be missing, \
             have earlier values, or be back after their removal",
            from.display()
        )
        .into()),
    }
}
