//! The install tests.
