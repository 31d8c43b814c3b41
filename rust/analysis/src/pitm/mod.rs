//! The Markov chain of a sequential netlist.
