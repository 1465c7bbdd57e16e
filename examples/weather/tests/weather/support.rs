use std::sync::Arc;
use std::time::Duration;

use millrace::Entry;
use millrace::hydrate::MemoryBackend;
use millrace::prelude::*;
use millrace_test::{Fake, Reply, ms};
use weather::http::{ApiError, Body, Client, Http};
use weather::model::Place;
use weather::service::{self, Behaviour};
use weather::wiring::wire;

pub(crate) const LATENCY: Duration = ms(400);

pub(crate) type Server = Fake<String, Result<String, ApiError>>;
type Answer = Reply<String, Result<String, ApiError>>;

// ANCHOR: fake
struct FakeNetwork(Server);

impl Http for FakeNetwork {
    fn get(&self, path: &str) -> Body {
        let (server, path) = (self.0.clone(), path.to_owned());
        Box::pin(async move { server.call(path).await })
    }
}

/// The app as `main` wires it, apart from the network.
pub(crate) fn wired_on(storage: &Storage, server: &Server) -> Scope {
    let scope = Scope::new();
    let client: Client = Arc::new(FakeNetwork(server.clone()));
    scope.add(Entry::value(client).overriding()).unwrap();
    wire(&scope, storage.clone(), Behaviour::perfect()).unwrap();
    scope
}
// ANCHOR_END: fake

pub(crate) fn wired(server: &Server) -> Scope {
    let storage = Storage::options().open_simulated(&MemoryBackend::new());
    wired_on(&storage.unwrap(), server)
}

/// What the real service would say.
pub(crate) fn truth() -> Answer {
    let answer = |path: &String| service::answer(path, 20_000).map_err(ApiError::Status);
    Reply::with(answer).after(LATENCY)
}

pub(crate) fn down() -> Answer {
    Reply::err(ApiError::Unreachable)
}

pub(crate) fn server() -> Server {
    Fake::new("service").always(truth())
}

pub(crate) fn places(text: &str) -> Vec<Place> {
    serde_json::from_str(&service::answer(&format!("/places?q={text}"), 0).unwrap()).unwrap()
}

pub(crate) fn place(name: &str) -> Place {
    places(name).remove(0)
}
