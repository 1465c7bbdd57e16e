use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, SystemTime};

use redis::{Client, Connection, RedisResult};

use super::{Backend, BackendError, Change, Expected};
use crate::error::{StorageError, StorageErrorKind as Kind};

const TIMEOUT: Duration = Duration::from_secs(5);
/// How often a commit starts over because a key changed between its check and its write.
const ATTEMPTS: usize = 16;

/// A back end on a Redis server, for state that several hosts serve.
///
/// A host that would overwrite a record it has not read gets a conflict instead. A commit is as
/// durable as the server makes it: run the server with `appendonly yes` and `appendfsync always`.
///
/// ```
/// # use millrace_hydrate::{RedisBackend, Storage};
/// # fn open(url: &str) -> Result<Storage, millrace_hydrate::StorageError> {
/// let storage = Storage::options().open_with(RedisBackend::new(url, "shop")?)?;
/// # Ok(storage) }
/// ```
pub struct RedisBackend {
    client: Client,
    connection: Option<Connection>,
    prefix: String,
    hasher: RandomState,
    /// Stored with each value. A server that restarts from a snapshot shows older values, and those
    /// that we wrote, or had already replaced, are no conflict.
    writer: String,
    attempts: u64,
    /// For each key, a hash of the last value by another writer that we replaced.
    replaced: HashMap<String, u64>,
}

/// A key's value, and who wrote it.
type Fields = (Option<Vec<u8>>, Option<Vec<u8>>);

impl RedisBackend {
    /// Keeps records under `namespace` on the server at `url`, such as `redis://host:6379/0`.
    /// It connects when it is first used, and again after any failure.
    ///
    /// # Errors
    ///
    /// If the URL is malformed.
    pub fn new(url: &str, namespace: &str) -> Result<Self, StorageError> {
        // The URL may hold a password, so it is not quoted.
        let client = Client::open(url).map_err(|_| {
            let cause =
                "the Redis URL is not valid: write it as redis://[user:password@]host:port/db";
            StorageError::new(Kind::Misuse, cause)
        })?;
        let hasher = RandomState::new();
        let writer = hasher.hash_one((std::process::id(), SystemTime::now()));
        let namespace = namespace.replace('%', "%25").replace(':', "%3A");
        Ok(Self {
            client,
            connection: None,
            prefix: format!("millrace:{namespace}:"),
            hasher,
            writer: format!("{writer:016x}"),
            attempts: 0,
            replaced: HashMap::new(),
        })
    }

    /// Runs `work`, which must be safe to repeat: a kept connection may have died while idle.
    fn run<T>(
        &mut self,
        mut work: impl FnMut(&mut Self, &mut Connection) -> RedisResult<T>,
    ) -> Result<T, BackendError> {
        let mut kept = self.connection.take();
        loop {
            let was_kept = kept.is_some();
            let connection = kept.take().map_or_else(|| self.connect(), Ok);
            let error = match connection.and_then(|mut on| Ok((work(self, &mut on)?, on))) {
                Ok((value, connection)) => {
                    self.connection = Some(connection);
                    return Ok(value);
                }
                Err(error) => error,
            };
            if !was_kept || error.is_timeout() {
                let address = self.client.get_connection_info().addr();
                let cause = match error.kind() {
                    // These would quote the reply.
                    redis::ErrorKind::UnexpectedReturnType | redis::ErrorKind::Parse => {
                        "an unexpected reply".to_owned()
                    }
                    _ => error.to_string(),
                };
                return Err(BackendError::failed(format!("Redis at {address}: {cause}")));
            }
        }
    }

    fn connect(&self) -> RedisResult<Connection> {
        let connection = self.client.get_connection_with_timeout(TIMEOUT)?;
        connection.set_read_timeout(Some(TIMEOUT))?;
        connection.set_write_timeout(Some(TIMEOUT))?;
        Ok(connection)
    }

    fn name(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    fn may_replace(&mut self, change: &Change<'_>, (value, writer): Fields) -> bool {
        let is_ours = (writer.as_ref()).is_some_and(|it| it.starts_with(self.writer.as_bytes()));
        let Some(value) = value.filter(|_| change.expected != Expected::Anything) else {
            return true;
        };
        let hash = self.hasher.hash_one((&value, &writer));
        let is_expected = change.allows(Some(&value));
        if is_ours {
            // Where nothing was expected, only a repeat of this very change may have written it.
            return change.expected != Expected::Nothing || change.value == Some(&value);
        }
        if is_expected {
            self.replaced.insert(change.key.to_owned(), hash);
        }
        self.replaced.get(change.key) == Some(&hash)
    }

    /// `None` if a watched key changed meanwhile.
    fn try_commit(
        &mut self,
        connection: &mut Connection,
        changes: &[Change<'_>],
    ) -> RedisResult<Option<Result<(), BackendError>>> {
        let (mut check, mut write) = (redis::pipe(), redis::pipe());
        write.atomic();
        // Another writer's return to a value that we replaced must not pass for the old one.
        self.attempts += 1;
        let writer = format!("{}-{}", self.writer, self.attempts);
        for change in changes {
            let name = self.name(change.key);
            check.cmd("WATCH").arg(&name).ignore();
            check.cmd("HMGET").arg(&name).arg("value").arg("writer");
            match change.value {
                Some(value) => {
                    write.cmd("HSET").arg(&name).arg("value").arg(value);
                    write.arg("writer").arg(&writer).ignore()
                }
                None => write.cmd("DEL").arg(&name).ignore(),
            };
        }
        let current: Vec<Vec<Option<Vec<u8>>>> = check.query(connection)?;
        for (change, fields) in changes.iter().zip(current) {
            let mut fields = fields.into_iter();
            if !self.may_replace(change, (fields.next().flatten(), fields.next().flatten())) {
                redis::cmd("UNWATCH").exec(connection)?;
                return Ok(Some(Err(BackendError::Conflict(change.key.to_owned()))));
            }
        }
        Ok(write.query::<Option<()>>(connection)?.map(Ok))
    }
}

impl Backend for RedisBackend {
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        let name = self.name(key);
        self.run(|_, connection| redis::cmd("HGET").arg(&name).arg("value").query(connection))
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        let mut pattern: String = self.name(prefix).chars().flat_map(|c| ['\\', c]).collect();
        pattern.push('*');
        self.run(|backend, connection| {
            // A scan may repeat a key.
            let (mut keys, mut cursor) = (BTreeSet::new(), 0);
            loop {
                let mut scan = redis::cmd("SCAN");
                scan.arg(cursor)
                    .arg("MATCH")
                    .arg(&pattern)
                    .arg("COUNT")
                    .arg(1000);
                let (next, names): (u64, Vec<String>) = scan.query(connection)?;
                let found = names
                    .iter()
                    .filter_map(|name| name.strip_prefix(&backend.prefix));
                keys.extend(found.map(str::to_owned));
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
        for _ in 0..ATTEMPTS {
            if let Some(outcome) = self.run(|backend, on| backend.try_commit(on, changes))? {
                return outcome;
            }
        }
        Err(BackendError::failed(
            "other writers kept changing the same records",
        ))
    }
}

impl fmt::Debug for RedisBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("RedisBackend").field("prefix", &self.prefix)).finish_non_exhaustive()
    }
}
