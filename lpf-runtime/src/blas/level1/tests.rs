//! Every vector path against the plain loops, through the routines of both levels.

use super::passes::PLAIN_ONLY;
use super::*;
use crate::blas::level2::*;
use crate::blas::{Diagonal, Matrix, MatrixMut, Mode, Transpose, Triangle, Vector, VectorMut};
use crate::simd::KernelPath;
use crate::table::{self, Marker, with_table};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Data {
    /// Around 1, so that most operations round and none overflows.
    Moderate,
    /// Zeros of both signs, subnormals, and numbers whose products are such.
    Small,
    /// Moderate, with a rare one that is huge, infinite or NaN.
    Spiked,
    Any,
    /// 0 and ±1, whose sums are exact in any order.
    Units,
}

struct Source(u64, Data);

impl Source {
    fn next(&mut self) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        self.0 >> 32
    }

    fn number<T: Marker>(&mut self) -> T::Bits {
        let (format, choice, bits) = (T::FORMAT, self.next() as usize, self.next());
        let unit = bits as f64 / f64::from(1u32 << 31) - 1.0;
        T::encode(match self.1 {
            Data::Any => format.decode(bits),
            Data::Units => (unit * 1.5).trunc(),
            Data::Small => unit * [0.0, format.tiny(), format.tiny().sqrt(), 1.0][choice % 4],
            Data::Spiked if choice.is_multiple_of(300) => {
                [format.huge(), format.huge() / 3.0, f64::INFINITY, f64::NAN][bits as usize % 4]
                    .copysign(unit)
            }
            Data::Spiked | Data::Moderate => 2.0 * unit,
        })
    }

    fn numbers<T: Marker>(&mut self, count: usize) -> Vec<T::Bits> {
        (0..count).map(|_| self.number::<T>()).collect()
    }
}

#[allow(unsafe_code)]
fn strided<B: Copy>(elements: &mut [B], len: usize, stride: isize) -> VectorMut<'_, B> {
    assert!(len * stride.unsigned_abs() <= elements.len());
    // SAFETY: the slice has these elements.
    let vector = unsafe { VectorMut::from_raw(elements.as_mut_ptr(), len, stride.abs()) };
    if stride < 0 {
        vector.reversed()
    } else {
        vector
    }
}

/// Holds what `compute` returns on each path to what it returns with the plain loops.
fn compare<T: Marker>(context: &str, signed_zeros: bool, compute: impl Fn() -> Vec<T::Bits>) {
    PLAIN_ONLY.set(true);
    let expected = compute();
    PLAIN_ONLY.set(false);
    KernelPath::for_each(|path| {
        for (index, (&found, &expected)) in compute().iter().zip(&expected).enumerate() {
            let (found, expected) = (T::decode(found), T::decode(expected));
            let signs_agree =
                !signed_zeros || found.is_sign_negative() == expected.is_sign_negative();
            assert!(
                (found == expected && signs_agree) || (found.is_nan() && expected.is_nan()),
                "{} on {}, {context}: result {index} is {found:e}, not {expected:e}",
                T::FORMAT.name,
                path.name(),
            );
        }
    });
}

/// A call on `x`, `y` and a matrix.
type Update<'a, B> = dyn FnMut(&mut [B], &mut [B], &mut [B]) + 'a;

/// The results of the routines whose order of operations is fixed in both modes.
fn updates<T: Marker>(
    mode: Mode,
    mut source: Source,
    [m, n]: [usize; 2],
    [incx, incy]: [isize; 2],
) -> Vec<T::Bits> {
    let [alpha, beta] = [(); 2].map(|()| source.number::<T>());
    let (zero, one) = (T::encode(0.0), T::encode(1.0));
    let [mut x, y] = [(); 2].map(|()| source.numbers::<T>(2 * m.max(n)));
    let a = source.numbers::<T>(m.max(n) * n);
    let mut results = Vec::new();
    let mut run = |routine: &mut Update<T::Bits>| {
        let (mut y, mut a) = (y.clone(), a.clone());
        routine(&mut x, &mut y, &mut a);
        results.extend(y.into_iter().chain(a));
    };
    run(&mut |_, y, _| scal::<T>(mode, alpha, strided(y, m, incy)));
    for beta in [beta, zero, one] {
        run(&mut |x, y, _| {
            axpby::<T>(
                mode,
                alpha,
                strided(x, m, incx).view(),
                beta,
                strided(y, m, incy),
            )
        });
        run(&mut |x, y, a| {
            let (a, x) = (Matrix::from_slice(a, m, n), strided(x, n, incx));
            gemv::<T>(
                mode,
                Transpose::No,
                alpha,
                a,
                x.view(),
                beta,
                strided(y, m, incy),
            );
        });
    }
    run(&mut |x, y, a| {
        let (x, y) = (strided(x, m, incx), strided(y, n, incy));
        ger::<T>(
            mode,
            alpha,
            x.view(),
            y.view(),
            MatrixMut::from_slice(a, m, n),
        );
    });
    for uplo in [Triangle::Upper, Triangle::Lower] {
        run(&mut |x, y, a| {
            let (x, y) = (strided(x, n, incx), strided(y, n, incy));
            syr2::<T>(
                mode,
                uplo,
                alpha,
                x.view(),
                y.view(),
                MatrixMut::from_slice(a, n, n),
            );
        });
        run(&mut |_, y, a| {
            let a = Matrix::from_slice(a, n, n);
            trsv::<T>(
                mode,
                uplo,
                Transpose::No,
                Diagonal::NonUnit,
                a,
                strided(y, n, incy),
            );
        });
    }
    run(&mut |x, y, _| rot::<T>(mode, strided(x, m, incx), strided(y, m, incy), alpha, beta));
    results.extend(x);
    results
}

/// The results of the routines whose sums wide mode may reorder.
fn sums<T: Marker>(
    mode: Mode,
    mut source: Source,
    [m, n]: [usize; 2],
    [incx, incy]: [isize; 2],
) -> Vec<T::Bits> {
    let (alpha, beta) = (T::encode(-1.0), source.number::<T>());
    let [mut x, mut y] = [(); 2].map(|()| source.numbers::<T>(2 * m.max(n)));
    let a = source.numbers::<T>(m.max(n) * n);
    let x = strided(&mut x, m.max(n), incx);
    let (long, short) = (x.view().part(0..m), x.view().part(0..n));
    let product = dot::<T>(mode, long, strided(&mut y, m, incy).view());
    let mut results = vec![product, asum::<T>(mode, long), nrm2::<T>(mode, long)];
    let mut run = |routine: &dyn Fn(VectorMut<T::Bits>)| {
        let mut y = y.clone();
        routine(strided(&mut y, n, incy));
        results.extend(y);
    };
    let (tall, square) = (Matrix::from_slice(&a, m, n), Matrix::from_slice(&a, n, n));
    run(&|y| gemv::<T>(mode, Transpose::Yes, alpha, tall, long, beta, y));
    run(&|y| {
        gbmv::<T>(
            mode,
            Transpose::Yes,
            m / 2,
            (m - 1) / 2,
            alpha,
            tall,
            long,
            beta,
            y,
        )
    });
    for uplo in [Triangle::Upper, Triangle::Lower] {
        run(&|y| symv::<T>(mode, uplo, alpha, square, short, beta, y));
        run(&|y| trmv::<T>(mode, uplo, Transpose::Yes, Diagonal::NonUnit, square, y));
        if mode == Mode::Strict || n < 20 {
            run(&|y| trsv::<T>(mode, uplo, Transpose::Yes, Diagonal::Unit, square, y));
        }
    }
    results
}

fn routines_agree<T: Marker>() {
    let sizes = [[3, 3], [7, 9], [16, 17], [65, 41], [150, 4], [600, 19]];
    let kinds = [
        Data::Moderate,
        Data::Small,
        Data::Spiked,
        Data::Any,
        Data::Units,
    ];
    let mut seed = 0;
    for (size, data) in sizes
        .into_iter()
        .flat_map(|size| kinds.map(|data| (size, data)))
    {
        for strides in [[1, 1], [2, -1], [1, 2]] {
            for mode in [Mode::Strict, Mode::Wide] {
                seed += 1;
                let context = format!("{mode:?}, {data:?}, {size:?}, strides {strides:?}");
                compare::<T>(&context, true, || {
                    updates::<T>(mode, Source(seed, data), size, strides)
                });
                if mode == Mode::Strict || data == Data::Units {
                    let compute = || sums::<T>(mode, Source(seed, data), size, strides);
                    compare::<T>(&context, mode == Mode::Strict, compute);
                }
            }
        }
    }
}

/// One pair at a time fills a vector, lest an overflow elsewhere hand it to another kernel.
fn all_pairs_of_bytes_agree<T: Marker>() {
    let numbers: Vec<_> = (0..256)
        .map(|bits| T::encode(T::FORMAT.decode(bits)))
        .collect();
    let one = T::encode(1.0);
    compare::<T>("all pairs", true, || {
        let pairs = numbers
            .iter()
            .flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
        let results = pairs.flat_map(|(a, b)| {
            let (mut sum, mut product) = ([a; 17], [a; 17]);
            axpy::<T>(
                Mode::Strict,
                one,
                Vector::from_slice(&[b; 17]),
                VectorMut::from_slice(&mut sum),
            );
            scal::<T>(Mode::Strict, b, VectorMut::from_slice(&mut product));
            [sum[0], product[0]]
        });
        results.collect()
    });
}

/// Two columns take the cheaper rounding, which must hold at every tie and every power of two.
fn in_range_rounding_agrees<T: Marker>() {
    let format = T::FORMAT;
    let patterns = (0..1 << format.storage_bits().min(16))
        .map(|bits| bits << format.storage_bits().saturating_sub(16));
    let numbers: Vec<_> = patterns.map(|bits| format.decode(bits)).collect();
    let mut source = Source(2, Data::Moderate);
    let (one, rows) = (T::encode(1.0), numbers.len());
    let start: Vec<_> = numbers.iter().map(|&x| T::encode(x)).collect();
    for shift in 0..format.digits().min(11) + 16 {
        let scaled = numbers.iter().map(|x| T::encode(x * 0.5f64.powi(shift)));
        let a: Vec<_> = scaled.clone().chain(scaled).collect();
        let x = [T::encode(-1.0), source.number::<T>()];
        compare::<T>(&format!("terms 2^{shift} times smaller"), true, || {
            let mut y = start.clone();
            let (a, x) = (Matrix::from_slice(&a, rows, 2), Vector::from_slice(&x));
            gemv::<T>(
                Mode::Strict,
                Transpose::No,
                one,
                a,
                x,
                one,
                VectorMut::from_slice(&mut y),
            );
            y
        });
    }
}

/// Here the oracle is the format's own conversions, which MPFR checks.
fn scalars_agree<T: Marker>() {
    let mut source = Source(1, Data::Any);
    for _ in 0..100_000 {
        let [a, b] = [(); 2].map(|()| source.number::<T>());
        let [x, y] = [a, b].map(real::Real::<T>::load::<T>);
        let [a, b] = [a, b].map(T::decode);
        for (found, exact) in [(x + y, a + b), (x * y, a * b), (x / y, a / b)] {
            let [found, expected] = [found.store::<T>(), T::encode(exact)].map(T::decode);
            assert!(found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan()));
        }
    }
}

/// The reference does not return from these.
fn rotmg_returns<T: Marker>() {
    let (infinity, one) = (T::encode(f64::INFINITY), T::encode(1.0));
    for (d1, d2) in [(infinity, one), (one, infinity)] {
        let mut param = [one; 5];
        let results = rotmg::<T>(
            Mode::Strict,
            d1,
            d2,
            one,
            one,
            VectorMut::from_slice(&mut param),
        );
        assert!(!T::decode(results[0]).is_finite());
    }
}

macro_rules! tests_of_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        #[test]
        fn $name() {
            type T = table::$marker;
            scalars_agree::<T>();
            routines_agree::<T>();
            in_range_rounding_agrees::<T>();
            rotmg_returns::<T>();
            if size_of::<$bits>() == 1 {
                all_pairs_of_bytes_agree::<T>();
            }
        }
    )*};
}
with_table!(tests_of_formats);
