//! The C ABI of the BLAS, generated from the tables of formats and routines.
//!
//! `lpf_FORMAT_blas_NAME` takes arrays as addresses, and `lpf_FORMAT_blas_NAME_described` as
//! [`Layout`]s. Both take integers as `int64_t` by value, and all else by address. A fault in a
//! kernel ends the program, since a panic cannot leave an `extern "C"` function. Either name
//! followed by `_traced` also counts events.

// Exported names cannot clash, thanks to the `lpf_` prefix.
#![allow(unsafe_code)]

mod array;
mod layout;

use std::cell::Cell;
use std::slice;

pub(super) use array::{Input, Output};
use layout::Layout;

use super::Mode;
use super::checks::{self, Checked, Illegal, Integer, Letter};
use super::routines::with_routines;
use crate::table::{self, Marker, with_table};
use crate::trace::Traced;
use crate::xerbla;

/// The name that the error handler hears: `HGEMV ` in fp16, and `FP8_E4M3_GEMV` without a letter.
fn reported_name(format: &str, routine: &str) -> String {
    let name = match format {
        "fp16" => format!("h{routine}"),
        "bf16" => format!("b{routine}"),
        "fp32" => format!("s{routine}"),
        _ => format!("{format}_{routine}"),
    };
    format!("{:6}", name.to_ascii_uppercase())
}

#[cold]
fn report(format: &str, routine: &str, Illegal(position): Illegal) {
    xerbla::report(reported_name(format, routine).as_bytes(), position);
}

/// A function that is refused gives zero.
fn finish<R: Default>(format: &str, routine: &str, outcome: Checked<R>) -> R {
    outcome.unwrap_or_else(|illegal| {
        report(format, routine, illegal);
        R::default()
    })
}

/// The C type of a parameter. A scalar is a cell, as it may lie in an array that is written.
macro_rules! c_type {
    ($passing:ident Integer) => { i64 };
    ($passing:ident Integer mut) => { &Cell<i64> };
    ($passing:ident Letter) => { &u8 };
    ($passing:ident Scalar $(mut)?) => { &Cell<Bits> };
    ($passing:ident Real32Scalar) => { &Cell<f32> };
    (from_address Array $(mut)?) => { *mut Bits };
    (from_address Real32Array $(mut)?) => { *mut f32 };
    (from_layout $array:ident $(mut)?) => { &Layout };
}

macro_rules! c_result {
    () => {
        ()
    };
    (T) => {
        Bits
    };
    (Integer) => {
        i64
    };
    (Real64) => {
        f64
    };
}

/// An argument in the form that [`checks`] takes.
macro_rules! argument {
    ($raw:ident $position:ident $passing:ident Integer) => {
        Integer::new($raw, $position)
    };
    ($raw:ident $position:ident $passing:ident Letter) => {
        Letter::new(*$raw, $position)
    };
    ($raw:ident $position:ident $passing:ident Scalar) => {
        $raw.get()
    };
    ($raw:ident $position:ident $passing:ident Real32Scalar) => {
        $raw.get()
    };
    ($raw:ident $position:ident $passing:ident Integer mut) => {
        $raw
    };
    ($raw:ident $position:ident $passing:ident Scalar mut) => {
        $raw
    };
    ($raw:ident $position:ident $passing:ident $array:ident $(mut)?) => {
        // SAFETY: the caller passes an array that holds what the routine references.
        unsafe { array::Array::$passing($raw, $position) }
    };
}

macro_rules! export_routine {
    ($format:ident $marker:ident $suffix:literal $passing:ident $name:ident
        ($($parameter:ident: $kind:ident $($written:ident)?),*) $($result:ident)?
    ) => {
        const _: () = {
            #[unsafe(export_name =
                concat!("lpf_", stringify!($format), "_blas_", stringify!($name), $suffix))]
            unsafe extern "C" fn $name(
                $($parameter: c_type!($passing $kind $($written)?)),*
            ) -> c_result!($($result)?) {
                let mut positions = 1..;
                $(
                    let _position = positions.next().unwrap_or_default();
                    let $parameter = argument!($parameter _position $passing $kind $($written)?);
                )*
                finish(T::FORMAT.name, stringify!($name), checks::$name::<$marker>($($parameter),*))
            }
        };
    };
}

macro_rules! export_routines {
    ($format:ident: $(
        $name:ident $(= $reference:ident)? $(in $generic:ident)?
        ($($parameters:tt)*) $(-> $result:ident)?;
    )*) => {$(
        export_routine!($format T "" from_address $name ($($parameters)*) $($result)?);
        export_routine!($format T "_described" from_layout $name ($($parameters)*) $($result)?);
        export_routine!($format U "_traced" from_address $name ($($parameters)*) $($result)?);
        export_routine!(
            $format U "_described_traced" from_layout $name ($($parameters)*) $($result)?
        );
    )*};
}

macro_rules! export_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        mod $name {
            use super::*;
            type T = table::$marker;
            type U = Traced<T>;
            type Bits = $bits;

            with_routines!(export_routines $name:);
        }
    )*};
}
#[cfg(feature = "c-abi")]
with_table!(export_formats);

/// # Safety
/// `name` must point to `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_blas_set_mode(name: *const u8, length: usize) {
    // SAFETY: the caller promises it; an empty name may have any address.
    let name = (length > 0).then(|| unsafe { slice::from_raw_parts(name, length) });
    match name.and_then(Mode::named) {
        Some(mode) => mode.choose(),
        None => xerbla::report(b"LPF_SET_ACCUMULATE", 1),
    }
}

#[unsafe(no_mangle)]
extern "C" fn lpf_blas_is_wide() -> bool {
    Mode::current() == Mode::Wide
}
