//! The native kind that a reverse migration writes.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use lpf_runtime::Format;

use crate::options::Target;
use crate::precision::Precision;
use crate::source::{ReadOptions, SourceFile};
use crate::syntax::{self, Expr, Statement, StatementKind};

/// What a low-precision type becomes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NativeKind {
    /// Single precision.
    Real32,
    /// Double precision.
    Real64,
    /// The kind that has the type's own format.
    Native,
    /// The kind that a Fortran constant expression gives.
    Expression(String),
}

impl NativeKind {
    /// The number of the kind that has a format, by the numbering of flang and NAG.
    pub(crate) fn number_of(format: &Format) -> Option<u8> {
        match format.name {
            "fp16" => Some(2),
            "bf16" => Some(3),
            _ => u8::try_from(format.storage_bits() / 8)
                .ok()
                .filter(|_| format.is_wrapper()),
        }
    }

    /// The precision that the type `ported` gets, if it is single or double whatever the build.
    pub(crate) fn precision(&self, ported: Target) -> Option<Precision> {
        match (self, ported.format().and_then(Self::number_of)) {
            (Self::Real32, _) | (Self::Native, Some(4)) => Some(Precision::Real32),
            (Self::Real64, _) | (Self::Native, Some(8)) => Some(Precision::Real64),
            _ => None,
        }
    }

    /// The expression, parsed. Its spans refer to no file.
    pub(crate) fn expression(&self) -> Option<Expr> {
        let Self::Expression(text) = self else {
            return None;
        };
        let line = format!("lpf_kind = {text}").into_bytes();
        let source = SourceFile::read(Path::new("kind.f90"), line, &ReadOptions::default()).ok()?;
        let is_bare = source.comments().next().is_none();
        match <[Statement; 1]>::try_from(syntax::parse(&source).ok()?).ok()? {
            [
                Statement {
                    kind: StatementKind::Assignment { value, .. },
                    ..
                },
            ] if is_bare => Some(value),
            _ => None,
        }
    }
}

impl FromStr for NativeKind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let kind = match (text, text.strip_prefix("kind=")) {
            ("real32", _) => return Ok(Self::Real32),
            ("real64", _) => return Ok(Self::Real64),
            ("native", _) => return Ok(Self::Native),
            (_, Some(expression)) => Self::Expression(expression.trim().to_owned()),
            _ => return Err("the choices are real32, real64, native and kind=EXPR".into()),
        };
        if text.contains(['\n', '\r', ';']) || kind.expression().is_none() {
            return Err(
                "what follows `kind=` must be one Fortran expression, as in kind=wp".into(),
            );
        }
        Ok(kind)
    }
}

impl fmt::Display for NativeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real32 => f.write_str("real32"),
            Self::Real64 => f.write_str("real64"),
            Self::Native => f.write_str("native"),
            Self::Expression(text) => write!(f, "kind={text}"),
        }
    }
}
