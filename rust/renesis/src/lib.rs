//! Synthesis of adiabatic dual-rail logic from conventional netlists.
