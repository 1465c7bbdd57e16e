//! A connection to the server, or to the node of a cluster that has the namespace.
//!
//! A namespace lies in one hash slot, so following redirections is all the routing that it needs.
//! A call ends at its first timeout.

use std::time::Duration;

use redis::{
    Client, Cmd, Connection, ConnectionAddr, ConnectionInfo, ErrorKind, FromRedisValue,
    IntoConnectionInfo, RedisError, RedisResult,
};

use crate::backend::BackendError;
use crate::error::{StorageError, StorageErrorKind as Kind};

const TIMEOUT: Duration = Duration::from_secs(5);
/// How often a call follows a cluster's redirection, or waits for its slot to finish moving.
const REDIRECTIONS: usize = 50;
const MOVING_PAUSE: Duration = Duration::from_millis(50);
const MAX_CAUSE_CHARS: usize = 200;

pub(super) struct Nodes {
    /// Never empty. The first is the one in use.
    known: Vec<ConnectionInfo>,
    is_cluster: bool,
    connection: Option<Connection>,
}

impl Nodes {
    pub(super) fn server(url: &str) -> Result<Self, StorageError> {
        Ok(Self::new(vec![parse(url)?], false))
    }

    pub(super) fn cluster(
        urls: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, StorageError> {
        let known = urls.into_iter().map(|url| parse(url.as_ref()));
        let known = known.collect::<Result<Vec<_>, _>>()?;
        let is_node = |node: &ConnectionInfo| {
            node.redis_settings().db() == 0 && host_and_port(&mut node.addr().clone()).is_some()
        };
        if known.is_empty() || !known.iter().all(is_node) {
            let cause = "a Redis Cluster needs the URLs of one or more nodes, with no database: \
                         write each as redis://[user:password@]host:port";
            return Err(StorageError::new(Kind::Misuse, cause));
        }
        Ok(Self::new(known, true))
    }

    fn new(known: Vec<ConnectionInfo>, is_cluster: bool) -> Self {
        Self {
            known,
            is_cluster,
            connection: None,
        }
    }

    pub(super) fn unconnected(&self) -> Self {
        Self::new(self.known.clone(), self.is_cluster)
    }

    pub(super) fn database(&self) -> i64 {
        self.known[0].redis_settings().db()
    }

    pub(super) fn query<T: FromRedisValue>(&mut self, command: &Cmd) -> Result<T, BackendError> {
        self.run(|connection| command.query(connection))
    }

    /// A connection of the caller's own to the node that has `key`.
    pub(super) fn connect_to(&mut self, key: &str) -> Result<Connection, BackendError> {
        self.query::<bool>(redis::cmd("EXISTS").arg(key))?;
        (self.connection.take()).ok_or_else(|| BackendError::failed("the connection was lost"))
    }

    /// Runs `work`, which must be safe to repeat: a kept connection may have died while idle.
    pub(super) fn run<T>(
        &mut self,
        mut work: impl FnMut(&mut Connection) -> RedisResult<T>,
    ) -> Result<T, BackendError> {
        let (mut redirections, mut other_nodes) = (0..REDIRECTIONS, 1..self.known.len());
        loop {
            let was_kept = self.connection.is_some();
            let connection = self.connection.take().map_or_else(|| self.connect(), Ok);
            let error = match connection.and_then(|mut on| Ok((work(&mut on)?, on))) {
                Ok((value, connection)) => {
                    self.connection = Some(connection);
                    return Ok(value);
                }
                Err(error) => error,
            };
            let failure = self.describe(&error);
            let is_worth_repeating = match error.code() {
                Some("MOVED") if self.is_cluster => {
                    self.move_to(&error);
                    redirections.next().is_some()
                }
                Some("ASK" | "TRYAGAIN") if self.is_cluster => {
                    std::thread::sleep(MOVING_PAUSE);
                    redirections.next().is_some()
                }
                // After a failover, the same address may lead to the new primary.
                Some("READONLY") => was_kept,
                Some(code) if code != "CLUSTERDOWN" => false,
                _ if was_kept && error.is_io_error() && !error.is_timeout() => true,
                _ => {
                    self.known.rotate_left(1);
                    !error.is_timeout() && other_nodes.next().is_some()
                }
            };
            if !is_worth_repeating {
                return Err(failure);
            }
        }
    }

    fn connect(&self) -> RedisResult<Connection> {
        // Logging in and choosing a database each wait this long.
        let client = Client::open(self.known[0].clone())?;
        let settings = client.get_connection_info().redis_settings();
        let waits = if settings.db() != 0 && settings.password().is_some() {
            2
        } else {
            1
        };
        let connection = client.get_connection_with_timeout(TIMEOUT / waits)?;
        connection.set_read_timeout(Some(TIMEOUT))?;
        connection.set_write_timeout(Some(TIMEOUT))?;
        Ok(connection)
    }

    fn move_to(&mut self, moved: &RedisError) {
        let mut address = self.known[0].addr().clone();
        if let Some((named, _)) = moved.redirect_node()
            && let Some((new_host, new_port)) = named.rsplit_once(':')
            && let (Some((host, port)), Ok(new_port)) =
                (host_and_port(&mut address), new_port.parse())
        {
            *port = new_port;
            // A node that does not know its own name leaves it out.
            if !new_host.is_empty() {
                new_host.trim_matches(['[', ']']).clone_into(host);
            }
        }
        let node = self.known[0].clone().set_addr(address);
        self.known.retain(|known| known.addr() != node.addr());
        self.known.insert(0, node);
    }

    fn describe(&self, error: &RedisError) -> BackendError {
        let cause = match (error.code(), error.kind()) {
            (Some("MOVED" | "CROSSSLOT"), _) if !self.is_cluster => {
                "it is a node of a cluster: open it with `RedisBackend::cluster`".to_owned()
            }
            (Some("ASK" | "TRYAGAIN"), _) => {
                "the namespace's hash slot is moving to another node: let that finish".to_owned()
            }
            (Some("OOM"), _) => {
                "it is out of memory (OOM): raise its maxmemory, or remove some records".to_owned()
            }
            (Some(code), _) => {
                let detail = error.detail().unwrap_or_default();
                let detail = detail.split(" script: ").next().unwrap_or_default();
                format!("{code} {detail}")
                    .chars()
                    .take(MAX_CAUSE_CHARS)
                    .collect()
            }
            _ if error.is_timeout() => format!("it did not answer within {TIMEOUT:?}"),
            // These would quote the reply.
            (_, ErrorKind::UnexpectedReturnType | ErrorKind::Parse) => {
                "an unexpected reply".to_owned()
            }
            _ => error.to_string(),
        };
        BackendError::failed(format!("Redis at {}: {cause}", self.known[0].addr()))
    }
}

fn host_and_port(address: &mut ConnectionAddr) -> Option<(&mut String, &mut u16)> {
    match address {
        ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } => {
            Some((host, port))
        }
        _ => None,
    }
}

fn parse(url: &str) -> Result<ConnectionInfo, StorageError> {
    // The URL may hold a password, so it is not quoted.
    let node = url.into_connection_info().map_err(|error| {
        let cause = match error.to_string().contains("TLS") {
            true => {
                "the Redis URL asks for TLS, which is not compiled in: add the `redis` crate to \
                 your manifest with its `tls-rustls` or `tls-native-tls` feature"
            }
            false => {
                "the Redis URL is not valid: write it as redis://[user:password@]host:port/db, or \
                 with rediss:// for TLS"
            }
        };
        StorageError::new(Kind::Misuse, cause)
    })?;
    // Naming the client library would be two more replies to wait for.
    let settings = node.redis_settings().clone().set_skip_set_lib_name();
    Ok(node.set_redis_settings(settings))
}
