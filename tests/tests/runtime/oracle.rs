//! The formats as their specifications define them, and rounding by MPFR.
//!
//! Nothing here comes from `lpf-runtime`.

use std::cmp::Ordering;

use rug::Float;
use rug::float::Round;
use rug::ops::{AssignRound, Pow};

/// Far more than any format has, and enough for every `f64` and `i64`.
const WORKING_BITS: u32 = 100;

pub struct Spec {
    pub name: &'static str,
    pub bits: u32,
    pub digits: u32,
    pub emin: i32,
    pub huge: f64,
    has_infinity: bool,
}

/// All but fp64, whose ties no `f64` can hold. `programs.rs` holds that against real64.
#[rustfmt::skip]
pub static SPECS: [Spec; 5] = [
    Spec { name: "fp16", bits: 16, digits: 11, emin: -14, huge: 65504.0, has_infinity: true },
    Spec { name: "bf16", bits: 16, digits: 8, emin: -126, huge: 3.3895313892515355e38, has_infinity: true },
    Spec { name: "fp8_e4m3", bits: 8, digits: 4, emin: -6, huge: 448.0, has_infinity: false },
    Spec { name: "fp8_e5m2", bits: 8, digits: 3, emin: -14, huge: 57344.0, has_infinity: true },
    Spec { name: "fp32", bits: 32, digits: 24, emin: -126, huge: f32::MAX as f64, has_infinity: true },
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// In the order of the drivers' columns.
pub const OPERATORS: [Operator; 5] = [
    Operator::Add,
    Operator::Subtract,
    Operator::Multiply,
    Operator::Divide,
    Operator::Power,
];

impl Spec {
    pub fn is_wrapper(&self) -> bool {
        self.bits >= 32
    }

    pub fn sign_bit(&self) -> i64 {
        1 << (self.bits - 1)
    }

    /// What a positive pattern would mean if the format had no largest number.
    pub fn unbounded(&self, pattern: i64) -> f64 {
        let hidden = 1 << (self.digits - 1);
        let (field, fraction) = ((pattern / hidden) as i32, pattern % hidden);
        let significand = if field == 0 {
            fraction
        } else {
            hidden + fraction
        };
        significand as f64 * 2f64.powi(self.emin + field.max(1) - self.digits as i32)
    }

    pub fn value(&self, pattern: i64) -> f64 {
        let positive = pattern & (self.sign_bit() - 1);
        let mut magnitude = self.unbounded(positive);
        if magnitude > self.huge {
            let is_first = self.unbounded(positive - 1) == self.huge;
            magnitude = if is_first { self.overflow() } else { f64::NAN };
        }
        if pattern & self.sign_bit() == 0 {
            magnitude
        } else {
            -magnitude
        }
    }

    /// The midpoint between a positive pattern and the next.
    pub fn tie_above(&self, pattern: i64) -> f64 {
        self.unbounded(pattern)
            .midpoint(self.unbounded(pattern + 1))
    }

    /// Every pattern, or for a wrapper its edges and a seeded sample.
    pub fn patterns(&self) -> Vec<i64> {
        if self.is_wrapper() {
            let mut random = fastrand::Rng::with_seed(1);
            let sample = (0..4000).map(|_| random.i64(0..1 << self.bits));
            sample.chain(self.edges()).collect()
        } else {
            (0..1 << self.bits).collect()
        }
    }

    /// The patterns around zero, the least normal, one, the overflow and NaN, with both signs.
    pub fn edges(&self) -> Vec<i64> {
        let hidden = 1i64 << (self.digits - 1);
        let one = hidden * i64::from(1 - self.emin);
        let (top, epsilon) = (self.sign_bit(), one - hidden * i64::from(self.digits - 1));
        [
            1,
            hidden / 2,
            hidden,
            epsilon,
            one - hidden,
            one,
            one + hidden,
            top - hidden,
            top - 2,
        ]
        .into_iter()
        .flat_map(|centre| centre - 1..=centre + 1)
        .flat_map(|positive| [positive, positive | top])
        .collect()
    }

    fn overflow(&self) -> f64 {
        if self.has_infinity {
            f64::INFINITY
        } else {
            f64::NAN
        }
    }

    /// A number or an MPFR operation, rounded once to this format.
    pub fn round<T>(&self, exact: T) -> f64
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let (mut x, error) = Float::with_val_round(WORKING_BITS, exact, Round::Zero);
        if error != Ordering::Equal {
            // One more bit records what was cut off.
            x.set_prec(WORKING_BITS + 1);
            if x.is_sign_negative() {
                x.next_down()
            } else {
                x.next_up()
            }
        }
        let last_place = x.get_exp().unwrap_or(0).max(self.emin + 1) - self.digits as i32;
        let rounded = ((x >> last_place).round_even() << last_place).to_f64();
        if rounded.abs() > self.huge {
            self.overflow().copysign(rounded)
        } else {
            rounded
        }
    }

    pub fn apply(&self, operator: Operator, x: &Float, y: &Float) -> f64 {
        match operator {
            Operator::Add => self.round(x + y),
            Operator::Subtract => self.round(x - y),
            Operator::Multiply => self.round(x * y),
            Operator::Divide => self.round(x / y),
            Operator::Power => self.round(x.pow(y)),
        }
    }
}

/// An `f64` or `i64` as an MPFR number.
pub fn exact<T>(number: T) -> Float
where
    Float: rug::Assign<T>,
{
    Float::with_val(64, number)
}

/// The drivers' code for the results of `== /= < <= > >=`, one bit each.
pub fn relations(x: &Float, y: &Float) -> i64 {
    let holds = [x == y, x != y, x < y, x <= y, x > y, x >= y];
    holds
        .iter()
        .rev()
        .fold(0, |code, &bit| 2 * code + i64::from(bit))
}

/// Equality that tells the zeros apart, and under which all NaNs are one.
pub fn same(x: f64, y: f64) -> bool {
    x.to_bits() == y.to_bits() || (x.is_nan() && y.is_nan())
}
