//! A page for each family.

mod buttons;
mod fluid;
mod ink;
mod inputs;
pub(crate) mod navigation;
mod settings;
mod styles;
mod surfaces;
pub(crate) mod themes;
mod tokens;

use millrace::ui::prelude::*;

/// One of the gallery's pages.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[allow(missing_docs, reason = "each is named for what it shows")]
pub enum Page {
    Themes,
    Tokens,
    Styles,
    Fluid,
    Ink,
    Buttons,
    Inputs,
    Surfaces,
    Navigation,
    Settings,
}

impl Page {
    /// Every page, in the order of the menu.
    pub const ALL: [Self; 10] = [
        Self::Themes,
        Self::Tokens,
        Self::Styles,
        Self::Fluid,
        Self::Ink,
        Self::Buttons,
        Self::Inputs,
        Self::Surfaces,
        Self::Navigation,
        Self::Settings,
    ];

    fn parts(self) -> (&'static str, Icon, fn(&mut BuildCx) -> Flex) {
        match self {
            Self::Themes => ("themes", Icon::Palette, themes::page),
            Self::Tokens => ("tokens", Icon::Straighten, tokens::page),
            Self::Styles => ("styles", Icon::Brush, styles::page),
            Self::Fluid => ("fluid", Icon::FormatSize, fluid::page),
            Self::Ink => ("ink", Icon::TouchApp, ink::page),
            Self::Buttons => ("buttons", Icon::SmartButton, buttons::page),
            Self::Inputs => ("inputs", Icon::ToggleOn, inputs::page),
            Self::Surfaces => ("surfaces", Icon::Layers, surfaces::page),
            Self::Navigation => ("navigation", Icon::Explore, navigation::page),
            Self::Settings => ("settings", Icon::Settings, settings::page),
        }
    }

    /// Its name in routes, messages and file names.
    pub fn name(self) -> &'static str {
        self.parts().0
    }

    /// Where [`app`](crate::app) has to start to show it.
    pub fn route(self) -> String {
        format!("/{}", self.name())
    }

    pub(crate) fn at(route: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|page| page.route() == route)
    }

    pub(crate) fn icon(self) -> Icon {
        self.parts().1
    }

    pub(crate) fn build(self) -> Widget {
        builder(self.parts().2)
    }
}
