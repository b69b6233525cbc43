//! Ports are compiled and run, and held against their originals.

mod axpy;
mod blas;
mod boundary;
mod collectives;
mod corpus;
mod fixtures;
mod folding;
mod formats;
mod native_kinds;
mod openmp;
mod support;
