//! Ports are compiled and run, and held against their originals.

mod axpy;
mod blas;
mod fixtures;
mod native_kinds;
mod support;
