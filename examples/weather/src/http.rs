//! The app's way to the network, which tests replace.

use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;

use millrace::prelude::*;

const TIMEOUT_SECONDS: u64 = 5;

/// Why the service gave no usable answer. The messages are for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ApiError {
    /// There was no connection, or it broke.
    #[error("The weather service cannot be reached.")]
    Unreachable,
    /// The service answered with this status.
    #[error("The weather service answered with error {0}.")]
    Status(u16),
    /// The answer was not the JSON that the app expects.
    #[error("The weather service's answer made no sense.")]
    Malformed,
}

impl ApiError {
    /// Whether asking again might help.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Unreachable | Self::Status(500..))
    }
}

/// The body of an answer, when it comes.
pub type Body = Pin<Box<dyn Future<Output = Result<String, ApiError>> + Send>>;

/// Something that can make requests of the service.
pub trait Http: Send + Sync {
    /// Gets a path, such as `/forecasts/7`.
    fn get(&self, path: &str) -> Body;
}

/// What the scope holds.
pub type Client = Arc<dyn Http>;

/// The real client, for a service at this address.
#[derive(Debug)]
pub struct Network(pub SocketAddr);

impl Http for Network {
    fn get(&self, path: &str) -> Body {
        let request = minreq::get(format!("http://{}{path}", self.0))
            .with_follow_redirects(false)
            .with_timeout(TIMEOUT_SECONDS);
        Box::pin(async move {
            let response = offload(move || request.send()).await;
            let response = response.map_err(|_| ApiError::Unreachable)?;
            match response.status_code {
                200 => String::from_utf8(response.into_bytes()).map_err(|_| ApiError::Malformed),
                // minreq makes up a 503 for a server that hangs up without a word.
                _ if response.headers.is_empty() => Err(ApiError::Unreachable),
                status => Err(ApiError::Status(status)),
            }
        })
    }
}
