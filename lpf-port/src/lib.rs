//! Ports single-precision Fortran to low-precision derived types.
//!
//! ```
//! use lpf_port::{Input, Options, convert};
//!
//! let input = Input { path: "half.f90".into(), bytes: b"real :: x\nx = x/2\nend\n".to_vec() };
//! let port = convert(vec![input], &Options::new("bf16".parse()?));
//! assert!(String::from_utf8_lossy(&port.files[0].ported).contains("type(bf16) :: x"));
//! # Ok::<(), String>(())
//! ```
//!
//! Data flows one way: source, syntax, project, model, rules, edit.

pub mod compare;
mod diagnostic;
pub mod edit;
mod keep;
mod lapack_names;
mod model;
mod options;
mod port;
mod precision;
mod prefix;
mod project;
mod revert;
mod rules;
pub mod source;
pub mod syntax;
pub mod toolchain;

pub use diagnostic::{Code, Diagnostic, Severity};
pub use keep::Keep;
pub use options::{InterfaceModule, Io, Names, Options, Target, Thresholds};
pub use port::{
    Input, Origin, Port, PortedFile, Progress, codes, convert, convert_with_progress, explain,
};
pub use precision::Precision;
pub use prefix::PrefixPattern;
pub use project::{Inclusion, Lookup};
pub use revert::{NativeKind, Reversal, revert, revert_with_progress};
