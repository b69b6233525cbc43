//! `x = op(A) x`, and its inverse, for triangular matrices.

use super::storage::Columns;
use crate::blas::level1::accumulator::{Accumulator, Bits, SumBits, in_mode};
use crate::blas::level1::passes::{Start, Summand, Term, combine, reduce};
use crate::blas::{Diagonal, Matrix, Mode, Transpose, Triangle, Vector, VectorMut};
use crate::table::Marker;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Multiply,
    Solve,
}

macro_rules! routines {
    ($($name:ident: $operation:ident, $array:ident, $columns:expr;)*) => {$(
        pub(crate) fn $name<T: Marker>(
            mode: Mode,
            uplo: Triangle,
            trans: Transpose,
            diag: Diagonal,
            a: $array<T::Bits>,
            x: VectorMut<T::Bits>,
        ) {
            let a = $columns(uplo, x.len(), a);
            in_mode!(mode, sweep::<T>(Operation::$operation, uplo, trans, diag, &a, x));
        }
    )*};
}

routines! {
    trmv: Multiply, Matrix, |uplo, _, a| Columns::triangle(uplo, a);
    trsv: Solve, Matrix, |uplo, _, a| Columns::triangle(uplo, a);
    tbmv: Multiply, Matrix, |uplo, _, a| Columns::band_triangle(uplo, a);
    tbsv: Solve, Matrix, |uplo, _, a| Columns::band_triangle(uplo, a);
    tpmv: Multiply, Vector, Columns::packed;
    tpsv: Solve, Vector, Columns::packed;
}

fn sweep<A: Accumulator>(
    operation: Operation,
    uplo: Triangle,
    trans: Transpose,
    diag: Diagonal,
    a: &Columns<Bits<A>>,
    x: VectorMut<Bits<A>>,
) {
    // A product must use each element before it changes, and a solution after.
    let acts_as_upper = (uplo == Triangle::Upper) == (trans == Transpose::No);
    let ascends = acts_as_upper == (operation == Operation::Multiply);
    A::accumulate(x, true, |mut x| {
        for step in 0..x.len() {
            let j = if ascends { step } else { x.len() - 1 - step };
            match trans {
                Transpose::No => spread_column::<A>(operation, diag, a, j, &mut x),
                Transpose::Yes => gather_column::<A>(operation, diag, ascends, a, j, &mut x),
            }
        }
    });
}

/// Adds a multiple of column `j` to the other elements, unless `x(j)` is zero.
#[inline]
fn spread_column<A: Accumulator>(
    operation: Operation,
    diag: Diagonal,
    a: &Columns<Bits<A>>,
    j: usize,
    x: &mut VectorMut<SumBits<A>>,
) {
    let old = A::load_sum(x.get(j));
    if old.is_zero() {
        return;
    }
    let new = match (diag, operation) {
        (Diagonal::Unit, _) => old,
        (Diagonal::NonUnit, Operation::Multiply) => old * A::load(a.diagonal(j)),
        (Diagonal::NonUnit, Operation::Solve) => old / A::load(a.diagonal(j)),
    };
    x.set(j, A::store_sum(new));
    let factor = if operation == Operation::Multiply {
        old
    } else {
        -new
    };
    let rows = a.shape.off_diagonal(j);
    let term = Term::new(factor, a.part(j, rows.clone()));
    combine::<A, A::Sum>(Start::Itself, &[term], x.part(rows));
}

/// Sets `x(j)` from the products of column `j` with the other elements, taken in the sweep's order.
#[inline]
fn gather_column<A: Accumulator>(
    operation: Operation,
    diag: Diagonal,
    ascends: bool,
    a: &Columns<Bits<A>>,
    j: usize,
    x: &mut VectorMut<SumBits<A>>,
) {
    let rows = a.shape.off_diagonal(j);
    let (mut column, mut others) = (a.part(j, rows.clone()), x.view().part(rows));
    if !ascends && !A::MAY_REORDER {
        (column, others) = (column.reversed(), others.reversed());
    }
    let diagonal = (diag == Diagonal::NonUnit).then(|| A::load(a.diagonal(j)));
    let old = A::load_sum(x.get(j));
    let new = match operation {
        Operation::Multiply => {
            let start = diagonal.map_or(old, |diagonal| old * diagonal);
            reduce::<A, A::Sum>(start, Summand::Product, column, others)
        }
        Operation::Solve => {
            let rest = reduce::<A, A::Sum>(old, Summand::NegatedProduct, column, others);
            diagonal.map_or(rest, |diagonal| rest / diagonal)
        }
    };
    x.set(j, A::store_sum(new));
}
