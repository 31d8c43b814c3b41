//! The workload tests.
