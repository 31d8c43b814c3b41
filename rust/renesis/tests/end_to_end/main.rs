//! The command and the plugin as a user runs them, judged by Yosys, Icarus and ngspice.

mod analyze;
mod certify;
mod check;
mod command;
mod command_files;
mod convert;
mod effort;
mod entropy;
mod families;
mod icarus;
mod models;
mod names;
mod pass_cells;
mod pass_design;
mod pass_errors;
mod pass_files;
mod passes;
mod pitm;
mod real;
mod sandbox;
mod simulate;
mod workload;
