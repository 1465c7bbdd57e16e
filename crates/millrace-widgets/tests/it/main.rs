//! The engine and the catalogue, tested through their public API.

mod support;

mod bad_input;
mod binding;
mod book;
mod built_in_layout;
mod controls;
mod depth;
mod editing;
mod editing_book;
mod editing_view;
mod focusing;
mod gestures;
mod inherited_values;
mod jobs;
mod lazy_lists;
mod lifecycle;
mod meaning;
mod passes;
mod pointing;
mod providing;
mod random_edits;
mod reuse;
mod scrolling;
mod tester;
