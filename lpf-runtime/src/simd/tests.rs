//! Holds each path to the scalar definitions of the formats.

use std::marker::PhantomData;

use super::*;
use crate::table::{Marker, with_table};

struct Conversions<T>(PhantomData<T>);

fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

/// Every real32 of 12 significant bits, which includes all ties, and its two neighbours.
fn reals() -> Vec<f32> {
    let ties = (0..1u32 << 20).map(|n| n << 12);
    let all = ties.flat_map(|bits| [bits.wrapping_sub(1), bits, bits + 1]);
    all.map(f32::from_bits).collect()
}

impl<T: Marker> Kernel for Conversions<T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let reals = reals();
        let (mut rest, mut lengths) = (&reals[..], (1..=S::LANES).cycle());
        while let Some(chunk) = rest.split_off(..lengths.next().unwrap()) {
            let x = simd.load_f32(chunk);
            let mut stored = [T::encode(1.0); MAX_LANES + 1];
            simd.store::<T>(x, &mut stored[..chunk.len()]);
            assert_eq!(T::decode(stored[chunk.len()]), 1.0);
            let loaded = simd.to_array(simd.load::<T>(&stored[..chunk.len()]));
            assert!(loaded[chunk.len()..].iter().all(|&x| x == 0.0));
            let rounded = simd.to_array(simd.round::<T>(x));
            for (i, &x) in chunk.iter().enumerate() {
                let (name, expected) = (T::FORMAT.name, T::FORMAT.round(x.into()));
                assert!(same(T::decode(stored[i]), expected), "{name} store {x:e}");
                assert!(same(loaded[i].into(), expected), "{name} load {x:e}");
                assert!(
                    x.is_nan() || same(rounded[i].into(), expected),
                    "{name} round {x:e}"
                );
            }
        }
        assert!(simd.to_array(simd.round::<T>(simd.splat(f32::NAN)))[0].is_nan());
    }
}

macro_rules! test_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        #[test]
        fn $name() {
            if fits::<crate::table::$marker>() {
                KernelPath::for_each(|_| dispatch(Conversions::<crate::table::$marker>(PhantomData)));
            }
        }
    )*};
}
with_table!(test_formats);

#[test]
fn transposing_swaps_rows_and_lanes() {
    struct Transpose;
    impl Kernel for Transpose {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let row = |i| std::array::from_fn::<_, MAX_LANES, _>(|j| (100 * i + j) as f32);
            let mut rows = std::array::from_fn(|i| simd.load_f32(&row(i)));
            simd.transpose(&mut rows);
            for (i, j) in (0..S::LANES).flat_map(|i| (0..S::LANES).map(move |j| (i, j))) {
                assert_eq!(simd.to_array(rows[i])[j], row(j)[i]);
            }
        }
    }
    KernelPath::for_each(|_| dispatch(Transpose));
}
