//! `y = beta y + alpha A x`, for general and symmetric matrices.

use super::storage::Columns;
use crate::blas::level1::accumulator::{Accumulator, Bits, Sum, SumBits, in_mode};
use crate::blas::level1::passes::{Start, Summand, Term, combine, reduce, scale_output};
use crate::blas::level1::real::Real;
use crate::blas::{Matrix, Mode, Transpose, Triangle, Vector, VectorMut};
use crate::table::Marker;

#[derive(Clone, Copy)]
enum Kind {
    General(Transpose),
    Symmetric,
}

pub(crate) fn gemv<T: Marker>(
    mode: Mode,
    trans: Transpose,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    let a = Columns::general(a);
    in_mode!(
        mode,
        multiply::<T>(Kind::General(trans), alpha, &a, x, beta, y)
    );
}

#[expect(clippy::too_many_arguments, reason = "they are the reference's")]
pub(crate) fn gbmv<T: Marker>(
    mode: Mode,
    trans: Transpose,
    kl: usize,
    ku: usize,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    let rows = if trans == Transpose::No {
        y.len()
    } else {
        x.len()
    };
    let a = Columns::band(a, rows, kl, ku);
    in_mode!(
        mode,
        multiply::<T>(Kind::General(trans), alpha, &a, x, beta, y)
    );
}

pub(crate) fn symv<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    let a = Columns::triangle(uplo, a);
    in_mode!(mode, multiply::<T>(Kind::Symmetric, alpha, &a, x, beta, y));
}

pub(crate) fn sbmv<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    a: Matrix<T::Bits>,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    let a = Columns::band_triangle(uplo, a);
    in_mode!(mode, multiply::<T>(Kind::Symmetric, alpha, &a, x, beta, y));
}

pub(crate) fn spmv<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    ap: Vector<T::Bits>,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    let a = Columns::packed(uplo, x.len(), ap);
    in_mode!(mode, multiply::<T>(Kind::Symmetric, alpha, &a, x, beta, y));
}

fn multiply<A: Accumulator>(
    kind: Kind,
    alpha: Bits<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    beta: Bits<A>,
    y: VectorMut<Bits<A>>,
) {
    let (alpha, beta) = (A::load(alpha), A::load(beta));
    // The reference leaves `y` unscaled when the matrix is empty.
    if x.len() == 0 {
        return;
    }
    if alpha.is_zero() {
        return scale_output::<A, A::Stored>(beta, y);
    }
    A::accumulate(y, !beta.is_zero(), |mut y| {
        scale_output::<A, A::Sum>(beta, y.reborrow());
        match kind {
            Kind::General(Transpose::No) => add_columns::<A>(alpha, a, x, y),
            Kind::General(Transpose::Yes) => add_dots::<A>(alpha, a, x, y),
            Kind::Symmetric => add_symmetric::<A>(alpha, a, x, y),
        }
    });
}

fn add_columns<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    for j in 0..x.len() {
        let rows = a.shape.rows(j);
        let term = Term::new(alpha * A::load(x.get(j)), a.part(j, rows.clone()));
        combine::<A, A::Sum>(Start::Itself, &[term], y.part(rows));
    }
}

fn add_dots<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    for j in 0..y.len() {
        let rows = a.shape.rows(j);
        let column = a.part(j, rows.clone());
        let dot = reduce::<A, A::Stored>(Real::ZERO, Summand::Product, column, x.part(rows));
        add_to::<A>(&mut y, j, alpha * dot);
    }
}

/// Each stored column serves as a column and as a row.
fn add_symmetric<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    for j in 0..x.len() {
        let rows = a.shape.rows(j);
        let term = Term::new(alpha * A::load(x.get(j)), a.part(j, rows.clone()));
        combine::<A, A::Sum>(Start::Itself, &[term], y.part(rows));
        let rows = a.shape.off_diagonal(j);
        let column = a.part(j, rows.clone());
        let dot = reduce::<A, A::Stored>(Real::ZERO, Summand::Product, column, x.part(rows));
        add_to::<A>(&mut y, j, alpha * dot);
    }
}

#[inline]
fn add_to<A: Accumulator>(y: &mut VectorMut<SumBits<A>>, index: usize, term: Sum<A>) {
    y.set(index, A::store_sum(A::load_sum(y.get(index)) + term));
}
