//! The BLAS, generic over the format.
//!
//! A kernel is `fn NAME<T: Marker>(mode, ...)`. It takes the reference's arguments in their order,
//! with options as enums, scalars as bits, and views in place of arrays with their sizes and
//! strides. The ABI calls it with valid arguments only, but these may be empty.

mod abi;
mod checks;
mod extras;
mod level1;
mod level2;
mod level3;
mod mode;
mod routines;
mod views;

pub(crate) use level1::{dot, real::Real};
pub(crate) use level3::gemm;
pub(crate) use mode::Mode;
pub use routines::{BLAS_ROUTINES, BlasKind, BlasParameter, BlasResult, BlasRoutine};
pub(crate) use views::{Diagonal, Matrix, MatrixMut, Side, Transpose, Triangle, Vector, VectorMut};
