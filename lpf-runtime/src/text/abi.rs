//! The C symbols behind the module `lpf_editing`. They take the format by its name.

// Fortran passes text as an address and a length. The `lpf_` prefix keeps the symbols apart.
#![allow(unsafe_code)]

use std::slice;

use crate::Format;
use crate::table::{Fp64, Marker};
use crate::trace::{self, Operation};

/// # Safety
/// `length` bytes at `start` must be readable while the result lives.
unsafe fn text_at<'a>(start: *const u8, length: usize) -> Option<&'a str> {
    if length == 0 {
        return Some("");
    }
    // SAFETY: the caller vouches for the bytes.
    str::from_utf8(unsafe { slice::from_raw_parts(start, length) }).ok()
}

/// Sets `x` to the number in `text`, and tells whether there is one.
///
/// # Safety
/// `name` and `text` must have the lengths given.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_number_from_text(
    name: *const u8,
    name_length: usize,
    text: *const u8,
    length: usize,
    places: i32,
    zero_blanks: bool,
    x: &mut f64,
) -> bool {
    // SAFETY: the caller vouches for both lengths.
    let (name, text) = unsafe { (text_at(name, name_length), text_at(text, length)) };
    name.and_then(Format::named)
        .and_then(|format| format.read_field(text?, places.into(), zero_blanks))
        .map(|number| *x = number)
        .is_some()
}

/// [`lpf_number_from_text`] for a traced build.
///
/// # Safety
/// The same.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_number_from_text_traced(
    name: *const u8,
    name_length: usize,
    text: *const u8,
    length: usize,
    places: i32,
    zero_blanks: bool,
    x: &mut f64,
) -> bool {
    // SAFETY: the caller vouches for both lengths.
    let (name, text) = unsafe { (text_at(name, name_length), text_at(text, length)) };
    let read = |format: &Format| format.read_field(text?, places.into(), zero_blanks);
    let numbers = name.and_then(Format::named).and_then(|format| {
        let (exact, rounded) = (read(&Fp64::FORMAT)?, read(format)?);
        trace::record_unplaced(Operation::conversion(exact, rounded), format, b"read");
        Some(rounded)
    });
    numbers.map(|number| *x = number).is_some()
}

/// Fills `text` with the shortest spelling of `x`, and blanks.
///
/// # Safety
/// `name` must have the length given.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_shortest_text(
    name: *const u8,
    name_length: usize,
    x: f64,
    text: &mut [u8; 32],
) {
    // SAFETY: the caller vouches for the length.
    let format = unsafe { text_at(name, name_length) }.and_then(Format::named);
    let shortest = format.map_or_else(String::new, |format| format.shortest_text(x));
    let mut bytes = shortest.bytes();
    text.fill_with(|| bytes.next().unwrap_or(b' '));
}
