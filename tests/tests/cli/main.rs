//! The command line, through the real binary.

mod config;
mod convert;
mod destinations;
mod includes;
mod libraries;
mod messages;
mod preprocessor;
mod project;
mod run;
mod runtime;
