//! Fortran's array intrinsics: reductions, locations and matrix products.

mod abi;
mod kernels;
mod lanes;
mod traced;

pub(crate) use abi::{Descriptor, unpack};
