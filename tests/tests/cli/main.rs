//! The command line, through the real binary.

mod convert;
mod destinations;
mod project;
mod run;
mod runtime;
