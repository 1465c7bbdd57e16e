//! A weather app. [`wiring`] puts it together: the [`view`] talks to the [`search`] bloc, the
//! [`favourites`] and the [`forecasts`], which ask the [`repository`], which asks the [`service`]
//! over [`http`].

pub mod favourites;
pub mod forecasts;
pub mod http;
pub mod model;
pub mod repository;
pub mod search;
pub mod service;
pub mod view;
pub mod wiring;
