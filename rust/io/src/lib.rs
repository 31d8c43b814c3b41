//! Netlist readers and writers of Renesis.
