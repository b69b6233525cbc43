//! Conversions between a format and `f64` or integers. Each rounds once, to nearest even.

use crate::format::{Format, power_of_two};

impl Format {
    /// The bits of `x` rounded to this format. Overflow gives infinity, or NaN without one.
    #[inline]
    pub const fn encode(&self, x: f64) -> u64 {
        let magnitude = if x.is_nan() {
            self.nan_bits()
        } else if x.is_infinite() {
            self.overflow_bits()
        } else {
            let bits = x.abs().to_bits();
            let fraction = bits & ((1 << 52) - 1);
            match (bits >> 52) as i32 {
                0 => self.encode_scaled(fraction, -1074),
                biased => self.encode_scaled(fraction | 1 << 52, biased - 1075),
            }
        };
        if x.is_sign_negative() {
            magnitude | self.sign_bit()
        } else {
            magnitude
        }
    }

    /// The number that `bits` stand for. Bits beyond the storage size are ignored.
    #[inline]
    pub const fn decode(&self, bits: u64) -> f64 {
        let pattern = bits & (self.sign_bit() - 1);
        let magnitude = if pattern < self.overflow_bits() {
            let hidden_bit = 1 << self.fraction_bits;
            let fraction = (pattern % hidden_bit) as f64 * self.epsilon();
            match (pattern / hidden_bit) as i32 {
                0 => fraction * self.tiny(),
                biased => (1.0 + fraction) * power_of_two(biased - self.bias()),
            }
        } else if pattern == self.overflow_bits() && self.has_infinity() {
            f64::INFINITY
        } else {
            f64::NAN
        };
        if bits & self.sign_bit() == 0 {
            magnitude
        } else {
            -magnitude
        }
    }

    /// `x` rounded to this format.
    #[inline]
    pub const fn round(&self, x: f64) -> f64 {
        self.decode(self.encode(x))
    }

    /// `n` rounded to this format, once even where `f64` cannot hold it.
    #[inline]
    pub const fn round_integer(&self, n: i64) -> f64 {
        let magnitude = self.decode(self.encode_scaled(n.unsigned_abs(), 0));
        if n < 0 { -magnitude } else { magnitude }
    }

    /// The bits of `significand * 2^exponent`.
    #[inline]
    const fn encode_scaled(&self, significand: u64, exponent: i32) -> u64 {
        if significand == 0 {
            return 0;
        }
        let lowest = self.min_exponent() - 1;
        let leading = significand.ilog2() as i32 + exponent;
        let binade = if leading > lowest { leading } else { lowest };
        let ulps =
            shift_to_nearest_even(significand, binade - self.fraction_bits as i32 - exponent);
        // The hidden bit, and a carry out of the fraction, each add one to the exponent field.
        let bits = (((binade - lowest) as u64) << self.fraction_bits) + ulps;
        if bits < self.overflow_bits() {
            bits
        } else {
            self.overflow_bits()
        }
    }
}

/// `n / 2^shift`, rounded to the nearest integer, ties to even.
#[inline]
const fn shift_to_nearest_even(n: u64, shift: i32) -> u64 {
    match shift {
        ..=0 => n << -shift,
        1..=64 => {
            let n = n as u128;
            let below_half = (1 << (shift - 1)) - 1;
            ((n + below_half + (n >> shift & 1)) >> shift) as u64
        }
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Bit patterns of every length, from a fixed sequence.
    fn patterns() -> impl Iterator<Item = u64> {
        (0..200_000u64)
            .map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (i % 128).saturating_sub(64))
    }

    #[test]
    fn fp32_rounds_as_the_hardware_does() {
        let fp32 = Format::named("fp32").unwrap();
        for bits in patterns() {
            let (x, n) = (f64::from_bits(bits), bits as i64);
            if !x.is_nan() {
                assert_eq!(fp32.round(x).to_bits(), f64::from(x as f32).to_bits());
            }
            assert_eq!(fp32.round_integer(n), f64::from(n as f32));
        }
    }

    #[test]
    fn a_format_as_wide_as_f64_keeps_every_number() {
        let wide = Format::ieee(11, 52);
        for bits in patterns().filter(|&bits| !f64::from_bits(bits).is_nan()) {
            assert_eq!(wide.encode(f64::from_bits(bits)), bits);
            assert_eq!(wide.decode(bits).to_bits(), bits);
            assert_eq!(wide.round_integer(bits as i64), bits as i64 as f64);
        }
    }

    #[test]
    fn e4m3_overflows_to_nan() {
        let e4m3 = Format::named("fp8_e4m3").unwrap();
        assert_eq!(e4m3.round(464.0), 448.0);
        assert_eq!(e4m3.encode(465.0), 0x7f);
        assert_eq!(e4m3.encode(f64::NEG_INFINITY), 0xff);
    }
}
