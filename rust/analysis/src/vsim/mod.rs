//! Four-valued simulation and justification.
