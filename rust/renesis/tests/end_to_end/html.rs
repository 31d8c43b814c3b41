//! The html tests.
