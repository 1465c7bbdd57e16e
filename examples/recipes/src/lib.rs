//! Small runnable programs, one pattern each.
