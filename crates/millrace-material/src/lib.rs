//! Ink, Material 3 components and the app shell.
