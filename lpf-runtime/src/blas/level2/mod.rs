//! Level 2: one kernel for each operation, whether the matrix is full, banded or packed.
//!
//! A band is a matrix of as many rows as it has diagonals, and a packed triangle is a vector.

mod products;
mod rank_updates;
mod storage;
mod triangular;

pub(crate) use products::{gbmv, gemv, sbmv, spmv, symv};
pub(crate) use rank_updates::{ger, spr, spr2, syr, syr2};
pub(crate) use triangular::{tbmv, tbsv, tpmv, tpsv, trmv, trsv};
