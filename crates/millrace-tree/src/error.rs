//! Faults in a widget are reported with its place in the tree; the rest of the app goes on.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};

use millrace_core::extend;

use crate::ElementId;
use crate::engine::Tree;
use crate::widget::is_millrace;

/// How many of the nearest ancestors an error names.
const PATH_LENGTH: usize = 24;
/// How many errors are kept for a host that never collects them.
const KEPT_ERRORS: usize = 100;

/// A fault in one widget. It is logged through `tracing` and kept for
/// [`Ui::take_errors`](crate::Ui::take_errors).
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct UiError {
    /// The cause and the remedy.
    pub message: String,
    /// The widgets that the app placed, down to the faulty one, as in `App > Flex > Text[3]`.
    pub path: String,
    /// Where in the source the fault arose or, failing that, the widget was placed.
    pub location: Option<&'static Location<'static>>,
}

impl fmt::Display for UiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  in {}", self.message, self.path)?;
        self.location
            .map_or(Ok(()), |location| write!(f, "\n  at {location}"))
    }
}

impl std::error::Error for UiError {}

/// Why a piece of user code did not finish.
pub(crate) struct Failure {
    pub message: String,
    pub location: Option<&'static Location<'static>>,
}

impl Failure {
    pub(crate) fn catch<R>(code: impl FnOnce() -> R) -> Result<R, Self> {
        catch_unwind(AssertUnwindSafe(code)).map_err(Self::from_panic)
    }

    #[cold]
    fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        payload
            .downcast()
            .map(|failure| *failure)
            .unwrap_or_else(|payload| {
                let text = (payload.downcast_ref::<String>().map(String::as_str))
                    .or_else(|| payload.downcast_ref::<&str>().copied())
                    .unwrap_or("no message");
                Self {
                    message: format!("panicked: {text}"),
                    location: None,
                }
            })
    }
}

impl Tree {
    /// Runs user code on behalf of `element`, and reports it if it panics.
    pub(crate) fn guard<R>(
        &mut self,
        element: ElementId,
        code: impl FnOnce(&mut Self) -> R,
    ) -> Result<R, Box<UiError>> {
        self.in_zone_of(element, |tree| Failure::catch(|| code(tree)))
            .map_err(|Failure { message, location }| {
                Box::new(self.report_at(element, message, location))
            })
    }

    pub(crate) fn report(&mut self, element: ElementId, message: impl Into<String>) -> UiError {
        self.report_at(element, message.into(), None)
    }

    #[cold]
    pub(crate) fn report_at(
        &mut self,
        element: ElementId,
        message: String,
        location: Option<&'static Location<'static>>,
    ) -> UiError {
        let location = (location.filter(|location| !is_millrace(location)))
            .or_else(|| self.element_ref(element)?.location())
            .or(location);
        let error = UiError {
            message,
            path: self.path(element),
            location,
        };
        // A fault that recurs in every frame is told once, and one in the past is only shown.
        if !self.is_past(element) && !self.errors.contains(&error) {
            tracing::error!("{error}");
            if self.errors.len() == KEPT_ERRORS {
                self.errors.remove(0);
            }
            self.errors.push(error.clone());
        }
        error
    }

    pub(crate) fn path(&self, element: ElementId) -> String {
        let ancestors = self.lineage(element).take_while(|&id| {
            self.elements[id].depth >= self.app_depth && self.is_on_path_of(id, element)
        });
        let mut ancestors =
            ancestors.filter(|&id| id == element || self.elements[id].widget.is_apps());
        let mut names: Vec<String> = (ancestors.by_ref().take(PATH_LENGTH))
            .map(|id| format!("{:?}", self.elements[id].widget))
            .collect();
        if ancestors.next().is_some() {
            names.push("…".into());
        }
        names.reverse();
        names.join(" > ")
    }
}

/// A type's name without module paths: `Provider<Cubit<i32>>`.
pub fn short_type_name<T: ?Sized>() -> String {
    extend::short_type_name(std::any::type_name::<T>())
}
