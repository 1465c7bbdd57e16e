//! What each command does to an open store.

use std::io::Write;
use std::path::Path;

use millrace_hydrate::{Address, Key, Record, SledBackend, Storage, StorageError, StorageOptions};

use crate::progress::Progress;
use crate::{Result, archive, layout};

pub(crate) struct Tool {
    storage: Storage,
    options: StorageOptions,
}

impl Tool {
    pub(crate) fn open_existing(folder: &Path, options: StorageOptions) -> Result<Self> {
        let storage = options
            .clone()
            .open_with(SledBackend::open_existing(folder)?)?;
        Ok(Self { storage, options })
    }

    pub(crate) fn list(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "KEY\tID\tSET ASIDE\tVERSION\tBYTES\tSTATUS\tCOPY")?;
        for address in Progress::beside_output("listing", self.storage.addresses()?) {
            let record = self.storage.record(&address).ok().flatten();
            let version = record.as_ref().and_then(|record| record.version().ok());
            let status = match &record {
                Some(record) if record.is_encrypted() => "encrypted",
                _ if version.is_some() => "intact",
                _ => "unreadable",
            };
            let reason = serde_json::to_value(record.as_ref().and_then(Record::copy_reason))?;
            let reason = reason.as_str().unwrap_or("-");
            let columns = [
                Some(cell(address.key().name())),
                address.key().id().map(cell),
                address.set_aside_number().map(|number| number.to_string()),
                version.map(|version| version.to_string()),
                record.map(|record| record.as_bytes().len().to_string()),
            ];
            let columns = columns.map(|column| column.unwrap_or_else(|| "-".to_owned()));
            writeln!(out, "{}\t{status}\t{reason}", columns.join("\t"))?;
        }
        Ok(())
    }

    pub(crate) fn get_raw(&self, address: &Address, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(self.find(address)?.as_bytes())?)
    }

    pub(crate) fn get(&self, address: &Address, pretty: bool, out: &mut dyn Write) -> Result<()> {
        let record = self.find(address)?;
        if record.is_encrypted() {
            return Err(format!("record {address} is encrypted: only its app can read it").into());
        }
        match record.to_json(address.key(), &self.options) {
            Ok(json) if pretty => Ok(writeln!(out, "{}", layout::pretty(&json, 0))?),
            Ok(json) => Ok(writeln!(out, "{json}")?),
            Err(error) => Err(format!("{error}. --raw prints its bytes").into()),
        }
    }

    /// One record that the disk cannot give back does not stop the rest from being saved.
    pub(crate) fn export(&self, pretty: bool, out: &mut dyn Write) -> Result<()> {
        let mut failures = Vec::new();
        let addresses = Progress::beside_output("exporting", self.storage.addresses()?);
        let records = addresses.filter_map(|address| {
            let record = self
                .storage
                .record(&address)
                .map_err(|error| failures.push(error));
            Some((address, record.ok()??))
        });
        archive::write(records, &self.options, pretty, out)?;
        match &failures[..] {
            [] => Ok(()),
            [first, ..] => {
                Err(format!("the export lacks {}; {first}", count(failures.len())).into())
            }
        }
    }

    pub(crate) fn remove(&self, address: &Address, all: bool, out: &mut dyn Write) -> Result<()> {
        // Not `find`: a record that cannot be read can still be removed.
        let (addresses, key) = (self.storage.addresses()?, address.key());
        let (doomed, left): (Vec<_>, Vec<_>) =
            of_key(&addresses, key).partition(|at| all || *at == address);
        if doomed.is_empty() {
            return Err(self.missing(address).into());
        }
        self.storage
            .rewrite(doomed.iter().map(|&at| (at.clone(), None)))?;
        for address in doomed {
            writeln!(out, "removed {address}")?;
        }
        if address.set_aside_number().is_none() && !left.is_empty() {
            let left = count(left.len());
            writeln!(
                out,
                "{key} still has {left} set aside: --all removes those too"
            )?;
        }
        Ok(())
    }

    pub(crate) fn recover(&self, address: &Address, out: &mut dyn Write) -> Result<()> {
        self.find(address)?;
        let (key, number) = (
            address.key(),
            address.set_aside_number().unwrap_or_default(),
        );
        self.storage.recover(key, number)?;
        writeln!(out, "recovered {key}")?;
        if self.storage.record(address)?.is_some() {
            writeln!(out, "the record that it replaced is now {address}")?;
        }
        Ok(())
    }

    pub(crate) fn check(&self, out: &mut dyn Write) -> Result<()> {
        let addresses = self.storage.addresses()?;
        let (mut unreadable, mut encrypted, mut set_aside) = (0, 0, 0);
        let verdicts = Progress::over("checking", &addresses).map(|address| self.verify(address));
        for (address, verdict) in addresses.iter().zip(Vec::from_iter(verdicts)) {
            match (address.set_aside_number(), verdict) {
                (Some(number), Err(error)) => writeln!(out, "set-aside {number} of {error}")?,
                (Some(_), Ok(_)) => writeln!(out, "record {address}: intact")?,
                (None, Err(error)) => {
                    unreadable += 1;
                    writeln!(out, "{error}")?;
                }
                (None, Ok(is_encrypted)) => encrypted += usize::from(is_encrypted),
            }
            set_aside += usize::from(address.set_aside_number().is_some());
        }
        let current = count(addresses.len() - set_aside);
        if unreadable > 0 {
            return Err(format!("{unreadable} of {current} cannot be read").into());
        }
        Ok(writeln!(
            out,
            "{current} intact, {encrypted} of them encrypted; {set_aside} set aside"
        )?)
    }

    /// Returns whether it is encrypted, in which case only its checksum can be tested.
    fn verify(&self, address: &Address) -> std::result::Result<bool, StorageError> {
        match self.storage.record(address)? {
            Some(record) if record.is_encrypted() => Ok(true),
            Some(record) => record.to_json(address.key(), &self.options).map(|_| false),
            None => Ok(false),
        }
    }

    fn find(&self, address: &Address) -> Result<Record> {
        Ok(self
            .storage
            .record(address)?
            .ok_or_else(|| self.missing(address))?)
    }

    fn missing(&self, address: &Address) -> String {
        let addresses = self.storage.addresses().unwrap_or_default();
        let name = address.key().name();
        let remedy = match addresses.iter().find(|other| other.key().name() == name) {
            Some(other) => format!("there is {other}, which --id and --set-aside can select"),
            None => "`millrace list` shows the keys".to_owned(),
        };
        format!("there is no record {address}: {remedy}")
    }
}

/// `addresses` are in order.
fn of_key<'a>(addresses: &'a [Address], key: &Key) -> impl Iterator<Item = &'a Address> {
    let start = addresses.partition_point(|at| at.key() < key);
    addresses[start..]
        .iter()
        .take_while(move |at| at.key() == key)
}

/// Text as it is, unless it would break the table, be invisible or drive the terminal.
fn cell(text: &str) -> String {
    let is_plain = !matches!(text, "" | "-") && !text.starts_with('"') && text.trim() == text;
    match is_plain && !text.contains(char::is_control) {
        true => text.to_owned(),
        false => format!("{text:?}"),
    }
}

pub(crate) fn count(records: usize) -> String {
    format!("{records} record{}", if records == 1 { "" } else { "s" })
}
