//! The fast gemm, gemmtr, syrk and syr2k.

use super::block::blocks;
use super::engine::{Engine, Skip, Terms};
use super::packing::Step;
use super::threads::{self, Workspace};
use super::watch::Watch;
use super::{Form, Product, Update};
use crate::blas::{Matrix, Transpose, Triangle};
use crate::table::Marker;

pub(super) fn multiply<T: Marker, U: Marker>(
    engine: Engine<T, U>,
    product: Product<T::Bits>,
    update: Update<U::Bits>,
    watch: &impl Watch,
) {
    let Update {
        alpha,
        beta,
        c,
        triangle,
    } = update;
    let side = engine.side(|side| c.rows().div_ceil(side) * c.columns().div_ceil(side));
    let referenced = blocks(c, side, side).filter(|(top, first, _)| match triangle {
        None => true,
        Some(Triangle::Upper) => top <= first,
        Some(Triangle::Lower) => top >= first,
    });
    threads::share(engine.threads, referenced, |(top, first, c), workspace| {
        let triangle = triangle.filter(|_| top == first);
        multiply_block(
            &engine,
            product,
            top,
            first,
            Update {
                alpha,
                beta,
                c,
                triangle,
            },
            workspace,
            watch,
        );
    });
}

fn multiply_block<T: Marker, U: Marker>(
    engine: &Engine<T, U>,
    product: Product<T::Bits>,
    top: usize,
    first: usize,
    update: Update<U::Bits>,
    workspace: &mut Workspace,
    watch: &impl Watch,
) {
    let Workspace {
        output,
        sum,
        operands,
        ..
    } = workspace;
    let (rows, columns, alpha) = (update.c.rows(), update.c.columns(), update.alpha as f32);
    let terms = |left, right| Terms {
        triangle: update.triangle,
        ..Terms::new(
            Matrix::part(left, top..top + rows, 0..product.depth()),
            right,
        )
    };
    let mut direct = terms(product.left, product.right);
    let mirrored = (product.form == Form::Rank2K).then(|| terms(product.right, product.left));
    if engine.is_wide || product.transa == Transpose::Yes {
        // Adding to -0 changes nothing, not even a zero.
        engine.load_scaled(&update, -0.0, output);
        for terms in [direct].iter().chain(&mirrored) {
            sum.fill(rows, columns, 0.0);
            engine.add(sum, first, terms, terms.all(), operands);
            engine.apply(Step::PlusTimes(alpha, sum.all()), output.all_mut());
        }
    } else {
        direct.right.scale = alpha;
        direct.left.interleaved = mirrored.map(|terms| terms.left.matrix);
        direct.right.interleaved = mirrored.map(|terms| terms.right.matrix);
        direct.skip = match product.form {
            Form::General => Skip::Nothing,
            Form::RankK => Skip::RightZero,
            Form::Rank2K => Skip::RightZeroPair,
        };
        engine.load_scaled(&update, 0.0, output);
        engine.add(output, first, &direct, direct.all(), operands);
    }
    watch.block(output, update.triangle);
    engine.store(output, update.c, update.triangle);
}
