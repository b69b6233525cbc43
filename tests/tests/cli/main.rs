//! The command line, through the real binary.

mod config;
mod convert;
mod destinations;
mod includes;
mod libraries;
mod messages;
mod preprocessor;
mod project;
mod revert;
mod run;
mod runtime;
