//! Strict sums of multiples of vectors in the 8-bit formats, 64 at a time, by the byte shuffles of
//! AVX512-VBMI.
//!
//! Products come from a table for each factor. A sum that is subnormal is exact, so addition can
//! ignore underflow and work on *levels*: patterns of magnitudes with the exponent extended
//! downwards until all are normal. Zero has level 0, so far below the rest that it adds nothing.

use std::arch::x86_64::*;
use std::array;
use std::sync::OnceLock;

use super::{MAX_TERMS, Multiple};
use crate::format::{Format, power_of_two};
use crate::table::Marker;

const LANES: usize = 64;
const MAGNITUDES: usize = 128;
/// The level of the smallest subnormal.
const LOWEST: u8 = 64;
/// The bits kept below the last place in an addition, and in a subtraction. The last is sticky.
const GUARD_BITS: [i32; 2] = [2, 3];

#[repr(align(64))]
struct Tables {
    /// The level of the product of two magnitudes.
    products: [[u8; MAGNITUDES]; MAGNITUDES],
    /// For a sum of significands, its rounded level above the larger operand's binade.
    normalised: [u8; MAGNITUDES],
    /// The larger operand's significand, by the low bits of its level: to add to, and subtract from.
    larger: [[u8; LANES]; 2],
    /// The smaller operand at the larger one's scale, as it is and negated. The last entries are for
    /// equal binades.
    smaller: [[u8; LANES]; 2],
    /// The patterns of zero, and of the levels from `LOWEST` on.
    subnormals: [u8; LANES],
}

/// The levels in a binade.
const fn binade(format: Format) -> u8 {
    1 << format.fraction_bits
}

/// What the level of a normal number exceeds its pattern by.
const fn level_offset(format: Format) -> u8 {
    LOWEST + binade(format) * (format.fraction_bits as u8 - 1)
}

impl Tables {
    fn of<T: Marker>() -> &'static Self {
        // A static cannot be generic, so there is one for each layout of a byte.
        static ALL: [OnceLock<Box<Tables>>; 16] = [const { OnceLock::new() }; 16];
        let layout = 2 * T::FORMAT.fraction_bits as usize + usize::from(T::FORMAT.has_infinity());
        ALL[layout].get_or_init(|| Self::new(T::FORMAT))
    }

    #[cold]
    fn new(format: Format) -> Box<Self> {
        let (digits, binade) = (format.fraction_bits as i32, i32::from(binade(format)));
        // The levels from 1 up to a positive `x`, rounded, and the inverse.
        let roomy = Format::ieee(8, format.fraction_bits);
        let steps = |x: f64| roomy.encode(x) as i32 - roomy.encode(1.0) as i32;
        let value = |steps: i32| roomy.decode((roomy.encode(1.0) as i32 + steps) as u64);
        let level = |pattern: u64| match pattern {
            0 => 0,
            _ if pattern >= binade as u64 => pattern as u8 + level_offset(format),
            _ => LOWEST + steps(pattern as f64) as u8,
        };
        let levels: [u8; MAGNITUDES] = array::from_fn(|pattern| level(pattern as u64));
        let numbers: [f64; MAGNITUDES] = array::from_fn(|pattern| format.decode(pattern as u64));
        let scaled = |steps, guard| {
            let exact = value(steps) * power_of_two(digits + guard);
            exact as u8 | u8::from(exact.fract() != 0.0)
        };
        let smaller = |guard, index: usize| match index {
            0 => 0,
            _ => scaled(index as i32 + binade - LANES as i32, guard),
        };
        let [adding, subtracting] = GUARD_BITS;
        Box::new(Self {
            products: numbers
                .map(|a| numbers.map(|b| levels[format.encode(a * b) as usize % MAGNITUDES])),
            normalised: array::from_fn(|sum| {
                steps(sum as f64 / power_of_two(digits + subtracting)) as u8
            }),
            larger: GUARD_BITS
                .map(|guard| array::from_fn(|level| scaled(level as i32 % binade, guard))),
            smaller: [
                array::from_fn(|index| smaller(adding, index)),
                array::from_fn(|index| smaller(subtracting, index).wrapping_neg()),
            ],
            subnormals: array::from_fn(|index| {
                if index == 0 {
                    0
                } else {
                    value(index as i32 - 1) as u8
                }
            }),
        })
    }
}

/// `y = start y + terms[0] + terms[1] + ...`, with every operation rounded to `T`, which is also the
/// format of `y`. Without `start`, `y` is not read.
///
/// Returns how many results it wrote. It stops ahead of infinity and NaN, and does not begin unless
/// the format and the CPU suit it.
#[inline]
pub(crate) fn combine_bytes<T: Marker, Y: Copy>(
    start: Option<f32>,
    terms: &[Multiple<T::Bits>],
    y: &mut [Y],
) -> usize {
    let suits = const {
        size_of::<T::Bits>() == 1 && size_of::<Y>() == 1 && matches!(T::FORMAT.fraction_bits, 2 | 3)
    };
    if suits
        && terms.len() <= MAX_TERMS
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
    {
        // SAFETY: the CPU has the features.
        unsafe { combine::<T, Y>(start, terms, y) }
    } else {
        0
    }
}

/// The products of a number with every magnitude, and its pattern for the sake of the sign.
#[derive(Clone, Copy)]
struct Factor(&'static [u8; MAGNITUDES], i8);

/// Numbers as their levels, and bytes whose top bits are their signs.
#[derive(Clone, Copy)]
struct Numbers {
    levels: __m512i,
    signs: __m512i,
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
fn combine<T: Marker, Y: Copy>(
    start: Option<f32>,
    terms: &[Multiple<T::Bits>],
    y: &mut [Y],
) -> usize {
    let tables = Tables::of::<T>();
    let factor = |x: f32| {
        let pattern = T::FORMAT.encode(x.into());
        Factor(
            &tables.products[pattern as usize % MAGNITUDES],
            pattern as i8,
        )
    };
    let start = start.map(factor);
    let mut all = [(factor(0.0), &[][..]); MAX_TERMS];
    for (to, term) in all.iter_mut().zip(terms) {
        *to = (factor(term.factor), term.elements);
    }
    let terms = &all[..terms.len()];
    let mut done = 0;
    while done < y.len() {
        let written = if y.len() - done >= 4 * LANES {
            tile::<T, Y, 4>(tables, start, terms, &mut y[done..][..4 * LANES], done)
        } else if y.len() - done > 2 * LANES {
            tile::<T, Y, 4>(tables, start, terms, &mut y[done..], done)
        } else {
            let len = LANES.min(y.len() - done);
            tile::<T, Y, 1>(tables, start, terms, &mut y[done..][..len], done)
        };
        if written == 0 {
            break;
        }
        done += written;
    }
    done
}

/// Computes all of `y`, which begins at element `first` and fits `N` vectors, or else nothing.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn tile<T: Marker, Y: Copy, const N: usize>(
    tables: &Tables,
    start: Option<Factor>,
    terms: &[(Factor, &[T::Bits])],
    y: &mut [Y],
    first: usize,
) -> usize {
    let len = y.len();
    let negative_zero = Numbers {
        levels: splat(0),
        signs: splat(0x80),
    };
    let mut sums = [negative_zero; N];
    if let Some(factor) = start {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = multiply(factor, load(y, k));
        }
    }
    let mut peak = splat(0);
    for &(factor, elements) in terms {
        let elements = &elements[first..][..len];
        for (k, sum) in sums.iter_mut().enumerate() {
            let product = multiply(factor, load(elements, k));
            peak = _mm512_max_epu8(peak, _mm512_max_epu8(sum.levels, product.levels));
            *sum = add::<T>(tables, *sum, product);
        }
    }
    for sum in sums {
        peak = _mm512_max_epu8(peak, sum.levels);
    }
    let overflow = T::FORMAT.overflow_bits() as u8 + level_offset(T::FORMAT);
    if _mm512_cmpge_epu8_mask(peak, splat(overflow)) != 0 {
        return 0;
    }
    for (k, sum) in sums.into_iter().enumerate() {
        store(patterns::<T>(tables, sum), y, k);
    }
    len
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn multiply(Factor(products, sign): Factor, patterns: __m512i) -> Numbers {
    Numbers {
        levels: _mm512_permutex2var_epi8(load(products, 0), patterns, load(products, 1)),
        signs: _mm512_xor_si512(patterns, _mm512_set1_epi8(sign)),
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn add<T: Marker>(tables: &Tables, a: Numbers, b: Numbers) -> Numbers {
    let binade = binade(T::FORMAT);
    let subtracts = _mm512_movepi8_mask(_mm512_xor_si512(a.signs, b.signs));
    let look_up = |[adding, subtracting]: &[[u8; LANES]; 2], index| {
        let entry = _mm512_permutexvar_epi8(index, load(adding, 0));
        _mm512_mask_permutexvar_epi8(entry, subtracts, index, load(subtracting, 0))
    };
    let (high, low) = (
        _mm512_max_epu8(a.levels, b.levels),
        _mm512_min_epu8(a.levels, b.levels),
    );
    let base = _mm512_and_si512(high, splat(binade.wrapping_neg()));
    let index = _mm512_subs_epu8(low, _mm512_subs_epu8(base, splat(LANES as u8 - binade)));
    let sum = _mm512_add_epi8(
        look_up(&tables.larger, high),
        look_up(&tables.smaller, index),
    );
    let steps = _mm512_permutex2var_epi8(
        load(&tables.normalised, 0),
        sum,
        load(&tables.normalised, 1),
    );
    // An addition has one guard bit less, so its sum stands for twice as much.
    let base = _mm512_mask_mov_epi8(_mm512_add_epi8(base, splat(binade)), subtracts, base);
    // Opposite numbers cancel to +0.
    let survives = !_mm512_mask_cmpeq_epu8_mask(subtracts, a.levels, b.levels);
    let signs = _mm512_mask_mov_epi8(a.signs, _mm512_cmpgt_epu8_mask(b.levels, a.levels), b.signs);
    Numbers {
        levels: _mm512_maskz_add_epi8(survives, base, steps),
        signs: _mm512_maskz_mov_epi8(survives, signs),
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn patterns<T: Marker>(tables: &Tables, Numbers { levels, signs }: Numbers) -> __m512i {
    let offset = level_offset(T::FORMAT);
    let magnitudes = _mm512_mask_permutexvar_epi8(
        _mm512_sub_epi8(levels, splat(offset)),
        _mm512_cmplt_epu8_mask(levels, splat(offset + binade(T::FORMAT))),
        _mm512_subs_epu8(levels, splat(LOWEST - 1)),
        load(&tables.subnormals, 0),
    );
    _mm512_or_si512(magnitudes, _mm512_and_si512(signs, splat(0x80)))
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn splat(byte: u8) -> __m512i {
    _mm512_set1_epi8(byte as i8)
}

/// The bytes of vector `index` that lie within `elements`.
#[inline]
fn present<B>(elements: &[B], index: usize) -> __mmask64 {
    match size_of_val(elements).saturating_sub(index * LANES) {
        LANES.. => !0,
        count => (1 << count) - 1,
    }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn load<B: Copy>(from: &[B], index: usize) -> __m512i {
    let start = from.as_ptr().cast::<i8>().wrapping_add(index * LANES);
    // SAFETY: the mask keeps the access within the slice.
    unsafe { _mm512_maskz_loadu_epi8(present(from, index), start) }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn store<B: Copy>(bytes: __m512i, to: &mut [B], index: usize) {
    let start = to.as_mut_ptr().cast::<i8>().wrapping_add(index * LANES);
    // SAFETY: the mask keeps the access within the slice, whose elements are integers.
    unsafe { _mm512_mask_storeu_epi8(start, present(to, index), bytes) }
}
