//! Level 1, where the reference finds no argument illegal.

use std::cell::Cell;

use super::{Checked, Integer};
use crate::blas::abi::{Input, Output};
use crate::blas::{Mode, level1};
use crate::table::Marker;

/// The elements of the `param` of a modified rotation.
const PARAM: usize = 5;

/// The length for the routines that do nothing unless the increment is positive.
fn ascending(n: Integer, increment: Integer) -> usize {
    if increment.value > 0 { n.count() } else { 0 }
}

fn set_all<B, const N: usize>(scalars: [&Cell<B>; N], values: [B; N]) {
    for (scalar, value) in scalars.into_iter().zip(values) {
        scalar.set(value);
    }
}

pub(crate) fn asum<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
) -> Checked<T::Bits> {
    Ok(level1::asum::<T>(
        Mode::current(),
        x.vector(ascending(n, incx), incx.value)?,
    ))
}

pub(crate) fn axpy<T: Marker>(
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    level1::axpy::<T>(
        Mode::current(),
        alpha,
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    );
    Ok(())
}

pub(crate) fn axpby<T: Marker>(
    n: Integer,
    alpha: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    beta: T::Bits,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    level1::axpby::<T>(
        Mode::current(),
        alpha,
        x.vector(n.count(), incx.value)?,
        beta,
        y.vector(n.count(), incy.value)?,
    );
    Ok(())
}

pub(crate) fn copy<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    level1::copy::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    );
    Ok(())
}

pub(crate) fn dot<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
) -> Checked<T::Bits> {
    Ok(level1::dot::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    ))
}

pub(crate) fn sdsdot<T: Marker>(
    n: Integer,
    b: T::Bits,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
) -> Checked<T::Bits> {
    Ok(level1::sdsdot::<T>(
        Mode::current(),
        b,
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    ))
}

pub(crate) fn dsdot<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
    mut y: Input<T::Bits>,
    incy: Integer,
) -> Checked<f64> {
    Ok(level1::dsdot::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    ))
}

pub(crate) fn iamax<T: Marker>(n: Integer, mut x: Input<T::Bits>, incx: Integer) -> Checked<i64> {
    Ok(level1::iamax::<T>(Mode::current(), x.vector(ascending(n, incx), incx.value)?) as i64)
}

pub(crate) fn nrm2<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
) -> Checked<T::Bits> {
    Ok(level1::nrm2::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
    ))
}

pub(crate) fn nrm2_fp32<T: Marker>(
    n: Integer,
    mut x: Input<T::Bits>,
    incx: Integer,
) -> Checked<T::Bits> {
    Ok(level1::nrm2_fp32::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
    ))
}

pub(crate) fn rot<T: Marker>(
    n: Integer,
    mut x: Output<T::Bits>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
    c: T::Bits,
    s: T::Bits,
) -> Checked {
    level1::rot::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
        c,
        s,
    );
    Ok(())
}

pub(crate) fn rotg<T: Marker>(
    a: &Cell<T::Bits>,
    b: &Cell<T::Bits>,
    c: &Cell<T::Bits>,
    s: &Cell<T::Bits>,
) -> Checked {
    let results = level1::rotg::<T>(Mode::current(), a.get(), b.get());
    set_all([a, b, c, s], results);
    Ok(())
}

pub(crate) fn rotm<T: Marker>(
    n: Integer,
    mut x: Output<T::Bits>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
    mut param: Input<T::Bits>,
) -> Checked {
    level1::rotm::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
        param.packed(PARAM)?,
    );
    Ok(())
}

pub(crate) fn rotmg<T: Marker>(
    d1: &Cell<T::Bits>,
    d2: &Cell<T::Bits>,
    x1: &Cell<T::Bits>,
    y1: T::Bits,
    mut param: Output<T::Bits>,
) -> Checked {
    let param = param.packed(PARAM)?;
    let results = level1::rotmg::<T>(Mode::current(), d1.get(), d2.get(), x1.get(), y1, param);
    set_all([d1, d2, x1], results);
    Ok(())
}

pub(crate) fn scal<T: Marker>(
    n: Integer,
    alpha: T::Bits,
    mut x: Output<T::Bits>,
    incx: Integer,
) -> Checked {
    level1::scal::<T>(
        Mode::current(),
        alpha,
        x.vector(ascending(n, incx), incx.value)?,
    );
    Ok(())
}

pub(crate) fn swap<T: Marker>(
    n: Integer,
    mut x: Output<T::Bits>,
    incx: Integer,
    mut y: Output<T::Bits>,
    incy: Integer,
) -> Checked {
    level1::swap::<T>(
        Mode::current(),
        x.vector(n.count(), incx.value)?,
        y.vector(n.count(), incy.value)?,
    );
    Ok(())
}
