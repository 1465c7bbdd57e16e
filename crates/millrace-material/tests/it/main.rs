//! The behaviour of ink, the components and the app shell.

mod shell;
