//! Bytes to logical lines, with a map back to the bytes.

mod span;

pub use span::Span;

/// The source form of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Columns matter and blanks do not.
    Fixed,
    /// The form that Fortran 90 introduced.
    Free,
}
