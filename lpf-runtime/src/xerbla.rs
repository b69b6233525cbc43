//! The handler for illegal arguments, which the module `lpf_xerbla` installs.

// This is C ABI. Exported names cannot clash, thanks to the `lpf_` prefix.
#![allow(unsafe_code)]

use std::io::{self, Write};
use std::slice;
use std::sync::{Mutex, PoisonError};

/// A user's subroutine. Only its adapter knows how to call it.
type Subroutine = unsafe extern "C" fn();

/// Fortran code that passes a name and a position to a subroutine in the way that it expects.
type Adapter = unsafe extern "C" fn(Subroutine, *const u8, usize, i32);

static HANDLER: Mutex<Option<(Adapter, Subroutine)>> = Mutex::new(None);

/// Reports that the argument at `position` of `routine` is illegal, and returns if the handler does.
pub(crate) fn report(routine: &[u8], position: i32) {
    // The lock is free again before the call, so a handler may install another or fail in turn.
    let handler = *HANDLER.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((adapter, subroutine)) = handler {
        // SAFETY: the two were installed as a pair, and the name outlives the call.
        unsafe { adapter(subroutine, routine.as_ptr(), routine.len(), position) }
    } else {
        let name = routine.trim_ascii_end().escape_ascii();
        let message = format!("{name}: argument {position} has an illegal value\n");
        // A closed stream leaves nobody to tell.
        let _ = io::stderr().write_all(message.as_bytes());
    }
}

/// # Safety
/// `adapter` must be able to call `subroutine` from now on. A null restores the default.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_xerbla_install(adapter: Option<Adapter>, subroutine: Option<Subroutine>) {
    *HANDLER.lock().unwrap_or_else(PoisonError::into_inner) = adapter.zip(subroutine);
}

/// # Safety
/// `routine` must point to `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_xerbla_report(routine: *const u8, length: usize, position: i32) {
    // SAFETY: the caller promises it.
    report(unsafe { slice::from_raw_parts(routine, length) }, position);
}
