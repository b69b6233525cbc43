//! The loops over vectors that levels 1 and 2 are made of.
//!
//! Each is defined by its plain loop here. That also serves short vectors, those that overlap, and
//! formats too wide for the vector kernels.

use std::ops::Range;

use super::accumulator::{Accumulator, Bits, Sum};
use super::real::Real;
use super::{staging, traced};
use crate::blas::{Vector, VectorMut};
use crate::simd::{MAX_LANES, fits};
use crate::table::Marker;

/// The most terms that [`combine`] takes.
pub(crate) const MAX_TERMS: usize = crate::simd::MAX_TERMS;
/// The most columns that [`reduce_columns`] takes.
pub(crate) const MAX_COLUMNS: usize = MAX_LANES;
/// Below this length, a plain loop is done before a vector kernel has begun.
const SHORTEST: usize = 3;

#[cfg(test)]
thread_local!(pub(super) static PLAIN_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

#[inline(always)]
fn vectorises<A: Accumulator>(len: usize) -> bool {
    #[cfg(test)]
    if PLAIN_ONLY.get() {
        return false;
    }
    len >= SHORTEST && const { fits::<A::Stored>() }
}

/// `0..len` in pieces of at most `width`.
#[inline(always)]
pub(crate) fn blocks(len: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        end = len.min(start + width);
        (start < end).then_some(start..end)
    })
}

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
pub(crate) fn combine<A: Accumulator, Y: Marker>(
    start: Start<Sum<A>>,
    terms: &[Term<Sum<A>, Bits<A>>],
    mut y: VectorMut<Y::Bits>,
) {
    if vectorises::<A>(y.len())
        && y.stride() != 0
        && !terms.iter().any(|term| term.vector.overlaps(y.view()))
    {
        if <A::Stored>::IS_TRACED {
            return traced::combine::<A, Y>(start, terms, y);
        }
        // Room for many terms takes time to set up.
        return match terms.len() {
            ..=2 => staging::combine::<A, Y, 2>(start, terms, y),
            _ => staging::combine::<A, Y, MAX_TERMS>(start, terms, y),
        };
    }
    for i in 0..y.len() {
        let first = match start {
            // Adding to -0 changes nothing, not even the sign of a zero.
            Start::Nothing => -Real::ZERO,
            Start::Itself => Real::load::<Y>(y.get(i)),
            Start::Times(factor) => factor * Real::load::<Y>(y.get(i)),
        };
        let add = |sum, term: &Term<_, _>| sum + A::load(term.vector.get(i)) * term.factor;
        let sum = terms.iter().fold(first, add);
        y.set(i, sum.store::<Y>());
        if Y::IS_TRACED && matches!(start, Start::Itself) {
            traced::count_if_lost([first, sum, Real::load::<Y>(y.get(i))]);
        }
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
    if vectorises::<A>(x.len())
        && x.stride() != 0
        && y.stride() != 0
        && !x.view().overlaps(y.view())
    {
        if <A::Stored>::IS_TRACED {
            return traced::transform::<A>(rows, x, y);
        }
        return staging::transform::<A>(rows, x, y);
    }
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
pub(crate) fn reduce<A: Accumulator, X: Marker>(
    start: Sum<A>,
    summand: Summand,
    a: Vector<Bits<A>>,
    x: Vector<X::Bits>,
) -> Sum<A> {
    if vectorises::<A>(a.len()) {
        if const { !<A::Stored>::IS_TRACED } {
            return staging::reduce::<A, X>(start, summand, a, x);
        } else if A::MAY_REORDER {
            return traced::reduce::<A, X>(start, summand, a, x);
        }
    }
    a.iter()
        .zip(x.iter())
        .fold(start, |sum, (a, x)| match summand {
            Summand::Product => sum + A::load(a) * Real::load::<X>(x),
            Summand::NegatedProduct => sum - A::load(a) * Real::load::<X>(x),
            Summand::Magnitude => sum + A::load(a).abs(),
        })
}

/// Adds to each sum the products of its column, which is contiguous, with `x`.
pub(crate) fn reduce_columns<A: Accumulator>(
    sums: &mut [Sum<A>],
    columns: &[Vector<Bits<A>>],
    x: Vector<Bits<A>>,
) {
    if columns.len() > MAX_COLUMNS / 4 && vectorises::<A>(x.len()) {
        if <A::Stored>::IS_TRACED {
            return traced::reduce_columns::<A>(sums, columns, x);
        }
        return staging::reduce_columns::<A>(sums, columns, x);
    }
    for (sum, &column) in sums.iter_mut().zip(columns) {
        *sum = reduce::<A, A::Stored>(*sum, Summand::Product, column, x);
    }
}
