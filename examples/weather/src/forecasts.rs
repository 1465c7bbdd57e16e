//! One query for each place that is on screen.

use std::time::Duration;

use millrace::Member;
use millrace::prelude::*;

use crate::model::PlaceId;
use crate::repository::{Ask, Report, Repository};

/// How long a query outlives the last widget that showed it.
pub const GRACE: Duration = Duration::from_secs(30);

/// The forecasts that are being shown.
#[derive(Clone, Debug)]
pub struct Forecasts {
    queries: Family<PlaceId, Query<Report>>,
    refreshes: Observable<u64>,
}

impl Forecasts {
    // ANCHOR: family
    /// Starts with none.
    pub fn new(repository: Repository) -> Self {
        let refreshes = Observable::new(0).named("refreshes");
        let inputs = (repository, refreshes.clone());
        let queries = Family::new(move |&id: &PlaceId| {
            let at_start = inputs.1.get();
            let query = Query::new(inputs.clone(), move |(repository, refreshes)| async move {
                // Reading `refreshes` makes the query run again whenever it changes.
                let ask = match refreshes.get() == at_start {
                    true => Ask::CacheFirst,
                    false => Ask::ServiceFirst,
                };
                Ok(repository.forecast(id, ask).await?)
            });
            query.named(format!("forecast {id}"))
        });
        let queries = queries.grace(GRACE);
        Self { queries, refreshes }
    }
    // ANCHOR_END: family

    /// The query for a place. A widget that asks for it keeps it running.
    pub fn of(&self, id: PlaceId) -> Member<Query<Report>> {
        self.queries.get(id)
    }

    /// Asks the service again for each.
    pub fn refresh(&self) {
        self.refreshes.update(|count| *count += 1);
    }
}
