//! What can go wrong with a scope.

use std::fmt;

use crate::failure::BoxError;

/// Why a [`Scope`](crate::Scope) could not add or give an entry. Each names the types involved.
#[derive(Debug)]
#[non_exhaustive]
pub enum ScopeError {
    /// Neither the scope nor any above it has the entry.
    #[non_exhaustive]
    Missing {
        /// The entry's type and id.
        entry: String,
        /// The entries that were being created and asked for it, outermost first.
        needed_by: Vec<String>,
    },
    /// The scope already has such an entry.
    #[non_exhaustive]
    Duplicate {
        /// The entry's type and id.
        entry: String,
    },
    /// Entries need each other in order to be created.
    #[non_exhaustive]
    Cycle {
        /// The entries, each needing the next.
        entries: Vec<String>,
    },
    /// The scope has closed.
    #[non_exhaustive]
    Closed {
        /// The entry's type and id.
        entry: String,
    },
    /// The entry's constructor returned an error. It is tried again at the next request.
    #[non_exhaustive]
    Failed {
        /// The entry's type and id.
        entry: String,
        /// What the constructor returned.
        cause: BoxError,
    },
}

impl fmt::Display for ScopeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing { entry, needed_by } => {
                write!(f, "no {entry} is in this scope or any above it")?;
                if !needed_by.is_empty() {
                    write!(f, " (needed by {})", needed_by.join(" -> "))?;
                }
                f.write_str(". Add it with `Scope::add` before it is asked for.")
            }
            Self::Duplicate { entry } => write!(
                f,
                "this scope already has {entry}. Give one of them an id, or override it in a \
                 child scope."
            ),
            Self::Cycle { entries } => write!(
                f,
                "entries need each other in order to be created: {}. Have one of them keep \
                 `scope.downgrade()` and ask for the other later, or move what they share into a third.",
                entries.join(" -> ")
            ),
            Self::Closed { entry } => write!(
                f,
                "the scope of {entry} has closed. Keep the scope for as long as it is used."
            ),
            Self::Failed { entry, cause } => write!(f, "{entry} could not be created: {cause}"),
        }
    }
}

impl std::error::Error for ScopeError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Failed { cause, .. } => Some(&**cause),
            _ => None,
        }
    }
}
