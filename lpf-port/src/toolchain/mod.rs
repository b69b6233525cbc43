//! Builds the runtime for a Fortran compiler, and programs against that runtime.

mod blas_shim;
mod builtins;
mod cache;
mod compiler;
mod entry;
mod error;
mod install;
mod jobs;
mod library;
mod linking;
mod openmp;
mod original;
mod origins;
mod package;
mod program;
mod runtime;
mod schedule;
mod shared_library;
mod tracing;
mod tuning;

pub use cache::Cache;
pub use compiler::Compiler;
pub use error::ToolchainError;
pub use fortran_templates::Compiler as Family;
pub use program::Program;
pub use runtime::{Modules, Runtime};

type Result<T> = std::result::Result<T, ToolchainError>;
