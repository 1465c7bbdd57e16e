//! Themes, tokens and styles, through the public API.

mod book;
mod directives;
mod fluid;
mod icons;
mod interaction;
mod merging;
mod modifiers;
mod schemes;
mod support;
mod themes;
mod tokens;
mod transitions;
mod variants;
