//! Low-precision number formats for Fortran.
