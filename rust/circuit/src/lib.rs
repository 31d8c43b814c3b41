//! Transistor circuits and ngspice decks for Renesis.
