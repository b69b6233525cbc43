//! The C symbols `lpf_FORMAT_FUNCTION`, which take and return bits.

// Exporting a symbol is unsafe only if its name clashes, which the `lpf_` prefix prevents.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::{angles, special, with_functions};
use crate::Format;
use crate::table::{self, Marker, with_table};

/// The results of one function in one format, each computed when it is first asked for.
///
/// An entry is the complement of the result, so that an empty table is all zeros and takes no
/// space in the program. Threads that race store the same bits.
struct Results<const COUNT: usize>([AtomicU16; COUNT]);

/// One entry for each bit pattern, or none if there are too many.
const fn entries(format: &Format) -> usize {
    match format.storage_bits() {
        bits @ ..=16 => 1 << bits,
        _ => 0,
    }
}

impl<const COUNT: usize> Results<COUNT> {
    const fn new() -> Self {
        Self([const { AtomicU16::new(0) }; COUNT])
    }

    #[inline]
    fn get(&self, bits: u64, format: &Format, definition: fn(f64) -> f64) -> u64 {
        let entry = self.0.get(bits as usize & COUNT.wrapping_sub(1));
        match entry.map_or(0, |entry| entry.load(Relaxed)) {
            0 => compute(bits, format, definition, entry),
            complement => (!complement).into(),
        }
    }
}

#[cold]
#[inline(never)]
fn compute(
    bits: u64,
    format: &Format,
    definition: fn(f64) -> f64,
    entry: Option<&AtomicU16>,
) -> u64 {
    let result = format.encode(definition(format.decode(bits)));
    if let Some(entry) = entry {
        entry.store(!(result as u16), Relaxed);
    }
    result
}

macro_rules! export {
    (Unary, $symbol:expr, $name:ident, $definition:expr) => {
        #[unsafe(export_name = $symbol)]
        extern "C" fn $name(x: Bits) -> Bits {
            static RESULTS: Results<{ entries(&T::FORMAT) }> = Results::new();
            RESULTS.get(x as u64, &T::FORMAT, $definition) as Bits
        }
    };
    (Binary, $symbol:expr, $name:ident, $definition:expr) => {
        #[unsafe(export_name = $symbol)]
        extern "C" fn $name(first: Bits, second: Bits) -> Bits {
            let definition: fn(f64, f64) -> f64 = $definition;
            T::encode(definition(T::decode(first), T::decode(second)))
        }
    };
    (OfOrder, $symbol:expr, $name:ident, $definition:expr) => {
        #[unsafe(export_name = $symbol)]
        extern "C" fn $name(n: i64, x: Bits) -> Bits {
            T::encode($definition(n, T::decode(x)))
        }
    };
}

macro_rules! export_functions {
    ($format:ident: $($name:ident $keywords:tt = $variant:ident($definition:expr);)*) => {$(
        export!($variant, concat!("lpf_", stringify!($format), "_", stringify!($name)), $name, $definition);
    )*};
}

macro_rules! export_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        mod $name {
            use super::*;
            type T = table::$marker;
            type Bits = $bits;

            with_functions!(export_functions $name:);
        }
    )*};
}
#[cfg(feature = "c-abi")]
with_table!(export_formats);
