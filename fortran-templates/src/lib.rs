//! The Fortran modules of the runtime.
