//! `A = A + alpha x y'`, and its symmetric forms. Columns whose factors are zero are skipped.

use std::array;

use super::storage::ColumnsMut;
use crate::blas::level1::accumulator::{Accumulator, Bits, in_mode};
use crate::blas::level1::passes::{Start, Term, combine};
use crate::blas::{MatrixMut, Mode, Triangle, Vector, VectorMut};
use crate::table::Marker;

pub(crate) fn ger<T: Marker>(
    mode: Mode,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    y: Vector<T::Bits>,
    a: MatrixMut<T::Bits>,
) {
    in_mode!(mode, rank_one::<T>(alpha, x, y, ColumnsMut::general(a)));
}

pub(crate) fn syr<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    a: MatrixMut<T::Bits>,
) {
    in_mode!(
        mode,
        rank_one::<T>(alpha, x, x, ColumnsMut::triangle(uplo, a))
    );
}

pub(crate) fn spr<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    ap: VectorMut<T::Bits>,
) {
    let a = ColumnsMut::packed(uplo, x.len(), ap);
    in_mode!(mode, rank_one::<T>(alpha, x, x, a));
}

pub(crate) fn syr2<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    y: Vector<T::Bits>,
    a: MatrixMut<T::Bits>,
) {
    in_mode!(
        mode,
        rank_two::<T>(alpha, x, y, ColumnsMut::triangle(uplo, a))
    );
}

pub(crate) fn spr2<T: Marker>(
    mode: Mode,
    uplo: Triangle,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    y: Vector<T::Bits>,
    ap: VectorMut<T::Bits>,
) {
    let a = ColumnsMut::packed(uplo, x.len(), ap);
    in_mode!(mode, rank_two::<T>(alpha, x, y, a));
}

fn rank_one<A: Accumulator>(
    alpha: Bits<A>,
    x: Vector<Bits<A>>,
    y: Vector<Bits<A>>,
    a: ColumnsMut<Bits<A>>,
) {
    add_outer_products::<A, 1>(alpha, [x], [y], a);
}

fn rank_two<A: Accumulator>(
    alpha: Bits<A>,
    x: Vector<Bits<A>>,
    y: Vector<Bits<A>>,
    a: ColumnsMut<Bits<A>>,
) {
    add_outer_products::<A, 2>(alpha, [x, y], [y, x], a);
}

fn add_outer_products<A: Accumulator, const RANK: usize>(
    alpha: Bits<A>,
    left: [Vector<Bits<A>>; RANK],
    right: [Vector<Bits<A>>; RANK],
    mut a: ColumnsMut<Bits<A>>,
) {
    let alpha = A::load(alpha);
    if alpha.is_zero() || left[0].len() == 0 {
        return;
    }
    for j in 0..right[0].len() {
        let factors = right.map(|vector| A::load(vector.get(j)));
        if factors.iter().all(|factor| factor.is_zero()) {
            continue;
        }
        let terms: [_; RANK] =
            array::from_fn(|k| Term::new(alpha * factors[k], left[k].part(a.shape.rows(j))));
        a.update(j, |column| {
            combine::<A, A::Stored>(Start::Itself, &terms, column)
        });
    }
}
