//! The operations of the array intrinsics once more, for a traced build to count their events.
//!
//! The results come from the ordinary kernels, or for a wrapper from the compiler's own.

use super::kernels::round_unlimited;
use crate::blas::{self, Matrix, MatrixMut, Mode, Real, Transpose, Vector};
use crate::table::Marker;
use crate::trace::{self, Operation, Rule, Traced};

fn numbers<T: Marker>(x: &[T::Bits]) -> impl Iterator<Item = Real<Traced<T>>> {
    x.iter().map(|&bits| Real::load::<T>(bits))
}

pub(super) fn sum<T: Marker>(x: &[T::Bits]) -> T::Bits {
    let sum = numbers::<T>(x).fold(Real::ZERO, |total, x| total + x);
    sum.store::<Traced<T>>()
}

pub(super) fn product<T: Marker>(x: &[T::Bits]) -> T::Bits {
    let product = numbers::<T>(x).fold(Real::ONE, |total, x| total * x);
    product.store::<Traced<T>>()
}

/// The squares and their sums have no limits on the exponent, so they can only be lost.
pub(super) fn norm2<T: Marker>(x: &[T::Bits]) -> T::Bits {
    let values = x.iter().map(|&bits| T::decode(bits));
    if T::FORMAT.is_wrapper() {
        return Traced::<T>::narrow(values.fold(0.0, libm::hypot));
    }
    let squares = values.map(|x| round_unlimited::<T>(x * x));
    let total = squares.fold(0.0, |total, square| {
        let (exact, rounded) = (total + square, round_unlimited::<T>(total + square));
        let operation = Operation {
            rule: Rule::Sum,
            operands: [total, square],
            exact,
            rounded,
        };
        trace::count(operation, 0.0);
        rounded
    });
    Traced::<T>::narrow(total.sqrt())
}

/// Strict BLAS adds the same products in the same order.
pub(super) fn matmul<T: Marker>(rows: usize, a: &[T::Bits], b: &[T::Bits], c: &mut [T::Bits]) {
    let (inner, columns) = (a.len() / rows, c.len() / rows);
    if inner == 0 {
        return;
    }
    if rows == 1 {
        for b in b.chunks(inner) {
            blas::dot::<Traced<T>>(Mode::Strict, Vector::from_slice(a), Vector::from_slice(b));
        }
        return;
    }
    blas::gemm::<Traced<T>>(
        Mode::Strict,
        Transpose::No,
        Transpose::No,
        T::encode(1.0),
        Matrix::from_slice(a, rows, inner),
        Matrix::from_slice(b, inner, columns),
        T::encode(0.0),
        MatrixMut::from_slice(c, rows, columns),
    );
}
