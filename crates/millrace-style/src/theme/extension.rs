//! An app's own additions to a theme.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

use crate::erased::{Erased, erased_object};

/// A value of your own type that a theme carries and blends.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// #[derive(PartialEq, Debug)]
/// struct Chart {
///     line_width: f64,
/// }
///
/// impl ThemeExtension for Chart {
///     fn blend(&self, other: Option<&Self>, t: f64) -> Self {
///         Self { line_width: self.line_width.lerp(&other.unwrap_or(self).line_width, t) }
///     }
/// }
///
/// let thin = Theme::light().with_extension(Chart { line_width: 1.0 });
/// let thick = Theme::dark().with_extension(Chart { line_width: 3.0 });
/// assert_eq!(thin.lerp(&thick, 0.5).extension(), Some(&Chart { line_width: 2.0 }));
/// ```
pub trait ThemeExtension: PartialEq + Debug + Send + Sync + Sized + 'static {
    /// This value on its way to the new theme's, which is `None` if that theme has none. One that
    /// only the new theme has is there, unchanged, from the start.
    #[must_use]
    fn blend(&self, other: Option<&Self>, t: f64) -> Self;
}

#[derive(Clone, PartialEq, Debug, Default)]
pub(super) struct Extensions(Arc<BTreeMap<TypeId, Arc<dyn AnyExtension>>>);

impl Extensions {
    pub(super) fn get<E: ThemeExtension>(&self) -> Option<&E> {
        self.0.get(&TypeId::of::<E>())?.get()
    }

    pub(super) fn insert<E: ThemeExtension>(&mut self, extension: E) {
        Arc::make_mut(&mut self.0).insert(TypeId::of::<E>(), Arc::new(extension));
    }

    pub(super) fn blend(&self, other: &Self, t: f64) -> Self {
        let mut all = BTreeMap::clone(&other.0);
        for (id, old) in self.0.iter() {
            all.insert(*id, old.blend_any(other.0.get(id).map(Arc::as_ref), t));
        }
        Self(Arc::new(all))
    }
}

trait AnyExtension: Erased {
    fn blend_any(&self, other: Option<&dyn AnyExtension>, t: f64) -> Arc<dyn AnyExtension>;
}

erased_object!(AnyExtension);

impl<E: ThemeExtension> AnyExtension for E {
    fn blend_any(&self, other: Option<&dyn AnyExtension>, t: f64) -> Arc<dyn AnyExtension> {
        Arc::new(self.blend(other.and_then(|other| other.get()), t))
    }
}
