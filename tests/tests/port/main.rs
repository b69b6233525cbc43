//! Ports are compiled and run, and held against their originals.

mod axpy;
mod blas;
mod boundary;
mod fixtures;
mod folding;
mod native_kinds;
mod support;
