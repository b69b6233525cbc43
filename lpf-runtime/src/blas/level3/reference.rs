//! The plain kernels: one element at a time, each operation rounded, in the reference's order.

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Range, Sub};

use super::block::referenced_rows;
use super::{Form, Product, Triangular, Update};
use crate::blas::{Diagonal, Matrix, MatrixMut, Real, Side, Transpose, Triangle};
use crate::table::Marker;

/// A number whose operations round to `T`.
struct Number<T>(f64, PhantomData<T>);

impl<T> Clone for Number<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Number<T> {}

macro_rules! rounded_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Marker> $trait for Number<T> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                if T::IS_TRACED {
                    let result = Real::<T>::exactly(self.0).$method(Real::exactly(other.0));
                    return number(result.to_f64());
                }
                number(T::FORMAT.round(self.0.$method(other.0)))
            }
        }
    )*};
}
rounded_operators!(Add add, Sub sub, Mul mul, Div div);

fn number<T>(x: f64) -> Number<T> {
    Number(x, PhantomData)
}

fn get<T: Marker>(matrix: Matrix<T::Bits>, i: usize, j: usize) -> Number<T> {
    number(T::decode(matrix.get(i, j)))
}

fn set<T: Marker>(matrix: &mut MatrixMut<T::Bits>, i: usize, j: usize, x: Number<T>) {
    matrix.set(i, j, Real::<T>::exactly(x.0).store::<T>());
}

/// Sets each referenced element to `element(i, j, beta*c)`, which gets `None` if beta is zero.
fn update_each<U: Marker>(
    mut update: Update<U::Bits>,
    element: impl Fn(usize, usize, Option<Number<U>>) -> Number<U>,
) {
    for j in 0..update.c.columns() {
        for i in referenced_rows(update.triangle, update.c.rows(), j..j + 1) {
            let old =
                (update.beta != 0.0).then(|| number(update.beta) * get::<U>(update.c.view(), i, j));
            let new = if update.alpha == 0.0 {
                old.unwrap_or(number(0.0))
            } else {
                element(i, j, old)
            };
            set(&mut update.c, i, j, new);
        }
    }
}

fn plus<T: Marker>(old: Option<Number<T>>, x: Number<T>) -> Number<T> {
    old.map_or(x, |old| old + x)
}

/// gemm, gemmtr, syrk and syr2k, with factors in `T` and everything else in `U`.
pub(super) fn multiply<T: Marker, U: Marker>(product: Product<T::Bits>, update: Update<U::Bits>) {
    let (alpha, zero) = (number::<U>(update.alpha), number::<U>(0.0));
    let a = |i, l| number::<U>(T::decode(product.left.get(i, l)));
    let b = |j, l| number::<U>(T::decode(product.right.get(j, l)));
    let terms = || 0..product.depth();
    update_each::<U>(update, |i, j, old| {
        if product.transa == Transpose::Yes {
            let c = plus(
                old,
                alpha * terms().fold(zero, |sum, l| sum + a(i, l) * b(j, l)),
            );
            return match product.form {
                Form::Rank2K => c + alpha * terms().fold(zero, |sum, l| sum + b(i, l) * a(j, l)),
                _ => c,
            };
        }
        terms().fold(old.unwrap_or(zero), |c, l| match product.form {
            Form::RankK if b(j, l).0 == 0.0 => c,
            Form::Rank2K if b(j, l).0 == 0.0 && a(j, l).0 == 0.0 => c,
            Form::Rank2K => c + a(i, l) * (alpha * b(j, l)) + b(i, l) * (alpha * a(j, l)),
            _ => c + a(i, l) * (alpha * b(j, l)),
        })
    });
}

pub(super) fn symm<T: Marker>(
    side: Side,
    uplo: Triangle,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    update: Update<T::Bits>,
) {
    let (alpha, order, is_upper) = (number::<T>(update.alpha), a.rows(), uplo == Triangle::Upper);
    let a = |i: usize, j: usize| {
        if (i < j) == is_upper {
            get::<T>(a, i, j)
        } else {
            get(a, j, i)
        }
    };
    let b = |i, j| get::<T>(b, i, j);
    update_each::<T>(update, |i, j, old| {
        if side == Side::Right {
            let c = plus(old, alpha * a(j, j) * b(i, j));
            return (0..j)
                .chain(j + 1..order)
                .fold(c, |c, k| c + alpha * a(k, j) * b(i, k));
        }
        let (summed, added) = if is_upper {
            (0..i, i + 1..order)
        } else {
            (i + 1..order, 0..i)
        };
        let sum = summed.fold(number(0.0), |sum, k| sum + b(k, j) * a(k, i));
        let c = plus(old, alpha * b(i, j) * a(i, i)) + alpha * sum;
        ordered(added, !is_upper).fold(c, |c, k| c + alpha * b(k, j) * a(i, k))
    });
}

fn ordered(range: Range<usize>, descending: bool) -> impl Iterator<Item = usize> {
    let Range { start, end } = range;
    range.map(move |k| if descending { end - 1 - (k - start) } else { k })
}

/// The rows that column `j` of a triangular matrix has off its diagonal.
fn off_diagonal<B: Copy>(matrix: &Triangular<B>, j: usize) -> Range<usize> {
    match matrix.uplo {
        Triangle::Upper => 0..j,
        Triangle::Lower => j + 1..matrix.a.rows(),
    }
}

/// One column of B for a matrix on the left, or one row for a matrix on the right.
struct Line<'a, T: Marker>(MatrixMut<'a, T::Bits>);

impl<T: Marker> Line<'_, T> {
    fn get(&self, i: usize) -> Number<T> {
        get(self.0.view(), i, 0)
    }

    fn set(&mut self, i: usize, x: Number<T>) {
        set(&mut self.0, i, 0, x);
    }

    fn scale(&mut self, alpha: Number<T>) {
        (0..self.0.rows()).for_each(|i| self.set(i, alpha * self.get(i)));
    }
}

fn for_each_line<T: Marker>(
    matrix: &Triangular<T::Bits>,
    b: MatrixMut<T::Bits>,
    apply: impl Fn(Line<T>),
) {
    let mut b = if matrix.side == Side::Left {
        b
    } else {
        b.transposed()
    };
    let order = b.rows();
    for j in 0..b.columns() {
        let mut line = Line(b.part(0..order, j..j + 1));
        if matrix.alpha == 0.0 {
            (0..order).for_each(|i| line.set(i, number(0.0)));
        } else {
            apply(line);
        }
    }
}

impl<B: Copy> Triangular<'_, B> {
    /// An element of the diagonal.
    pub(super) fn pivot<T: Marker<Bits = B>>(&self, j: usize) -> f64 {
        match self.diag {
            Diagonal::Unit => 1.0,
            Diagonal::NonUnit => T::decode(self.a.get(j, j)),
        }
    }
}

pub(super) fn trmm<T: Marker>(matrix: Triangular<T::Bits>, b: MatrixMut<T::Bits>) {
    let (alpha, is_upper) = (number::<T>(matrix.alpha), matrix.uplo == Triangle::Upper);
    let a = |i, j| get::<T>(matrix.a, i, j);
    let descending = is_upper == ((matrix.side == Side::Left) == (matrix.transa == Transpose::Yes));
    for_each_line::<T>(&matrix, b, |mut x| {
        for j in ordered(0..matrix.a.rows(), descending) {
            let (old, pivot, others) = (
                x.get(j),
                number(matrix.pivot::<T>(j)),
                off_diagonal(&matrix, j),
            );
            let new = match (matrix.side, matrix.transa) {
                (Side::Left, Transpose::No) if old.0 == 0.0 => old,
                (Side::Left, Transpose::No) => {
                    others.for_each(|i| x.set(i, x.get(i) + alpha * old * a(i, j)));
                    alpha * old * pivot
                }
                (Side::Left, Transpose::Yes) => {
                    alpha * others.fold(old * pivot, |sum, k| sum + a(k, j) * x.get(k))
                }
                (Side::Right, Transpose::No) => others
                    .filter(|&k| a(k, j).0 != 0.0)
                    .fold(alpha * pivot * old, |sum, k| {
                        sum + alpha * a(k, j) * x.get(k)
                    }),
                (Side::Right, Transpose::Yes) => {
                    for i in others.filter(|&i| a(i, j).0 != 0.0) {
                        x.set(i, x.get(i) + alpha * a(i, j) * old);
                    }
                    alpha * pivot * old
                }
            };
            x.set(j, new);
        }
    });
}

pub(super) fn trsm<T: Marker>(matrix: Triangular<T::Bits>, b: MatrixMut<T::Bits>) {
    let (alpha, is_upper) = (number::<T>(matrix.alpha), matrix.uplo == Triangle::Upper);
    let a = |i, j| get::<T>(matrix.a, i, j);
    let descending = is_upper == ((matrix.side == Side::Left) == (matrix.transa == Transpose::No));
    let scales_last = (matrix.side, matrix.transa) == (Side::Right, Transpose::Yes);
    for_each_line::<T>(&matrix, b, |mut x| {
        if !scales_last {
            x.scale(alpha);
        }
        for j in ordered(0..matrix.a.rows(), descending) {
            let (old, pivot, others) = (
                x.get(j),
                number(matrix.pivot::<T>(j)),
                off_diagonal(&matrix, j),
            );
            let new = match (matrix.side, matrix.transa) {
                (Side::Left, Transpose::No) if old.0 == 0.0 => old,
                (Side::Left, Transpose::No) => {
                    let new = old / pivot;
                    others.for_each(|i| x.set(i, x.get(i) - new * a(i, j)));
                    new
                }
                (Side::Left, Transpose::Yes) => {
                    others.fold(old, |rest, k| rest - a(k, j) * x.get(k)) / pivot
                }
                (Side::Right, Transpose::No) => {
                    let terms = others.filter(|&k| a(k, j).0 != 0.0);
                    number(1.0) / pivot * terms.fold(old, |rest, k| rest - a(k, j) * x.get(k))
                }
                (Side::Right, Transpose::Yes) => {
                    let new = number(1.0) / pivot * old;
                    for i in others.filter(|&i| a(i, j).0 != 0.0) {
                        x.set(i, x.get(i) - a(i, j) * new);
                    }
                    new
                }
            };
            x.set(j, new);
        }
        if scales_last {
            x.scale(alpha);
        }
    });
}
