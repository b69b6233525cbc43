//! Plain arrays, which the compiler vectorises with whatever the target always has.

use std::mem::transmute_copy;

use super::{Kernel, Simd};

const LANES: usize = 4;
type Vector = [f32; LANES];

#[derive(Clone, Copy)]
pub(super) struct Portable;

macro_rules! lanewise {
    ($(fn $name:ident($($argument:ident: $type:ty),*) = |$lane:ident| $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> Vector {
            let mut result = [0.0; LANES];
            for $lane in 0..LANES {
                result[$lane] = $body;
            }
            result
        }
    )*};
}

impl Simd for Portable {
    type Vector = Vector;
    const LANES: usize = LANES;

    #[inline(never)]
    fn call<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }

    lanewise! {
        fn splat(x: f32) = |_lane| x;
        fn add(a: Vector, b: Vector) = |i| a[i] + b[i];
        fn sub(a: Vector, b: Vector) = |i| a[i] - b[i];
        fn mul(a: Vector, b: Vector) = |i| a[i] * b[i];
        fn div(a: Vector, b: Vector) = |i| a[i] / b[i];
        fn fma(a: Vector, b: Vector, c: Vector) = |i| a[i] * b[i] + c[i];
        fn min(a: Vector, b: Vector) = |i| if a[i] < b[i] { a[i] } else { b[i] };
        fn max(a: Vector, b: Vector) = |i| if a[i] > b[i] { a[i] } else { b[i] };
        fn if_less(ab: [Vector; 2], yes: Vector, no: Vector) =
            |i| if ab[0][i] < ab[1][i] { yes[i] } else { no[i] };
        fn if_equal(ab: [Vector; 2], yes: Vector, no: Vector) =
            |i| if ab[0][i] == ab[1][i] { yes[i] } else { no[i] };
        fn and(a: Vector, b: Vector) = |i| f32::from_bits(a[i].to_bits() & b[i].to_bits());
        fn or(a: Vector, b: Vector) = |i| f32::from_bits(a[i].to_bits() | b[i].to_bits());
        fn add_bits(a: Vector, b: Vector) =
            |i| f32::from_bits(a[i].to_bits().wrapping_add(b[i].to_bits()));
        fn shift_left(x: Vector, count: u32) = |i| f32::from_bits(x[i].to_bits() << count);
        fn shift_right(x: Vector, count: u32) = |i| f32::from_bits(x[i].to_bits() >> count);
    }

    #[inline(always)]
    fn load_f32(self, from: &[f32]) -> Vector {
        self.load_integers(from)
    }

    #[inline(always)]
    fn store_f32(self, x: Vector, to: &mut [f32]) {
        self.store_integers(x, to);
    }

    #[inline(always)]
    fn load_integers<I: Copy>(self, from: &[I]) -> Vector {
        let mut x = [0.0; LANES];
        match from.first_chunk::<LANES>() {
            Some(whole) => (0..LANES).for_each(|i| x[i] = extend(whole[i])),
            None => (0..from.len()).for_each(|i| x[i] = extend(from[i])),
        }
        x
    }

    #[inline(always)]
    fn store_integers<I: Copy>(self, x: Vector, to: &mut [I]) {
        match to.first_chunk_mut::<LANES>() {
            Some(whole) => (0..LANES).for_each(|i| whole[i] = truncate(x[i])),
            None => (0..to.len()).for_each(|i| to[i] = truncate(x[i])),
        }
    }

    #[inline(always)]
    fn any_bit(self, x: Vector) -> bool {
        x.iter().any(|lane| lane.to_bits() != 0)
    }

    #[inline(always)]
    fn interleave(self, a: Vector, b: Vector) -> [Vector; 2] {
        [[a[0], b[0], a[1], b[1]], [a[2], b[2], a[3], b[3]]]
    }
}

#[inline(always)]
fn extend<I: Copy>(integer: I) -> f32 {
    // SAFETY: `I` is a plain number, and `transmute_copy` checks its size.
    let bits: i32 = unsafe {
        match size_of::<I>() {
            1 => transmute_copy::<I, i8>(&integer).into(),
            2 => transmute_copy::<I, i16>(&integer).into(),
            _ => transmute_copy(&integer),
        }
    };
    f32::from_bits(bits as u32)
}

#[inline(always)]
fn truncate<I: Copy>(lane: f32) -> I {
    let bits = lane.to_bits();
    // SAFETY: `I` is a plain number, and `transmute_copy` checks its size.
    unsafe {
        match size_of::<I>() {
            1 => transmute_copy(&(bits as u8)),
            2 => transmute_copy(&(bits as u16)),
            _ => transmute_copy(&bits),
        }
    }
}
