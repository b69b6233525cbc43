//! The elementary functions to twice the precision of an `f64`, for constants of fp64.
//!
//! gfortran rounds a constant such as `exp(1d0)` correctly. A libm can be one place off, which
//! narrower formats never see, but which would make an fp64 port differ from its original.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Within these magnitudes, both halves of a pair are normal numbers.
const RANGE: std::ops::Range<f64> = 1e-290..1e290;
/// Enough terms of the exponential series for arguments below 1.
const TERMS: u32 = 30;

const ONE: Pair = Pair(1.0, 0.0);
const LOG_OF_2: Pair = Pair(LN_2, 2.319_046_813_846_299_6e-17);
const QUARTER_TURN: Pair = Pair(FRAC_PI_2, 6.123_233_995_736_766e-17);

/// The `f64` nearest to a function's value, unless the function or its arguments are unusual.
pub(super) fn function(name: &str, arguments: &[f64]) -> Option<f64> {
    let is_moderate = |x: &f64| (1e-9..1e9).contains(&x.abs());
    let is_usual = |x: &f64| is_moderate(x) || name.starts_with("log") && RANGE.contains(x);
    arguments.iter().all(is_usual).then_some(())?;
    let arguments: Vec<_> = arguments.iter().map(|&x| Pair::from(x)).collect();
    let result = match (name, arguments.as_slice()) {
        ("exp", &[x]) => x.exp(),
        ("log", &[x]) => x.log(),
        ("log10", &[x]) => x.log() / Pair::from(10.0).log(),
        ("sin", &[x]) => x.sin_cos().0,
        ("cos", &[x]) => x.sin_cos().1,
        ("tan", &[x]) => x.sin_cos().0 / x.sin_cos().1,
        ("asin", &[x]) => angle(x, (ONE - x * x).sqrt()),
        ("acos", &[x]) => angle((ONE - x * x).sqrt(), x),
        ("atan", &[x]) => angle(x, ONE),
        ("atan" | "atan2", &[y, x]) => angle(y, x),
        ("sinh", &[x]) => (x.exp() - (-x).exp()).scaled(-1),
        ("cosh", &[x]) => (x.exp() + (-x).exp()).scaled(-1),
        ("tanh", &[x]) => (x.exp() - (-x).exp()) / (x.exp() + (-x).exp()),
        ("asinh", &[x]) if x.0 < 0.0 => -((x * x + ONE).sqrt() - x).log(),
        ("asinh", &[x]) => ((x * x + ONE).sqrt() + x).log(),
        ("acosh", &[x]) => ((x * x - ONE).sqrt() + x).log(),
        ("atanh", &[x]) => ((ONE + x) / (ONE - x)).log().scaled(-1),
        ("hypot", &[x, y]) => (x * x + y * y).sqrt(),
        _ => return None,
    };
    result.nearest()
}

/// Like [`function`], for `base**exponent`.
pub(super) fn power(base: f64, exponent: f64) -> Option<f64> {
    RANGE.contains(&base.abs()).then_some(())?;
    if exponent.fract() != 0.0 || exponent.abs() > 4096.0 {
        return (Pair::from(exponent) * Pair::from(base).log())
            .exp()
            .nearest();
    }
    // Multiplying keeps exact ties, such as `10d0**23`, exact.
    let product = (0..exponent.abs() as u32).fold(ONE, |product, _| product * base.into());
    product.nearest()?;
    if exponent < 0.0 {
        ONE / product
    } else {
        product
    }
    .nearest()
}

/// The angle of the point `(x, y)`: an estimate, and what is left when that is turned back.
fn angle(y: Pair, x: Pair) -> Pair {
    let estimate = Pair::from(libm::atan2(y.0, x.0));
    let (sin, cos) = estimate.sin_cos();
    estimate + (y * cos - x * sin) / (x * cos + y * sin)
}

/// A number as the nearest `f64` and the rest.
#[derive(Clone, Copy)]
struct Pair(f64, f64);

impl Pair {
    fn exact_sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let from_b = sum - a;
        Self(sum, (a - (sum - from_b)) + (b - from_b))
    }

    fn nearest(self) -> Option<f64> {
        RANGE.contains(&self.0.abs()).then_some(self.0)
    }

    fn scaled(self, exponent: i32) -> Self {
        Self(
            libm::scalbn(self.0, exponent),
            libm::scalbn(self.1, exponent),
        )
    }

    /// The terms `x**n/n!`, from `n = 0`.
    fn series(self) -> impl Iterator<Item = Self> {
        (1..=TERMS).scan(ONE, move |term, n| {
            Some(std::mem::replace(term, *term * self / f64::from(n).into()))
        })
    }

    fn exp(self) -> Self {
        let doublings = (self.0 / LN_2).round();
        let rest = self - LOG_OF_2 * doublings.into();
        let sum = rest.series().fold(Self::from(0.0), Add::add);
        sum.scaled(doublings as i32)
    }

    fn log(self) -> Self {
        let estimate = Self::from(libm::log(self.0));
        estimate + (self * (-estimate).exp() - ONE)
    }

    fn sqrt(self) -> Self {
        let estimate = Self::from(self.0.sqrt());
        (estimate + self / estimate).scaled(-1)
    }

    fn sin_cos(self) -> (Self, Self) {
        let quarters = (self.0 / FRAC_PI_2).round();
        let rest = self - QUARTER_TURN * quarters.into();
        // The series of `exp(ix)`, in which each term is a quarter turn beyond the one before.
        let mut sums = [Self::from(0.0); 4];
        for (term, turn) in rest.series().zip(quarters.rem_euclid(4.0) as usize..) {
            sums[turn % 4] = sums[turn % 4] + term;
        }
        (sums[1] - sums[3], sums[0] - sums[2])
    }
}

impl From<f64> for Pair {
    fn from(x: f64) -> Self {
        Self(x, 0.0)
    }
}

impl Neg for Pair {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Add for Pair {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let high = Self::exact_sum(self.0, other.0);
        Self::exact_sum(high.0, high.1 + (self.1 + other.1))
    }
}

impl Sub for Pair {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Pair {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.0 * other.0;
        let lost = self.0.mul_add(other.0, -high);
        Self::exact_sum(high, lost + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Pair {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let high = self.0 / other.0;
        Self::exact_sum(high, (self - other * high.into()).0 / other.0)
    }
}
