//! The manual tests.
