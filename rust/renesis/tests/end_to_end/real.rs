//! The real tests.
