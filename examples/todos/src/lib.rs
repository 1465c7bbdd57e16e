//! A todo list. [`bloc`] has its state and its rules, and [`view`] draws them. `main.rs` adds the
//! storage and the window.

pub mod bloc;
pub mod view;
