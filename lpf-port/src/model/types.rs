//! The types of values, and how they combine.

use super::{Program, ScopeId};

/// The kind of default integers, and of single-precision reals.
pub const DEFAULT_KIND: u8 = 4;
pub const DOUBLE_KIND: u8 = 8;

/// A type as it will be after the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A real that becomes the low-precision type.
    Ported,
    /// A real that stays native.
    Real(u8),
    Integer(u8),
    Complex(u8),
    Logical,
    Character,
    /// A derived type, by the scope of its definition.
    Derived(ScopeId),
    /// A Hollerith or BOZ constant.
    Typeless,
    /// `class(*)`.
    Polymorphic,
    /// `type(*)`.
    Assumed,
    /// A derived type whose definition is not among the inputs.
    Opaque,
    /// Not to be told from the inputs. It could be anything, a real too.
    Unknown,
}

impl Type {
    pub const INTEGER: Self = Self::Integer(DEFAULT_KIND);
    pub const SINGLE: Self = Self::Real(DEFAULT_KIND);
    pub const DOUBLE: Self = Self::Real(DOUBLE_KIND);

    pub fn is_real(self) -> bool {
        matches!(self, Self::Ported | Self::Real(_))
    }

    pub fn is_numeric(self) -> bool {
        self.is_real() || matches!(self, Self::Integer(_) | Self::Complex(_))
    }

    /// The type in words, for messages.
    pub fn describe(self) -> String {
        match self {
            Self::Ported => "a ported real".into(),
            Self::Real(kind) => format!("a native real({kind})"),
            Self::Integer(_) => "an integer".into(),
            Self::Complex(_) => "a complex value".into(),
            Self::Logical => "a logical".into(),
            Self::Character => "a string".into(),
            Self::Derived(_) | Self::Opaque => "a derived type".into(),
            Self::Typeless => "a Hollerith or BOZ constant".into(),
            Self::Polymorphic => "class(*)".into(),
            Self::Assumed => "type(*)".into(),
            Self::Unknown => "of unknown type".into(),
        }
    }
}

/// What depends on the precision that is ported.
impl Program<'_> {
    /// The ported kind as a native type: what a ported real was, and is cast to.
    pub fn native_real(&self) -> Type {
        Type::Real(self.options.from.kind())
    }

    /// What a real of this kind becomes, unless something keeps it native.
    pub fn real(&self, kind: u8) -> Type {
        if kind == self.options.from.kind() && !self.reads_port() {
            Type::Ported
        } else {
            Type::Real(kind)
        }
    }

    /// The type in the original source.
    pub fn original(&self, ty: Type) -> Type {
        if ty == Type::Ported && !self.reads_port() {
            self.native_real()
        } else {
            ty
        }
    }

    /// The kind of a numeric type in the original source.
    pub fn kind(&self, ty: Type) -> Option<u8> {
        match self.original(ty) {
            Type::Real(kind) | Type::Integer(kind) | Type::Complex(kind) => Some(kind),
            _ => None,
        }
    }

    /// The type of an arithmetic operation. A native real at least as wide as the ported kind
    /// wins, so that what was kept native is computed natively.
    pub fn promote(&self, ty: Type, other: Type) -> Type {
        if let Some(common) = self.runtime_operation(ty, other) {
            return common;
        }
        let (Some(kind), Some(other_kind)) = (self.kind(ty), self.kind(other)) else {
            return Type::Unknown;
        };
        let widest = kind.max(other_kind);
        match (ty, other) {
            (Type::Integer(_), Type::Integer(_)) => Type::Integer(widest),
            (Type::Integer(_), winner) | (winner, Type::Integer(_)) => winner,
            (Type::Complex(_), _) | (_, Type::Complex(_)) => Type::Complex(widest),
            (Type::Real(native), _) | (_, Type::Real(native)) if native == widest => {
                Type::Real(widest)
            }
            (Type::Ported, _) | (_, Type::Ported) => Type::Ported,
            _ => Type::Real(widest),
        }
    }
}
