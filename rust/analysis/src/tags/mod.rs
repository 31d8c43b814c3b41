//! Signal probability and toggle rate.
