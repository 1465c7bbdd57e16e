//! Records as they are stored, for tools, backups and recovery. Each call first flushes, and blocks.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::writer::disk::{Disk, Job};
use crate::writer::entry::{Known, Write};
use crate::{Address, Key, Record, Storage, StorageOptions};

impl Record {
    /// The JSON in this record, which is stored under `key`, decrypted if need be.
    ///
    /// # Errors
    ///
    /// If a storage with `options` could not read it, whatever the type of the state.
    pub fn to_json(&self, key: &Key, options: &StorageOptions) -> Result<String> {
        let codec = &options.codec;
        let json = codec.open(key, self).and_then(|contents| {
            codec.decode(&contents.json, |_: IgnoredAny| Ok(()))?;
            String::from_utf8(contents.json.into_owned())
                .map_err(|_| StorageError::new(Kind::Corrupt, "it is corrupt: it is not UTF-8"))
        });
        json.map_err(|error| error.about(key))
    }
}

impl Storage {
    /// Where every record lies, those set aside too, in order.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out.
    pub fn addresses(&self) -> Result<Vec<Address>> {
        self.inspect(|disk: Disk| async move { disk.addresses("").await })
    }

    /// The record at `address`, readable or not.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out.
    pub fn record(&self, address: &Address) -> Result<Option<Record>> {
        let address = address.clone();
        self.inspect(|disk: Disk| async move {
            let record = disk.get(&address).await?;
            let current = record.iter().find(|_| address.set_aside_number().is_none());
            let checked = current.map_or(Ok(()), Record::check_not_lost);
            checked
                .map(|()| record)
                .map_err(|error| error.about(address.key()))
        })
    }

    /// Stores each record as it is, and removes those given as `None`: all of them or none, and
    /// durably. If an address comes twice, the last counts.
    ///
    /// # Errors
    ///
    /// If a key is invalid or has a live source, an earlier change that would undo this one cannot
    /// be stored first, or the back end fails or times out.
    pub fn rewrite(
        &self,
        edits: impl IntoIterator<Item = (Address, Option<Record>)>,
    ) -> Result<()> {
        let edits: BTreeMap<_, _> = edits.into_iter().collect();
        self.maintain(move |disk: Disk| async move {
            disk.check_not_clearing()?;
            let mut writes = Vec::with_capacity(edits.len());
            for (address, record) in edits {
                address.key().validate()?;
                if address.set_aside_number().is_none() {
                    disk.check_idle(address.key())?;
                }
                writes.push(Write::new(address, record, Known::Unknown));
            }
            disk.commit(&writes).await
        })
    }

    /// Makes a set-aside record the key's current one again. If there is a current record, the two
    /// change places.
    ///
    /// # Errors
    ///
    /// If there is no such record, the key has a live source, or the back end fails or times out.
    pub fn recover(&self, key: impl Into<Key>, number: u32) -> Result<()> {
        let key = key.into();
        self.maintain(move |disk: Disk| async move {
            disk.check_not_clearing()?;
            disk.check_idle(&key)?;
            let (current, aside) = (Address::current(&key), Address::set_aside(&key, number));
            let (newer, older) = (disk.get(&current).await?, disk.get(&aside).await?);
            if older.is_none() {
                let cause = format!("it has no set-aside record {number}");
                return Err(StorageError::new(Kind::Misuse, cause).about(&key));
            }
            let forth = Write::new(current, older.clone(), Known::Is(newer.clone()));
            let back = Write::new(aside, newer, Known::Is(older));
            disk.commit(&[forth, back]).await
        })
    }

    /// Moves every record to the current encryption key, hydrated or not, so that the earlier keys
    /// can be retired. Returns the records that no key opens, which it leaves as they are.
    ///
    /// # Errors
    ///
    /// If the back end fails or times out. It is safe to run again.
    #[cfg(feature = "encrypt")]
    pub fn reencrypt(&self) -> Result<Vec<Address>> {
        let mut unreadable = Vec::new();
        // A few at a time, so that a large store neither fills memory nor times out.
        for addresses in self.addresses()?.chunks(64).map(<[_]>::to_vec) {
            unreadable.extend(self.maintain(move |disk: Disk| async move {
                let codec = disk.codec();
                let (mut writes, mut unreadable) = (Vec::new(), Vec::new());
                for address in addresses {
                    let Some(old) = disk.get(&address).await? else {
                        continue;
                    };
                    let key = address.key();
                    match codec.open(key, &old) {
                        Ok(contents) if contents.stale => {
                            let new = codec.seal(key, contents.version, &contents.json, None)?;
                            let new = Some(new.with_copy_reason(old.copy_reason()));
                            writes.push(Write::new(address, new, Known::Is(Some(old.clone()))));
                        }
                        Ok(_) => {}
                        Err(_) => unreadable.push(address),
                    }
                }
                disk.commit(&writes).await.map(|()| unreadable)
            })?);
        }
        Ok(unreadable)
    }

    fn inspect<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        self.owner().settle_blocking();
        self.owner().read(job)
    }

    fn maintain<T: Send + 'static>(&self, job: impl Job<T>) -> Result<T> {
        self.owner().settle_blocking();
        self.owner().edit(job)
    }
}
