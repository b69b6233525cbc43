//! The fast symm. A matrix on the left is moved to the right by transposing B and C.

use super::Update;
use super::block::{Block, blocks};
use super::engine::{Engine, Reach, Terms};
use super::packing::Step;
use super::threads::{self, Workspace};
use super::watch::Watch;
use crate::blas::{Matrix, Side, Triangle};
use crate::table::Marker;

pub(super) fn multiply<T: Marker>(
    engine: Engine<T, T>,
    side: Side,
    uplo: Triangle,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    update: Update<T::Bits>,
    watch: &impl Watch,
) {
    let Update {
        alpha,
        beta,
        c,
        triangle,
    } = update;
    let (b, c) = if side == Side::Left {
        (b.transposed(), c.transposed())
    } else {
        (b, c)
    };
    let upper = if uplo == Triangle::Upper {
        a
    } else {
        a.transposed()
    };
    let size = engine.side(|side| c.rows().div_ceil(side) * c.columns().div_ceil(side));
    threads::share(
        engine.threads,
        blocks(c, size, size),
        |(top, first, c), workspace| {
            let Workspace {
                output,
                sum,
                operands,
                ..
            } = workspace;
            let (rows, columns, all) = (c.rows(), c.columns(), 0..a.rows());
            let b = b.part(top..top + rows, all.clone());
            let mut before = Terms {
                reach: Reach::Before,
                ..Terms::new(b, upper.transposed())
            };
            let mut after = Terms {
                reach: Reach::After,
                ..Terms::new(b, upper)
            };
            let add_diagonal = |scaled_b: &Block, scale: f64, output: &mut Block| {
                for j in 0..columns {
                    let factor = engine.round(scale * T::decode(a.get(first + j, first + j)));
                    engine.apply(
                        Step::PlusTimes(factor, scaled_b.column(j)),
                        output.column_mut(j),
                    );
                }
            };
            let update = Update {
                alpha,
                beta,
                c,
                triangle,
            };
            engine.load_scaled(&update, -0.0, output);
            engine.load(b.part(0..rows, first..first + columns), None, sum);
            if engine.is_wide {
                add_diagonal(sum, alpha, output);
                sum.fill(rows, columns, 0.0);
                engine.add(sum, first, &before, all.clone(), operands);
                engine.add(sum, first, &after, all, operands);
                engine.apply(Step::PlusTimes(alpha as f32, sum.all()), output.all_mut());
            } else if side == Side::Right {
                add_diagonal(sum, alpha, output);
                (before.right.scale, after.right.scale) = (alpha as f32, alpha as f32);
                engine.add(output, first, &before, all.clone(), operands);
                engine.add(output, first, &after, all, operands);
            } else {
                engine.apply(Step::Times(alpha as f32), sum.all_mut());
                add_diagonal(sum, 1.0, output);
                let (summed, mut added) = if uplo == Triangle::Upper {
                    (before, after)
                } else {
                    (after, before)
                };
                sum.fill(rows, columns, 0.0);
                engine.add(sum, first, &summed, all.clone(), operands);
                engine.apply(Step::PlusTimes(alpha as f32, sum.all()), output.all_mut());
                (added.left.scale, added.descending) = (alpha as f32, uplo == Triangle::Lower);
                engine.add(output, first, &added, all, operands);
            }
            watch.block(output, None);
            engine.store(output, update.c, None);
        },
    );
}
