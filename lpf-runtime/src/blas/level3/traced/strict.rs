//! The reference's operations on a block of the output, whose rows advance together.

use std::ops::Range;

use super::super::Form;
use super::super::block::{Block, pieces, referenced_rows};
use super::SIDE;
use crate::Format;
use crate::blas::{Side, Transpose, Triangle};
use crate::trace::{self, Lanes, Multiple, Rule, Tally};

/// An element of A, by its row and column.
type Element<'a> = &'a (dyn Fn(usize, usize) -> f32 + Sync);
/// Widens some terms of the left (0) or right (1) factor, for the block's rows (0) or columns (1).
type Load<'a> = &'a dyn Fn(usize, usize, Range<usize>, &mut Block);

pub(super) struct Task<'a> {
    output: &'a mut Block,
    triangle: Option<Triangle>,
    alpha: f32,
    is_fresh: bool,
    lanes: Lanes,
    /// For the factors that each block of a column computes anew, and only the first counts.
    factors: Lanes,
}

fn column(block: &Block, j: usize) -> &[f32] {
    &block.column(j)[..block.rows]
}

fn column_mut(block: &mut Block, j: usize) -> &mut [f32] {
    let rows = block.rows;
    &mut block.column_mut(j)[..rows]
}

fn copy_of(block: &Block) -> Block {
    let mut copy = Block::default();
    copy.copy_from(block);
    copy
}

fn ordered(range: Range<usize>, descending: bool) -> impl Iterator<Item = usize> {
    pieces(range, 1, descending).map(|piece| piece.start)
}

impl<'a> Task<'a> {
    /// Scales `output`, which holds C, or zeros if `beta` is zero.
    pub fn new(
        format: Format,
        output: &'a mut Block,
        triangle: Option<Triangle>,
        alpha: f64,
        beta: f64,
    ) -> Self {
        let mut task = Self {
            output,
            triangle,
            alpha: alpha as f32,
            is_fresh: beta == 0.0,
            lanes: Lanes::new(format),
            factors: Lanes::new(format),
        };
        if !task.is_fresh {
            task.scale(beta as f32);
        }
        task
    }

    pub fn finish(mut self, is_first: bool) -> Tally {
        for j in 0..self.output.columns {
            trace::count_stored(&self.output.column(j)[self.rows(j)]);
        }
        if is_first {
            self.lanes.tally.absorb(&self.factors.tally);
        }
        self.lanes.tally
    }

    fn rows(&self, j: usize) -> Range<usize> {
        referenced_rows(self.triangle, self.output.rows, j..j + 1)
    }

    fn scale(&mut self, factor: f32) {
        for j in 0..self.output.columns {
            let rows = self.rows(j);
            self.lanes
                .scale(&mut self.output.column_mut(j)[rows], factor);
        }
    }

    /// For where the reference assigns its first term: adding to -0 changes nothing.
    fn begin_with_term(&mut self) {
        if self.is_fresh {
            self.output.all_mut().fill(-0.0);
        }
    }

    fn times_alpha(&mut self, factor: f32) -> f32 {
        match self.alpha {
            1.0 => factor,
            alpha => self.factors.operate(Rule::Product, alpha, factor),
        }
    }

    pub fn multiply(
        &mut self,
        form: Form,
        transa: Transpose,
        depth: usize,
        load: Load,
        sums: &mut Block,
    ) {
        let ways = 1 + usize::from(form == Form::Rank2K);
        if transa == Transpose::No {
            return self.spread(form, ways, depth, load);
        }
        self.begin_with_term();
        let [mut left, mut right] = <[Block; 2]>::default();
        for way in 0..ways {
            sums.fill(self.output.rows, self.output.columns, 0.0);
            for depth in pieces(0..depth, SIDE, false) {
                load(way, 0, depth.clone(), &mut left);
                load(1 - way, 1, depth.clone(), &mut right);
                let mut terms = Vec::new();
                for j in 0..sums.columns {
                    let rows = self.rows(j);
                    let term = |l| Multiple::new(right.column(l)[j], &left.column(l)[rows.clone()]);
                    terms.clear();
                    terms.extend((0..depth.len()).map(term));
                    self.lanes
                        .add_products(&mut sums.column_mut(j)[rows], &terms);
                }
            }
            for j in 0..sums.columns {
                let rows = self.rows(j);
                let term = Multiple::new(self.alpha, &sums.column(j)[rows.clone()]);
                self.lanes
                    .add_products(&mut self.output.column_mut(j)[rows], &[term]);
            }
        }
    }

    /// Adds each product to the output itself.
    fn spread(&mut self, form: Form, ways: usize, depth: usize, load: Load) {
        let [mut left, mut right, mut scaled] = <[[Block; 2]; 3]>::default();
        for depth in pieces(0..depth, SIDE, false) {
            for way in 0..ways {
                load(way, 0, depth.clone(), &mut left[way]);
                load(1 - way, 1, depth.clone(), &mut right[way]);
                scaled[way].copy_from(&right[way]);
                for l in 0..depth.len() {
                    self.factors
                        .scale(column_mut(&mut scaled[way], l), self.alpha);
                }
            }
            let mut terms = Vec::new();
            for j in 0..self.output.columns {
                let rows = self.rows(j);
                let is_zero = |l| right[..ways].iter().all(|right| right.column(l)[j] == 0.0);
                terms.clear();
                for l in (0..depth.len()).filter(|&l| form == Form::General || !is_zero(l)) {
                    for (left, scaled) in left.iter().zip(&scaled[..ways]) {
                        let elements = &left.column(l)[rows.clone()];
                        terms.push(Multiple::new(scaled.column(l)[j], elements));
                    }
                }
                self.lanes
                    .add_products(&mut self.output.column_mut(j)[rows], &terms);
            }
        }
    }

    /// With A on the left, `b` and the output are transposed.
    pub fn symm(&mut self, side: Side, uplo: Triangle, a: Element, b: &Block) {
        self.begin_with_term();
        let (order, is_upper) = (b.columns, uplo == Triangle::Upper);
        if side == Side::Right {
            for j in 0..order {
                let columns = [j].into_iter().chain(0..j).chain(j + 1..order);
                let term = |k| Multiple::new(self.times_alpha(a(k, j)), column(b, k));
                let terms = Vec::from_iter(columns.map(term));
                self.lanes.add_products(column_mut(self.output, j), &terms);
            }
            return;
        }
        let mut scaled = copy_of(b);
        for k in 0..order {
            self.lanes.scale(column_mut(&mut scaled, k), self.alpha);
        }
        for i in 0..order {
            let (summed, added) = match is_upper {
                true => (0..i, i + 1..order),
                false => (i + 1..order, 0..i),
            };
            let mut sums = vec![0.0; b.rows];
            let terms = Vec::from_iter(summed.map(|k| Multiple::new(a(k, i), column(b, k))));
            self.lanes.add_products(&mut sums, &terms);
            let term = |k| Multiple::new(a(i, k), column(&scaled, k));
            let mut terms = vec![term(i), Multiple::new(self.alpha, &sums)];
            terms.extend(ordered(added, !is_upper).map(term));
            self.lanes.add_products(column_mut(self.output, i), &terms);
        }
    }

    pub fn trmm(&mut self, shape: &Shape) {
        let (old, order) = (copy_of(self.output), self.output.columns);
        if shape.skips_unknowns() {
            for k in 0..order {
                let (values, guards) = (column_mut(self.output, k), Some(column(&old, k)));
                self.lanes.apply(Rule::Product, values, self.alpha, guards);
            }
        }
        let scaled = copy_of(self.output);
        for j in 0..order {
            let mut terms = Vec::new();
            let descending = shape.spreads() && !shape.looks_ahead;
            for (k, factor) in shape.factors(j, order, descending) {
                terms.push(Multiple {
                    factor: match shape.side {
                        Side::Left => factor,
                        Side::Right => self.times_alpha(factor),
                    },
                    elements: column(&scaled, k),
                    guards: shape.skips_unknowns().then(|| column(&old, k)),
                });
            }
            let pivot = match shape.side {
                Side::Left => (shape.a)(j, j),
                Side::Right => self.times_alpha((shape.a)(j, j)),
            };
            let sums = column_mut(self.output, j);
            let guards = shape.skips_unknowns().then(|| column(&old, j));
            self.lanes.apply(Rule::Product, sums, pivot, guards);
            self.lanes.add_products(sums, &terms);
        }
        if (shape.side, shape.transa) == (Side::Left, Transpose::Yes) {
            self.scale(self.alpha);
        }
    }

    pub fn trsm(&mut self, shape: &Shape) {
        let scales_last = (shape.side, shape.transa) == (Side::Right, Transpose::Yes);
        if !scales_last {
            self.scale(self.alpha);
        }
        let (mut undivided, order) = (copy_of(self.output), self.output.columns);
        for j in ordered(0..order, shape.looks_ahead) {
            let factors = shape.factors(j, order, shape.spreads() && shape.looks_ahead);
            let terms = Vec::from_iter(factors.map(|(k, factor)| Multiple {
                factor: -factor,
                elements: column(self.output, k),
                guards: shape.skips_unknowns().then(|| column(&undivided, k)),
            }));
            let mut sums = column(self.output, j).to_vec();
            self.lanes.add_products(&mut sums, &terms);
            column_mut(&mut undivided, j).copy_from_slice(&sums);
            let (unknowns, pivot) = (column_mut(self.output, j), (shape.a)(j, j));
            unknowns.copy_from_slice(&sums);
            if shape.side == Side::Left {
                let guards = shape.skips_unknowns().then_some(&sums[..]);
                self.lanes.apply(Rule::Quotient, unknowns, pivot, guards);
            } else {
                let reciprocal = self.factors.operate(Rule::Quotient, 1.0, pivot);
                self.lanes.scale(unknowns, reciprocal);
            }
        }
        if scales_last {
            self.scale(self.alpha);
        }
    }
}

/// A triangular matrix that acts on the rows of the block, which is transposed for one on the left.
pub(super) struct Shape<'a> {
    side: Side,
    transa: Transpose,
    a: Element<'a>,
    /// Whether a column of the block depends on later ones, and not on earlier ones.
    looks_ahead: bool,
}

impl<'a> Shape<'a> {
    pub fn new(side: Side, uplo: Triangle, transa: Transpose, a: Element<'a>) -> Self {
        let spreads = (side == Side::Left) == (transa == Transpose::No);
        Self {
            side,
            transa,
            a,
            looks_ahead: spreads == (uplo == Triangle::Upper),
        }
    }

    /// Whether the reference spreads each column over the others, in place of gathering a sum.
    fn spreads(&self) -> bool {
        (self.side == Side::Left) == (self.transa == Transpose::No)
    }

    /// Whether it leaves out the terms of an element of B that is zero.
    fn skips_unknowns(&self) -> bool {
        self.side == Side::Left && self.spreads()
    }

    /// The columns that column `j` takes, with their factors.
    fn factors(
        &self,
        j: usize,
        order: usize,
        descending: bool,
    ) -> impl Iterator<Item = (usize, f32)> {
        let others = if self.looks_ahead { j + 1..order } else { 0..j };
        let factors = ordered(others, descending).map(move |k| match self.spreads() {
            true => (k, (self.a)(j, k)),
            false => (k, (self.a)(k, j)),
        });
        factors.filter(|&(_, factor)| self.side == Side::Left || factor != 0.0)
    }
}
