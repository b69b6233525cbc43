//! The fast trmm and trsm. A matrix on the left is moved to the right by transposing B, so that the
//! rows of B are always independent, and threads take strips of them.

use std::ops::Range;

use super::Triangular;
use super::block::{Block, PANEL, STRIP, pieces, strips};
use super::engine::{Engine, Operand, Panel, Reach, Skip, Terms};
use super::packing::Step;
use super::threads::{self, Workspace};
use super::watch::Watch;
use crate::blas::{Diagonal, Matrix, MatrixMut, Side, Transpose, Triangle};
use crate::table::Marker;

/// The reference has loops of its own, with their own order and rounding, for each of these.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variant {
    Left,
    LeftTransposed,
    Right,
    RightTransposed,
    Wide,
}

struct Problem<'a, T: Marker> {
    engine: Engine<T, T>,
    matrix: Triangular<'a, T::Bits>,
    variant: Variant,
    /// Element `(j, k)` is the factor of column `k` of B in column `j`.
    factors: Matrix<'a, T::Bits>,
    reach: Reach,
    alpha: f32,
}

pub(super) fn multiply<T: Marker>(
    engine: Engine<T, T>,
    matrix: Triangular<T::Bits>,
    b: MatrixMut<T::Bits>,
    watch: &impl Watch,
) {
    let (side, problem) = (engine.sizes.side, Problem::new(engine, matrix));
    problem.for_each_strip(b, side, |mut b, workspace| {
        // A column is overwritten once no other needs it.
        for columns in pieces(0..b.columns(), side, problem.reach == Reach::Before) {
            problem.multiply_block(&mut b, columns, workspace, watch);
        }
    });
}

pub(super) fn solve<T: Marker>(
    engine: Engine<T, T>,
    matrix: Triangular<T::Bits>,
    b: MatrixMut<T::Bits>,
    watch: &impl Watch,
) {
    let sizes = engine.sizes;
    let (rows, unknowns) = if engine.is_wide {
        (sizes.side, sizes.side / 2)
    } else {
        (STRIP, sizes.unknowns)
    };
    let problem = Problem::new(engine, matrix);
    problem.for_each_strip(b, rows, |mut b, workspace| {
        for columns in pieces(0..b.columns(), unknowns, problem.reach == Reach::After) {
            problem.solve_block(&mut b, columns, workspace, watch);
        }
        for columns in pieces(0..b.columns(), unknowns, false) {
            problem.finish_solution(&mut b, columns, &mut workspace.sum);
        }
    });
}

impl<'a, T: Marker> Problem<'a, T> {
    fn new(engine: Engine<T, T>, matrix: Triangular<'a, T::Bits>) -> Self {
        let variant = match (matrix.side, matrix.transa) {
            _ if engine.is_wide => Variant::Wide,
            (Side::Left, Transpose::No) => Variant::Left,
            (Side::Left, Transpose::Yes) => Variant::LeftTransposed,
            (Side::Right, Transpose::No) => Variant::Right,
            (Side::Right, Transpose::Yes) => Variant::RightTransposed,
        };
        let as_stored = (matrix.side == Side::Left) == (matrix.transa == Transpose::No);
        let factors = if as_stored {
            matrix.a
        } else {
            matrix.a.transposed()
        };
        let reach = if as_stored == (matrix.uplo == Triangle::Upper) {
            Reach::After
        } else {
            Reach::Before
        };
        Self {
            engine,
            matrix,
            variant,
            factors,
            reach,
            alpha: matrix.alpha as f32,
        }
    }

    fn for_each_strip(
        &self,
        b: MatrixMut<T::Bits>,
        most_rows: usize,
        work: impl Fn(MatrixMut<T::Bits>, &mut Workspace) + Sync,
    ) {
        let b = if self.matrix.side == Side::Left {
            b.transposed()
        } else {
            b
        };
        let rows = self
            .engine
            .side(|side| b.rows().div_ceil(side))
            .min(most_rows);
        let threads = self.engine.threads.min(b.rows().div_ceil(rows));
        threads::share(threads, strips(b, rows), |(_, strip), workspace| {
            work(strip, workspace)
        });
    }

    fn terms<'b>(&'b self, b: Matrix<'b, T::Bits>) -> Terms<'b, T::Bits> {
        let skip = match self.variant {
            Variant::Left => Skip::LeftZero,
            Variant::Right | Variant::RightTransposed => Skip::RightZero,
            Variant::LeftTransposed | Variant::Wide => Skip::Nothing,
        };
        Terms {
            reach: self.reach,
            skip,
            ..Terms::new(b, self.factors)
        }
    }

    /// Whether the reference spreads each column over the others, in place of gathering a sum.
    fn spreads(&self) -> bool {
        matches!(self.variant, Variant::Left | Variant::RightTransposed)
    }

    fn multiply_block(
        &self,
        b: &mut MatrixMut<T::Bits>,
        columns: Range<usize>,
        workspace: &mut Workspace,
        watch: &impl Watch,
    ) {
        let (engine, Workspace { sum, operands, .. }) = (&self.engine, workspace);
        let rows = 0..b.rows();
        engine.load(b.view().part(rows.clone(), columns.clone()), None, sum);
        let mut terms = self.terms(b.view());
        terms.descending = self.spreads() && self.reach == Reach::Before;
        let mut last_scale = 1.0;
        match self.variant {
            Variant::Left => terms.left.scale = self.alpha,
            Variant::Right | Variant::RightTransposed => terms.right.scale = self.alpha,
            Variant::LeftTransposed | Variant::Wide => last_scale = self.alpha,
        }
        for j in columns.clone() {
            let pivot = self.matrix.pivot::<T>(j);
            let step = match self.variant {
                Variant::Left => Step::NonZeroTimes(self.alpha, pivot as f32),
                _ => Step::Times(engine.round(f64::from(terms.right.scale) * pivot)),
            };
            engine.apply(step, sum.column_mut(j - columns.start));
        }
        engine.add(sum, columns.start, &terms, terms.all(), operands);
        engine.apply(Step::Times(last_scale), sum.all_mut());
        watch.block(sum, None);
        engine.store(sum, b.part(rows, columns), None);
    }

    /// The reference skips an unknown that is zero before its division, so B keeps that value
    /// until the end.
    fn divides_last(&self) -> bool {
        self.variant == Variant::Left && self.matrix.diag == Diagonal::NonUnit
    }

    fn solve_block(
        &self,
        b: &mut MatrixMut<T::Bits>,
        columns: Range<usize>,
        workspace: &mut Workspace,
        watch: &impl Watch,
    ) {
        let (
            engine,
            Workspace {
                output,
                sum,
                operands,
                diagonal,
            },
        ) = (&self.engine, workspace);
        let (rows, backwards) = (0..b.rows(), self.reach == Reach::After);
        engine.load(b.view().part(rows.clone(), columns.clone()), None, sum);
        if self.variant != Variant::RightTransposed {
            engine.apply(Step::Times(self.alpha), sum.all_mut());
        }
        let mut terms = self.terms(b.view());
        terms.right.scale = -1.0;
        terms.left.divisors = self.divides_last().then_some(self.matrix.a);
        terms.descending = backwards && (self.spreads() || engine.is_wide);
        // Such a sum begins with the latest unknown, so no part of it can be formed in advance.
        let nearest_first = backwards && !terms.descending;
        let (solved, earlier) = (
            self.reach.common(&terms.all(), &columns),
            Terms {
                reach: Reach::All,
                ..terms
            },
        );
        if !nearest_first {
            engine.add(sum, columns.start, &earlier, solved.clone(), operands);
        }
        diagonal.left.values.reshape(rows.len(), columns.len());
        if terms.skip == Skip::LeftZero {
            diagonal.left.unscaled.reshape(rows.len(), columns.len());
        }
        for panel in pieces(columns.clone(), PANEL, backwards) {
            let panel = Panel {
                first: panel.start - columns.start,
                columns: panel,
                depth: columns.clone(),
            };
            engine.begin_panel(sum, &panel, &terms, diagonal);
            for j in pieces(panel.columns.clone(), 1, backwards).map(|column| column.start) {
                let place = j - columns.start;
                engine.finish_column(sum, &panel, j, &terms, diagonal);
                if nearest_first && !solved.is_empty() {
                    output.reshape(rows.len(), 1);
                    output.all_mut().copy_from_slice(sum.column(place));
                    engine.add(output, j, &earlier, solved.clone(), operands);
                    sum.column_mut(place).copy_from_slice(output.all());
                }
                self.divide(j, sum.column(place), &mut diagonal.left, place, watch);
            }
        }
        let unknowns = if self.divides_last() {
            sum
        } else {
            &diagonal.left.values
        };
        engine.store(unknowns, b.part(rows, columns), None);
    }

    /// Makes unknown `j` from its finished sum.
    fn divide(
        &self,
        j: usize,
        sum: &[f32],
        unknowns: &mut Operand,
        place: usize,
        watch: &impl Watch,
    ) {
        let pivot = self.matrix.pivot::<T>(j);
        let step = match self.variant {
            Variant::Left => {
                unknowns.unscaled.column_mut(place).copy_from_slice(sum);
                Step::NonZeroOver(pivot as f32)
            }
            Variant::Right | Variant::RightTransposed => {
                Step::Times(self.engine.round(1.0 / pivot))
            }
            Variant::LeftTransposed | Variant::Wide => Step::Over(pivot as f32),
        };
        let rows = unknowns.values.rows;
        let unknown = unknowns.values.column_mut(place);
        unknown.copy_from_slice(sum);
        self.engine.apply(step, unknown);
        if self.engine.is_wide {
            watch.sums(&unknown[..rows]);
            self.engine.round_to_output(unknown);
        }
    }

    fn finish_solution(
        &self,
        b: &mut MatrixMut<T::Bits>,
        columns: Range<usize>,
        block: &mut Block,
    ) {
        let scales_last = self.variant == Variant::RightTransposed && self.alpha != 1.0;
        if !scales_last && !self.divides_last() {
            return;
        }
        let b = b.part(0..b.rows(), columns.clone());
        self.engine.load(b.view(), None, block);
        for (place, j) in columns.enumerate() {
            let step = match scales_last {
                true => Step::Times(self.alpha),
                false => Step::NonZeroOver(self.matrix.pivot::<T>(j) as f32),
            };
            self.engine.apply(step, block.column_mut(place));
        }
        self.engine.store(block, b, None);
    }
}
