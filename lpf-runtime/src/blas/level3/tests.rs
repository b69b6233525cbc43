//! Holds the fast paths to the plain kernels.

use std::cell::Cell;

use fastrand::Rng;

use super::engine::Sizes;
use super::*;
use crate::simd::KernelPath;
use crate::table::{self, Fp32, with_table};

thread_local! {
    /// Block sizes and a number of threads, in place of the tuned ones.
    pub(super) static SETTINGS: Cell<Option<(Sizes, usize)>> = const { Cell::new(None) };
}

const SMALL_BLOCKS: Sizes = Sizes {
    side: 32,
    depth: 16,
    unknowns: 32,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Data {
    Ordinary,
    /// Products that underflow, and zeros of both signs.
    Tiny,
    /// Mostly zeros, which the reference skips, and a few of any bit pattern.
    Sparse,
    /// Sums that come near overflow.
    Large,
    /// Sums that real32 holds exactly, in any order.
    Integers,
}

impl Data {
    fn draw<T: Marker>(self, rng: &mut Rng) -> T::Bits {
        let (format, x) = (T::FORMAT, rng.f64() * 2.0 - 1.0);
        let special = [
            f64::INFINITY,
            f64::NAN,
            format.huge(),
            format.tiny() * format.epsilon(),
        ];
        T::encode(match (self, rng.u8(..100)) {
            (Data::Integers, _) => (2.4 * x).round(),
            (Data::Tiny, 0..30) => x * format.tiny(),
            (Data::Tiny, 30..95) => x * format.tiny().sqrt(),
            (Data::Sparse, 0..85) => 0.0 * x,
            (Data::Sparse, 85) => special[rng.usize(..4)].copysign(x),
            (Data::Sparse, 86..90) => format.decode(rng.u64(..)),
            (Data::Large, _) => x * format.huge().sqrt() * 0.7,
            _ => x,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Routine {
    Gemm,
    Gemmtr,
    Syrk,
    Syr2k,
    Symm,
    Trmm,
    Trsm,
}

#[derive(Clone, Copy, Debug)]
struct Case {
    routine: Routine,
    /// A bit for each of side, uplo, transa, and transb or diag.
    options: u8,
    sizes: [usize; 3],
    data: Data,
    seed: u64,
}

/// A and B, C, and alpha and beta.
type Inputs<Factor, Output> = ([Vec<Factor>; 2], Vec<Output>, [f64; 2]);

const LEADING: usize = 75;

fn view<B: Copy>(
    elements: &[B],
    rows: usize,
    columns: usize,
    transpose: Transpose,
) -> Matrix<'_, B> {
    let whole = Matrix::from_slice(elements, LEADING, LEADING).op(transpose);
    whole.part(0..rows, 0..columns).op(transpose)
}

impl Case {
    fn inputs<T: Marker, U: Marker>(&self) -> Inputs<T::Bits, U::Bits> {
        let rng = &mut Rng::with_seed(self.seed);
        let mut factors = [(); 2].map(|()| {
            (0..LEADING * LEADING)
                .map(|_| self.data.draw::<T>(rng))
                .collect::<Vec<_>>()
        });
        let c = (0..LEADING * LEADING)
            .map(|_| self.data.draw::<U>(rng))
            .collect();
        if self.routine == Routine::Trsm {
            // Keeps most solutions finite, and those of integers small.
            for (index, a) in factors[0].iter_mut().enumerate() {
                let (i, j) = (index % LEADING, index / LEADING);
                if i == j && (self.data != Data::Sparse || rng.u8(..20) > 0) {
                    *a = T::encode(if self.data == Data::Integers {
                        -1.0
                    } else {
                        1.0 + 3.0 * rng.f64()
                    });
                } else if self.data == Data::Integers
                    && (i % 2 == 1 || j % 2 == 0 || rng.u8(..12) > 0)
                {
                    *a = T::encode(0.0);
                }
            }
        }
        let scalars = if self.data == Data::Integers {
            [0.0, 1.0, -1.0, 2.0]
        } else {
            [0.0, 1.0, -0.3, 1.7]
        };
        (
            factors,
            c,
            [rng.usize(1..4), rng.usize(..4)].map(|i| T::FORMAT.round(scalars[i])),
        )
    }

    /// All of C's array after the call: by the plain kernel if there is no mode.
    fn run<T: Marker>(&self, mode: Option<Mode>, inputs: &Inputs<T::Bits, T::Bits>) -> Vec<f64> {
        let ([a, b], mut result, [alpha, beta]) = (&inputs.0, inputs.1.clone(), inputs.2);
        let bit = |n: u8| usize::from(self.options >> n & 1);
        let (side, uplo) = (
            [Side::Left, Side::Right][bit(0)],
            [Triangle::Upper, Triangle::Lower][bit(1)],
        );
        let [transa, transb] = [2, 3].map(|n| [Transpose::No, Transpose::Yes][bit(n)]);
        let diag = [Diagonal::NonUnit, Diagonal::Unit][bit(3)];
        let is_square = matches!(
            self.routine,
            Routine::Gemmtr | Routine::Syrk | Routine::Syr2k
        );
        let [m, n, k] = self.sizes;
        let n = if is_square { m } else { n };
        let mut whole = MatrixMut::from_slice(&mut result, LEADING, LEADING);
        let c = whole.part(0..m, 0..n);
        let order = if side == Side::Left { m } else { n };
        let square = view(a, order, order, Transpose::No);
        let matrix = Triangular {
            side,
            uplo,
            transa,
            diag,
            alpha,
            a: square,
        };
        let update = Update {
            alpha,
            beta,
            c,
            triangle: is_square.then_some(uplo),
        };
        let left = view(a, m, k, transa);
        let rank = |right, form| Product {
            left: left.op(transa),
            right: view(right, m, k, transa).op(transa),
            transa,
            form,
        };
        let product = match self.routine {
            Routine::Syrk => rank(a, Form::RankK),
            Routine::Syr2k => rank(b, Form::Rank2K),
            _ => Product::general(transa, transb, left, view(b, k, n, transb)),
        };
        let b = view(b, m, n, Transpose::No);
        match (self.routine, mode.map(|mode| Engine::<T, T>::new(mode, 0))) {
            (Routine::Symm, Some(engine)) => {
                symmetric::multiply(engine, side, uplo, square, b, update, &Blind)
            }
            (Routine::Symm, None) => reference::symm::<T>(side, uplo, square, b, update),
            (Routine::Trmm, Some(engine)) => triangular::multiply(engine, matrix, update.c, &Blind),
            (Routine::Trmm, None) => reference::trmm::<T>(matrix, update.c),
            (Routine::Trsm, Some(engine)) => triangular::solve(engine, matrix, update.c, &Blind),
            (Routine::Trsm, None) => reference::trsm::<T>(matrix, update.c),
            (_, Some(engine)) => general::multiply(engine, product, update, &Blind),
            (_, None) => reference::multiply::<T, T>(product, update),
        }
        result.into_iter().map(T::decode).collect()
    }
}

fn cases(kinds: &[Data]) -> Vec<Case> {
    use Routine::*;
    let (mut rng, mut cases) = (Rng::with_seed(1), Vec::new());
    let used_options = [
        (Gemm, 12),
        (Gemmtr, 14),
        (Syrk, 6),
        (Syr2k, 6),
        (Symm, 3),
        (Trmm, 15),
        (Trsm, 15),
    ];
    for (routine, used) in used_options {
        for options in (0..16).filter(|options| options & !used == 0) {
            for &data in kinds {
                let mut sizes = [rng.usize(1..40), rng.usize(1..40), rng.usize(1..20)];
                sizes[rng.usize(..3)] = rng.usize(33..LEADING);
                cases.push(Case {
                    routine,
                    options,
                    sizes,
                    data,
                    seed: rng.u64(..),
                });
            }
        }
    }
    cases
}

fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

fn on_every_path(mut test: impl FnMut(&str)) {
    KernelPath::for_each(|path| {
        for settings in [
            None,
            Some((SMALL_BLOCKS, 1 + usize::from(path.name() == "portable"))),
        ] {
            SETTINGS.set(settings);
            test(path.name());
        }
    });
    SETTINGS.set(None);
}

fn strict_equals_the_plain_kernels<T: Marker>() {
    for case in cases(&[
        Data::Ordinary,
        Data::Tiny,
        Data::Sparse,
        Data::Sparse,
        Data::Large,
    ]) {
        let inputs = case.inputs::<T, T>();
        let expected = case.run::<T>(None, &inputs);
        on_every_path(|path| {
            let found = case.run::<T>(Some(Mode::Strict), &inputs);
            let wrong = found.iter().zip(&expected).position(|(&a, &b)| !same(a, b));
            assert_eq!(
                wrong.map(|i| (i, found[i], expected[i])),
                None,
                "{path} {case:?}"
            );
        });
    }
}

fn wide_rounds_exact_sums_once<T: Marker>() {
    for case in cases(&[Data::Integers, Data::Integers]) {
        let inputs = case.inputs::<T, T>();
        let widen =
            |bits: &Vec<T::Bits>| bits.iter().map(|&x| Fp32::encode(T::decode(x))).collect();
        let exact = case.run::<Fp32>(
            None,
            &(inputs.0.each_ref().map(widen), widen(&inputs.1), inputs.2),
        );
        let expected: Vec<_> = exact.iter().map(|&x| T::FORMAT.round(x)).collect();
        // Only half of the unknowns enter other equations, and the format holds those exactly.
        on_every_path(|path| {
            assert!(
                case.run::<T>(Some(Mode::Wide), &inputs) == expected,
                "{path} {case:?}"
            )
        });
    }
}

/// `c + a*b` for a column of `a` and `c`, through the fast path.
fn assert_update<T: Marker>(a: &[T::Bits], b: &[T::Bits], old: impl Fn(usize, usize) -> T::Bits) {
    let (m, n, round) = (a.len(), b.len(), |x| T::FORMAT.round(x));
    let before: Vec<_> = (0..n)
        .flat_map(|j| (0..m).map(move |i| (i, j)))
        .map(|(i, j)| old(i, j))
        .collect();
    let mut c = before.clone();
    let product = Product::general(
        Transpose::No,
        Transpose::No,
        Matrix::from_slice(a, m, 1),
        Matrix::from_slice(b, 1, n),
    );
    let update = Update {
        alpha: 1.0,
        beta: 1.0,
        c: MatrixMut::from_slice(&mut c, m, n),
        triangle: None,
    };
    general::multiply(
        Engine::<T, T>::new(Mode::Strict, 0),
        product,
        update,
        &Blind,
    );
    for (index, (&new, &old)) in c.iter().zip(&before).enumerate() {
        let [a, b, old, new] = [a[index % m], b[index / m], old, new].map(T::decode);
        assert!(
            same(new, round(old + round(a * b))),
            "{old:e} + {a:e}*{b:e} gave {new:e}"
        );
    }
}

/// Sums and products of every number with every `step`th. Few rows go together, as one overflow
/// sends them all to the full rounding.
fn pairs_are_rounded_correctly<T: Marker>(step: usize) {
    let bits = T::FORMAT.storage_bits();
    if bits > 16 {
        return;
    }
    let all: Vec<_> = (0..1 << bits)
        .map(|bits| T::encode(T::FORMAT.decode(bits)))
        .collect();
    let (rows, step) = if bits > 8 { (64, step) } else { (1, 1) };
    let some: Vec<_> = all.iter().copied().step_by(step).collect();
    let ones = vec![T::encode(1.0); some.len()];
    KernelPath::for_each(|_| {
        for a in all.chunks(rows) {
            assert_update::<T>(a, &some, |_, _| T::encode(0.0));
            assert_update::<T>(a, &ones, |_, j| some[j]);
        }
    });
}

fn gemm_fp32_is_sgemm_on_widened_factors<T: Marker>() {
    for case in cases(&[Data::Ordinary, Data::Sparse])
        .iter()
        .filter(|case| case.routine == Routine::Gemm)
    {
        let (factors, c, [alpha, beta]) = case.inputs::<T, Fp32>();
        let widened = factors
            .each_ref()
            .map(|bits| bits.iter().map(|&x| Fp32::encode(T::decode(x))).collect());
        let expected = case.run::<Fp32>(None, &(widened, c.clone(), [alpha, beta]));
        let [transa, transb] =
            [2, 3].map(|n| [Transpose::No, Transpose::Yes][usize::from(case.options >> n & 1)]);
        let [m, n, k] = case.sizes;
        let (a, b) = (
            view(&factors[0], m, k, transa),
            view(&factors[1], k, n, transb),
        );
        on_every_path(|path| {
            let mut found: Vec<_> = c.iter().map(|&bits| f32::from_bits(bits as u32)).collect();
            let mut c = MatrixMut::from_slice(&mut found, LEADING, LEADING);
            gemm_fp32::<T>(
                Mode::Strict,
                transa,
                transb,
                alpha as f32,
                a,
                b,
                beta as f32,
                c.part(0..m, 0..n),
            );
            assert!(
                found
                    .iter()
                    .zip(&expected)
                    .all(|(&a, &b)| same(a.into(), b)),
                "{path} {case:?}"
            );
        });
    }
}

macro_rules! test_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {
        $(
            #[test]
            fn $name() {
                if fits::<table::$marker>() {
                    strict_equals_the_plain_kernels::<table::$marker>();
                    wide_rounds_exact_sums_once::<table::$marker>();
                    gemm_fp32_is_sgemm_on_widened_factors::<table::$marker>();
                    pairs_are_rounded_correctly::<table::$marker>(7919);
                }
            }
        )*

        #[test]
        #[ignore = "takes many minutes"]
        fn all_pairs() {
            $(pairs_are_rounded_correctly::<table::$marker>(1);)*
        }
    };
}
with_table!(test_formats);

#[test]
fn wide_bf16_keeps_subnormals() {
    type T = table::Bf16;
    let two = |n| 2f64.powi(n);
    // A subnormal factor, a subnormal product, and normal products with a subnormal sum.
    let cases = [
        ([two(-130), 0.0], [two(100), 0.0], two(-30)),
        ([two(-65), 0.0], [two(-65), 0.0], two(-130)),
        (
            [two(-62), -two(-62)],
            [two(-62) + two(-69), two(-62)],
            two(-131),
        ),
    ];
    for (a, b, expected) in cases {
        on_every_path(|path| {
            let (a, b, mut c) = (a.map(T::encode), b.map(T::encode), [0]);
            let (a, b) = (Matrix::from_slice(&a, 1, 2), Matrix::from_slice(&b, 2, 1));
            let output = MatrixMut::from_slice(&mut c, 1, 1);
            gemm::<T>(
                Mode::Wide,
                Transpose::No,
                Transpose::No,
                T::encode(1.0),
                a,
                b,
                0,
                output,
            );
            assert_eq!(T::decode(c[0]), expected, "{path}");
        });
    }
}
