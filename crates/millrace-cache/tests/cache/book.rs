//! The code on the book's page.

use std::time::Duration;

use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage, StorageError};
use millrace_state::Backoff;
use millrace_test::{Fake, Reply, secs};

#[derive(Clone, Debug, PartialEq)]
enum ApiError {
    Offline,
    NotFound,
}

type Api = Fake<u32, Result<String, ApiError>>;

// ANCHOR: repository
struct Articles {
    api: Api,
    cache: Cache<u32, String, ApiError>,
}

impl Articles {
    fn open(api: Api, storage: &Storage) -> Result<Self, StorageError> {
        let cache = Cache::builder()
            .max_bytes(1 << 20, |_, text: &String| text.len())
            .ttl(Duration::from_secs(600))
            .open(storage, Disk::new("articles", 8 << 20))?; // or `.build()`, for memory only
        Ok(Self { api, cache })
    }

    async fn text(&self, id: u32) -> Result<String, ApiError> {
        let api = self.api.clone();
        let fetch = || async move { api.call(id).await };
        self.cache.get_or_fetch(&id, fetch).await
    }
}
// ANCHOR_END: repository

impl Articles {
    // ANCHOR: offline
    async fn text_even_offline(&self, id: u32) -> Result<String, ApiError> {
        match self.text(id).await {
            Err(ApiError::Offline) => {
                let known = self.cache.last_known(&id).await;
                known.map(|known| known.value).ok_or(ApiError::Offline)
            }
            answer => answer,
        }
    }
    // ANCHOR_END: offline

    // ANCHOR: retry
    async fn text_with_retries(&self, id: u32) -> Result<String, ApiError> {
        let api = self.api.clone();
        let backoff = Backoff::new(Duration::from_millis(200)).retries(3);
        let fetch = || async move { backoff.retry(|| api.call(id)).await };
        self.cache.get_or_fetch(&id, fetch).await
    }
    // ANCHOR_END: retry
}

#[tokio::test(start_paused = true)]
async fn an_old_article_stands_in_while_offline_but_not_once_it_is_gone() {
    let api = Api::new("api")
        .then(Reply::ok("Mills".to_owned()))
        .then(Reply::err(ApiError::Offline))
        .then(Reply::err(ApiError::NotFound));
    let storage = Storage::options().open_simulated(&MemoryBackend::new());
    let articles = Articles::open(api, &storage.unwrap()).unwrap();
    assert_eq!(articles.text(1).await.unwrap(), "Mills");

    tokio::time::sleep(secs(600)).await;
    assert_eq!(articles.text_even_offline(1).await.unwrap(), "Mills");
    assert_eq!(articles.text_even_offline(1).await, Err(ApiError::NotFound));
    // ANCHOR: metrics
    let failures = articles.cache.metrics().select(|metrics| metrics.failures);
    assert_eq!(failures.get(), 2);
    // ANCHOR_END: metrics
}

#[tokio::test(start_paused = true)]
async fn retries_inside_a_fetch_are_one_fetch() {
    let api = Api::new("api")
        .then(Reply::err(ApiError::Offline))
        .then(Reply::ok("Mills".to_owned()));
    let storage = Storage::options().open_simulated(&MemoryBackend::new());
    let articles = Articles::open(api, &storage.unwrap()).unwrap();
    assert_eq!(articles.text_with_retries(1).await.unwrap(), "Mills");
    assert_eq!(articles.cache.metrics().get().fetches, 1);
}
