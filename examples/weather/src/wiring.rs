//! The one place that knows how the parts are made.

use std::sync::Arc;

use millrace::prelude::*;
use millrace::ui::ThemeMode;
use millrace::{Entry, ScopeError};

use crate::favourites::Favourites;
use crate::forecasts::Forecasts;
use crate::http::{Client, Network};
use crate::repository::Repository;
use crate::search::{Search, SearchState};
use crate::service::{Behaviour, Service};

/// Adds the app's services and sources to `scope`.
///
/// Those that read the storage are eager, so that a damaged record is an error here and not in a
/// widget. The service starts only if the real client is wanted.
// ANCHOR: wire
pub fn wire(scope: &Scope, storage: Storage, behaviour: Behaviour) -> Result<(), ScopeError> {
    scope.add(Entry::value(storage))?;
    scope.add(Entry::value(behaviour))?;
    scope.add(Entry::service(|scope| {
        Ok(Arc::new(Service::start(scope.get()?)?))
    }))?;
    scope.add(Entry::<Client>::service(|scope| {
        Ok(Arc::new(Network(scope.get::<Arc<Service>>()?.address())))
    }))?;
    scope
        .add(Entry::service(|scope| Ok(Repository::open(scope.get()?, &scope.get()?)?)).eager())?;
    scope.add(Entry::service(|scope| Ok(Forecasts::new(scope.get()?))))?;
    scope.add(Entry::source(|scope| {
        Ok(Search(scope.get()?).start(SearchState::Idle))
    }))?;
    scope.add(Entry::source(|scope| Ok(Favourites::open(&scope.get()?)?)).eager())?;
    // ANCHOR_END: wire
    let theme_mode = Entry::source(|scope| {
        let mode = Cubit::new(ThemeMode::System).named("theme mode");
        Ok(mode.hydrate(&scope.get()?, "theme-mode")?)
    });
    scope.add(theme_mode.eager())
}
