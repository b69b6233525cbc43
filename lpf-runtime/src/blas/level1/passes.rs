//! The loops over vectors that levels 1 and 2 are made of.

use super::accumulator::{Accumulator, Bits, Sum};
use super::real::Real;
use crate::blas::{Vector, VectorMut};
use crate::table::Marker;

/// What the old value of a result contributes to it.
#[derive(Clone, Copy)]
pub(crate) enum Start<N> {
    /// It is not read.
    Nothing,
    Itself,
    Times(N),
}

/// A multiple of a vector.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a, N, B> {
    pub(super) factor: N,
    pub(super) vector: Vector<'a, B>,
}

impl<'a, N, B> Term<'a, N, B> {
    pub(crate) fn new(factor: N, vector: Vector<'a, B>) -> Self {
        Self { factor, vector }
    }
}

/// `y = start + terms[0] + terms[1] + ...`, added from the left, where `y` has the format `Y`.
#[inline]
pub(crate) fn combine<A: Accumulator, Y: Marker>(
    start: Start<Sum<A>>,
    terms: &[Term<Sum<A>, Bits<A>>],
    mut y: VectorMut<Y::Bits>,
) {
    for i in 0..y.len() {
        let first = match start {
            // Adding to -0 changes nothing, not even the sign of a zero.
            Start::Nothing => -Real::ZERO,
            Start::Itself => Real::load::<Y>(y.get(i)),
            Start::Times(factor) => factor * Real::load::<Y>(y.get(i)),
        };
        let add = |sum, term: &Term<_, _>| sum + A::load(term.vector.get(i)) * term.factor;
        y.set(i, terms.iter().fold(first, add).store::<Y>());
    }
}

/// `y = beta y`, where a zero clears `y` without reading it.
#[inline]
pub(crate) fn scale_output<A: Accumulator, Y: Marker>(beta: Sum<A>, mut y: VectorMut<Y::Bits>) {
    if beta.is_zero() {
        (0..y.len()).for_each(|i| y.set(i, Y::encode(0.0)));
    } else if beta != Real::ONE {
        combine::<A, Y>(Start::Times(beta), &[], y);
    }
}

/// Multiplies each pair from `x` and `y` by the matrix with these rows, and writes `x` first.
pub(super) fn transform<A: Accumulator>(
    rows: [[Sum<A>; 2]; 2],
    mut x: VectorMut<Bits<A>>,
    mut y: VectorMut<Bits<A>>,
) {
    for i in 0..x.len() {
        let (old_x, old_y) = (A::load(x.get(i)), A::load(y.get(i)));
        let [new_x, new_y] = rows.map(|[left, right]| A::store(left * old_x + right * old_y));
        x.set(i, new_x);
        y.set(i, new_y);
    }
}

/// What [`reduce`] adds for an element of each vector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Summand {
    Product,
    NegatedProduct,
    /// That of the first element.
    Magnitude,
}

/// `start` plus the summands, where `x` has the format `X`.
#[inline]
pub(crate) fn reduce<A: Accumulator, X: Marker>(
    start: Sum<A>,
    summand: Summand,
    a: Vector<Bits<A>>,
    x: Vector<X::Bits>,
) -> Sum<A> {
    a.iter()
        .zip(x.iter())
        .fold(start, |sum, (a, x)| match summand {
            Summand::Product => sum + A::load(a) * Real::load::<X>(x),
            Summand::NegatedProduct => sum - A::load(a) * Real::load::<X>(x),
            Summand::Magnitude => sum + A::load(a).abs(),
        })
}
