//! The C symbols behind the module `lpf_trace`.

// The `lpf_` prefix keeps the symbols apart, and only a trampoline can see its caller's frame.
#![allow(unsafe_code)]

use std::slice;

use super::events::{self, Operation, Rule, Seen};
use super::frames::Caller;
use super::writer::Writer;
use crate::format::power_of_two;

/// Exports `$target` without its third and fourth arguments, for which it gets the caller's frame
/// pointer and return address. Any further arguments are reals.
macro_rules! with_caller {
    ($symbol:ident = $target:ident(
        $first:ident: $first_type:ty, $second:ident: $second_type:ty $(, $real:ident)*
    )) => {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        unsafe extern "C" fn $symbol($first: $first_type, $second: $second_type $(, $real: f64)*) {
            #[cfg(target_arch = "x86_64")]
            std::arch::naked_asm!("mov rdx, rbp", "mov rcx, [rsp]", "jmp {}", sym $target);
            #[cfg(target_arch = "aarch64")]
            std::arch::naked_asm!("mov x2, x29", "mov x3, x30", "b {}", sym $target);
        }

        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $symbol($first: $first_type, $second: $second_type $(, $real: f64)*) {
            // SAFETY: the caller makes the same promises.
            unsafe { $target($first, $second, 0, 0 $(, $real)*) }
        }
    };
}

with_caller!(lpf_trace_note = note(rule: Rule, min_exponent: i32, exact, rounded, x, y));
with_caller!(lpf_trace_settle = settle(name: *const u8, length: usize));

/// Counts a scalar operation that raises no event, and whose result is a normal number.
#[unsafe(no_mangle)]
extern "C" fn lpf_trace_usual(exact: f64) {
    #[cold]
    #[inline(never)]
    extern "C" fn first(exact: f64) {
        if let Some(writer) = Writer::current() {
            writer.result(events::exponent(exact));
        }
    }
    match Writer::own_slot() {
        Some(slot) => slot.enqueue(((exact.to_bits() << 1 >> 53) as i32) - 1023),
        None => first(exact),
    }
}

/// Counts a scalar operation that may raise one.
///
/// # Safety
/// `frame` must be the caller's frame pointer, or zero.
unsafe extern "C" fn note(
    rule: Rule,
    min_exponent: i32,
    frame: usize,
    return_address: usize,
    exact: f64,
    rounded: f64,
    x: f64,
    y: f64,
) {
    let Some(writer) = Writer::current() else {
        return;
    };
    let operation = Operation {
        rule,
        operands: [x, y],
        exact,
        rounded,
    };
    let exponent = operation.exponent();
    if rule != Rule::Unfit {
        writer.result(exponent);
    }
    if let Some(event) = operation.event(power_of_two(min_exponent - 1)) {
        let caller = Caller {
            frame,
            return_address,
        };
        writer.events(event, Seen::once(exponent), caller, &[]);
    }
}

/// Records what the routine of this name has just gathered.
///
/// # Safety
/// As for [`note`], and `name` must point to `length` bytes.
unsafe extern "C" fn settle(name: *const u8, length: usize, frame: usize, return_address: usize) {
    let caller = Caller {
        frame,
        return_address,
    };
    // SAFETY: the caller promises it.
    super::settle(caller, unsafe { slice::from_raw_parts(name, length) });
}
