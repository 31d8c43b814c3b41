//! The cells tests.
