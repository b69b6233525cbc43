//! How a traced build sees the real32 sums of the fast path before they are rounded.

use super::block::{Block, referenced_rows};
use crate::blas::Triangle;

pub(super) trait Watch: Sync {
    fn sums(&self, sums: &[f32]);

    fn block(&self, sums: &Block, triangle: Option<Triangle>) {
        for j in 0..sums.columns {
            self.sums(&sums.column(j)[referenced_rows(triangle, sums.rows, j..j + 1)]);
        }
    }
}

/// The watch of an ordinary build, which leaves no code.
pub(super) struct Blind;

impl Watch for Blind {
    #[inline(always)]
    fn sums(&self, _: &[f32]) {}

    #[inline(always)]
    fn block(&self, _: &Block, _: Option<Triangle>) {}
}
