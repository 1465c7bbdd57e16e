//! Live search: typing is debounced, and a new query cancels the request before it.

use std::time::Duration;

use millrace::prelude::*;
use tokio::time::{Instant, sleep};

struct Api;

impl Api {
    async fn search(&self, query: &str) -> Result<Vec<&'static str>, std::io::Error> {
        sleep(Duration::from_millis(500)).await;
        let parts = ["millpond", "millrace", "millstone", "sluice", "wheel"];
        Ok(parts
            .into_iter()
            .filter(|part| part.starts_with(query))
            .collect())
    }
}

// ANCHOR: bloc
#[derive(Debug)]
enum SearchEvent {
    Query(String),
    Clear,
}

#[derive(Clone, Debug, PartialEq)]
enum SearchState {
    Idle,
    Loading(String),
    Found(Vec<&'static str>),
}

struct Search {
    api: Api,
}

impl Bloc for Search {
    type Event = SearchEvent;
    type State = SearchState;

    fn transformer(&self, event: &SearchEvent) -> Transformer {
        // One lane for both, so that clearing cancels a search too.
        let newest_wins = restartable().lane("search");
        match event {
            SearchEvent::Query(_) => newest_wins.debounce(Duration::from_millis(300)),
            SearchEvent::Clear => newest_wins,
        }
    }

    async fn handle(&self, event: SearchEvent, out: &Emitter<SearchState>) -> HandlerResult {
        match event {
            SearchEvent::Query(query) => {
                out.emit(SearchState::Loading(query.clone()));
                out.emit(SearchState::Found(self.api.search(&query).await?));
            }
            SearchEvent::Clear => out.emit(SearchState::Idle),
        }
        Ok(())
    }
}
// ANCHOR_END: bloc

// The clock is paused, so the program prints exact times and does not make you wait for them.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    let start = Instant::now();
    // ANCHOR: use
    let search = Search { api: Api }.start(SearchState::Idle);
    let _printing = search.listen(move |state| println!("{:?}: {state:?}", start.elapsed()));

    for (typed, pause) in [("m", 100), ("mi", 100), ("mill", 400), ("millr", 900)] {
        search.add(SearchEvent::Query(typed.into()));
        sleep(Duration::from_millis(pause)).await;
    }
    let outcome = search.send(SearchEvent::Clear).await;
    search.close().await;
    // ANCHOR_END: use
    println!("clearing: {outcome:?}");
}
