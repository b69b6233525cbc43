//! Fortran's array intrinsics: reductions, locations and matrix products.

mod abi;
mod kernels;
mod lanes;
