//! The runtime through its Fortran modules, on both compilers, against MPFR.

mod all_pairs;
mod arrays;
mod blas_external;
mod blas_threads;
mod conversions;
mod driver;
mod input_output;
mod intrinsics;
mod math;
mod operators;
mod oracle;
mod programs;
