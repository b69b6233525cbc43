//! Level 1, and the arithmetic and the loops that it shares with level 2.
//!
//! The reference's unrolled loops add from the left, so each equals the simple loop.

pub(super) mod accumulator;
mod combination;
mod lanes;
pub(super) mod passes;
pub(super) mod real;
mod reductions;
mod rotations;
mod staging;
#[cfg(test)]
mod tests;
mod traced;
mod updates;

pub(crate) use reductions::{asum, dot, dsdot, iamax, nrm2, nrm2_fp32, sdsdot};
pub(crate) use rotations::{rot, rotg, rotm, rotmg};
pub(super) use traced::worst;
pub(crate) use updates::{axpby, axpy, copy, scal, swap};
