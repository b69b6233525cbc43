//! Fortran's array intrinsics: reductions, locations and matrix products.

mod abi;
mod kernels;
mod lanes;

pub(crate) use abi::{Descriptor, unpack};
