//! Level 2.

use super::{Checked, Integer, Letter, oriented};
use crate::blas::abi::{Input, Output};
use crate::blas::{Mode, level2};
use crate::table::Marker;

/// The elements of a packed triangle. No array has as many as an overflow gives.
fn packed_len(n: usize) -> usize {
    n.checked_mul(n + 1).map_or(usize::MAX, |twice| twice / 2)
}

pub(crate) fn gbmv<T: Marker>(
    trans: Letter,
    m: Integer,
    n: Integer,
    kl: Integer,
    ku: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (trans, m, n) = (trans.transpose()?, m.size()?, n.size()?);
    let (kl, ku) = (kl.size()?, ku.size()?);
    let (lda, incx, incy) = (
        lda.leading(kl + ku + 1)?,
        incx.increment()?,
        incy.increment()?,
    );
    if m == 0 || n == 0 {
        return Ok(());
    }
    let a = a.matrix(kl + ku + 1, n, lda)?;
    let (y_len, x_len) = oriented(trans, m, n);
    let (x, y) = (x.vector(x_len, incx)?, y.vector(y_len, incy)?);
    level2::gbmv::<T>(Mode::current(), trans, kl, ku, alpha, a, x, beta, y);
    Ok(())
}

pub(crate) fn gemv<T: Marker>(
    trans: Letter,
    m: Integer,
    n: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (trans, m, n) = (trans.transpose()?, m.size()?, n.size()?);
    let (lda, incx, incy) = (lda.leading(m)?, incx.increment()?, incy.increment()?);
    if m == 0 || n == 0 {
        return Ok(());
    }
    let a = a.matrix(m, n, lda)?;
    let (y_len, x_len) = oriented(trans, m, n);
    let (x, y) = (x.vector(x_len, incx)?, y.vector(y_len, incy)?);
    level2::gemv::<T>(Mode::current(), trans, alpha, a, x, beta, y);
    Ok(())
}

pub(crate) fn ger<T: Marker>(
    m: Integer,
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
    mut a: Output<T::Bits>,
    lda: Integer,
) -> Checked {
    let (m, n) = (m.size()?, n.size()?);
    let (incx, incy, lda) = (incx.increment()?, incy.increment()?, lda.leading(m)?);
    if m == 0 || n == 0 {
        return Ok(());
    }
    let (x, y) = (x.vector(m, incx)?, y.vector(n, incy)?);
    level2::ger::<T>(Mode::current(), alpha, x, y, a.matrix(m, n, lda)?);
    Ok(())
}

pub(crate) fn sbmv<T: Marker>(
    uplo: Letter,
    n: Integer,
    k: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (uplo, n, k) = (uplo.triangle()?, n.size()?, k.size()?);
    let (lda, incx, incy) = (lda.leading(k + 1)?, incx.increment()?, incy.increment()?);
    let (a, x, y) = (
        a.matrix(k + 1, n, lda)?,
        x.vector(n, incx)?,
        y.vector(n, incy)?,
    );
    level2::sbmv::<T>(Mode::current(), uplo, alpha, a, x, beta, y);
    Ok(())
}

pub(crate) fn spmv<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut ap: Input<T::Bits>,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (uplo, n) = (uplo.triangle()?, n.size()?);
    let (incx, incy) = (incx.increment()?, incy.increment()?);
    let (ap, x, y) = (
        ap.packed(packed_len(n))?,
        x.vector(n, incx)?,
        y.vector(n, incy)?,
    );
    level2::spmv::<T>(Mode::current(), uplo, alpha, ap, x, beta, y);
    Ok(())
}

pub(crate) fn spr<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut ap: Output<T::Bits>,
) -> Checked {
    let (uplo, n, incx) = (uplo.triangle()?, n.size()?, incx.increment()?);
    let (x, ap) = (x.vector(n, incx)?, ap.packed(packed_len(n))?);
    level2::spr::<T>(Mode::current(), uplo, alpha, x, ap);
    Ok(())
}

pub(crate) fn spr2<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
    mut ap: Output<T::Bits>,
) -> Checked {
    let (uplo, n) = (uplo.triangle()?, n.size()?);
    let (incx, incy) = (incx.increment()?, incy.increment()?);
    let (x, y, ap) = (
        x.vector(n, incx)?,
        y.vector(n, incy)?,
        ap.packed(packed_len(n))?,
    );
    level2::spr2::<T>(Mode::current(), uplo, alpha, x, y, ap);
    Ok(())
}

pub(crate) fn symv<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut a: Input<T::Bits>,
    lda: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (uplo, n) = (uplo.triangle()?, n.size()?);
    let (lda, incx, incy) = (lda.leading(n)?, incx.increment()?, incy.increment()?);
    let (a, x, y) = (a.matrix(n, n, lda)?, x.vector(n, incx)?, y.vector(n, incy)?);
    level2::symv::<T>(Mode::current(), uplo, alpha, a, x, beta, y);
    Ok(())
}

pub(crate) fn syr<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut a: Output<T::Bits>,
    lda: Integer,
) -> Checked {
    let (uplo, n) = (uplo.triangle()?, n.size()?);
    let (incx, lda) = (incx.increment()?, lda.leading(n)?);
    let (x, a) = (x.vector(n, incx)?, a.matrix(n, n, lda)?);
    level2::syr::<T>(Mode::current(), uplo, alpha, x, a);
    Ok(())
}

pub(crate) fn syr2<T: Marker>(
    uplo: Letter,
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
    mut a: Output<T::Bits>,
    lda: Integer,
) -> Checked {
    let (uplo, n) = (uplo.triangle()?, n.size()?);
    let (incx, incy, lda) = (incx.increment()?, incy.increment()?, lda.leading(n)?);
    let (x, y, a) = (x.vector(n, incx)?, y.vector(n, incy)?, a.matrix(n, n, lda)?);
    level2::syr2::<T>(Mode::current(), uplo, alpha, x, y, a);
    Ok(())
}

macro_rules! banded_triangular {
    ($name:ident) => {
        pub(crate) fn $name<T: Marker>(
            uplo: Letter,
            trans: Letter,
            diag: Letter,
            n: Integer,
            k: Integer,
            mut a: Input<T::Bits>,
            lda: Integer,
            mut x: Output<T::Bits>,
            incx: Integer,
        ) -> Checked {
            let (uplo, trans, diag) = (uplo.triangle()?, trans.transpose()?, diag.diagonal()?);
            let (n, k) = (n.size()?, k.size()?);
            let (lda, incx) = (lda.leading(k + 1)?, incx.increment()?);
            let (a, x) = (a.matrix(k + 1, n, lda)?, x.vector(n, incx)?);
            level2::$name::<T>(Mode::current(), uplo, trans, diag, a, x);
            Ok(())
        }
    };
}
banded_triangular!(tbmv);
banded_triangular!(tbsv);

macro_rules! packed_triangular {
    ($name:ident) => {
        pub(crate) fn $name<T: Marker>(
            uplo: Letter,
            trans: Letter,
            diag: Letter,
            n: Integer,
            mut ap: Input<T::Bits>,
            mut x: Output<T::Bits>,
            incx: Integer,
        ) -> Checked {
            let (uplo, trans, diag) = (uplo.triangle()?, trans.transpose()?, diag.diagonal()?);
            let (n, incx) = (n.size()?, incx.increment()?);
            let (a, x) = (ap.packed(packed_len(n))?, x.vector(n, incx)?);
            level2::$name::<T>(Mode::current(), uplo, trans, diag, a, x);
            Ok(())
        }
    };
}
packed_triangular!(tpmv);
packed_triangular!(tpsv);

macro_rules! full_triangular {
    ($name:ident) => {
        pub(crate) fn $name<T: Marker>(
            uplo: Letter,
            trans: Letter,
            diag: Letter,
            n: Integer,
            mut a: Input<T::Bits>,
            lda: Integer,
            mut x: Output<T::Bits>,
            incx: Integer,
        ) -> Checked {
            let (uplo, trans, diag) = (uplo.triangle()?, trans.transpose()?, diag.diagonal()?);
            let n = n.size()?;
            let (lda, incx) = (lda.leading(n)?, incx.increment()?);
            let (a, x) = (a.matrix(n, n, lda)?, x.vector(n, incx)?);
            level2::$name::<T>(Mode::current(), uplo, trans, diag, a, x);
            Ok(())
        }
    };
}
full_triangular!(trmv);
full_triangular!(trsv);
