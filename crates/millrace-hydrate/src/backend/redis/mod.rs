//! A store on a Redis server or cluster. The book's "Stored format" page specifies its keys.
//!
//! Each commit has an identity: this writer's id and a number. The server keeps the last number as
//! a receipt, so a commit that is sent twice is applied once, and one whose reply was lost can be
//! asked about.

mod nodes;
mod subscriber;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use redis::Cmd;

use super::{Backend, BackendError, Change, Expected, Watcher};
use crate::error::{StorageError, StorageErrorKind as Kind};
use crate::format::record::FORMAT_KEY;
use nodes::Nodes;
use subscriber::Subscriber;

const COMMIT: &str = include_str!("commit.lua");
/// A negative receipt bars that commit, which may still be on its way. The DEL is for a full server.
const CONFIRM: &str = "
if redis.call('GET', KEYS[1]) == ARGV[1] then return 1 end
redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], '-' .. ARGV[1], 'EX', ARGV[2])
return 0";
const GET_MANY: &str = "
local values = {}
for index, key in ipairs(KEYS) do values[index] = redis.call('HGET', key, 'value') end
return values";
/// In a script with a key, so that a cluster redirects it to the node that has the namespace.
const SCAN: &str = "return redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)";

/// No record's key starts so.
const RECEIPTS: &str = "%receipt/";
const RECEIPT_SECONDS: u64 = 30 * 24 * 60 * 60;

/// A back end on a Redis server, for state that several hosts serve.
///
/// A host that would overwrite a record it has not read gets a conflict instead, unless its slot
/// can [merge](crate::Slot::merge). A commit is as durable as the server makes it: run the server
/// with `appendonly yes` and `appendfsync always`.
///
/// ```
/// # use millrace_hydrate::{RedisBackend, Storage};
/// # fn open(url: &str) -> Result<Storage, millrace_hydrate::StorageError> {
/// let storage = Storage::options().open_with(RedisBackend::new(url, "shop")?)?;
/// # Ok(storage) }
/// ```
pub struct RedisBackend {
    nodes: Nodes,
    prefix: String,
    writer: String,
    last_commit: u64,
    /// For each key, the stamp of the last value by another writer that we replaced.
    replaced: HashMap<String, Vec<u8>>,
    /// The store's format as last seen, for a server that restarts empty.
    format: Option<Vec<u8>>,
    subscriber: Option<Subscriber>,
}

impl RedisBackend {
    /// Keeps records under `namespace` on the server at `url`, such as `redis://host:6379/0`.
    /// It connects when it is first used, and again after any failure.
    ///
    /// # Errors
    ///
    /// If the URL is malformed, or asks for TLS and the `redis` crate has no TLS feature on.
    pub fn new(url: &str, namespace: &str) -> Result<Self, StorageError> {
        Ok(Self::on(Nodes::server(url)?, &escape(namespace)))
    }

    /// Keeps records under `namespace` on a Redis Cluster. `urls` name some of its nodes: give
    /// several, so that one can be down.
    ///
    /// A namespace lies in one hash slot, which makes its commits atomic. Its keys differ from those
    /// of [`new`](Self::new).
    ///
    /// ```
    /// # use millrace_hydrate::RedisBackend;
    /// let nodes = ["redis://127.0.0.1:7000", "redis://127.0.0.1:7001"];
    /// let backend = RedisBackend::cluster(nodes, "shop")?;
    /// # Ok::<(), millrace_hydrate::StorageError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `new`, and if there is no URL or the namespace is empty.
    pub fn cluster(
        urls: impl IntoIterator<Item = impl AsRef<str>>,
        namespace: &str,
    ) -> Result<Self, StorageError> {
        if namespace.is_empty() {
            let cause = "a cluster places records by their namespace, which is empty: give it one";
            return Err(StorageError::new(Kind::Misuse, cause));
        }
        let tag = escape(namespace).replace('{', "%7B").replace('}', "%7D");
        Ok(Self::on(Nodes::cluster(urls)?, &format!("{{{tag}}}")))
    }

    fn on(nodes: Nodes, namespace: &str) -> Self {
        let writer = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        Self {
            nodes,
            prefix: format!("millrace:{namespace}:"),
            writer: format!("{writer:016x}"),
            last_commit: 0,
            replaced: HashMap::new(),
            format: None,
            subscriber: None,
        }
    }

    fn name(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    fn receipt(&self) -> String {
        format!("{}{RECEIPTS}{}", self.prefix, self.writer)
    }

    /// Channels are not in any database, so this names it.
    fn channel(&self) -> String {
        format!("{}changes/{}", self.prefix, self.nodes.database())
    }

    fn note_format(&mut self, key: &str, value: Option<&[u8]>) {
        if key == FORMAT_KEY {
            self.format = value.map(<[u8]>::to_vec);
        }
    }

    fn commit_script(&self, changes: &[Change<'_>]) -> Cmd {
        let keys = changes.iter().map(|change| change.key);
        let mut names = vec![self.receipt(), self.name(FORMAT_KEY)];
        names.extend(keys.clone().map(|key| self.name(key)));
        let format = (self.format.as_deref()).filter(|_| keys.clone().all(|key| key != FORMAT_KEY));
        let mut script = script(COMMIT, &names);
        (script.arg(&self.writer).arg(self.last_commit))
            .arg(RECEIPT_SECONDS)
            .arg(self.channel())
            .arg(subscriber::message(&self.writer, keys))
            .arg(format.unwrap_or_default());
        for change in changes {
            let action = if change.value.is_some() { b'P' } else { b'R' };
            let (expects, expected) = match change.expected {
                Expected::Anything => (b'A', &[][..]),
                Expected::Nothing => (b'N', &[][..]),
                Expected::Value(value) => (b'V', value),
            };
            let replaced = self.replaced.get(change.key).map(Vec::as_slice);
            (script.arg(&[action, expects][..]))
                .arg(change.value.unwrap_or_default())
                .arg(expected)
                .arg(replaced.unwrap_or_default());
        }
        script
    }
}

impl Backend for RedisBackend {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        Ok(self.get_many(&[key])?.pop().flatten())
    }

    fn get_many(&mut self, keys: &[&str]) -> Result<Vec<Option<Vec<u8>>>, BackendError> {
        let names: Vec<_> = keys.iter().map(|key| self.name(key)).collect();
        let values: Vec<Option<Vec<u8>>> = self.nodes.query(&script(GET_MANY, &names))?;
        for (key, value) in keys.iter().zip(&values) {
            self.note_format(key, value.as_deref());
        }
        Ok(values)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        let mut pattern: String = self.name(prefix).chars().flat_map(|c| ['\\', c]).collect();
        pattern.push('*');
        let (scan, prefix) = (script(SCAN, &[self.receipt()]), &self.prefix);
        self.nodes.run(|connection| {
            // A scan may repeat a key.
            let (mut keys, mut cursor) = (BTreeSet::new(), 0);
            loop {
                let (next, names): (u64, Vec<String>) =
                    (scan.clone().arg(cursor).arg(&pattern)).query(connection)?;
                let found = names.iter().filter_map(|name| name.strip_prefix(prefix));
                keys.extend((found.filter(|key| !key.starts_with(RECEIPTS))).map(str::to_owned));
                cursor = next;
                if cursor == 0 {
                    return Ok(keys.into_iter().collect());
                }
            }
        })
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        if changes.is_empty() {
            return Ok(());
        }
        self.last_commit += 1;
        let script = self.commit_script(changes);
        let (conflict, stamps): (usize, Vec<(usize, Vec<u8>)>) = self.nodes.query(&script)?;
        let key_at = |place: usize| Some(changes.get(place.checked_sub(1)?)?.key.to_owned());
        if let Some(key) = key_at(conflict) {
            return Err(BackendError::Conflict(key));
        }
        let stamps = stamps.into_iter();
        (self.replaced).extend(stamps.filter_map(|(place, stamp)| Some((key_at(place)?, stamp))));
        for change in changes {
            self.note_format(change.key, change.value);
        }
        Ok(())
    }

    fn last_commit_applied(&mut self) -> Result<Option<bool>, BackendError> {
        let mut script = script(CONFIRM, &[self.receipt()]);
        script.arg(self.last_commit).arg(RECEIPT_SECONDS);
        self.nodes.query(&script).map(Some)
    }

    fn watch(&mut self, watcher: Watcher) -> Result<(), BackendError> {
        let (nodes, writer) = (self.nodes.unconnected(), self.writer.clone());
        let subscriber = Subscriber::start(nodes, self.channel(), writer, watcher)?;
        self.subscriber = Some(subscriber);
        Ok(())
    }
}

/// The whole script is sent each time, so that a restarted server needs no second trip.
fn script(source: &str, keys: &[String]) -> Cmd {
    let mut script = redis::cmd("EVAL");
    script.arg(source).arg(keys.len()).arg(keys);
    script
}

fn escape(namespace: &str) -> String {
    namespace.replace('%', "%25").replace(':', "%3A")
}

impl fmt::Debug for RedisBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("RedisBackend").field("prefix", &self.prefix)).finish_non_exhaustive()
    }
}
