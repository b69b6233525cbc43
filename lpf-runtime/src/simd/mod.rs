//! Vectors of real32 that load, round and store any format, on the instructions this CPU has.
//!
//! A computation implements [`Kernel`] and goes through [`dispatch`]. Only code that is inlined
//! into [`Kernel::run`] is compiled for the chosen instructions, so every function and closure
//! that handles vectors must be `#[inline(always)]`.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod bytes;
mod formats;
mod path;
mod portable;
#[cfg(test)]
mod tests;

#[cfg(target_arch = "x86_64")]
pub(crate) use bytes::combine_bytes;
pub(crate) use formats::{Formats, fits};
pub use path::KernelPath;
pub(crate) use path::{Kernel, dispatch};

/// No path has more lanes.
pub(crate) const MAX_LANES: usize = 16;

/// The most multiples that are added up in one pass.
pub(crate) const MAX_TERMS: usize = 16;

/// A factor, and the contiguous elements that it multiplies.
#[derive(Clone, Copy)]
pub(crate) struct Multiple<'a, B> {
    pub factor: f32,
    pub elements: &'a [B],
}

/// The operations of one instruction set. A value of the type proves that the CPU has it.
///
/// Loads and stores touch the first `LANES` elements of a slice, or all of a shorter one. Lanes
/// past its end load as zero.
pub(crate) trait Simd: Copy {
    type Vector: Copy;
    const LANES: usize;

    /// Runs `kernel` in a function of its own, which keeps hot loops and the binary small.
    fn call<K: Kernel>(self, kernel: K) -> K::Output;

    fn splat(self, x: f32) -> Self::Vector;
    fn load_f32(self, from: &[f32]) -> Self::Vector;
    fn store_f32(self, x: Self::Vector, to: &mut [f32]);
    /// Loads integers of 1, 2 or 4 bytes, sign-extended to the lanes' bits.
    fn load_integers<I: Copy>(self, from: &[I]) -> Self::Vector;
    /// Stores the low bits of each lane as integers of 1, 2 or 4 bytes.
    fn store_integers<I: Copy>(self, x: Self::Vector, to: &mut [I]);

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a*b + c`, fused where the path can.
    fn fma(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// `b` if either is NaN.
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `b` if either is NaN.
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `if a < b { yes } else { no }`.
    fn if_less(self, ab: [Self::Vector; 2], yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// `if a == b { yes } else { no }`.
    fn if_equal(self, ab: [Self::Vector; 2], yes: Self::Vector, no: Self::Vector) -> Self::Vector;

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Adds the lanes' bits as integers, wrapping.
    fn add_bits(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_left(self, x: Self::Vector, count: u32) -> Self::Vector;
    fn shift_right(self, x: Self::Vector, count: u32) -> Self::Vector;
    /// Whether any lane has a bit set.
    fn any_bit(self, x: Self::Vector) -> bool;
    /// `a0 b0 a1 b1 ...`, in two vectors.
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// Where the hardware converts IEEE binary16: loads it from integers of 2 bytes, or from
    /// bytes that are sign-extended, shifted left by `shift` and masked with `mask`. For a byte
    /// to which adding `carry` then sets the top bit of the exponent, that bit is set.
    #[inline(always)]
    fn load_halves<I: Copy>(
        self,
        _from: &[I],
        _shift: u32,
        _mask: u16,
        _carry: u16,
    ) -> Option<Self::Vector> {
        None
    }

    /// Rounds to binary16 and stores it, if the hardware can.
    #[inline(always)]
    fn store_halves<I: Copy>(self, _x: Self::Vector, _to: &mut [I]) -> bool {
        false
    }

    /// Rounds to binary16, if the hardware can.
    #[inline(always)]
    fn round_to_halves(self, _x: Self::Vector) -> Option<Self::Vector> {
        None
    }

    /// `sum` plus the dot products of the pairs of bfloat16 in each lane of `a` and `b`, with
    /// subnormal operands and results flushed to zero. Needs [`Simd::has_dot_pairs`].
    #[inline(always)]
    fn dot_pairs(self, _a: Self::Vector, _b: Self::Vector, _sum: Self::Vector) -> Self::Vector {
        unreachable!("this path has no dot product of pairs")
    }

    #[inline(always)]
    fn has_dot_pairs(self) -> bool {
        false
    }

    /// Hints that `count` elements will be read soon. Any address will do.
    #[inline(always)]
    fn prefetch<I>(self, _start: *const I, _count: usize) {
        #[cfg(target_arch = "x86_64")]
        for offset in (0.._count * size_of::<I>()).step_by(64) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 has the instruction, and it never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(_start.cast::<i8>().wrapping_add(offset)) }
        }
    }

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0.0)
    }

    #[inline(always)]
    fn splat_bits(self, bits: u32) -> Self::Vector {
        self.splat(f32::from_bits(bits))
    }

    #[inline(always)]
    fn abs(self, x: Self::Vector) -> Self::Vector {
        self.and(x, self.splat_bits(0x7fff_ffff))
    }

    /// The larger of `|x|` and the positive `floor`; either if `x` is NaN.
    #[inline(always)]
    fn magnitude_at_least(self, x: Self::Vector, floor: Self::Vector) -> Self::Vector {
        self.max(self.abs(x), floor)
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn to_array(self, x: Self::Vector) -> [f32; MAX_LANES] {
        let mut lanes = [0.0; MAX_LANES];
        self.store_f32(x, &mut lanes);
        lanes
    }

    /// Transposes the square of the first `LANES` vectors.
    #[inline(always)]
    fn transpose(self, rows: &mut [Self::Vector; MAX_LANES]) {
        for _ in 0..Self::LANES.ilog2() {
            let old = *rows;
            for i in 0..Self::LANES / 2 {
                [rows[2 * i], rows[2 * i + 1]] = self.interleave(old[i], old[i + Self::LANES / 2]);
            }
        }
    }
}

/// Defines methods of [`Simd`] that are one expression of intrinsics on registers.
#[cfg(target_arch = "x86_64")]
macro_rules! on_registers {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, and they touch no memory.
            unsafe { $body }
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use on_registers;
