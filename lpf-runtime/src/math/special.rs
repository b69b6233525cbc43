//! The special functions that `libm` lacks, or that need more care than it takes.

use std::f64::consts::FRAC_2_SQRT_PI;

use crate::format::power_of_two;

/// `libm` looks at the magnitude only, and can return a number for a negative argument.
pub(super) fn acosh(x: f64) -> f64 {
    if x < 1.0 { f64::NAN } else { libm::acosh(x) }
}

pub(super) fn erfc_scaled(x: f64) -> f64 {
    if x < 26.0 {
        return libm::exp(x * x) * libm::erfc(x);
    }
    // Here `erfc` underflows, and eight terms of the asymptotic series leave less than 2^-62.
    let step = 0.5 / (x * x);
    let series = (1..8)
        .rev()
        .fold(1.0, |tail, k| 1.0 - f64::from(2 * k - 1) * step * tail);
    0.5 * FRAC_2_SQRT_PI * series / x
}

/// NaN for an order beyond 32 bits.
pub(super) fn bessel_jn(n: i64, x: f64) -> f64 {
    let Ok(order) = i32::try_from(n.unsigned_abs()) else {
        return f64::NAN;
    };
    let of_magnitude = if (1..=8).contains(&order) && x != 0.0 && x.abs() < power_of_two(-16) {
        bessel_jn_near_zero(order, x.abs())
    } else {
        libm::jn(order, x.abs())
    };
    let is_reflected = order % 2 == 1 && x.is_sign_negative() != (n < 0);
    if is_reflected {
        -of_magnitude
    } else {
        of_magnitude
    }
}

/// The first term, `(x/2)^n / n!`, can be a tie. The second puts the result below it, even where
/// it is too small for `f64` to show. Higher orders underflow in every 16-bit format.
fn bessel_jn_near_zero(n: i32, x: f64) -> f64 {
    let (power, factorial) = (1..=n).fold((1.0, 1.0), |(power, factorial), k| {
        (power * 0.5 * x, factorial * f64::from(k))
    });
    let first: f64 = power / factorial;
    let second = first * x * x / f64::from(4 * (n + 1));
    (first - second).min(first.next_down()).max(0.0)
}

/// NaN for an order beyond 32 bits.
pub(super) fn bessel_yn(n: i64, x: f64) -> f64 {
    i32::try_from(n).map_or(f64::NAN, |order| libm::yn(order, x))
}
