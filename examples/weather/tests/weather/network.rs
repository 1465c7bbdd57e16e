//! The real client against the real service, on loopback.

use std::io::{Read, Write};
use std::net::TcpStream;

use weather::http::{ApiError, Http, Network};
use weather::model::{Forecast, Place};
use weather::service::{Behaviour, Service};

use crate::support::place;

fn start(behaviour: Behaviour) -> (Service, Network) {
    let service = Service::start(behaviour).unwrap();
    let client = Network(service.address());
    (service, client)
}

#[tokio::test]
async fn places_and_forecasts_come_over_http() {
    let (service, client) = start(Behaviour::perfect());
    assert!(service.address().ip().is_loopback());
    for query in ["s%C3%A3o+p", "SAO"] {
        let body = client.get(&format!("/places?q={query}")).await.unwrap();
        let found: Vec<Place> = serde_json::from_str(&body).unwrap();
        assert_eq!(found[0].name, "São Paulo");
    }
    let path = format!("/forecasts/{}", place("Nuuk").id);
    let forecast: Forecast = serde_json::from_str(&client.get(&path).await.unwrap()).unwrap();
    assert_eq!(forecast.days.len(), 7);
    assert!((forecast.days[0].low..=forecast.days[0].high).contains(&forecast.temperature));

    for (path, status) in [("/forecasts/999", 404), ("/", 404), ("/places?x=1", 400)] {
        assert_eq!(client.get(path).await, Err(ApiError::Status(status)));
    }
}

#[tokio::test]
async fn a_failing_service_and_one_that_is_down_give_different_errors() {
    let behaviour = Behaviour {
        failure_percent: 100,
        ..Behaviour::perfect()
    };
    let (_service, client) = start(behaviour.clone());
    assert_eq!(client.get("/forecasts/1").await, Err(ApiError::Status(503)));
    behaviour.is_up.set(false);
    assert_eq!(client.get("/forecasts/1").await, Err(ApiError::Unreachable));
}

#[test]
fn the_service_refuses_what_is_not_a_get() {
    let (service, _) = start(Behaviour::perfect());
    for (request, status) in [("POST / HTTP/1.1\r\n\r\n", "405"), ("\0\r\n\r\n", "400")] {
        let (mut stream, mut answer) = (
            TcpStream::connect(service.address()).unwrap(),
            String::new(),
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        assert!(
            answer.starts_with(&format!("HTTP/1.1 {status} ")),
            "{answer}"
        );
    }
}
