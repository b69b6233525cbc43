//! Fortran's `**`.
//!
//! `f64`'s `pow` is exact where the result fits, and elsewhere far closer than any power of two
//! 16-bit numbers comes to a tie, so rounding its result rounds correctly. The all-pairs test
//! checks this.

use crate::Format;

impl Format {
    /// `base**exponent` for two numbers of this format, rounded once.
    ///
    /// For a wrapper this is the value to which gfortran folds a constant expression. At run
    /// time a wrapper uses the compiler's own `**`, which can be less accurate.
    pub fn power(&self, base: f64, exponent: f64) -> f64 {
        self.round(base.powf(exponent))
    }

    /// `base**exponent` with the exact integer exponent, rounded once. See [`Format::power`].
    pub fn power_integer(&self, base: f64, exponent: i64) -> f64 {
        // The sign is taken apart, because a large exponent loses its parity as `f64`.
        let magnitude = self.power(base.abs(), exponent as f64);
        if exponent % 2 == 0 {
            magnitude
        } else {
            magnitude.copysign(base)
        }
    }
}
