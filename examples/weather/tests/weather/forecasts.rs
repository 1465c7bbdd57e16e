use millrace::prelude::*;
use millrace_test::{Flow, Reply, Watched, ms, secs};
use weather::favourites::Favourites;
use weather::forecasts::{Forecasts, GRACE};
use weather::http::ApiError;
use weather::repository::{FIRST_WAIT, FRESH_FOR, Fallback, Report};

use crate::support::*;

/// The app's scope, checked through its favourites.
type App = Watched<Scope, Favourites>;

fn start(server: &Server) -> Flow<App> {
    let server = server.clone();
    let flow = Flow::with_storage(move |storage| {
        let scope = wired_on(storage, &server);
        let favourites = scope.get().unwrap();
        Ok(Watched::new(scope, favourites))
    });
    flow.may_leave_work()
}

fn forecasts(flow: &Flow<App>) -> Forecasts {
    flow.call(|app| Scope::get(app).unwrap())
}

fn report(flow: &Flow<App>, name: &str) -> Result<Report, ApiError> {
    let query = forecasts(flow).of(place(name).id);
    let settled = flow.block_on(query.settled());
    settled.map_err(|failure| failure.downcast_ref::<ApiError>().unwrap().clone())
}

#[test]
fn a_favourite_and_its_forecast_survive_a_kill_and_work_offline() {
    let server = server();
    let mut flow = start(&server);
    flow.call(|app| {
        Scope::get::<Favourites>(app)
            .unwrap()
            .set(&place("Oslo"), true)
    });
    flow.expect(vec![place("Oslo")]);
    let online = report(&flow, "Oslo").unwrap();

    flow.advance(secs(3_600));
    server.always(down());
    flow.crash();

    flow.expect_now(vec![place("Oslo")]);
    let offline = report(&flow, "Oslo").unwrap();
    assert_eq!(offline.forecast, online.forecast);
    let (error, age) = (ApiError::Unreachable, Some(secs(3_600) + FIRST_WAIT * 3));
    assert_eq!(offline.fallback, Some(Fallback { error, age }));
    assert_eq!(report(&flow, "Lima"), Err(ApiError::Unreachable));
}

#[test]
fn a_restart_asks_the_service_only_once_the_forecast_has_expired() {
    let server = server();
    let mut flow = start(&server);
    for (wait, requests) in [(ms(0), 1), (FRESH_FOR - ms(1), 1), (ms(1), 2)] {
        flow.advance(wait);
        flow.restart();
        assert_eq!(report(&flow, "Oslo").unwrap().fallback, None);
        assert_eq!(server.call_count(), requests);
    }
}

#[test]
fn a_refresh_goes_past_the_cache_and_keeps_the_forecast_if_it_fails() {
    let server = server();
    let flow = start(&server);
    let first = report(&flow, "Oslo").unwrap();
    server.always(down());
    forecasts(&flow).refresh();
    let kept = report(&flow, "Oslo").unwrap();
    assert!(kept.fallback.is_some() && kept.forecast == first.forecast);

    server.always(truth());
    forecasts(&flow).refresh();
    assert_eq!(report(&flow, "Oslo"), Ok(first));
}

#[test]
fn a_place_that_the_service_has_dropped_gets_no_old_forecast() {
    let server = server();
    let flow = start(&server);
    report(&flow, "Oslo").unwrap();
    server.then(Reply::err(ApiError::Status(404)));
    forecasts(&flow).refresh();
    assert_eq!(report(&flow, "Oslo"), Err(ApiError::Status(404)));
}

#[test]
fn a_forecast_that_nobody_shows_is_not_refreshed() {
    let server = server();
    let flow = start(&server);
    report(&flow, "Oslo").unwrap();
    flow.advance(GRACE);
    forecasts(&flow).refresh();
    flow.advance(secs(5));
    assert_eq!(server.call_count(), 1);
}
