//! The return addresses of the calls that led to an event, from the chain of frame pointers.
//!
//! Code without frame pointers ends the chain or leads it astray, so every step is checked.

// The chain and its bounds come through the C ABI.
#![allow(unsafe_code)]

use std::{iter, ptr};

/// The caller of an entry point, as a trampoline passes it.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub frame: usize,
    pub return_address: usize,
}

/// Where a thread's frames and the program's code lie.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    stack: (usize, usize),
    code: (usize, usize),
    /// What the loader has added to the addresses in the executable.
    bias: usize,
}

impl Caller {
    pub const UNKNOWN: Self = Self {
        frame: 0,
        return_address: 0,
    };

    /// The addresses as they are in the executable's file, innermost first.
    #[inline(always)]
    pub fn frames(self, bounds: &Bounds) -> impl Iterator<Item = u64> {
        /// AArch64 may keep a signature above these.
        const ADDRESS_BITS: usize = usize::MAX >> (usize::BITS / 4);
        let outer = |&Self { frame, .. }: &Self| {
            let is_frame = (bounds.stack.0..bounds.stack.1).contains(&frame)
                && frame.is_multiple_of(align_of::<usize>());
            // SAFETY: the two words lie in this thread's stack.
            let [outer, return_address] = is_frame
                .then(|| unsafe { ptr::with_exposed_provenance::<[usize; 2]>(frame).read() })?;
            Some(Self {
                frame: if outer > frame { outer } else { 0 },
                return_address: return_address & ADDRESS_BITS,
            })
        };
        // Fortran's own frame is a true one, and each further one lies above it.
        iter::successors(Some(self), outer)
            .map(|caller| caller.return_address)
            .take_while(|address| (bounds.code.0..bounds.code.1).contains(address))
            .map(|address| (address - bounds.bias) as u64)
    }
}

impl Bounds {
    #[cfg(not(target_os = "linux"))]
    pub fn of_this_thread() -> Self {
        Self::default()
    }

    #[cfg(target_os = "linux")]
    pub fn of_this_thread() -> Self {
        use std::ffi::{c_int, c_void};
        use std::{mem, slice};

        /// The first object is the executable, and the result ends the search there.
        unsafe extern "C" fn find_code(
            object: *mut libc::dl_phdr_info,
            _size: usize,
            bounds: *mut c_void,
        ) -> c_int {
            // SAFETY: the loader describes an object, and hands on our `Bounds`.
            let (object, bounds) = unsafe { (&*object, &mut *bounds.cast::<Bounds>()) };
            // SAFETY: the object has that many headers.
            let headers =
                unsafe { slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()) };
            bounds.bias = object.dlpi_addr as usize;
            bounds.code = (usize::MAX, 0);
            for header in headers {
                if header.p_type == libc::PT_LOAD && header.p_flags & libc::PF_X != 0 {
                    let start = bounds.bias + header.p_vaddr as usize;
                    let end = start + header.p_memsz as usize;
                    bounds.code = (bounds.code.0.min(start), bounds.code.1.max(end));
                }
            }
            1
        }

        let mut bounds = Self::default();
        // SAFETY: each pointer is to a live value of the type that the function expects.
        unsafe {
            libc::dl_iterate_phdr(Some(find_code), (&raw mut bounds).cast());
            let (mut attributes, mut start, mut size) = (mem::zeroed(), ptr::null_mut(), 0);
            if libc::pthread_getattr_np(libc::pthread_self(), &mut attributes) == 0 {
                if libc::pthread_attr_getstack(&attributes, &mut start, &mut size) == 0 {
                    bounds.stack = (start.addr(), start.addr() + size - size_of::<[usize; 2]>());
                }
                libc::pthread_attr_destroy(&mut attributes);
            }
        }
        bounds
    }
}
