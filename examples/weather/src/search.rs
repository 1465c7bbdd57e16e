//! The search box's bloc.

use std::time::Duration;

use millrace::prelude::*;
use serde::{Deserialize, Serialize};

use crate::http::ApiError;
use crate::model::Place;
use crate::repository::Repository;

/// The pause in typing after which the service is asked.
pub const TYPING_PAUSE: Duration = Duration::from_millis(250);

/// Looks for places as the user types.
pub struct Search(pub Repository);

/// A running [`Search`].
pub type SearchBloc = BlocHandle<Search>;

/// What the user does. It is serialisable so that a recording can be replayed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SearchEvent {
    /// The box now holds this text.
    Typed(String),
    /// Look for this text without waiting: on Enter, or to try again.
    Submitted(String),
}

/// What the list under the box shows.
#[derive(Clone, Debug, PartialEq)]
pub enum SearchState {
    /// The box is empty.
    Idle,
    /// The service has been asked. These are the earlier results.
    Loading(Vec<Place>),
    /// It has answered.
    Found(Vec<Place>),
    /// It has not, even after retries.
    Failed,
}

/// The effect that becomes a snackbar.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchFailed(pub ApiError);

impl SearchState {
    /// The places to show.
    pub fn places(&self) -> &[Place] {
        match self {
            Self::Loading(places) | Self::Found(places) => places,
            Self::Idle | Self::Failed => &[],
        }
    }
}

// ANCHOR: bloc
impl Bloc for Search {
    type Event = SearchEvent;
    type State = SearchState;

    fn transformer(&self, event: &SearchEvent) -> Transformer {
        // One lane, so that either event cancels the other's search.
        let newest_wins = restartable().lane("search");
        match event {
            SearchEvent::Typed(text) if !text.trim().is_empty() => {
                newest_wins.debounce(TYPING_PAUSE)
            }
            _ => newest_wins,
        }
    }

    async fn handle(&self, event: SearchEvent, out: &Emitter<SearchState>) -> HandlerResult {
        let (SearchEvent::Typed(text) | SearchEvent::Submitted(text)) = event;
        if text.trim().is_empty() {
            out.emit(SearchState::Idle);
            return Ok(());
        }
        out.emit(SearchState::Loading(out.get().places().to_vec()));
        match self.0.search(&text).await {
            Ok(places) => out.emit(SearchState::Found(places)),
            Err(error) => {
                out.emit(SearchState::Failed);
                out.send_effect(SearchFailed(error));
            }
        }
        Ok(())
    }
}
// ANCHOR_END: bloc
