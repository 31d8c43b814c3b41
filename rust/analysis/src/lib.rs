//! What a design does under a workload. Every figure says whether it is exact, bounded or sampled.

pub mod entropy;
pub mod observability;
pub mod pitm;
pub mod tags;
pub mod vsim;
