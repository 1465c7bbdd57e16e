//! A tour of Millrace's design system.
