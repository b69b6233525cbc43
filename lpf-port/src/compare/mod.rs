//! Runs a program in several formats, and tells where it breaks.

mod accuracy;
mod advice;
mod alignment;
mod evidence;
mod judgement;
mod numbers;
mod page;
mod report;
mod trace;
mod variables;

pub use self::report::Report;
