//! The BLAS: its results against the reference BLAS, and its Fortran interface.

mod cases;
mod data;
mod driver;
mod interface;
mod strict;
mod wide;
