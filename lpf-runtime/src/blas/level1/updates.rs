//! The routines that scale, add and move vectors.

use super::accumulator::{Accumulator, Bits, in_mode};
use super::passes::{Start, Term, combine, scale_output};
use super::real::Real;
use crate::blas::{Mode, Vector, VectorMut};
use crate::table::Marker;

pub(crate) fn axpy<T: Marker>(
    mode: Mode,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    y: VectorMut<T::Bits>,
) {
    axpby::<T>(mode, alpha, x, T::encode(1.0), y);
}

/// `y = beta y + alpha x`. A vector whose factor is zero is not read.
#[inline]
pub(crate) fn axpby<T: Marker>(
    mode: Mode,
    alpha: T::Bits,
    x: Vector<T::Bits>,
    beta: T::Bits,
    y: VectorMut<T::Bits>,
) {
    #[inline]
    fn run<A: Accumulator>(
        alpha: Bits<A>,
        x: Vector<Bits<A>>,
        beta: Bits<A>,
        y: VectorMut<Bits<A>>,
    ) {
        let (alpha, beta) = (A::load(alpha), A::load(beta));
        if alpha.is_zero() {
            return scale_output::<A, A::Stored>(beta, y);
        }
        let start = if beta == Real::ONE {
            Start::Itself
        } else if beta.is_zero() {
            Start::Nothing
        } else {
            Start::Times(beta)
        };
        combine::<A, A::Stored>(start, &[Term::new(alpha, x)], y);
    }
    in_mode!(mode, run::<T>(alpha, x, beta, y));
}

/// As in the reference, a zero `alpha` multiplies, and so keeps NaN.
pub(crate) fn scal<T: Marker>(mode: Mode, alpha: T::Bits, x: VectorMut<T::Bits>) {
    fn run<A: Accumulator>(alpha: Bits<A>, x: VectorMut<Bits<A>>) {
        let alpha = A::load(alpha);
        if x.stride() > 0 && alpha != Real::ONE {
            combine::<A, A::Stored>(Start::Times(alpha), &[], x);
        }
    }
    in_mode!(mode, run::<T>(alpha, x));
}

/// Overlapping vectors are copied element by element, which may repeat the first ones.
pub(crate) fn copy<T: Marker>(_: Mode, x: Vector<T::Bits>, mut y: VectorMut<T::Bits>) {
    if !x.overlaps(y.view())
        && let (Some(x), Some(y)) = (x.as_slice(), y.as_mut_slice())
    {
        return y.copy_from_slice(x);
    }
    (0..x.len()).for_each(|i| y.set(i, x.get(i)));
}

pub(crate) fn swap<T: Marker>(_: Mode, mut x: VectorMut<T::Bits>, mut y: VectorMut<T::Bits>) {
    if !x.view().overlaps(y.view())
        && let (Some(x), Some(y)) = (x.as_mut_slice(), y.as_mut_slice())
    {
        return x.swap_with_slice(y);
    }
    for i in 0..x.len() {
        let old = x.get(i);
        x.set(i, y.get(i));
        y.set(i, old);
    }
}
