//! `y = beta y + alpha A x`, for general and symmetric matrices.

use std::ops::Range;

use super::storage::{Columns, Shape};
use crate::blas::level1::accumulator::{Accumulator, Bits, Sum, SumBits, in_mode};
use crate::blas::level1::passes::{
    MAX_COLUMNS, MAX_TERMS, Start, Summand, Term, blocks, combine, reduce, reduce_columns,
    scale_output,
};
use crate::blas::level1::real::Real;
use crate::blas::{Matrix, Mode, Transpose, Triangle, Vector, VectorMut};
use crate::table::Marker;

/// Wide mode waits for memory, which serves more columns at once than these worse.
const WIDE_TERMS: usize = 8;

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

/// How many columns can be taken together: one, if the reference would read `x` as it changes `y`.
fn together<X: Copy, Y: Copy>(wanted: usize, x: Vector<X>, y: &VectorMut<Y>) -> usize {
    if x.overlaps(y.view()) { 1 } else { wanted }
}

#[inline]
fn column_term<'a, A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<'a, Bits<A>>,
    x: Vector<Bits<A>>,
    j: usize,
) -> Term<'a, Sum<A>, Bits<A>> {
    Term::new(alpha * A::load(x.get(j)), a.part(j, a.shape.rows(j)))
}

fn add_columns<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    let width = if a.shape.is_rectangle() {
        together(
            if A::MAY_REORDER {
                WIDE_TERMS
            } else {
                MAX_TERMS
            },
            x,
            &y,
        )
    } else {
        1
    };
    let mut terms = [Term::new(alpha, x); MAX_TERMS];
    for block in blocks(x.len(), width) {
        let terms = &mut terms[..block.len()];
        for (term, j) in terms.iter_mut().zip(block.clone()) {
            *term = column_term::<A>(alpha, a, x, j);
        }
        combine::<A, A::Sum>(Start::Itself, terms, y.part(a.shape.rows(block.start)));
    }
}

fn add_dots<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    for block in blocks(y.len(), together(MAX_COLUMNS, x, &y)) {
        let dots = column_dots::<A>(a, block.clone(), Shape::rows, x);
        for (j, dot) in block.zip(dots) {
            add_to::<A>(&mut y, j, alpha * dot);
        }
    }
}

/// Each stored column serves as a column and as a row.
fn add_symmetric<A: Accumulator>(
    alpha: Sum<A>,
    a: &Columns<Bits<A>>,
    x: Vector<Bits<A>>,
    mut y: VectorMut<SumBits<A>>,
) {
    for block in blocks(x.len(), together(MAX_COLUMNS, x, &y)) {
        let dots = column_dots::<A>(a, block.clone(), Shape::off_diagonal, x);
        for (j, dot) in block.zip(dots) {
            let term = column_term::<A>(alpha, a, x, j);
            combine::<A, A::Sum>(Start::Itself, &[term], y.part(a.shape.rows(j)));
            add_to::<A>(&mut y, j, alpha * dot);
        }
    }
}

/// The products of `x` with some columns. Over the rows that all have, the sums advance together.
fn column_dots<A: Accumulator>(
    a: &Columns<Bits<A>>,
    block: Range<usize>,
    rows: impl Fn(&Shape, usize) -> Range<usize>,
    x: Vector<Bits<A>>,
) -> [Sum<A>; MAX_COLUMNS] {
    let rows = |j| rows(&a.shape, j);
    let add = |sum: &mut Sum<A>, j, rows: Range<usize>| {
        if !rows.is_empty() {
            *sum = reduce::<A, A::Stored>(
                *sum,
                Summand::Product,
                a.part(j, rows.clone()),
                x.part(rows),
            );
        }
    };
    let mut dots = [Real::ZERO; MAX_COLUMNS];
    let sums = &mut dots[..block.len()];
    let shared = rows(block.end - 1).start..rows(block.start).end;
    if shared.is_empty() {
        sums.iter_mut()
            .zip(block)
            .for_each(|(sum, j)| add(sum, j, rows(j)));
        return dots;
    }
    let mut columns = [x; MAX_COLUMNS];
    for (k, j) in block.clone().enumerate() {
        add(&mut sums[k], j, rows(j).start..shared.start);
        columns[k] = a.part(j, shared.clone());
    }
    reduce_columns::<A>(sums, &columns[..block.len()], x.part(shared.clone()));
    sums.iter_mut()
        .zip(block)
        .for_each(|(sum, j)| add(sum, j, shared.end..rows(j).end));
    dots
}

#[inline]
fn add_to<A: Accumulator>(y: &mut VectorMut<SumBits<A>>, index: usize, term: Sum<A>) {
    y.set(index, A::store_sum(A::load_sum(y.get(index)) + term));
}
