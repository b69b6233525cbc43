//! Matrix-matrix routines.
//!
//! [`reference`] defines the results of strict mode. The fast path cuts the output into blocks of
//! real32 ([`block`]), which threads share out ([`threads`]). [`engine`] adds a sequence of
//! products to a block, through the inner loops in [`rounded`] and [`wide`]. [`general`],
//! [`symmetric`] and [`triangular`] say which sequence each routine needs.

mod block;
mod engine;
mod external;
mod general;
mod packing;
mod reference;
mod rounded;
mod symmetric;
#[cfg(test)]
mod tests;
mod threads;
mod traced;
mod triangular;
mod watch;
mod wide;

use super::{Diagonal, Matrix, MatrixMut, Mode, Side, Transpose, Triangle};
use crate::simd::fits;
use crate::table::Marker;
use engine::Engine;
use watch::Blind;

/// The scalars and the output of `C = alpha*product + beta*C`.
struct Update<'a, B> {
    alpha: f64,
    beta: f64,
    c: MatrixMut<'a, B>,
    /// The part of `c` that is referenced, if not all.
    triangle: Option<Triangle>,
}

impl<'a, B: Copy> Update<'a, B> {
    fn new<T: Marker<Bits = B>>(
        alpha: B,
        beta: B,
        c: MatrixMut<'a, B>,
        triangle: Option<Triangle>,
    ) -> Self {
        Self {
            alpha: T::decode(alpha),
            beta: T::decode(beta),
            c,
            triangle,
        }
    }

    /// The reference's quick return, for sums of `depth` terms.
    fn changes_nothing(&self, depth: usize) -> bool {
        let is_empty = self.c.rows() == 0 || self.c.columns() == 0;
        is_empty || ((self.alpha == 0.0 || depth == 0) && self.beta == 1.0)
    }

    /// The fast path, unless the plain kernel is quicker or the only one.
    fn engine<T: Marker, U: Marker>(&self, mode: Mode, depth: usize) -> Option<Engine<T, U>> {
        engine(mode, self.alpha, [self.c.rows(), self.c.columns(), depth])
    }
}

/// Whether `T` takes the loops in [`traced`]. A wider format counts its events in [`reference`].
const fn has_traced_loops<T: Marker>() -> bool {
    T::IS_TRACED && fits::<T>()
}

fn engine<T: Marker, U: Marker>(mode: Mode, alpha: f64, sizes: [usize; 3]) -> Option<Engine<T, U>> {
    /// So few products take less time than packing them.
    const FEW: usize = 12;
    let products = sizes.into_iter().fold(1, usize::saturating_mul);
    let is_plain = alpha == 0.0 || products == 0 || (mode == Mode::Strict && products <= FEW);
    (fits::<T>() && !is_plain).then(|| Engine::new(mode, products))
}

/// The factors of a product, as `left * transpose(right)`.
#[derive(Clone, Copy)]
struct Product<'a, B> {
    left: Matrix<'a, B>,
    right: Matrix<'a, B>,
    /// The reference sums the products before it scales them if, and only if, A is transposed.
    transa: Transpose,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    General,
    /// Without `transa`, zeros of `right` are skipped.
    RankK,
    /// `right * transpose(left)` is added too.
    Rank2K,
}

impl<'a, B: Copy> Product<'a, B> {
    fn general(transa: Transpose, transb: Transpose, a: Matrix<'a, B>, b: Matrix<'a, B>) -> Self {
        Self {
            left: a.op(transa),
            right: b.op(transb).transposed(),
            transa,
            form: Form::General,
        }
    }

    fn depth(&self) -> usize {
        self.left.columns()
    }

    fn apply<T: Marker<Bits = B>, U: Marker>(self, mode: Mode, update: Update<U::Bits>) {
        if const { has_traced_loops::<T>() } {
            return traced::multiply::<T::Plain, U::Plain>(mode, self, update);
        }
        match update.engine::<T::Plain, U::Plain>(mode, self.depth()) {
            Some(engine) => general::multiply(engine, self, update, &Blind),
            None => reference::multiply::<T, U>(self, update),
        }
    }
}

/// The triangular matrix of trmm and trsm, with their options.
#[derive(Clone, Copy)]
struct Triangular<'a, B> {
    side: Side,
    uplo: Triangle,
    transa: Transpose,
    diag: Diagonal,
    alpha: f64,
    a: Matrix<'a, B>,
}

fn general<T: Marker, U: Marker>(
    mode: Mode,
    product: Product<T::Bits>,
    mut update: Update<U::Bits>,
) {
    if update.changes_nothing(product.depth()) {
        return;
    }
    if T::IS_TRACED
        || mode == Mode::Strict
        || !external::multiply::<T, U>(product, &mut update, &Blind)
    {
        product.apply::<T, U>(mode, update);
    }
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn gemm<T: Marker>(
    mode: Mode,
    transa: Transpose,
    transb: Transpose,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    beta: T::Bits,
    c: MatrixMut<T::Bits>,
) {
    let update = Update::new::<T>(alpha, beta, c, None);
    general::<T, T>(mode, Product::general(transa, transb, a, b), update);
}

/// sgemm on the widened `a` and `b`.
#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn gemm_fp32<T: Marker>(
    mode: Mode,
    transa: Transpose,
    transb: Transpose,
    alpha: f32,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    beta: f32,
    c: MatrixMut<f32>,
) {
    let update = Update {
        alpha: alpha.into(),
        beta: beta.into(),
        c: c.into_bits(),
        triangle: None,
    };
    general::<T, T::Wide>(mode, Product::general(transa, transb, a, b), update);
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn gemmtr<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    transa: Transpose,
    transb: Transpose,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    beta: T::Bits,
    c: MatrixMut<T::Bits>,
) {
    // Alone among its kind, the reference has no quick return here.
    let update = Update::new::<T>(alpha, beta, c, Some(uplo));
    Product::general(transa, transb, a, b).apply::<T, T>(mode, update);
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn symm<T: Marker>(
    mode: Mode,
    side: Side,
    uplo: Triangle,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    beta: T::Bits,
    c: MatrixMut<T::Bits>,
) {
    let update = Update::new::<T>(alpha, beta, c, None);
    if update.changes_nothing(a.rows()) {
        return;
    }
    if const { has_traced_loops::<T>() } {
        return traced::symm::<T::Plain>(mode, side, uplo, a, b, update);
    }
    match update.engine::<T::Plain, T::Plain>(mode, a.rows()) {
        Some(engine) => symmetric::multiply(engine, side, uplo, a, b, update, &Blind),
        None => reference::symm::<T>(side, uplo, a, b, update),
    }
}

pub(crate) fn syrk<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    trans: Transpose,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    beta: T::Bits,
    c: MatrixMut<T::Bits>,
) {
    let product = Product {
        left: a.op(trans),
        right: a.op(trans),
        transa: trans,
        form: Form::RankK,
    };
    general::<T, T>(mode, product, Update::new::<T>(alpha, beta, c, Some(uplo)));
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn syr2k<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    trans: Transpose,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    beta: T::Bits,
    c: MatrixMut<T::Bits>,
) {
    let product = Product {
        left: a.op(trans),
        right: b.op(trans),
        transa: trans,
        form: Form::Rank2K,
    };
    general::<T, T>(mode, product, Update::new::<T>(alpha, beta, c, Some(uplo)));
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn trmm<T: Marker>(
    mode: Mode,
    side: Side,
    uplo: Triangle,
    transa: Transpose,
    diag: Diagonal,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: MatrixMut<T::Bits>,
) {
    let alpha = T::decode(alpha);
    let matrix = Triangular {
        side,
        uplo,
        transa,
        diag,
        alpha,
        a,
    };
    if const { has_traced_loops::<T>() } {
        return traced::triangular::<T::Plain>(mode, false, matrix, b);
    }
    match engine::<T::Plain, T::Plain>(mode, alpha, [b.rows(), b.columns(), a.rows().div_ceil(2)]) {
        Some(engine) => triangular::multiply(engine, matrix, b, &Blind),
        None => reference::trmm::<T>(matrix, b),
    }
}

#[expect(clippy::too_many_arguments, reason = "those of the BLAS")]
pub(crate) fn trsm<T: Marker>(
    mode: Mode,
    side: Side,
    uplo: Triangle,
    transa: Transpose,
    diag: Diagonal,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    b: MatrixMut<T::Bits>,
) {
    let alpha = T::decode(alpha);
    let matrix = Triangular {
        side,
        uplo,
        transa,
        diag,
        alpha,
        a,
    };
    if const { has_traced_loops::<T>() } {
        return traced::triangular::<T::Plain>(mode, true, matrix, b);
    }
    match engine::<T::Plain, T::Plain>(mode, alpha, [b.rows(), b.columns(), a.rows().div_ceil(2)]) {
        Some(engine) => triangular::solve(engine, matrix, b, &Blind),
        None => reference::trsm::<T>(matrix, b),
    }
}
