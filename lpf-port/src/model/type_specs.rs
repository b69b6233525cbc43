//! Turns a type as written into a [`Type`].

use super::{DEFAULT_KIND, DOUBLE_KIND, Node, Placed, Program, Role, ScopeId, Type, Typed, Value};
use crate::diagnostic::code;
use crate::syntax::{BaseType, Expr, Selector, TypeSpec};

code! {
    /// Only one precision is ported, so the value of every real kind must be known. This one
    /// depends on a name that no input defines, such as a parameter of a missing module or a
    /// preprocessor macro, or on the kind parameter of a derived type.
    UNKNOWN_KIND = Error("LPF004", "kind of unknown value"),
    help: "add the file that defines the kind to the inputs"
}

impl<'a> Program<'a> {
    /// The type that a specifier stands for. A real of unknown kind is [`Type::Unknown`].
    pub fn resolve_spec(&self, scope: ScopeId, spec: &'a TypeSpec) -> Type {
        let kind_expr = match &spec.selector {
            Selector::Parameters(arguments) => arguments.first().map(|argument| &argument.value),
            _ => None,
        };
        let kind = |bytes_per_kind: u32| match spec.selector {
            Selector::None => Some(DEFAULT_KIND),
            Selector::Bytes(bytes) => u8::try_from(bytes / bytes_per_kind).ok(),
            Selector::Parameters(_) => self.kind_value(&self.typed(scope, kind_expr?)),
        };
        match &spec.base {
            BaseType::Real => match kind_expr {
                Some(kind) => self.real_of_kind(scope, &self.typed(scope, kind)),
                None => kind(1).map_or(Type::Unknown, |kind| {
                    self.as_treated(scope, self.real(kind))
                }),
            },
            BaseType::DoublePrecision => self.as_treated(scope, self.real(DOUBLE_KIND)),
            BaseType::Integer => Type::Integer(kind(1).unwrap_or(UNKNOWN_INTEGER_KIND)),
            BaseType::Complex => kind(2).map_or(Type::Unknown, Type::Complex),
            BaseType::DoubleComplex => Type::Complex(DOUBLE_KIND),
            BaseType::Logical => Type::Logical,
            BaseType::Character => Type::Character,
            BaseType::Derived { name, .. } if self.is_type_macro(scope, name) => Type::Ported,
            BaseType::Derived { name, .. } => match self.lookup_type(scope, &name.text) {
                Some(definition) => self.defined_type(definition),
                None if self.reads_port() => Type::Opaque,
                None if self.names_target_type(scope, &name.text) => Type::Ported,
                None => Type::Opaque,
            },
            BaseType::Unlimited { polymorphic: true } => Type::Polymorphic,
            BaseType::Unlimited { polymorphic: false } => Type::Assumed,
        }
    }

    /// Like [`Self::resolve_spec`], for a declaration, where an unknown real is an error.
    pub(super) fn declared_spec(&mut self, placed: Placed<'a>, spec: &'a TypeSpec) -> Type {
        let ty = self.resolve_spec(placed.scope, spec);
        if ty == Type::Unknown && spec.base == BaseType::Real && !self.reads_port() {
            let text = self.source(placed.file).text(spec.span);
            let mut names = Vec::new();
            spec.parameters()
                .for_each(|kind| kind.collect_names(&mut names));
            let message = if names
                .iter()
                .any(|it| self.is_type_parameter(placed.scope, &it.text))
            {
                format!("`{text}` cannot be ported for only some values of its type's parameter")
            } else {
                format!("cannot tell whether `{text}` is of the ported kind")
            };
            self.report(&UNKNOWN_KIND, placed.at(spec.span), message);
        }
        ty
    }

    /// The type of the `x` in `real x*8`.
    pub(super) fn with_length(&self, scope: ScopeId, ty: Type, length: &'a Expr) -> Type {
        let Some(bytes) = self.kind_value(&self.typed(scope, length)) else {
            return ty;
        };
        match ty {
            Type::Ported | Type::Real(_) => self.as_treated(scope, self.real(bytes)),
            Type::Integer(_) => Type::Integer(bytes),
            Type::Complex(_) => Type::Complex(bytes / 2),
            other => other,
        }
    }

    pub(super) fn real_of_kind(&self, scope: ScopeId, kind: &Typed<'a>) -> Type {
        match self.kind_value(kind) {
            Some(value) if self.is_c_kind(kind) => Type::Real(value),
            Some(value) => self.as_treated(scope, self.real(value)),
            None => Type::Unknown,
        }
    }

    /// Kinds are those of the original program, whatever the target's model numbers are.
    pub(super) fn kind_value(&self, kind: &Typed<'a>) -> Option<u8> {
        match self.evaluate(kind, self.native_lane())? {
            Value::Integer(value) => u8::try_from(value).ok(),
            _ => None,
        }
    }

    /// Data that is declared with `c_float` or `c_double` itself is meant for C.
    fn is_c_kind(&self, kind: &Typed<'a>) -> bool {
        matches!(kind.node, Node::Designator { symbol, .. }
            if self[self[symbol].scope].name.is_some_and(|module| module.text == "iso_c_binding"))
    }

    fn names_target_type(&self, scope: ScopeId, name: &str) -> bool {
        let name = name.strip_prefix("lpf_").unwrap_or(name);
        name.eq_ignore_ascii_case(self.options.target.type_name())
            && self
                .lookup(scope, name)
                .is_none_or(|symbol| self[symbol].role != Role::Foreign)
    }
}

/// Stands in for an integer kind that the inputs do not define. Rules treat it as a narrow kind.
const UNKNOWN_INTEGER_KIND: u8 = 0;
