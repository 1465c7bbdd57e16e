//! The engine and the catalogue, tested through their public API.

mod support;

mod animating;
mod bad_input;
mod binding;
mod book;
mod boxes;
mod built_in_layout;
mod catalogue_book;
mod compiler_messages;
mod controls;
mod depth;
mod editing;
mod editing_book;
mod editing_view;
mod focusing;
mod gestures;
mod images;
mod inherited_values;
mod jobs;
mod lazy_lists;
mod lifecycle;
mod meaning;
mod multi_child;
mod painting;
mod passes;
mod pointing;
mod providing;
mod random_edits;
mod reuse;
mod rows;
mod scrolling;
mod tester;
