//! The switched capacitance that no output observes.
