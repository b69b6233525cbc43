//! The routines that make one number of a vector or two.

use super::accumulator::{Accumulator, Bits, Plain, Sum, Unwatched, in_mode};
use super::passes::{Summand, reduce};
use super::real::Real;
use crate::blas::{Mode, Vector};
use crate::table::Marker;

fn total<A: Accumulator>(summand: Summand, x: Vector<Bits<A>>, y: Vector<Bits<A>>) -> Bits<A> {
    A::store(reduce::<A, A::Stored>(Real::ZERO, summand, x, y))
}

pub(crate) fn asum<T: Marker>(mode: Mode, x: Vector<T::Bits>) -> T::Bits {
    if x.stride() <= 0 {
        return T::encode(0.0);
    }
    in_mode!(mode, total::<T>(Summand::Magnitude, x, x))
}

pub(crate) fn dot<T: Marker>(mode: Mode, x: Vector<T::Bits>, y: Vector<T::Bits>) -> T::Bits {
    in_mode!(mode, total::<T>(Summand::Product, x, y))
}

fn dot_in_real64<T: Marker>(start: f64, x: Vector<T::Bits>, y: Vector<T::Bits>) -> f64 {
    let pairs = x.iter().zip(y.iter());
    pairs.fold(start, |sum, (x, y)| sum + T::decode(x) * T::decode(y))
}

/// Sums in real64 in either mode.
pub(crate) fn sdsdot<T: Marker>(
    _: Mode,
    b: T::Bits,
    x: Vector<T::Bits>,
    y: Vector<T::Bits>,
) -> T::Bits {
    T::narrow(dot_in_real64::<T>(T::decode(b), x, y))
}

/// Sums in real64 in either mode.
pub(crate) fn dsdot<T: Marker>(_: Mode, x: Vector<T::Bits>, y: Vector<T::Bits>) -> f64 {
    dot_in_real64::<T>(0.0, x, y)
}

/// The position, from 1, of the first largest magnitude. A NaN wins only in the first place.
pub(crate) fn iamax<T: Marker>(_: Mode, x: Vector<T::Bits>) -> usize {
    if x.len() == 0 || x.stride() <= 0 {
        return 0;
    }
    // Magnitudes are ordered as their patterns are, and NaNs come last.
    let format = T::FORMAT;
    let first_nan = format.overflow_bits() + u64::from(format.has_infinity());
    let magnitude = |index| x.get(index).into() as u64 & (format.sign_bit() - 1);
    let (mut position, mut largest) = (0, magnitude(0));
    for index in 1..x.len() {
        if (largest + 1..first_nan).contains(&magnitude(index)) {
            (position, largest) = (index, magnitude(index));
        }
    }
    position + 1
}

pub(crate) fn nrm2<T: Marker>(mode: Mode, x: Vector<T::Bits>) -> T::Bits {
    in_mode!(mode, norm::<T>(x))
}

pub(crate) fn nrm2_fp32<T: Marker>(_: Mode, x: Vector<T::Bits>) -> T::Bits {
    nrm2::<T>(Mode::Wide, x)
}

fn norm<A: Accumulator>(x: Vector<Bits<A>>) -> Bits<A> {
    if A::MAY_REORDER {
        // Within these bounds no square overflowed, and those that underflowed do not count.
        let (low, high) = const { (Real::power_of_two(-60), Real::power_of_two(127)) };
        let squares = reduce::<Unwatched<A>, Plain<A>>(Real::ZERO, Summand::Product, x, x);
        let squares: Sum<A> = squares.cast();
        if low < squares && squares < high {
            return A::store(squares.sqrt());
        }
    }
    A::store(scaled_norm::<A>(x))
}

/// `n / 2`, with `n` rounded to the format first as the port does: `fp8_e5m2` lacks 18.
const fn half<F: Marker>(n: i32) -> f64 {
    F::FORMAT.round_integer(n as i64) / 2.0
}

const fn floor(x: f64) -> i32 {
    x as i32 - ((x as i32 as f64) > x) as i32
}

const fn ceiling(x: f64) -> i32 {
    -floor(-x)
}

/// Blue's algorithm: small, middling and big elements are summed apart, each at a safe scale.
fn scaled_norm<A: Accumulator>(x: Vector<Bits<A>>) -> Sum<A> {
    let [small_below, big_above, small_scale, big_scale] = const {
        let format = <A::Sum>::FORMAT;
        let (low, high, digits) = (
            format.min_exponent(),
            format.max_exponent(),
            format.digits(),
        );
        [
            Sum::<A>::power_of_two(ceiling(half::<A::Sum>(low - 1))),
            Real::power_of_two(floor(half::<A::Sum>(high - digits + 1))),
            Real::power_of_two(-floor(half::<A::Sum>(low - digits))),
            Real::power_of_two(-ceiling(half::<A::Sum>(high + digits - 1))),
        ]
    };
    let [mut small, mut middle, mut big] = [Sum::<A>::ZERO; 3];
    let mut has_big = false;
    for magnitude in x.iter().map(|x| A::load(x).abs()) {
        if magnitude > big_above {
            big = big + (magnitude * big_scale).squared();
            has_big = true;
        } else if magnitude >= small_below || magnitude.is_nan() {
            middle = middle + magnitude.squared();
        } else if !has_big {
            small = small + (magnitude * small_scale).squared();
        }
    }
    if big > Real::ZERO {
        Real::ONE / big_scale * (big + middle * big_scale * big_scale).sqrt()
    } else if small > Real::ZERO && middle.is_zero() {
        Real::ONE / small_scale * small.sqrt()
    } else if small > Real::ZERO {
        let (small, middle) = (small.sqrt() / small_scale, middle.sqrt());
        let (less, more) = if small > middle {
            (middle, small)
        } else {
            (small, middle)
        };
        (more.squared() * (Real::ONE + (less / more).squared())).sqrt()
    } else {
        middle.sqrt()
    }
}
