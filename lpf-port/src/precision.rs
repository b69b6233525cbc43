//! The native precision that a port replaces.

use std::fmt;
use std::str::FromStr;

use lpf_runtime::{BLAS_ROUTINES, BlasRoutine, FORMATS, Format};

/// The kind of real that is ported. All other kinds stay native.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    /// Single precision, which is that of default reals.
    #[default]
    Real32,
    /// Double precision.
    Real64,
}

impl Precision {
    /// Its kind, which is also its size in bytes.
    pub const fn kind(self) -> u8 {
        match self {
            Self::Real32 => 4,
            Self::Real64 => 8,
        }
    }

    /// Whether it has every number of a format, as it must if it is to be ported to that.
    pub fn holds(self, format: &Format) -> bool {
        format.storage_bits() <= 8 * u32::from(self.kind())
    }

    /// The format that has exactly its numbers.
    pub(crate) fn wrapper(self) -> &'static Format {
        &FORMATS[FORMATS.partition_point(|format| self.holds(format)) - 1]
    }

    /// The letter that stands for it in the names of BLAS and LAPACK.
    pub(crate) const fn prefix(self) -> &'static str {
        match self {
            Self::Real32 => "s",
            Self::Real64 => "d",
        }
    }

    /// The intrinsic function that converts to it.
    pub(crate) const fn cast(self) -> &'static str {
        match self {
            Self::Real32 => "real",
            Self::Real64 => "dble",
        }
    }

    /// Its type in a declaration.
    pub(crate) const fn type_spec(self) -> &'static str {
        match self {
            Self::Real32 => "real",
            Self::Real64 => "double precision",
        }
    }

    /// The shortest literal of a finite value of this precision.
    pub(crate) fn literal(self, value: f64) -> String {
        match self {
            Self::Real32 => format!("{:?}", value as f32),
            Self::Real64 => match format!("{value:?}") {
                text if text.contains('e') => text.replace('e', "d"),
                text => text + "d0",
            },
        }
    }

    /// The routine of the reference BLAS, in this precision, that one of the runtime replaces.
    pub(crate) fn blas_name(self, routine: &BlasRoutine) -> Option<String> {
        match (self, routine.reference?) {
            (Self::Real64, "sdsdot" | "dsdot") => None,
            (_, single) => Some(single.replacen('s', self.prefix(), 1)),
        }
    }

    /// The routine of the runtime that replaces the one of this name.
    pub(crate) fn blas_routine(self, name: &str) -> Option<&'static BlasRoutine> {
        BLAS_ROUTINES
            .iter()
            .find(|routine| self.blas_name(routine).is_some_and(|known| known == name))
    }
}

impl FromStr for Precision {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        [Self::Real32, Self::Real64]
            .into_iter()
            .find(|precision| precision.to_string() == text)
            .ok_or_else(|| "the choices are real32 and real64".to_owned())
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "real{}", 8 * self.kind())
    }
}
