//! Level 3.

use super::{Checked, Integer, Letter, oriented};
use crate::blas::abi::{Input, Output};
use crate::blas::{Matrix, Mode, Side, Transpose, level3};
use crate::table::Marker;

/// A factor of a product, as it is stored.
struct Factor {
    rows: usize,
    columns: usize,
    leading: usize,
}

impl Factor {
    /// The `A` for which `op(A)` has this shape.
    fn new(transpose: Transpose, rows: usize, columns: usize, leading: Integer) -> Checked<Self> {
        let (rows, columns) = oriented(transpose, rows, columns);
        Ok(Self {
            rows,
            columns,
            leading: leading.leading(rows)?,
        })
    }

    /// The square `A` on one side of an `m` by `n` matrix.
    fn beside(side: Side, m: usize, n: usize, leading: Integer) -> Checked<Self> {
        let order = if side == Side::Left { m } else { n };
        Self::new(Transpose::No, order, order, leading)
    }

    fn of<'a, B: Copy>(&self, array: &'a mut Input<B>) -> Checked<Matrix<'a, B>> {
        array.matrix(self.rows, self.columns, self.leading)
    }
}

macro_rules! general_product {
    ($name:ident, $result:ty) => {
        pub(crate) fn $name<T: Marker>(
            transa: Letter,
            transb: Letter,
            m: Integer,
            n: Integer,
            k: Integer,
            alpha: $result,
            mut a: Input<T::Bits>,
            lda: Integer,
            mut b: Input<T::Bits>,
            ldb: Integer,
            beta: $result,
            mut c: Output<$result>,
            ldc: Integer,
        ) -> Checked {
            let (transa, transb) = (transa.transpose()?, transb.transpose()?);
            let (m, n, k) = (m.size()?, n.size()?, k.size()?);
            let (left, right) = (
                Factor::new(transa, m, k, lda)?,
                Factor::new(transb, k, n, ldb)?,
            );
            let ldc = ldc.leading(m)?;
            if m == 0 || n == 0 {
                return Ok(());
            }
            let (a, b, c) = (left.of(&mut a)?, right.of(&mut b)?, c.matrix(m, n, ldc)?);
            level3::$name::<T>(Mode::current(), transa, transb, alpha, a, b, beta, c);
            Ok(())
        }
    };
}
general_product!(gemm, T::Bits);
general_product!(gemm_fp32, f32);

pub(crate) fn gemmtr<T: Marker>(
    uplo: Letter,
    transa: Letter,
    transb: Letter,
    n: Integer,
    k: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut b: Input<T::Bits>,
    ldb: Integer,
    beta: T::Bits,
    mut c: Output<T::Bits>,
    ldc: Integer,
) -> Checked {
    let (uplo, transa, transb) = (uplo.triangle()?, transa.transpose()?, transb.transpose()?);
    let (n, k) = (n.size()?, k.size()?);
    let (left, right) = (
        Factor::new(transa, n, k, lda)?,
        Factor::new(transb, k, n, ldb)?,
    );
    let ldc = ldc.leading(n)?;
    let (a, b, c) = (left.of(&mut a)?, right.of(&mut b)?, c.matrix(n, n, ldc)?);
    level3::gemmtr::<T>(Mode::current(), uplo, transa, transb, alpha, a, b, beta, c);
    Ok(())
}

pub(crate) fn symm<T: Marker>(
    side: Letter,
    uplo: Letter,
    m: Integer,
    n: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut b: Input<T::Bits>,
    ldb: Integer,
    beta: T::Bits,
    mut c: Output<T::Bits>,
    ldc: Integer,
) -> Checked {
    let (side, uplo, m, n) = (side.side()?, uplo.triangle()?, m.size()?, n.size()?);
    let square = Factor::beside(side, m, n, lda)?;
    let (ldb, ldc) = (ldb.leading(m)?, ldc.leading(m)?);
    if m == 0 || n == 0 {
        return Ok(());
    }
    let (a, b, c) = (
        square.of(&mut a)?,
        b.matrix(m, n, ldb)?,
        c.matrix(m, n, ldc)?,
    );
    level3::symm::<T>(Mode::current(), side, uplo, alpha, a, b, beta, c);
    Ok(())
}

pub(crate) fn syrk<T: Marker>(
    uplo: Letter,
    trans: Letter,
    n: Integer,
    k: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    beta: T::Bits,
    mut c: Output<T::Bits>,
    ldc: Integer,
) -> Checked {
    let (uplo, trans, n, k) = (uplo.triangle()?, trans.transpose()?, n.size()?, k.size()?);
    let (factor, ldc) = (Factor::new(trans, n, k, lda)?, ldc.leading(n)?);
    let (a, c) = (factor.of(&mut a)?, c.matrix(n, n, ldc)?);
    level3::syrk::<T>(Mode::current(), uplo, trans, alpha, a, beta, c);
    Ok(())
}

pub(crate) fn syr2k<T: Marker>(
    uplo: Letter,
    trans: Letter,
    n: Integer,
    k: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut b: Input<T::Bits>,
    ldb: Integer,
    beta: T::Bits,
    mut c: Output<T::Bits>,
    ldc: Integer,
) -> Checked {
    let (uplo, trans, n, k) = (uplo.triangle()?, trans.transpose()?, n.size()?, k.size()?);
    let (left, right) = (
        Factor::new(trans, n, k, lda)?,
        Factor::new(trans, n, k, ldb)?,
    );
    let ldc = ldc.leading(n)?;
    let (a, b, c) = (left.of(&mut a)?, right.of(&mut b)?, c.matrix(n, n, ldc)?);
    level3::syr2k::<T>(Mode::current(), uplo, trans, alpha, a, b, beta, c);
    Ok(())
}

macro_rules! triangular {
    ($name:ident) => {
        pub(crate) fn $name<T: Marker>(
            side: Letter,
            uplo: Letter,
            transa: Letter,
            diag: Letter,
            m: Integer,
            n: Integer,
            alpha: T::Bits,
            mut a: Input<T::Bits>,
            lda: Integer,
            mut b: Output<T::Bits>,
            ldb: Integer,
        ) -> Checked {
            let (side, uplo) = (side.side()?, uplo.triangle()?);
            let (transa, diag) = (transa.transpose()?, diag.diagonal()?);
            let (m, n) = (m.size()?, n.size()?);
            let (square, ldb) = (Factor::beside(side, m, n, lda)?, ldb.leading(m)?);
            if m == 0 || n == 0 {
                return Ok(());
            }
            let (a, b) = (square.of(&mut a)?, b.matrix(m, n, ldb)?);
            level3::$name::<T>(Mode::current(), side, uplo, transa, diag, alpha, a, b);
            Ok(())
        }
    };
}
triangular!(trmm);
triangular!(trsm);
