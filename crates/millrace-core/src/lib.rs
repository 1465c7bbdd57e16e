//! The foundation of Millrace.
