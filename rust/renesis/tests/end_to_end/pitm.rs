//! The pitm tests.
