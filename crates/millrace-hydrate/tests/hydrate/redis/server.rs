//! A server of the test's own, and a proxy that breaks the connections to it. Both are on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use millrace_hydrate::{RedisBackend, Storage};
use redis::FromRedisValue;

use crate::support::manual;

pub(super) fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

pub(super) fn url(port: u16) -> String {
    format!("redis://127.0.0.1:{port}")
}

pub(super) fn host_at(url: &str) -> Storage {
    (manual().open_with(RedisBackend::new(url, "app").unwrap())).unwrap()
}

pub(super) struct Server {
    process: Option<Child>,
    options: String,
    pub(super) port: u16,
    /// For the other nodes of a cluster.
    pub(super) bus_port: u16,
    pub(super) folder: tempfile::TempDir,
}

impl Server {
    /// It keeps only what `SAVE` writes.
    pub(super) fn new() -> Self {
        Self::with("")
    }

    pub(super) fn with(options: &str) -> Self {
        let mut server = Self {
            process: None,
            options: options.to_owned(),
            port: 0,
            bus_port: 0,
            folder: tempfile::tempdir().unwrap(),
        };
        // Another test may take a port before the server has it.
        let has_started = (0..20).any(|_| {
            (server.port, server.bus_port) = (listen().1, listen().1);
            server.try_start()
        });
        assert!(has_started, "it did not start");
        server
    }

    pub(super) fn start(&mut self) {
        assert!((0..500).any(|_| self.try_start()), "it did not start again");
    }

    fn try_start(&mut self) -> bool {
        self.kill();
        let mut command = Command::new("redis-server");
        command.args(["--bind", "127.0.0.1", "--save", ""]);
        command.args(["--port", &self.port.to_string()]);
        let options = self.options.replace("BUS", &self.bus_port.to_string());
        command.args(options.split_whitespace());
        let process = (command.current_dir(&self.folder).stdout(Stdio::piped())).spawn();
        let process = (self.process).insert(process.expect("redis-server must be installed"));
        let mut log = BufReader::new(process.stdout.as_mut().unwrap()).lines();
        log.any(|line| line.unwrap().contains("Ready to accept"))
    }

    pub(super) fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            let _ = (process.kill(), process.wait());
        }
    }

    pub(super) fn backend(&self, namespace: &str) -> RedisBackend {
        RedisBackend::new(&url(self.port), namespace).unwrap()
    }

    pub(super) fn host(&self) -> Storage {
        host_at(&url(self.port))
    }

    #[track_caller]
    pub(super) fn ask<T: FromRedisValue>(&self, line: &str) -> T {
        let client = redis::Client::open(url(self.port)).unwrap();
        let words: Vec<_> = line.split(' ').collect();
        let mut connection = client.get_connection().unwrap();
        redis::Cmd::new().arg(words).query(&mut connection).unwrap()
    }

    /// How often it has run `command`, in scripts too.
    pub(super) fn calls(&self, command: &str) -> u64 {
        let statistics: String = self.ask("INFO commandstats");
        let rest = statistics.split_once(&format!("cmdstat_{command}:calls="));
        rest.map_or(0, |(_, it)| it.split(',').next().unwrap().parse().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Request,
    Reply,
}

pub(super) struct Proxy {
    pub(super) port: u16,
    is_dropped: Arc<AtomicBool>,
    silences: Arc<AtomicUsize>,
}

impl Proxy {
    /// Shows `passes` all that is sent, and cuts the connection at what it does not let pass.
    pub(super) fn to(
        server: &Server,
        passes: impl FnMut(Direction, &[u8]) -> bool + Send + 'static,
    ) -> Self {
        let ((listener, port), target) = (listen(), server.port);
        let (passes, is_dropped) = (
            Arc::new(Mutex::new(passes)),
            Arc::new(AtomicBool::new(false)),
        );
        let (must_stop, silences) = (is_dropped.clone(), Arc::<AtomicUsize>::default());
        let counted = silences.clone();
        std::thread::spawn(move || {
            let clients = listener.incoming().flatten();
            for client in clients.take_while(|_| !must_stop.load(Relaxed)) {
                let Ok(server) = TcpStream::connect(("127.0.0.1", target)) else {
                    continue;
                };
                let (ends, silences_before) = (Arc::new([client, server]), counted.load(Relaxed));
                for (from, direction) in [(0, Direction::Request), (1, Direction::Reply)] {
                    let (ends, passes, counted) = (ends.clone(), passes.clone(), counted.clone());
                    std::thread::spawn(move || {
                        let (mut from, mut to) = (&ends[from], &ends[1 - from]);
                        let mut buffer = vec![0; 1 << 16];
                        while let Ok(length @ 1..) = from.read(&mut buffer)
                            && passes.lock().unwrap()(direction, &buffer[..length])
                            && (counted.load(Relaxed) > silences_before
                                || to.write_all(&buffer[..length]).is_ok())
                        {
                        }
                        ends.iter().for_each(|end| _ = end.shutdown(Shutdown::Both));
                    });
                }
            }
        });
        Self {
            port,
            is_dropped,
            silences,
        }
    }

    /// Has the open connections lose all that is sent, and stay open.
    pub(super) fn silence(&self) {
        self.silences.fetch_add(1, Relaxed);
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.is_dropped.store(true, Relaxed);
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}
