//! The routines that copy, set and scale.

use std::cell::Cell;

use super::{Checked, Illegal, Integer, Letter};
use crate::blas::abi::{Input, Output};
use crate::blas::extras::{self, narrow, widen};
use crate::table::Marker;

/// LAPACK checks nothing in `lacpy` and `laset`, so a leading dimension counts only between columns.
fn lenient_leading(m: usize, n: usize, leading: Integer) -> Checked<usize> {
    if m == 0 || n <= 1 {
        Ok(m)
    } else {
        leading.leading(m)
    }
}

fn copy_matrix<A: Copy, B: Copy>(
    uplo: Letter,
    (m, n): (Integer, Integer),
    (mut a, lda): (Input<A>, Integer),
    (mut b, ldb): (Output<B>, Integer),
    convert: impl Fn(A) -> B,
) -> Checked {
    let (m, n) = (m.count(), n.count());
    let (lda, ldb) = (lenient_leading(m, n, lda)?, lenient_leading(m, n, ldb)?);
    let (a, b) = (a.matrix(m, n, lda)?, b.matrix(m, n, ldb)?);
    extras::lacpy(uplo.triangle().ok(), a, b, convert);
    Ok(())
}

pub(crate) fn lacpy<T: Marker>(
    uplo: Letter,
    m: Integer,
    n: Integer,
    a: Input<T::Bits>,
    lda: Integer,
    b: Output<T::Bits>,
    ldb: Integer,
) -> Checked {
    copy_matrix(uplo, (m, n), (a, lda), (b, ldb), |x| x)
}

pub(crate) fn lacpy_to_real32<T: Marker>(
    uplo: Letter,
    m: Integer,
    n: Integer,
    a: Input<T::Bits>,
    lda: Integer,
    b: Output<f32>,
    ldb: Integer,
) -> Checked {
    copy_matrix(uplo, (m, n), (a, lda), (b, ldb), widen::<T>)
}

pub(crate) fn lacpy_from_real32<T: Marker>(
    uplo: Letter,
    m: Integer,
    n: Integer,
    a: Input<f32>,
    lda: Integer,
    b: Output<T::Bits>,
    ldb: Integer,
) -> Checked {
    copy_matrix(uplo, (m, n), (a, lda), (b, ldb), narrow::<T>)
}

pub(crate) fn copy_to_real32<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Output<f32>,
    incy: Integer,
) -> Checked {
    let (x, y) = (
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    );
    extras::copy(x, y, widen::<T>);
    Ok(())
}

pub(crate) fn copy_from_real32<T: Marker>(
    n: Integer,
    mut x: Input<f32>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    let (x, y) = (
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    );
    extras::copy(x, y, narrow::<T>);
    Ok(())
}

pub(crate) fn laset<T: Marker>(
    uplo: Letter,
    m: Integer,
    n: Integer,
    alpha: T::Bits,
    beta: T::Bits,
    mut a: Output<T::Bits>,
    lda: Integer,
) -> Checked {
    let (m, n) = (m.count(), n.count());
    let a = a.matrix(m, n, lenient_leading(m, n, lda)?)?;
    extras::laset(uplo.triangle().ok(), alpha, beta, a);
    Ok(())
}

/// Sets `info` as LAPACK does: to zero, or to minus the position of the illegal argument.
fn with_info(info: &Cell<i64>, routine: impl FnOnce() -> Checked) -> Checked {
    info.set(0);
    routine().inspect_err(|&Illegal(position)| info.set(-i64::from(position)))
}

pub(crate) fn scale_diag<T: Marker>(
    m: Integer,
    n: Integer,
    mut a: Output<T::Bits>,
    lda: Integer,
    mut dl: Output<T::Bits>,
    mut dr: Output<T::Bits>,
    info: &Cell<i64>,
) -> Checked {
    with_info(info, || {
        let (m, n) = (m.size()?, n.size()?);
        let mut a = a.matrix(m, n, lda.leading(m)?)?;
        let (dl, dr) = (dl.vector(m, 1)?, dr.vector(n, 1)?);
        extras::scale_columns::<T>(a.reborrow().transposed(), dl);
        extras::scale_columns::<T>(a, dr);
        Ok(())
    })
}

pub(crate) fn scale_diag_right<T: Marker>(
    m: Integer,
    n: Integer,
    mut a: Output<T::Bits>,
    lda: Integer,
    mut dr: Output<T::Bits>,
    info: &Cell<i64>,
) -> Checked {
    with_info(info, || {
        let (m, n) = (m.size()?, n.size()?);
        extras::scale_columns::<T>(a.matrix(m, n, lda.leading(m)?)?, dr.vector(n, 1)?);
        Ok(())
    })
}
