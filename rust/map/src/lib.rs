//! Energy-driven mapping, clocking and proof for Renesis.
