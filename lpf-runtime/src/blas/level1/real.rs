//! Numbers whose every operation is rounded to a format.

use std::cmp::Ordering;
use std::convert::identity;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::format::power_of_two;
use crate::table::Marker;
use crate::trace::{self, Operation, Rule};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// A number of the format `F`.
pub(crate) struct Real<F>(f64, PhantomData<F>);

impl<F: Marker> Real<F> {
    pub(crate) const ZERO: Self = Self::exactly(0.0);
    pub(crate) const ONE: Self = Self::exactly(1.0);

    pub(crate) const fn exactly(x: f64) -> Self {
        Self(x, PhantomData)
    }

    pub(crate) const fn constant(x: f64) -> Self {
        Self::exactly(F::FORMAT.round(x))
    }

    pub(crate) const fn power_of_two(exponent: i32) -> Self {
        Self::constant(power_of_two(exponent))
    }

    /// As [`Self::constant`], but quick.
    #[inline(always)]
    fn rounded(x: f64) -> Self {
        #[inline(never)]
        fn beyond_normal<F: Marker>(x: f64) -> f64 {
            F::FORMAT.round(x)
        }

        let dropped = const { f64::MANTISSA_DIGITS - F::FORMAT.digits() as u32 };
        let (tiny, huge) = const { (F::FORMAT.tiny().to_bits(), F::FORMAT.huge().to_bits()) };
        let magnitude = x.abs().to_bits();
        Self::exactly(if dropped == 0 {
            x
        } else if const { F::FORMAT.is_wrapper() } {
            f64::from(x as f32)
        } else if magnitude == 0 || (tiny..=huge).contains(&magnitude) {
            let (bits, unit) = (x.to_bits(), 1u64 << dropped);
            f64::from_bits((bits + unit / 2 - 1 + (bits >> dropped & 1)) & !(unit - 1))
        } else {
            beyond_normal::<F>(x)
        })
    }

    /// The result of an operation, which a traced format counts.
    #[inline(always)]
    fn result(rule: Rule, operands: [f64; 2], exact: f64) -> Self {
        #[inline(never)]
        fn counted<F: Marker>(rule: Rule, x: f64, y: f64, exact: f64) -> f64 {
            let (operands, rounded) = ([x, y], Real::<F>::rounded(exact).0);
            let operation = Operation {
                rule,
                operands,
                exact,
                rounded,
            };
            trace::count(operation, const { F::FORMAT.tiny() });
            rounded
        }

        if F::IS_TRACED {
            Self::exactly(counted::<F>(rule, operands[0], operands[1], exact))
        } else {
            Self::rounded(exact)
        }
    }

    /// The same number, for a marker of the same format.
    #[inline(always)]
    pub(crate) fn cast<G: Marker>(self) -> Real<G> {
        Real::exactly(self.0)
    }

    /// A number of `T`, which must be no wider than `F`.
    #[inline(always)]
    pub(crate) fn load<T: Marker>(bits: T::Bits) -> Self {
        let format = T::FORMAT;
        let pattern = bits.into() as u64;
        let magnitude = pattern & (format.sign_bit() - 1);
        let rebias = match magnitude {
            0 => 0,
            _ if (1 << format.fraction_bits..format.overflow_bits()).contains(&magnitude) => {
                ((f64::MAX_EXP - 1 - format.bias()) as u64) << FRACTION_BITS
            }
            _ => return Self::exactly(T::decode(bits)),
        };
        let sign = pattern & 1 << 63;
        let shifted = magnitude << (FRACTION_BITS - format.fraction_bits);
        Self::exactly(f64::from_bits(sign | (shifted + rebias)))
    }

    /// The bits of this number rounded to `T`.
    #[inline(always)]
    pub(crate) fn store<T: Marker>(self) -> T::Bits {
        #[inline(never)]
        fn copied<T: Marker>(x: f64) -> T::Bits {
            trace::count_stored(&[x]);
            T::encode(x)
        }

        if const { T::IS_TRACED && T::FORMAT.digits() == F::FORMAT.digits() } {
            copied::<T>(self.0)
        } else {
            T::narrow(self.0)
        }
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.0
    }

    pub(crate) fn to_f32(self) -> f32 {
        self.0 as f32
    }

    pub(crate) fn from_f32(x: f32) -> Self {
        Self::rounded(x.into())
    }

    pub(crate) fn is_zero(self) -> bool {
        self.0 == 0.0
    }

    pub(crate) fn is_nan(self) -> bool {
        self.0.is_nan()
    }

    pub(crate) fn abs(self) -> Self {
        Self::exactly(self.0.abs())
    }

    pub(crate) fn max(self, other: Self) -> Self {
        Self::exactly(self.0.max(other.0))
    }

    pub(crate) fn min(self, other: Self) -> Self {
        Self::exactly(self.0.min(other.0))
    }

    pub(crate) fn copysign(self, sign: Self) -> Self {
        Self::exactly(self.0.copysign(sign.0))
    }

    pub(crate) fn squared(self) -> Self {
        self * self
    }

    pub(crate) fn sqrt(self) -> Self {
        Self::result(Rule::Other, [self.0; 2], self.0.sqrt())
    }
}

macro_rules! rounded_operators {
    ($($operator:ident $method:ident $rule:ident $signed:path),*) => {$(
        impl<F: Marker> $operator for Real<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::result(Rule::$rule, [self.0, $signed(other.0)], self.0.$method(other.0))
            }
        }
    )*};
}
rounded_operators!(Add add Sum identity, Sub sub Sum Neg::neg, Mul mul Product identity, Div div Quotient identity);

impl<F: Marker> Neg for Real<F> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::exactly(-self.0)
    }
}

// Deriving these would ask the same of the marker.
impl<F> Clone for Real<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Real<F> {}

impl<F> PartialEq for Real<F> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<F> PartialOrd for Real<F> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}
