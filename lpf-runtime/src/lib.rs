//! Low-precision number formats for Fortran.
//!
//! [`FORMATS`] lists the formats. A [`Format`] rounds and describes its numbers:
//!
//! ```
//! let bf16 = lpf_runtime::Format::named("bf16").unwrap();
//! assert_eq!(bf16.encode(1.0), 0x3f80);
//! assert_eq!(bf16.round_decimal("0.1"), Some(0.10009765625));
//! ```
//!
//! The Fortran modules reach the same definitions through C symbols named `lpf_FORMAT_OPERATION`.
//! Those take minutes to compile, so a crate that only needs the tables can turn off the default
//! feature `c-abi`.

#![cfg_attr(
    not(feature = "c-abi"),
    allow(dead_code, unused_imports, unused_macros)
)]

mod abi;
mod arrays;
mod blas;
mod decimal;
mod format;
mod math;
mod power;
mod rounding;
mod simd;
mod table;
mod text;
mod trace;
mod xerbla;

pub use blas::{BLAS_ROUTINES, BlasKind, BlasParameter, BlasResult, BlasRoutine};
pub use format::Format;
pub use math::{Definition, MATH_FUNCTIONS, MathFunction};
pub use simd::KernelPath;
pub use table::FORMATS;
/// For lpf-port alone: its layout changes with the runtime.
#[doc(hidden)]
pub use trace::file as trace_file;
