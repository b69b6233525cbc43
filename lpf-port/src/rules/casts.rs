//! Ports an expression so that its text has the type that its place needs.

use super::Rewriter;
use crate::model::{Node, Type, Typed};

/// The widest real that the type's constructor takes with every compiler.
const EXTENDED_KIND: u8 = 10;

impl<'a> Rewriter<'_, 'a> {
    /// For a place that takes `ty` and converts nothing by itself, or only native values.
    pub fn as_type(&mut self, value: &Typed<'a>, ty: Type) {
        match ty {
            Type::Ported => self.as_ported(value),
            Type::Unknown if value.ty == Type::Ported => self.unknown_type(value),
            _ => self.as_native_beside(value, ty),
        }
    }

    /// Makes the text a value of the low-precision type.
    pub fn as_ported(&mut self, value: &Typed<'a>) {
        match (&value.node, value.ty) {
            (_, Type::Ported) => self.expression(value),
            (Node::ImpliedDo { items, bounds, .. }, _) => {
                items.iter().for_each(|item| self.as_ported(item));
                bounds.iter().for_each(|bound| self.as_native(bound));
            }
            (_, Type::Real(kind) | Type::Complex(kind)) if kind > EXTENDED_KIND => {
                self.construct_from_widest(value)
            }
            _ => {
                self.as_convertible(value);
                self.construct(value);
            }
        }
    }

    /// Makes the text something that the type's constructor rounds once.
    pub fn as_convertible(&mut self, value: &Typed<'a>) {
        match value.ty {
            Type::Ported if self.is_plain_literal(value) => self.check_range(value),
            Type::Ported => self.expression(value),
            Type::Integer(_) | Type::Real(..=EXTENDED_KIND) => {
                self.expression(value);
                self.check_range(value);
            }
            Type::Complex(..=EXTENDED_KIND) => {
                self.expression(value);
                self.cast("real", value);
            }
            Type::Real(_) | Type::Complex(_) => self.construct_from_widest(value),
            Type::Unknown => self.unknown_type(value),
            other => self.not_covered(
                value.span(),
                &format!("the conversion of {} to a ported real", other.describe()),
            ),
        }
    }

    /// Where the runtime has no constructor for the kind, a plain argument would be taken for the
    /// bits. One with a keyword is refused.
    fn construct_from_widest(&mut self, value: &Typed<'a>) {
        self.expression(value);
        if !value.ty.is_real() {
            self.cast("real", value);
        }
        let constructor = format!("{}({}=", self.type_name(), self.cased("x"));
        self.wrap(value.span(), constructor, ")");
    }

    /// For an operand beside a ported one, or the right side of an assignment to a ported
    /// variable. The runtime rounds the common native types there by itself.
    pub fn as_operand(&mut self, value: &Typed<'a>) {
        match value.ty {
            Type::Ported | Type::Integer(4 | 8) | Type::Real(4 | 8) => self.as_convertible(value),
            _ => self.as_ported(value),
        }
    }

    /// Makes the text a native value. A ported real becomes the native one that equals it.
    pub fn as_native(&mut self, value: &Typed<'a>) {
        self.as_native_beside(value, Type::Typeless);
    }

    /// Like [`Self::as_native`], for a value that goes on to be combined with one of `other`.
    pub fn as_native_beside(&mut self, value: &Typed<'a>, other: Type) {
        if let Node::ImpliedDo { items, bounds, .. } = &value.node {
            items
                .iter()
                .for_each(|item| self.as_native_beside(item, other));
            return bounds.iter().for_each(|bound| self.as_native(bound));
        }
        if value.ty != Type::Ported {
            return self.expression(value);
        }
        if !self.stays_native(value, other) {
            self.expression(value);
            self.cast(
                if other == Type::DOUBLE {
                    "dble"
                } else {
                    self.program.options.from.cast()
                },
                value,
            );
        }
    }

    /// The function that turns a ported real into a native one of this type.
    pub fn cast_to(&mut self, ty: Type) -> String {
        self.import_function(match ty {
            Type::DOUBLE => "dble",
            _ => "real",
        })
    }

    pub fn cast(&mut self, function: &'static str, value: &Typed<'a>) {
        let function = self.import_function(function);
        self.call_with(&function, value);
    }

    /// Puts the type's constructor around the text.
    pub fn construct(&mut self, value: &Typed<'a>) {
        let constructor = self.type_name();
        self.call_with(&constructor, value);
    }

    pub fn call_with(&mut self, function: &str, value: &Typed<'a>) {
        match value.node {
            Node::Parenthesised(_) => self.wrap(value.span(), function, ""),
            _ => self.wrap(value.span(), format!("{function}("), ")"),
        }
    }
}
