//! Eight lanes, with AVX2, F16C and FMA.

use std::arch::x86_64::*;
use std::ptr::copy_nonoverlapping;

use super::{Kernel, Simd, on_registers};

const LANES: usize = 8;
const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("f16c")
            && is_x86_feature_detected!("fma");
        found.then_some(Self(()))
    }

    /// A register that begins with the bytes of up to `LANES` elements.
    #[inline(always)]
    fn read<I: Copy>(self, from: &[I]) -> __m256i {
        assert!(size_of::<I>() <= 4);
        // SAFETY: `self` proves AVX2, and the count fits both the slice and the register.
        unsafe {
            let mut bytes = _mm256_setzero_si256();
            if from.len() < LANES {
                copy_nonoverlapping(
                    from.as_ptr().cast(),
                    (&raw mut bytes).cast::<u8>(),
                    size_of_val(from),
                );
                return bytes;
            }
            match size_of::<I>() {
                1 => _mm256_castsi128_si256(_mm_loadl_epi64(from.as_ptr().cast())),
                2 => _mm256_castsi128_si256(_mm_loadu_si128(from.as_ptr().cast())),
                _ => _mm256_loadu_si256(from.as_ptr().cast()),
            }
        }
    }

    /// The inverse of `read`.
    #[inline(always)]
    fn write<I: Copy>(self, bytes: __m256i, to: &mut [I]) {
        assert!(size_of::<I>() <= 4);
        let start = to.as_mut_ptr();
        // SAFETY: `self` proves AVX2, and the count fits both the slice and the register.
        unsafe {
            match size_of::<I>() {
                _ if to.len() < LANES => {
                    let spilled = bytes;
                    copy_nonoverlapping((&raw const spilled).cast(), start, to.len());
                }
                1 => _mm_storel_epi64(start.cast(), _mm256_castsi256_si128(bytes)),
                2 => _mm_storeu_si128(start.cast(), _mm256_castsi256_si128(bytes)),
                _ => _mm256_storeu_si256(start.cast(), bytes),
            }
        }
    }
}

use {_mm256_castps_si256 as bits, _mm256_castsi256_ps as reals, _mm256_castsi256_si128 as low};

impl Simd for Avx2 {
    type Vector = __m256;
    const LANES: usize = LANES;

    #[inline(always)]
    fn call<K: Kernel>(self, kernel: K) -> K::Output {
        #[inline(never)]
        #[target_feature(enable = "avx2,f16c,fma")]
        fn enabled<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enabled(self, kernel) }
    }

    on_registers! {
        fn splat(x: f32) -> __m256 = _mm256_set1_ps(x);
        fn add(a: __m256, b: __m256) -> __m256 = _mm256_add_ps(a, b);
        fn sub(a: __m256, b: __m256) -> __m256 = _mm256_sub_ps(a, b);
        fn mul(a: __m256, b: __m256) -> __m256 = _mm256_mul_ps(a, b);
        fn div(a: __m256, b: __m256) -> __m256 = _mm256_div_ps(a, b);
        fn fma(a: __m256, b: __m256, c: __m256) -> __m256 = _mm256_fmadd_ps(a, b, c);
        fn min(a: __m256, b: __m256) -> __m256 = _mm256_min_ps(a, b);
        fn max(a: __m256, b: __m256) -> __m256 = _mm256_max_ps(a, b);
        fn if_less(ab: [__m256; 2], yes: __m256, no: __m256) -> __m256 =
            _mm256_blendv_ps(no, yes, _mm256_cmp_ps::<_CMP_LT_OQ>(ab[0], ab[1]));
        fn if_equal(ab: [__m256; 2], yes: __m256, no: __m256) -> __m256 =
            _mm256_blendv_ps(no, yes, _mm256_cmp_ps::<_CMP_EQ_OQ>(ab[0], ab[1]));
        fn and(a: __m256, b: __m256) -> __m256 = _mm256_and_ps(a, b);
        fn or(a: __m256, b: __m256) -> __m256 = _mm256_or_ps(a, b);
        fn add_bits(a: __m256, b: __m256) -> __m256 = reals(_mm256_add_epi32(bits(a), bits(b)));
        fn shift_left(x: __m256, count: u32) -> __m256 =
            reals(_mm256_sllv_epi32(bits(x), _mm256_set1_epi32(count as i32)));
        fn shift_right(x: __m256, count: u32) -> __m256 =
            reals(_mm256_srlv_epi32(bits(x), _mm256_set1_epi32(count as i32)));
        fn any_bit(x: __m256) -> bool = _mm256_testz_si256(bits(x), bits(x)) == 0;
        fn interleave(a: __m256, b: __m256) -> [__m256; 2] = {
            let (even, odd) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            [_mm256_permute2f128_ps::<0x20>(even, odd), _mm256_permute2f128_ps::<0x31>(even, odd)]
        };
        fn round_to_halves(x: __m256) -> Option<__m256> =
            Some(_mm256_cvtph_ps(_mm256_cvtps_ph::<NEAREST>(x)));
    }

    #[inline(always)]
    fn load_f32(self, from: &[f32]) -> __m256 {
        self.load_integers(from)
    }

    #[inline(always)]
    fn store_f32(self, x: __m256, to: &mut [f32]) {
        self.store_integers(x, to);
    }

    #[inline(always)]
    fn load_integers<I: Copy>(self, from: &[I]) -> __m256 {
        let bytes = self.read(from);
        // SAFETY: `self` proves AVX2.
        unsafe {
            reals(match size_of::<I>() {
                1 => _mm256_cvtepi8_epi32(low(bytes)),
                2 => _mm256_cvtepi16_epi32(low(bytes)),
                _ => bytes,
            })
        }
    }

    #[inline(always)]
    fn store_integers<I: Copy>(self, x: __m256, to: &mut [I]) {
        // SAFETY: `self` proves AVX2.
        let bytes = unsafe {
            // Gathers the low bytes within each half, and then joins the halves.
            let (within, across) = match size_of::<I>() {
                1 => (0x0c08_0400, _mm256_setr_epi32(0, 4, 0, 0, 0, 0, 0, 0)),
                2 => (
                    0x0d0c_0908_0504_0100,
                    _mm256_setr_epi32(0, 1, 4, 5, 0, 0, 0, 0),
                ),
                _ => return self.write(bits(x), to),
            };
            let halves = _mm256_shuffle_epi8(bits(x), _mm256_set1_epi64x(within));
            _mm256_permutevar8x32_epi32(halves, across)
        };
        self.write(bytes, to);
    }

    #[inline(always)]
    fn load_halves<I: Copy>(self, from: &[I], shift: u32, mask: u16, carry: u16) -> Option<__m256> {
        // SAFETY: `self` proves AVX2 and F16C.
        unsafe {
            let mut halves = low(self.read(from));
            if size_of::<I>() == 1 {
                halves = _mm_sll_epi16(_mm_cvtepi8_epi16(halves), _mm_cvtsi32_si128(shift as i32));
                halves = _mm_and_si128(halves, _mm_set1_epi16(mask as i16));
                let carried = _mm_add_epi16(halves, _mm_set1_epi16(carry as i16));
                halves = _mm_or_si128(halves, _mm_and_si128(carried, _mm_set1_epi16(0x4000)));
            }
            Some(_mm256_cvtph_ps(halves))
        }
    }

    #[inline(always)]
    fn store_halves<I: Copy>(self, x: __m256, to: &mut [I]) -> bool {
        // SAFETY: `self` proves AVX2 and F16C.
        let halves = unsafe { _mm256_castsi128_si256(_mm256_cvtps_ph::<NEAREST>(x)) };
        self.write(halves, to);
        true
    }
}
