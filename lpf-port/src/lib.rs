//! Ports single-precision Fortran to low-precision derived types.
//!
//! Data flows one way: [`source`], [`syntax`], model, rules, [`edit`].

pub mod edit;
pub mod source;
pub mod syntax;
pub mod toolchain;
