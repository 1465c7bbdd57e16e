//! From names to routes.

use std::collections::BTreeMap;
use std::rc::Rc;

use millrace_widgets::*;

use super::Route;

const HOME: &str = "/";

type Generator<R> = Option<Rc<dyn Fn(&str) -> R>>;

#[derive(Clone, Default)]
pub(crate) struct RouteTable {
    pub home: Option<Widget>,
    pub pages: BTreeMap<String, Widget>,
    pub generate: Generator<Option<Route>>,
    pub unknown: Generator<Route>,
    pub initial: Option<String>,
    pub start: Option<String>,
}

impl RouteTable {
    pub(super) fn listed(&self, name: &str) -> Option<&Widget> {
        let home = self.home.as_ref().filter(|_| name == HOME);
        home.or_else(|| self.pages.get(name))
    }

    fn known(&self, name: &str) -> Option<Route> {
        let listed = self.listed(name).map(|page| {
            let mut route = Route::page(page);
            route.spec_mut().is_listed = true;
            route
        });
        let route = listed.or_else(|| self.generate.as_ref()?(name))?;
        Some(route.name(name))
    }

    pub(super) fn resolve(&self, name: &str) -> Result<Route, String> {
        let unknown = || Some(self.unknown.as_ref()?(name).name(name));
        self.known(name).or_else(unknown).ok_or_else(|| {
            let remedy = if name == HOME {
                "Set `.home(..)`".to_owned()
            } else {
                format!("Add it with `.route({name:?}, ..)`")
            };
            format!(
                "no route is named {name:?}. {}{remedy}, answer it in `.on_generate_route(..)`, \
                 or catch every such name with `.on_unknown_route(..)`",
                self.listing(),
            )
        })
    }

    fn listing(&self) -> String {
        let home = self.home.as_ref().map(|_| HOME);
        let names = home
            .into_iter()
            .chain(self.pages.keys().map(String::as_str));
        let names: Vec<_> = names.map(|name| format!("{name:?}")).collect();
        if names.is_empty() {
            return String::new();
        }
        format!("The named routes are {}. ", names.join(", "))
    }

    /// The routes that the navigator starts with, the lowest first.
    pub(super) fn initial_routes(&self, cx: &mut Cx) -> Vec<Route> {
        if self.home.is_some() && self.pages.contains_key(HOME) {
            cx.report(
                "there is both a home page and a route named \"/\", which can never show. \
                 Remove one of them",
            );
        }
        let start = self.start.as_deref().filter(|&name| name != HOME);
        if let Some(name) = start
            .or(self.initial.as_deref())
            .filter(|&name| name != HOME)
        {
            if let Some(last) = self.known(name) {
                let earlier = parents(name).filter_map(|parent| self.known(parent));
                return earlier.chain([last]).collect();
            }
            cx.report(format!(
                "the app cannot start at {name:?}, as no route has that name, so it starts at \
                 \"/\". {}Add it with `.route({name:?}, ..)` or `.on_generate_route(..)`",
                self.listing(),
            ));
        }
        let home = self.resolve(HOME).map_err(|message| cx.report(message));
        home.into_iter().collect()
    }
}

/// For "/a/b/c": "/", "/a" and "/a/b". A query is no part of the path.
fn parents(name: &str) -> impl Iterator<Item = &str> {
    let path = name.split(['?', '#']).next().unwrap_or(name);
    let path = if path.starts_with('/') { path } else { "" };
    path.match_indices('/').map(|(end, _)| &path[..end.max(1)])
}

/// The setters that a navigator and an app share. The argument leads from `self` to the navigator.
macro_rules! routing_setters {
    ($($field:ident)?) => {
        /// Sets the page named `"/"`.
        #[must_use]
        #[track_caller]
        pub fn home(mut self, page: impl IntoWidget) -> Self {
            self$(.$field)?.table.home = Some(page.into_widget());
            self
        }

        /// Adds a page that [`push_named`](crate::NavigatorCx::push_named) can open.
        #[must_use]
        #[track_caller]
        pub fn route<W: IntoWidget>(
            mut self,
            name: impl Into<String>,
            page: impl Fn(&mut BuildCx) -> W + 'static,
        ) -> Self {
            self$(.$field)?.table.pages.insert(name.into(), builder(page));
            self
        }

        /// Makes routes for the names that are not listed, such as `"/orders/17"`.
        #[must_use]
        pub fn on_generate_route(
            mut self,
            generate: impl Fn(&str) -> Option<$crate::Route> + 'static,
        ) -> Self {
            self$(.$field)?.table.generate = Some(::std::rc::Rc::new(generate));
            self
        }

        /// Makes the route for a name that nothing else answers. Without this, that is an error.
        #[must_use]
        pub fn on_unknown_route(
            mut self,
            generate: impl Fn(&str) -> $crate::Route + 'static,
        ) -> Self {
            self$(.$field)?.table.unknown = Some(::std::rc::Rc::new(generate));
            self
        }

        /// Sets where to begin. `"/a/b"` is stacked on `"/"` and `"/a"`, where those exist.
        #[must_use]
        pub fn initial_route(mut self, name: impl Into<String>) -> Self {
            self$(.$field)?.table.initial = Some(name.into());
            self
        }

        /// Passes on the route that the app was launched with, from a link or its command line.
        /// Unless it is `"/"`, it overrides [`initial_route`](Self::initial_route).
        #[must_use]
        pub fn start_route(mut self, name: impl Into<String>) -> Self {
            self$(.$field)?.table.start = Some(name.into());
            self
        }

        /// Sets how pages come and go, unless a route has a transition of its own.
        #[must_use]
        pub fn page_transition(mut self, transition: $crate::PageTransition) -> Self {
            self$(.$field)?.transition = transition;
            self
        }
    };
}

pub(crate) use routing_setters;
