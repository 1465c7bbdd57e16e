//! Named values that a theme supplies.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::Arc;

use millrace_widgets::{Lerp, short_type_name};

use crate::Theme;
use crate::erased::{Erased, erased_object};

/// What a [`Token`] can stand for: anything that blends and compares.
pub trait TokenValue: Lerp + PartialEq + Debug + Send + Sync + 'static {}

impl<T: Lerp + PartialEq + Debug + Send + Sync + 'static> TokenValue for T {}

/// The name of a value that the nearest theme supplies. Two tokens are the same if their names
/// and types are.
///
/// | kind | type |
/// |---|---|
/// | colour | `Token<Color>` |
/// | text style | `Token<TextStyle>` |
/// | space, font size | `Token<Fluid>` |
/// | radius | `Token<f64>` |
/// | shadow | `Token<Vec<Shadow>>` |
/// | breakpoint | `Token<Breakpoint>` |
/// | component theme | `Token<BoxStyler>`, or any other [`TokenValue`] |
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// const SUCCESS: Token<Color> = Token::new("success");
///
/// let theme = Theme::light().with_token(SUCCESS, Color::hex(0x2E7D32));
/// let tester = Tester::new(theme_scope(theme, styled_box(BoxStyler::new().color(SUCCESS), ())));
/// assert_eq!(tester.screenshot().pixel(0, 0), Some(Color::hex(0x2E7D32)));
/// ```
pub struct Token<T> {
    name: &'static str,
    home: Home<T>,
}

enum Home<T> {
    Table(Option<fn(&Theme) -> T>),
    /// Reading the token and reading the theme's field must never disagree.
    Field(fn(&Theme) -> &T, fn(&mut Theme) -> &mut T),
}

impl<T> Token<T> {
    /// A token that is an error to use unless a theme or a scope defines it.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            home: Home::Table(None),
        }
    }

    /// A token that is worked out from the theme unless it is defined.
    pub const fn with_default(name: &'static str, default: fn(&Theme) -> T) -> Self {
        Self {
            name,
            home: Home::Table(Some(default)),
        }
    }

    pub(super) const fn field(
        name: &'static str,
        read: fn(&Theme) -> &T,
        write: fn(&mut Theme) -> &mut T,
    ) -> Self {
        Self {
            name,
            home: Home::Field(read, write),
        }
    }

    /// The name that it was made with.
    pub const fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn is_material_role(self) -> bool {
        matches!(self.home, Home::Field(..))
    }
}

impl<T: TokenValue> Token<T> {
    fn key(self) -> Key {
        (self.name, TypeId::of::<T>())
    }

    pub(super) fn read(self, theme: &Theme) -> Option<T> {
        match self.home {
            Home::Field(read, _) => Some(read(theme).clone()),
            Home::Table(default) => (theme.tokens.0.get(&self.key()))
                .and_then(|definition| definition.get::<Defined<T>>())
                .map(|defined| defined.value.clone())
                .or_else(|| Some(default?(theme))),
        }
    }

    pub(super) fn write(self, theme: &mut Theme, value: T) {
        match self.home {
            Home::Field(_, write) => *write(theme) = value,
            Home::Table(_) => {
                let defined = Arc::new(Defined { token: self, value });
                Arc::make_mut(&mut theme.tokens.0).insert(self.key(), defined);
            }
        }
    }

    pub(super) fn missing_from(self, theme: &Theme) -> MissingToken {
        let namesake = theme
            .tokens
            .0
            .iter()
            .find(|((name, _), _)| *name == self.name);
        MissingToken {
            name: self.name,
            wanted: short_type_name::<T>(),
            found: namesake.map(|(_, definition)| definition.type_name()),
        }
    }
}

impl<T> Clone for Token<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Token<T> {}

impl<T> Clone for Home<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Home<T> {}

impl<T> PartialEq for Token<T> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.is_material_role() == other.is_material_role()
    }
}

impl<T> Debug for Token<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Token({:?})", self.name)
    }
}

/// A token was used that the theme does not define.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error(
    "the {wanted} token {name:?} is not defined here{}. Give it a value with `Theme::with_token` \
     or a `token_scope` above this widget, or declare it with `Token::with_default`",
    found.as_ref().map_or(String::new(), |found| format!(", though a {found} token has that name"))
)]
pub struct MissingToken {
    name: &'static str,
    wanted: String,
    found: Option<String>,
}

type Key = (&'static str, TypeId);

/// The tokens that a theme has been given values for.
#[derive(Clone, PartialEq, Default)]
pub(super) struct Table(Arc<BTreeMap<Key, Arc<dyn Definition>>>);

impl Table {
    /// Adds what only `parent` defines.
    pub(super) fn inherit(&mut self, parent: &Self) {
        for (key, definition) in parent.0.iter() {
            if !self.0.contains_key(key) {
                Arc::make_mut(&mut self.0).insert(*key, definition.clone());
            }
        }
    }

    pub(super) fn blend(from: &Theme, to: &Theme, t: f64) -> Self {
        let mut all = from.tokens.clone();
        all.inherit(&to.tokens);
        let blended = all
            .0
            .iter()
            .map(|(key, definition)| (*key, definition.blend(from, to, t)));
        Self(Arc::new(blended.collect()))
    }
}

impl Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.values()).finish()
    }
}

trait Definition: Erased {
    fn blend(&self, from: &Theme, to: &Theme, t: f64) -> Arc<dyn Definition>;
    fn type_name(&self) -> String;
}

erased_object!(Definition);

#[derive(PartialEq, Debug)]
struct Defined<T> {
    token: Token<T>,
    value: T,
}

impl<T: TokenValue> Definition for Defined<T> {
    /// A side that lacks the token gives its default. With no default either, the value is held,
    /// so that no widget loses its token in the middle of a change.
    fn blend(&self, from: &Theme, to: &Theme, t: f64) -> Arc<dyn Definition> {
        let value = match (self.token.read(from), self.token.read(to)) {
            (Some(from), Some(to)) => from.lerp(&to, t),
            _ => self.value.clone(),
        };
        Arc::new(Self {
            token: self.token,
            value,
        })
    }

    fn type_name(&self) -> String {
        short_type_name::<T>()
    }
}
