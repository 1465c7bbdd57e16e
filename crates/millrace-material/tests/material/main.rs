//! The behaviour of ink, the components and the app shell.

mod book;
mod controls;
mod explanations;
mod ink_input;
mod ink_painting;
mod looks;
mod pages;
mod shell;
mod support;
