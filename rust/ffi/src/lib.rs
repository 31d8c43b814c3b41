//! The bridge between the Renesis core and its Yosys pass.
