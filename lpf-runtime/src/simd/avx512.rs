//! Sixteen lanes, with AVX-512 F, BW, DQ and VL, and optionally BF16.

use std::arch::asm;
use std::arch::x86_64::*;
use {_mm512_castps_si512 as bits, _mm512_castsi512_ps as reals};

use super::{Kernel, Simd, on_registers};

const LANES: usize = 16;
const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT;
/// Asks `vrangeps` for the larger magnitude, without a sign.
const LARGER_MAGNITUDE: i32 = 0b1011;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx512 {
    bf16: bool,
}

impl Avx512 {
    pub fn detect(bf16: bool) -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && (!bf16 || is_x86_feature_detected!("avx512bf16"));
        found.then_some(Self { bf16 })
    }
}

/// The lanes that a slice has elements for.
#[inline(always)]
fn present<I>(slice: &[I]) -> __mmask16 {
    if slice.len() >= LANES {
        !0
    } else {
        (1 << slice.len()) - 1
    }
}

/// `vdpbf16ps`. Its intrinsic would need a second copy of each kernel, compiled for BF16.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn dot_bf16(a: __m512, b: __m512, mut sum: __m512) -> __m512 {
    // SAFETY: the caller knows that the CPU has AVX512-BF16. Not being `pure`, the instruction
    // stays behind that check.
    unsafe {
        asm!(
            "vdpbf16ps {}, {}, {}",
            inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b,
            options(nomem, nostack, preserves_flags),
        );
    }
    sum
}

impl Simd for Avx512 {
    type Vector = __m512;
    const LANES: usize = LANES;

    #[inline(always)]
    fn call<K: Kernel>(self, kernel: K) -> K::Output {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
        fn enabled<K: Kernel>(simd: Avx512, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enabled(self, kernel) }
    }

    on_registers! {
        fn splat(x: f32) -> __m512 = _mm512_set1_ps(x);
        fn add(a: __m512, b: __m512) -> __m512 = _mm512_add_ps(a, b);
        fn sub(a: __m512, b: __m512) -> __m512 = _mm512_sub_ps(a, b);
        fn mul(a: __m512, b: __m512) -> __m512 = _mm512_mul_ps(a, b);
        fn div(a: __m512, b: __m512) -> __m512 = _mm512_div_ps(a, b);
        fn fma(a: __m512, b: __m512, c: __m512) -> __m512 = _mm512_fmadd_ps(a, b, c);
        fn min(a: __m512, b: __m512) -> __m512 = _mm512_min_ps(a, b);
        fn max(a: __m512, b: __m512) -> __m512 = _mm512_max_ps(a, b);
        fn magnitude_at_least(x: __m512, floor: __m512) -> __m512 =
            _mm512_range_ps::<LARGER_MAGNITUDE>(x, floor);
        fn if_less(ab: [__m512; 2], yes: __m512, no: __m512) -> __m512 =
            _mm512_mask_blend_ps(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(ab[0], ab[1]), no, yes);
        fn if_equal(ab: [__m512; 2], yes: __m512, no: __m512) -> __m512 =
            _mm512_mask_blend_ps(_mm512_cmp_ps_mask::<_CMP_EQ_OQ>(ab[0], ab[1]), no, yes);
        fn and(a: __m512, b: __m512) -> __m512 = _mm512_and_ps(a, b);
        fn or(a: __m512, b: __m512) -> __m512 = _mm512_or_ps(a, b);
        fn add_bits(a: __m512, b: __m512) -> __m512 = reals(_mm512_add_epi32(bits(a), bits(b)));
        fn shift_left(x: __m512, count: u32) -> __m512 =
            reals(_mm512_sllv_epi32(bits(x), _mm512_set1_epi32(count as i32)));
        fn shift_right(x: __m512, count: u32) -> __m512 =
            reals(_mm512_srlv_epi32(bits(x), _mm512_set1_epi32(count as i32)));
        fn any_bit(x: __m512) -> bool = _mm512_test_epi32_mask(bits(x), bits(x)) != 0;
        fn interleave(a: __m512, b: __m512) -> [__m512; 2] = {
            let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
            [_mm512_permutex2var_ps(a, low, b), _mm512_permutex2var_ps(a, high, b)]
        };
        fn round_to_halves(x: __m512) -> Option<__m512> =
            Some(_mm512_cvtph_ps(_mm512_cvtps_ph::<NEAREST>(x)));
    }

    #[inline(always)]
    fn has_dot_pairs(self) -> bool {
        self.bf16
    }

    #[inline(always)]
    fn dot_pairs(self, a: __m512, b: __m512, sum: __m512) -> __m512 {
        assert!(self.bf16);
        // SAFETY: `bf16` is only set if the CPU has AVX512-BF16.
        unsafe { dot_bf16(a, b, sum) }
    }

    #[inline(always)]
    fn load_f32(self, from: &[f32]) -> __m512 {
        self.load_integers(from)
    }

    #[inline(always)]
    fn store_f32(self, x: __m512, to: &mut [f32]) {
        self.store_integers(x, to);
    }

    #[inline(always)]
    fn load_integers<I: Copy>(self, from: &[I]) -> __m512 {
        let (lanes, start) = (present(from), from.as_ptr());
        // SAFETY: `self` proves AVX-512, and the mask keeps the access within the slice.
        unsafe {
            reals(match size_of::<I>() {
                1 => _mm512_cvtepi8_epi32(_mm_maskz_loadu_epi8(lanes, start.cast())),
                2 => _mm512_cvtepi16_epi32(_mm256_maskz_loadu_epi16(lanes, start.cast())),
                _ => _mm512_maskz_loadu_epi32(lanes, start.cast()),
            })
        }
    }

    #[inline(always)]
    fn store_integers<I: Copy>(self, x: __m512, to: &mut [I]) {
        let (lanes, start) = (present(to), to.as_mut_ptr());
        // SAFETY: `self` proves AVX-512, and the mask keeps the access within the slice.
        unsafe {
            match size_of::<I>() {
                1 => _mm_mask_storeu_epi8(start.cast(), lanes, _mm512_cvtepi32_epi8(bits(x))),
                2 => _mm256_mask_storeu_epi16(start.cast(), lanes, _mm512_cvtepi32_epi16(bits(x))),
                _ => _mm512_mask_storeu_epi32(start.cast(), lanes, bits(x)),
            }
        }
    }

    #[inline(always)]
    fn load_halves<I: Copy>(self, from: &[I], shift: u32, mask: u16, carry: u16) -> Option<__m512> {
        let (lanes, start) = (present(from), from.as_ptr());
        // SAFETY: `self` proves AVX-512, and the mask keeps the access within the slice.
        unsafe {
            Some(_mm512_cvtph_ps(if size_of::<I>() == 1 {
                let extended = _mm256_cvtepi8_epi16(_mm_maskz_loadu_epi8(lanes, start.cast()));
                let shifted = _mm256_sll_epi16(extended, _mm_cvtsi32_si128(shift as i32));
                let halves = _mm256_and_si256(shifted, _mm256_set1_epi16(mask as i16));
                let carried = _mm256_add_epi16(halves, _mm256_set1_epi16(carry as i16));
                _mm256_or_si256(halves, _mm256_and_si256(carried, _mm256_set1_epi16(0x4000)))
            } else {
                _mm256_maskz_loadu_epi16(lanes, start.cast())
            }))
        }
    }

    #[inline(always)]
    fn store_halves<I: Copy>(self, x: __m512, to: &mut [I]) -> bool {
        assert!(size_of::<I>() == 2);
        // SAFETY: `self` proves AVX-512, and the mask keeps the access within the slice.
        unsafe {
            let halves = _mm512_cvtps_ph::<NEAREST>(x);
            _mm256_mask_storeu_epi16(to.as_mut_ptr().cast(), present(to), halves);
        }
        true
    }
}
