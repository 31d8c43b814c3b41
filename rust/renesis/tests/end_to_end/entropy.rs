//! The entropy tests.
