//! The service's data, with retries in front of the network and caches in front of those.

use std::time::Duration;

use millrace::cache::{Cache, Disk};
use millrace::prelude::*;
use serde::de::DeserializeOwned;

use crate::http::{ApiError, Client};
use crate::model::{Forecast, Place, PlaceId};

/// How long an answer is used before the service is asked again.
pub const FRESH_FOR: Duration = Duration::from_secs(10 * 60);
/// The wait before the first of two retries. The second waits twice as long.
pub const FIRST_WAIT: Duration = Duration::from_millis(200);

/// Places and their forecasts. Clones share the caches.
#[derive(Clone)]
pub struct Repository {
    client: Client,
    places: Cache<String, Vec<Place>, ApiError>,
    forecasts: Cache<PlaceId, Forecast, ApiError>,
}

/// A forecast, and whether to trust it.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    /// The newest there is.
    pub forecast: Forecast,
    /// Set if the service failed, and this is an earlier answer.
    pub fallback: Option<Fallback>,
}

/// Why a [`Report`] has an earlier forecast.
#[derive(Clone, Debug, PartialEq)]
pub struct Fallback {
    /// What the service did.
    pub error: ApiError,
    /// How old the forecast was then, if that is known.
    pub age: Option<Duration>,
}

/// Whether a fresh forecast from the cache will do.
#[derive(Clone, Copy, Debug)]
pub enum Ask {
    /// It will.
    CacheFirst,
    /// The user wants a new one.
    ServiceFirst,
}

impl Repository {
    /// Keeps searches in memory, and forecasts in `storage` too.
    pub fn open(client: Client, storage: &Storage) -> Result<Self, StorageError> {
        let on_disk = Disk::new("forecasts", 1 << 20);
        Ok(Self {
            client,
            places: Cache::builder().max_entries(100).ttl(FRESH_FOR).build(),
            forecasts: Cache::builder().ttl(FRESH_FOR).open(storage, on_disk)?,
        })
    }

    /// The places whose name or country has `text` in it.
    pub async fn search(&self, text: &str) -> Result<Vec<Place>, ApiError> {
        let text = text.trim().to_lowercase();
        let fetch = || {
            let text: String = form_urlencoded::byte_serialize(text.as_bytes()).collect();
            fetch(self.client.clone(), format!("/places?q={text}"))
        };
        self.places.get_or_fetch(&text, fetch).await
    }

    // ANCHOR: forecast
    /// The forecast for a place or, while the service is in trouble, the last one seen.
    pub async fn forecast(&self, id: PlaceId, ask: Ask) -> Result<Report, ApiError> {
        let fetch = || fetch(self.client.clone(), format!("/forecasts/{id}"));
        let fetched = match ask {
            Ask::CacheFirst => self.forecasts.get_or_fetch(&id, fetch).await,
            Ask::ServiceFirst => self.forecasts.refresh(&id, fetch).await,
        };
        let (forecast, fallback) = match fetched {
            Ok(forecast) => (forecast, None),
            Err(error) => match self.forecasts.last_known(&id).await {
                Some(old) if error.is_passing() => {
                    let age = old.age;
                    (old.value, Some(Fallback { error, age }))
                }
                _ => return Err(error),
            },
        };
        Ok(Report { forecast, fallback })
    }
    // ANCHOR_END: forecast
}

// ANCHOR: fetch
async fn fetch<T: DeserializeOwned>(client: Client, path: String) -> Result<T, ApiError> {
    let backoff = Backoff::new(FIRST_WAIT)
        .retries(2)
        .give_up_on(|error: &ApiError| !error.is_passing());
    let body = backoff.retry(|| client.get(&path)).await?;
    serde_json::from_str(&body).map_err(|_| ApiError::Malformed)
}
// ANCHOR_END: fetch
