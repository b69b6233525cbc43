//! The C ABI of the array intrinsics.
//!
//! The only callers are the Fortran modules. They pass valid descriptors, and contiguous results
//! of the shape that the standard gives the intrinsic. All `unsafe` here rests on that.

#![allow(unsafe_code)]

use std::slice;

use super::lanes::{Dimension, Lanes, Misuse, have_one_shape};
use super::{kernels, traced};
use crate::table::{self, Marker, with_table};

/// The start of `CFI_cdesc_t`, as far as gfortran and flang agree on it.
#[repr(C)]
pub(crate) struct Descriptor {
    base: *mut u8,
    _element_bytes: usize,
    _version: i32,
    rank: u8,
    _type_and_attribute: [u8; 3],
    dimensions: [Dimension; 0],
}

/// A default logical.
type Logical = i32;

type Fold<B> = unsafe extern "C" fn(i64, *const B) -> B;
/// Takes also a value and `back`, and gives a position from 1, or 0.
type Search<B> = unsafe extern "C" fn(i64, *const B, B, i32) -> i64;

/// The base address and the dimensions.
pub(crate) unsafe fn unpack<'a>(descriptor: *const Descriptor) -> (*const u8, &'a [Dimension]) {
    // SAFETY: `rank` dimensions follow the header.
    unsafe {
        let dimensions = (&raw const (*descriptor).dimensions).cast();
        let rank = (*descriptor).rank.into();
        ((*descriptor).base, slice::from_raw_parts(dimensions, rank))
    }
}

/// An empty array may have any address.
unsafe fn elements<'a, B>(first: *const B, count: i64) -> &'a [B] {
    match count {
        ..=0 => &[],
        // SAFETY: the caller has that many elements.
        _ => unsafe { slice::from_raw_parts(first, count as usize) },
    }
}

/// Calls `visit` for each lane with its selected elements and, under an array mask, their indices.
unsafe fn for_each_lane<B: Copy>(
    array: *const Descriptor,
    dim: Option<&i32>,
    mask: *const Descriptor,
    mut visit: impl FnMut(&Lanes, &[B], &[usize]),
) -> Result<(), Misuse> {
    // SAFETY: the offsets of `Lanes` stay inside the array whose dimensions it was given.
    unsafe {
        let (base, dimensions) = unpack(array);
        let lanes = Lanes::new(dimensions, dim.copied())?;
        let element = |offset| base.offset(offset).cast::<B>().read();
        let holds = |flag: *const u8| flag.cast::<Logical>().read() != 0;
        let (any, mask) = match (!mask.is_null()).then(|| unpack(mask)) {
            None => (true, None),
            Some((flag, [])) => (holds(flag), None),
            Some((flags, shape)) if have_one_shape(shape, dimensions) => {
                (true, Some((flags, Lanes::new(shape, dim.copied())?)))
            }
            Some(_) => return Err(Misuse::Mask),
        };
        let (mut selected, mut indices) = (Vec::new(), Vec::new());
        for lane in 0..lanes.count() {
            selected.clear();
            indices.clear();
            if !any || lanes.length() == 0 {
                visit(&lanes, &[], &[]);
            } else if let Some((flags, mask)) = &mask {
                for (index, (at, flag)) in lanes.offsets(lane).zip(mask.offsets(lane)).enumerate() {
                    if holds(flags.offset(flag)) {
                        selected.push(element(at));
                        indices.push(index);
                    }
                }
                visit(&lanes, &selected, &indices);
            } else if lanes.are_contiguous(size_of::<B>()) {
                let first = base.offset(lanes.start(lane)).cast();
                visit(&lanes, slice::from_raw_parts(first, lanes.length()), &[]);
            } else {
                let offsets = lanes.offsets(lane);
                offsets.for_each(|at| selected.push(element(at)));
                visit(&lanes, &selected, &[]);
            }
        }
    }
    Ok(())
}

/// Gives a function that stores the elements of a result in turn.
unsafe fn writer<R>(result: *const Descriptor) -> impl FnMut(R) {
    // SAFETY: the descriptor is valid.
    let mut next = unsafe { (*result).base.cast::<R>() };
    // SAFETY: the result is contiguous, and has an element for each call.
    move |value| unsafe {
        next.write(value);
        next = next.add(1);
    }
}

fn status_code(outcome: Result<(), Misuse>) -> i32 {
    outcome.map_or_else(|misuse| misuse as i32, |()| 0)
}

macro_rules! export_kernels {
    ($format:ident, $bits:ty: folds $($fold:ident)*; searches $($search:ident)*;
        traced $($traced:ident)*
    ) => {
        $(const _: () = {
            #[unsafe(export_name =
                concat!("lpf_", stringify!($format), "_", stringify!($traced), "_traced"))]
            unsafe extern "C" fn $traced(n: i64, x: *const $bits) -> $bits {
                // SAFETY: `x` has `n` elements.
                traced::$traced::<T>(unsafe { elements(x, n) })
            }
        };)*
        $(
            #[unsafe(export_name = concat!("lpf_", stringify!($format), "_", stringify!($fold)))]
            unsafe extern "C" fn $fold(n: i64, x: *const $bits) -> $bits {
                // SAFETY: `x` has `n` elements.
                T::encode(kernels::$fold::<T>(unsafe { elements(x, n) }))
            }
        )*
        $(
            #[unsafe(export_name = concat!("lpf_", stringify!($format), "_", stringify!($search)))]
            unsafe extern "C" fn $search(n: i64, x: *const $bits, value: $bits, back: i32) -> i64 {
                // SAFETY: `x` has `n` elements.
                let x = unsafe { elements(x, n) };
                let found = kernels::$search::<T>(x, T::decode(value), back != 0);
                found.map_or(0, |index| index as i64 + 1)
            }
        )*
    };
}

macro_rules! export_matmul {
    ($format:ident, $bits:ty, $suffix:literal, $module:ident) => {
        const _: () = {
            #[unsafe(export_name = concat!("lpf_", stringify!($format), $suffix))]
            unsafe extern "C" fn matmul(
                rows: i64,
                inner: i64,
                columns: i64,
                a: *const $bits,
                b: *const $bits,
                c: *mut $bits,
            ) {
                if rows > 0 && columns > 0 {
                    // SAFETY: the matrices are contiguous and have these extents; `c` is distinct.
                    unsafe {
                        let (a, b) = (elements(a, rows * inner), elements(b, inner * columns));
                        let c = slice::from_raw_parts_mut(c, (rows * columns) as usize);
                        $module::matmul::<T>(rows as usize, a, b, c);
                    }
                }
            }
        };
    };
}

macro_rules! export_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        mod $name {
            use super::*;
            type T = table::$marker;

            export_kernels! { $name, $bits:
                folds sum product maxval minval norm2;
                searches maxloc minloc findloc;
                traced sum product norm2
            }

            #[unsafe(export_name = concat!("lpf_", stringify!($name), "_fold"))]
            unsafe extern "C" fn fold(
                kernel: Fold<$bits>,
                array: *const Descriptor,
                dim: Option<&i32>,
                mask: *const Descriptor,
                result: *const Descriptor,
                status: *mut i32,
            ) {
                // SAFETY: the result has an element for each lane.
                unsafe {
                    let mut store = writer(result);
                    status.write(status_code(for_each_lane(array, dim, mask, |_, x, _| {
                        store(kernel(x.len() as i64, x.as_ptr()));
                    })));
                }
            }

            #[unsafe(export_name = concat!("lpf_", stringify!($name), "_search"))]
            unsafe extern "C" fn search(
                kernel: Search<$bits>,
                array: *const Descriptor,
                dim: Option<&i32>,
                mask: *const Descriptor,
                value: $bits,
                back: i32,
                result: *const Descriptor,
                status: *mut i32,
            ) {
                // SAFETY: the result has an element for each subscript of each lane.
                unsafe {
                    let mut store = writer(result);
                    status.write(status_code(for_each_lane(array, dim, mask, |lanes, x, indices| {
                        let position = kernel(x.len() as i64, x.as_ptr(), value, back) as usize;
                        let found = position.checked_sub(1);
                        let index = found.map(|at| indices.get(at).copied().unwrap_or(at));
                        lanes.subscripts(index).for_each(|subscript| store(subscript as i32));
                    })));
                }
            }

            export_matmul!($name, $bits, "_matmul", kernels);
            export_matmul!($name, $bits, "_matmul_traced", traced);
        }
    )*};
}
#[cfg(feature = "c-abi")]
with_table!(export_formats);
