//! The C ABI: for each format, symbols named `lpf_FORMAT_OPERATION` that take and return bits.
//!
//! Arithmetic goes through `f64`. That has more than twice a format's digits, so for
//! `+ - * /` and the square root the second rounding gives what a single one would.

// Exporting a symbol is unsafe only if its name clashes, which the `lpf_` prefix prevents.
#![allow(unsafe_code)]

use std::cmp::Ordering;

use crate::table::{self, Marker, with_table};

/// What `compare` returns when an operand is NaN; otherwise it returns -1, 0 or 1.
const UNORDERED: i32 = 2;

fn comparison_code(ordering: Option<Ordering>) -> i32 {
    ordering.map_or(UNORDERED, |ordering| ordering as i32)
}

macro_rules! export {
    ($format:ident: $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[unsafe(export_name = concat!("lpf_", stringify!($format), "_", stringify!($name)))]
        extern "C" fn $name($($argument: $type),*) -> $result $body
    )*};
}

macro_rules! export_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {$(
        mod $name {
            use super::*;
            type T = table::$marker;

            export! { $name:
                fn from_real32(x: f32) -> $bits { T::encode(x.into()) }
                fn from_real64(x: f64) -> $bits { T::encode(x) }
                fn from_int64(n: i64) -> $bits { T::encode(T::FORMAT.round_integer(n)) }
                fn to_real64(x: $bits) -> f64 { T::decode(x) }
                fn add(x: $bits, y: $bits) -> $bits { T::encode(T::decode(x) + T::decode(y)) }
                fn subtract(x: $bits, y: $bits) -> $bits { T::encode(T::decode(x) - T::decode(y)) }
                fn multiply(x: $bits, y: $bits) -> $bits { T::encode(T::decode(x) * T::decode(y)) }
                fn divide(x: $bits, y: $bits) -> $bits { T::encode(T::decode(x) / T::decode(y)) }
                fn sqrt(x: $bits) -> $bits { T::encode(T::decode(x).sqrt()) }
                fn power(x: $bits, y: $bits) -> $bits {
                    T::encode(T::FORMAT.power(T::decode(x), T::decode(y)))
                }
                fn power_integer(x: $bits, n: i64) -> $bits {
                    T::encode(T::FORMAT.power_integer(T::decode(x), n))
                }
                fn compare(x: $bits, y: $bits) -> i32 {
                    comparison_code(T::decode(x).partial_cmp(&T::decode(y)))
                }
            }
        }
    )*};
}
#[cfg(feature = "c-abi")]
with_table!(export_formats);
