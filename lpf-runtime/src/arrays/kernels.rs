//! What the array intrinsics compute, on contiguous elements, for the formats that are no wrappers.
//!
//! Intermediate results are numbers of the format held in `f64`, and every operation is rounded.

use crate::format::power_of_two;
use crate::table::Marker;

/// Far beyond the square of any number of these formats, and far inside the range of `f64`.
const UNLIMITED_EXPONENT: i32 = 900;

/// `x` rounded to the format's digits, with gradual underflow below `tiny` and no overflow.
#[inline]
fn round_digits<T: Marker>(x: f64, tiny: f64) -> f64 {
    let binade = f64::from_bits(x.to_bits() & f64::INFINITY.to_bits());
    let binade = binade.clamp(tiny, power_of_two(UNLIMITED_EXPONENT));
    // The anchor's last place is that of the result, so the hardware's addition does the rounding.
    let anchor = binade * const { power_of_two(f64::MANTISSA_DIGITS as i32 - T::FORMAT.digits()) };
    (x.abs() + anchor) - anchor
}

/// [`crate::Format::round`], in a form that vectorises.
#[inline]
fn round<T: Marker>(x: f64) -> f64 {
    let magnitude = round_digits::<T>(x, const { T::FORMAT.tiny() });
    if magnitude > const { T::FORMAT.huge() } {
        const { T::FORMAT.round(f64::INFINITY) }
    } else {
        magnitude
    }
    .copysign(x)
}

fn values<T: Marker>(x: &[T::Bits]) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
    x.iter().map(|&bits| T::decode(bits))
}

pub(super) fn sum<T: Marker>(x: &[T::Bits]) -> f64 {
    values::<T>(x).fold(0.0, |total, x| round::<T>(total + x))
}

pub(super) fn product<T: Marker>(x: &[T::Bits]) -> f64 {
    values::<T>(x).fold(1.0, |total, x| round::<T>(total * x))
}

/// `|x|` rounded to the format's digits, whatever its exponent.
#[inline]
pub(super) fn round_unlimited<T: Marker>(x: f64) -> f64 {
    round_digits::<T>(x, power_of_two(-UNLIMITED_EXPONENT))
}

/// `sqrt(sum(x*x))`, as if the squares and their sums had no limits on the exponent.
pub(super) fn norm2<T: Marker>(x: &[T::Bits]) -> f64 {
    let round = round_unlimited::<T>;
    let squares = values::<T>(x).map(|x| round(x * x));
    squares.fold(0.0, |total, x| round(total + x)).sqrt()
}

pub(super) fn maxval<T: Marker>(x: &[T::Bits]) -> f64 {
    maxloc::<T>(x, 0.0, false).map_or(-T::FORMAT.huge(), |index| T::decode(x[index]))
}

pub(super) fn minval<T: Marker>(x: &[T::Bits]) -> f64 {
    minloc::<T>(x, 0.0, false).map_or(T::FORMAT.huge(), |index| T::decode(x[index]))
}

pub(super) fn maxloc<T: Marker>(x: &[T::Bits], _value: f64, back: bool) -> Option<usize> {
    greatest(values::<T>(x), back)
}

pub(super) fn minloc<T: Marker>(x: &[T::Bits], _value: f64, back: bool) -> Option<usize> {
    greatest(values::<T>(x).map(|x| -x), back)
}

pub(super) fn findloc<T: Marker>(x: &[T::Bits], value: f64, back: bool) -> Option<usize> {
    if back {
        values::<T>(x).rposition(|x| x == value)
    } else {
        values::<T>(x).position(|x| x == value)
    }
}

/// A NaN wins only among NaNs.
fn greatest(
    values: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator,
    back: bool,
) -> Option<usize> {
    let better = |best: (usize, f64), next: (usize, f64)| {
        let wins = next.1 > best.1 || (best.1.is_nan() && !next.1.is_nan());
        if wins { next } else { best }
    };
    let best = if back {
        values.enumerate().rev().reduce(better)
    } else {
        values.enumerate().reduce(better)
    };
    best.map(|(index, _)| index)
}

/// `c = a b` for matrices stored by columns, where `a` and `c` have `rows` rows.
pub(super) fn matmul<T: Marker>(rows: usize, a: &[T::Bits], b: &[T::Bits], c: &mut [T::Bits]) {
    if a.is_empty() {
        return c.fill(T::encode(0.0));
    }
    let step = |total: f64, x: f64, y: f64| round::<T>(total + round::<T>(x * y));
    let columns = b.chunks(a.len() / rows).zip(c.chunks_mut(rows));
    if rows == 1 {
        for (b, c) in columns {
            let pairs = values::<T>(a).zip(values::<T>(b));
            c[0] = T::encode(pairs.fold(0.0, |total, (x, y)| step(total, x, y)));
        }
        return;
    }
    let a: Vec<f32> = values::<T>(a).map(|x| x as f32).collect();
    let mut totals = vec![0.0; rows];
    for (b, c) in columns {
        // A column's sums advance together, which vectorises and keeps the order of each.
        for (a, y) in a.chunks(rows).zip(values::<T>(b)) {
            for (total, &x) in totals.iter_mut().zip(a) {
                *total = step(*total, x.into(), y);
            }
        }
        for (c, total) in c.iter_mut().zip(&mut totals) {
            *c = T::encode(std::mem::take(total));
        }
    }
}
