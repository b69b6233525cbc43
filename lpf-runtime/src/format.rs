//! What describes a format: its layout, and the model numbers that follow from it.

use crate::FORMATS;

/// A binary floating-point format: a sign bit, an exponent and a fraction, with subnormals.
///
/// Its numbers travel as `f64`, which holds each of them exactly, or as bits in a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    /// The name of the Fortran type.
    pub name: &'static str,
    exponent_bits: u32,
    pub(crate) fraction_bits: u32,
    has_infinity: bool,
    is_wrapper: bool,
}

impl Format {
    pub(crate) const fn ieee(exponent_bits: u32, fraction_bits: u32) -> Self {
        Self {
            name: "",
            exponent_bits,
            fraction_bits,
            has_infinity: true,
            is_wrapper: false,
        }
    }

    /// The largest exponent holds numbers too, and only the all-ones pattern is NaN.
    pub(crate) const fn without_infinity(mut self) -> Self {
        self.has_infinity = false;
        self
    }

    pub(crate) const fn wrapper(mut self) -> Self {
        self.is_wrapper = true;
        self
    }

    pub(crate) const fn called(mut self, name: &'static str) -> Self {
        self.name = name;
        self
    }

    /// The format of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Format> {
        FORMATS.iter().find(|f| f.name.eq_ignore_ascii_case(name))
    }

    /// Whether the format has infinities. Without them, overflow gives NaN.
    pub const fn has_infinity(&self) -> bool {
        self.has_infinity
    }

    /// Whether the Fortran type only wraps a native real, whose results it must reproduce.
    pub const fn is_wrapper(&self) -> bool {
        self.is_wrapper
    }

    /// Fortran's `storage_size`.
    pub const fn storage_bits(&self) -> u32 {
        1 + self.exponent_bits + self.fraction_bits
    }

    /// Fortran's `digits`: the bits of the significand, the hidden one included.
    pub const fn digits(&self) -> i32 {
        self.fraction_bits as i32 + 1
    }

    /// Fortran's `minexponent`, one more than IEEE 754's emin.
    pub const fn min_exponent(&self) -> i32 {
        2 - self.bias()
    }

    /// Fortran's `maxexponent`, one more than IEEE 754's emax.
    pub const fn max_exponent(&self) -> i32 {
        (self.huge_bits() >> self.fraction_bits) as i32 - self.bias() + 1
    }

    /// Fortran's `precision`, in decimal digits.
    pub const fn precision(&self) -> i32 {
        decimal_exponent(1.0 / self.epsilon())
    }

    /// Fortran's `range`, the decimal exponent range.
    pub const fn range(&self) -> i32 {
        decimal_exponent(self.huge().min(1.0 / self.tiny()))
    }

    /// The largest finite number.
    pub const fn huge(&self) -> f64 {
        self.decode(self.huge_bits())
    }

    /// The smallest positive normal number.
    pub const fn tiny(&self) -> f64 {
        power_of_two(self.min_exponent() - 1)
    }

    /// The distance from 1 to the next larger number.
    pub const fn epsilon(&self) -> f64 {
        power_of_two(1 - self.digits())
    }

    pub(crate) const fn bias(&self) -> i32 {
        (1 << (self.exponent_bits - 1)) - 1
    }

    pub(crate) const fn sign_bit(&self) -> u64 {
        1 << (self.storage_bits() - 1)
    }

    /// The pattern after the largest number: infinity, or NaN where there is none.
    pub(crate) const fn overflow_bits(&self) -> u64 {
        if self.has_infinity {
            self.sign_bit() - (1 << self.fraction_bits)
        } else {
            self.sign_bit() - 1
        }
    }

    pub(crate) const fn nan_bits(&self) -> u64 {
        self.overflow_bits() | 1 << (self.fraction_bits - 1)
    }

    const fn huge_bits(&self) -> u64 {
        self.overflow_bits() - 1
    }
}

/// `2^exponent`, for an exponent in the normal range of `f64`.
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `floor(log10(x))` for `x >= 1`.
const fn decimal_exponent(mut x: f64) -> i32 {
    let mut exponent = 0;
    while x >= 10.0 {
        x /= 10.0;
        exponent += 1;
    }
    exponent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn model_numbers_are_those_of_the_specifications() {
        let two = |n| 2f64.powi(n);
        let expected = [
            ("fp16", [11, -13, 16, 3, 4], [65504.0, two(-14), two(-10)]),
            (
                "bf16",
                [8, -125, 128, 2, 37],
                [255.0 * two(120), two(-126), two(-7)],
            ),
            ("fp8_e4m3", [4, -5, 9, 0, 1], [448.0, two(-6), 0.125]),
            ("fp8_e5m2", [3, -13, 16, 0, 4], [57344.0, two(-14), 0.25]),
            (
                "fp32",
                [24, -125, 128, 6, 37],
                [f32::MAX, f32::MIN_POSITIVE, f32::EPSILON].map(f64::from),
            ),
            (
                "fp64",
                [53, -1021, 1024, 15, 307],
                [f64::MAX, f64::MIN_POSITIVE, f64::EPSILON],
            ),
        ];
        let found = FORMATS.map(|f| {
            let integers = [
                f.digits(),
                f.min_exponent(),
                f.max_exponent(),
                f.precision(),
                f.range(),
            ];
            (f.name, integers, [f.huge(), f.tiny(), f.epsilon()])
        });
        assert_eq!(found, expected);
    }

    #[test]
    fn names_ignore_case() {
        assert_eq!(Format::named("BF16"), Some(&FORMATS[1]));
        assert_eq!(Format::named("fp8"), None);
    }
}
