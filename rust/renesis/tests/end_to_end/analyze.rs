//! The analyze tests.
