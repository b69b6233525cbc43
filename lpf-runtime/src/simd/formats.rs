//! Conversions between a format and lanes of real32, derived from the format's constants.

use super::Simd;
use crate::format::{Format, power_of_two};
use crate::table::Marker;

const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;
const SIGN: u32 = 1 << 31;
const EXPONENT: u32 = 0xff << FRACTION_BITS;

/// Whether real32 lanes can compute in `T`: it is real32, or so much narrower that rounding a sum,
/// product or quotient to real32 first changes nothing. Other formats need plain kernels.
pub(crate) const fn fits<T: Marker>() -> bool {
    let format = T::FORMAT;
    is_real32(format) || (format.digits() <= 11 && format.bias() <= 127)
}

const fn is_real32(format: Format) -> bool {
    has_real32_range(format) && format.fraction_bits == FRACTION_BITS
}

/// Such a format is the leading bits of a real32.
const fn has_real32_range(format: Format) -> bool {
    format.bias() == 127 && format.has_infinity()
}

const fn is_binary16(format: Format) -> bool {
    format.bias() == 15 && format.fraction_bits == 10 && format.has_infinity()
}

/// The fraction bits of real32 that the format lacks.
const fn dropped_bits(format: Format) -> u32 {
    FRACTION_BITS.saturating_sub(format.fraction_bits)
}

/// Loads, stores and rounding for every format that [`fits`].
pub(crate) trait Formats: Simd {
    /// The numbers at the start of `from`, exactly.
    #[inline(always)]
    fn load<T: Marker>(self, from: &[T::Bits]) -> Self::Vector {
        let format = T::FORMAT;
        let dropped = dropped_bits(format);
        if has_real32_range(format) {
            return self.shift_left(self.load_integers(from), dropped);
        }
        let magnitude = (format.sign_bit() - 1) as u32;
        let through_halves =
            is_binary16(format) || (size_of::<T::Bits>() == 1 && format.bias() <= 15);
        let shift = 10u32.saturating_sub(format.fraction_bits);
        let mask = 0x8000 | (magnitude << shift) as u16;
        // With one exponent bit fewer than binary16, a lone NaN carries into the exponent it has there.
        let nan_carries = format.bias() == 7 && !format.has_infinity();
        let halves = if through_halves {
            self.load_halves(from, shift, mask, u16::from(nan_carries) << shift)
        } else {
            None
        };
        let x = match halves {
            Some(x) if format.bias() == 15 && format.has_infinity() => return x,
            Some(x) if nan_carries => return self.times_power_of_two(x, 15 - format.bias()),
            Some(x) => self.times_power_of_two(x, 15 - format.bias()),
            None => {
                let bits = self.shift_left(self.load_integers(from), dropped);
                let bits = self.and(bits, self.splat_bits(SIGN | magnitude << dropped));
                self.times_power_of_two(bits, 127 - format.bias())
            }
        };
        // So far infinity and NaN read as numbers beyond the largest.
        let special = match format.has_infinity() {
            true => self.or(x, self.splat_bits(EXPONENT)),
            false => self.splat(f32::NAN),
        };
        self.if_less([self.splat(format.huge() as f32), self.abs(x)], special, x)
    }

    /// Rounds any real32 lanes to `T` and stores them at the start of `to`.
    #[inline(always)]
    fn store<T: Marker>(self, x: Self::Vector, to: &mut [T::Bits]) {
        let format = T::FORMAT;
        let dropped = dropped_bits(format);
        if is_real32(format) {
            return self.store_integers(x, to);
        }
        if is_binary16(format) && self.store_halves(x, to) {
            return;
        }
        let bits = if has_real32_range(format) {
            self.shift_right(self.carry_rounding(x, dropped), dropped)
        } else {
            // The first number past the largest has the pattern of an overflow.
            let beyond = format.huge() + power_of_two(format.max_exponent() - format.digits());
            let magnitude = self.min(self.abs(x), self.splat(beyond as f32));
            let tiny = format.tiny() as f32;
            let binade = self.max(
                self.and(magnitude, self.splat_bits(EXPONENT)),
                self.splat(tiny),
            );
            // The sum's last place is the format's, so its low bits count those places.
            let sum = self.fma(binade, self.splat((1 << dropped) as f32), magnitude);
            let places = self.and(sum, self.splat_bits((1 << FRACTION_BITS) - 1));
            let exponent = self.add_bits(binade, self.splat_bits(tiny.to_bits().wrapping_neg()));
            let sign = self.and(x, self.splat_bits(SIGN));
            let sign = self.shift_right(sign, 32u32.saturating_sub(format.storage_bits()));
            self.or(
                self.add_bits(places, self.shift_right(exponent, dropped)),
                sign,
            )
        };
        let nan = self.splat_bits(format.nan_bits() as u32);
        self.store_integers(self.if_equal([x, x], bits, nan), to);
    }

    /// Rounds to `T` the result of arithmetic on numbers of `T`. A NaN from other real32 data may
    /// have a payload that this mistakes for a number; [`Formats::store`] does not.
    #[inline(always)]
    fn round<T: Marker>(self, x: Self::Vector) -> Self::Vector {
        let format = T::FORMAT;
        let dropped = dropped_bits(format);
        if is_real32(format) {
            return x;
        }
        if has_real32_range(format) {
            return self.and(
                self.carry_rounding(x, dropped),
                self.splat_bits(!0 << dropped),
            );
        }
        if is_binary16(format)
            && let Some(rounded) = self.round_to_halves(x)
        {
            return rounded;
        }
        let binade = self.and(x, self.splat_bits(EXPONENT));
        let binade = self.max(binade, self.splat(format.tiny() as f32));
        let binade = self.min(
            binade,
            self.splat(power_of_two(format.max_exponent()) as f32),
        );
        // Adding this pushes the bits to drop out of a real32, whichever sign `x` has.
        let offset = self.add_bits(binade, self.splat_bits(dropped << FRACTION_BITS | 1 << 22));
        let rounded = self.sub(self.add(x, offset), offset);
        let rounded = self.or(rounded, self.and(x, self.splat_bits(SIGN)));
        if format.has_infinity() {
            let headroom = 128 - format.max_exponent();
            self.times_power_of_two(self.times_power_of_two(rounded, headroom), -headroom)
        } else {
            let huge = self.splat(format.huge() as f32);
            self.if_less([huge, self.abs(rounded)], self.splat(f32::NAN), rounded)
        }
    }

    #[inline(always)]
    fn times_power_of_two(self, x: Self::Vector, exponent: i32) -> Self::Vector {
        self.mul(x, self.splat(power_of_two(exponent) as f32))
    }

    /// Adds what makes cutting off the last `dropped` bits round to nearest even.
    #[inline(always)]
    fn carry_rounding(self, x: Self::Vector, dropped: u32) -> Self::Vector {
        let odd = self.and(self.shift_right(x, dropped), self.splat_bits(1));
        self.add_bits(
            self.add_bits(x, self.splat_bits(((1 << dropped) - 1) >> 1)),
            odd,
        )
    }
}

impl<S: Simd> Formats for S {}
