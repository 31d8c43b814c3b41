//! The Rényi entropies of the outputs.
