//! The handoff tests.
