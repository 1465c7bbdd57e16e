//! A small HTTP service on loopback that is slow, fails now and then, and makes its weather up.
//!
//! | `GET` | answers with |
//! |---|---|
//! | `/places?q=TEXT` | a JSON list of [`Place`](crate::model::Place)s |
//! | `/forecasts/ID` | a [`Forecast`](crate::model::Forecast) |

mod invent;
mod places;

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use millrace::prelude::*;

const LONGEST_REQUEST: usize = 16 << 10;
const PATIENCE: Duration = Duration::from_secs(5);

/// How good a service it is.
#[derive(Clone, Debug)]
pub struct Behaviour {
    /// While this is false, it hangs up on everyone.
    pub is_up: Observable<bool>,
    /// How long an answer takes.
    pub latency_ms: RangeInclusive<u64>,
    /// The share of requests that get a 503.
    pub failure_percent: u8,
}

impl Behaviour {
    /// Up, with no delay and no failures.
    pub fn perfect() -> Self {
        Self {
            is_up: Observable::new(true).named("service is up"),
            latency_ms: 0..=0,
            failure_percent: 0,
        }
    }
}

/// The running service. Dropping it stops it.
#[derive(Debug)]
pub struct Service {
    address: SocketAddr,
    is_stopping: Arc<AtomicBool>,
}

impl Service {
    /// Listens on a free port of 127.0.0.1.
    pub fn start(behaviour: Behaviour) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let (address, is_stopping) = (listener.local_addr()?, Arc::<AtomicBool>::default());
        let should_stop = is_stopping.clone();
        thread::Builder::new().spawn(move || {
            let callers = listener
                .incoming()
                .take_while(|_| !should_stop.load(SeqCst));
            for caller in callers.flatten() {
                let behaviour = behaviour.clone();
                // A caller that cannot be served sees its connection close.
                let _ = thread::Builder::new().spawn(move || serve(caller, &behaviour));
            }
        })?;
        Ok(Self {
            address,
            is_stopping,
        })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.is_stopping.store(true, SeqCst);
        // Only a caller wakes the thread that waits for one.
        let _ = TcpStream::connect_timeout(&self.address, PATIENCE);
    }
}

/// The JSON for a path, or an HTTP status. `day` counts from 1 January 1970.
pub fn answer(path: &str, day: u64) -> Result<String, u16> {
    let json = if let Some(query) = path.strip_prefix("/places?") {
        let mut fields = form_urlencoded::parse(query.as_bytes());
        let (_, text) = fields.find(|(name, _)| name == "q").ok_or(400_u16)?;
        serde_json::to_string(&places::matching(&text))
    } else {
        let id = path.strip_prefix("/forecasts/");
        let id = id.and_then(|id| id.parse().ok()).ok_or(404_u16)?;
        let usual = places::usual_temperature(id).ok_or(404_u16)?;
        serde_json::to_string(&invent::forecast(id, usual, day))
    };
    json.map_err(|_| 500)
}

fn serve(mut caller: TcpStream, behaviour: &Behaviour) -> io::Result<()> {
    caller.set_read_timeout(Some(PATIENCE))?;
    let path = read_path(&mut caller)?;
    if !behaviour.is_up.get() {
        return Ok(());
    }
    let latency = fastrand::u64(behaviour.latency_ms.clone());
    thread::sleep(Duration::from_millis(latency));
    let since_1970 = SystemTime::now().duration_since(UNIX_EPOCH);
    let answer = match fastrand::u8(..100) < behaviour.failure_percent {
        true => Err(503),
        false => {
            path.and_then(|path| answer(&path, since_1970.unwrap_or_default().as_secs() / 86_400))
        }
    };
    let (status, body) = match answer {
        Ok(json) => ("200 OK".to_owned(), json),
        Err(status) => (format!("{status} Error"), "null".to_owned()),
    };
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\
         Connection: close\r\n\r\n{body}",
        body.len()
    );
    caller.write_all(response.as_bytes())
}

/// The path that the caller wants, or the status that refuses it.
fn read_path(caller: &mut TcpStream) -> io::Result<Result<String, u16>> {
    let (mut bytes, mut length) = (vec![0; LONGEST_REQUEST], 0);
    while length < bytes.len() {
        match caller.read(&mut bytes[length..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            more => length += more,
        }
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        match (
            request.parse(&bytes[..length]),
            request.method,
            request.path,
        ) {
            (Ok(httparse::Status::Partial), ..) => {}
            (Ok(_), Some("GET"), Some(path)) => return Ok(Ok(path.to_owned())),
            (Ok(_), ..) => return Ok(Err(405)),
            (Err(_), ..) => return Ok(Err(400)),
        }
    }
    Ok(Err(431))
}
