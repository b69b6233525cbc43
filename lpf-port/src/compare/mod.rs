//! Runs a program in several formats, and tells where it breaks.

mod evidence;
mod report;
mod trace;

pub use self::report::Report;
