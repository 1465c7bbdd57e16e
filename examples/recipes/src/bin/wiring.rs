//! An app's wiring: a scope of services, a family of queries, and a query that follows a choice.

use std::io::{Error, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use millrace::prelude::*;
use millrace::{Entry, ScopeError};
use tokio::time::{Instant, sleep};

/// Answers in 100 ms, and fails the first time.
#[derive(Clone, Default)]
struct Api {
    is_up: Arc<AtomicBool>,
}

impl Api {
    async fn author(&self, id: u32) -> Result<String, Error> {
        println!("  (fetching author {id})");
        sleep(Duration::from_millis(100)).await;
        match (self.is_up.swap(true, Ordering::Relaxed), id) {
            (false, _) => Err(ErrorKind::TimedOut.into()),
            (true, 1) => Ok("Austen".into()),
            (true, 2) => Ok("Borges".into()),
            (true, _) => Err(ErrorKind::NotFound.into()),
        }
    }
}

// ANCHOR: family
type Authors = Family<u32, Query<String>>;

fn authors(api: Api) -> Authors {
    let backoff = Backoff::new(Duration::from_millis(200))
        .give_up_on(|error: &Error| error.kind() == ErrorKind::NotFound);
    Family::new(move |&id| {
        Query::retrying(backoff.clone(), api.clone(), move |api| async move {
            Ok(api.author(id).await?)
        })
    })
    .grace(Duration::from_secs(60))
}
// ANCHOR_END: family

// ANCHOR: query
fn byline(authors: Authors, chosen: Cubit<u32>) -> Query<String> {
    Query::new((authors, chosen), |(authors, chosen)| async move {
        let name = authors.get(chosen.get()).settled().await?;
        Ok(format!("by {name}"))
    })
}

fn show(byline: &QueryState<String>) -> String {
    match byline {
        QueryState::Data(text) => text.clone(),
        QueryState::Loading { previous: None } => "loading".into(),
        QueryState::Loading {
            previous: Some(text),
        } => format!("{text}, reloading"),
        QueryState::Error { error, .. } => format!("failed: {error}"),
    }
}
// ANCHOR_END: query

// ANCHOR: scope
fn wire(app: &Scope) -> Result<(), ScopeError> {
    app.add(Entry::service(|_| Ok(Api::default())))?;
    app.add(Entry::service(|scope| Ok(authors(scope.get()?))))
}

fn open_page(app: &Scope) -> Result<Scope, ScopeError> {
    let page = app.child();
    page.add(Entry::source(|_| Ok(Cubit::new(1_u32))))?;
    page.add(Entry::source(|scope| {
        Ok(byline(scope.get()?, scope.get()?))
    }))?;
    Ok(page)
}
// ANCHOR_END: scope

// The clock is paused, so the program prints exact times and does not make you wait for them.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() -> HandlerResult {
    let (app, start) = (Scope::new(), Instant::now());
    wire(&app)?;
    let page = open_page(&app)?;
    let (chosen, byline) = (page.get::<Cubit<u32>>()?, page.get::<Query<String>>()?);
    let _printing = byline.listen(move |state| println!("{:?}: {}", start.elapsed(), show(state)));
    for id in [1, 2, 1, 3] {
        chosen.emit(id);
        sleep(Duration::from_secs(1)).await;
    }
    page.close();
    println!("closed with its page: {}", byline.is_closed());
    Ok(())
}

#[cfg(test)]
mod tests {
    use millrace_test::{Flow, ms};

    use super::*;

    // ANCHOR: override
    #[test]
    fn the_page_shows_its_author() -> Result<(), ScopeError> {
        let app = Scope::new();
        let is_up = Arc::new(AtomicBool::new(true));
        app.add(Entry::value(Api { is_up }).overriding())?;
        wire(&app)?;

        let page = open_page(&app)?;
        let flow = Flow::new(|| page.get::<Query<String>>().unwrap());
        flow.expect(QueryState::Data("by Austen".into()))
            .at(ms(100));
        Ok(())
    }
    // ANCHOR_END: override
}
