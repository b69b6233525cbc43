//! A compact form of the tree, with braces around every operation. Printing also checks spans.

use crate::source::{SourceFile, Span};
use crate::syntax::*;

pub struct Printer<'a>(pub &'a SourceFile);

/// A part of the tree that can be printed.
pub trait Show {
    fn show(&self, printer: &Printer) -> String;
}

/// Prints the parts that are not empty, with blanks between them.
macro_rules! words {
    ($printer:expr; $($part:expr),+) => {{
        let parts = [$($part.show($printer)),+];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
    }};
}

/// Prints the parts end to end.
macro_rules! joined {
    ($printer:expr; $($part:expr),+) => { [$($part.show($printer)),+].concat() };
}

macro_rules! show {
    ($($type:ty, |$value:ident, $printer:pat_param| $body:expr;)+) => {$(
        impl Show for $type {
            fn show(&self, $printer: &Printer) -> String {
                let $value = self;
                $body
            }
        }
    )+};
}

impl<T: Show> Show for Option<T> {
    fn show(&self, printer: &Printer) -> String {
        self.as_ref()
            .map(|value| value.show(printer))
            .unwrap_or_default()
    }
}

impl<T: Show> Show for Vec<T> {
    fn show(&self, printer: &Printer) -> String {
        self.iter()
            .map(|item| item.show(printer))
            .collect::<Vec<_>>()
            .join(",")
    }
}

show! {
    str, |text, _| text.to_owned();
    u32, |number, _| number.to_string();
    Construct, |construct, _| format!("{construct:?}");
    Operator, |operator, _| spelling(operator).to_owned();
    (char, char), |letters, _| format!("{}-{}", letters.0, letters.1);
    (Name, Entity), |pair, p| joined!(p; pair.0, "->", pair.1);
    Expr, |expr, p| p.expression(expr);
    Statement, |statement, p| p.statement(statement);
    Name, |name, p| {
        let written = p.written(name.span);
        assert!(written == name.text || (written.is_empty() && name.text == "fmt"), "{name:?} spans {written}");
        name.text.clone()
    };
    Argument, |argument, p| joined!(p; p.before(&argument.keyword, "="), argument.value);
    LoopControl, |control, p| joined!(p; control.variable, "=", control.bounds);
    UseItem, |item, p| joined!(p; p.before(&item.local, "=>"), item.remote);
    ImplicitRule, |rule, p| words!(p; rule.type_spec, rule.letters);
    Group, |group, p| joined!(p; "/", group.name, "/", group.members);
    DataSet, |set, p| joined!(p; set.objects, "/", set.values, "/");
    DataValue, |value, p| joined!(p; p.before(&value.repeat, "*"), value.value);
    GenericSpec, |spec, p| match spec {
        GenericSpec::Name(name) => name.show(p),
        GenericSpec::Operator(operator) => joined!(p; "Operator(", operator, ")"),
        other => format!("{other:?}"),
    };
    Attribute, |attribute, p| match attribute {
        Attribute::Dimension(bounds) => joined!(p; "Dimension", p.around("(", bounds, ")")),
        Attribute::Pass(dummy) => joined!(p; "Pass", p.around("(", dummy, ")")),
        other => format!("{other:?}"),
    };
    TypeSpec, |type_spec, p| {
        p.written(type_spec.span);
        let base = match &type_spec.base {
            BaseType::Derived { name, polymorphic } => joined!(p; flag(*polymorphic, "Class"), "<", name, ">"),
            BaseType::Unlimited { polymorphic } => joined!(p; flag(*polymorphic, "Class"), "<*>"),
            other => format!("{other:?}"),
        };
        match &type_spec.selector {
            Selector::None => base,
            Selector::Bytes(bytes) => format!("{base}*{bytes}"),
            Selector::Parameters(parameters) => joined!(p; base, "(", parameters, ")"),
        }
    };
    Entity, |entity, p| {
        assert!(p.written(entity.span).starts_with(&entity.name.text));
        let initialiser = match &entity.initialiser {
            None => String::new(),
            Some(Initialiser::Value(value)) => joined!(p; "=", value),
            Some(Initialiser::Target(target)) => joined!(p; "=>", target),
            Some(Initialiser::Data(values)) => p.around("/", values, "/"),
        };
        joined!(p; entity.name, p.around("(", &entity.bounds, ")"), p.around("*", &entity.length, ""), initialiser)
    };
}

impl<T: Show> Show for Box<T> {
    fn show(&self, printer: &Printer) -> String {
        T::show(self, printer)
    }
}

fn flag(is_set: bool, word: &str) -> &str {
    if is_set { word } else { "" }
}

pub fn spelling(operator: &Operator) -> &str {
    match operator {
        Operator::Plus => "+",
        Operator::Minus => "-",
        Operator::Times => "*",
        Operator::Divide => "/",
        Operator::Power => "**",
        Operator::Concatenate => "//",
        Operator::Equal => ".eq.",
        Operator::NotEqual => "/=",
        Operator::Less => ".lt.",
        Operator::LessEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterEqual => ".ge.",
        Operator::Not => ".not.",
        Operator::And => ".and.",
        Operator::Or => ".or.",
        Operator::Equivalent => ".eqv.",
        Operator::NotEquivalent => ".neqv.",
        Operator::Defined(name) => name,
    }
}

impl Printer<'_> {
    /// The text of a span in lower case, without blanks, of which it may have none at its ends.
    pub fn written(&self, span: Span) -> String {
        let text = self.0.text(span);
        assert_eq!(text, text.trim());
        text.replace(' ', "").to_lowercase()
    }

    fn around(&self, before: &str, part: &impl Show, after: &str) -> String {
        let shown = part.show(self);
        if shown.is_empty() {
            shown
        } else {
            format!("{before}{shown}{after}")
        }
    }

    fn before(&self, part: &impl Show, after: &str) -> String {
        self.around("", part, after)
    }

    pub fn expression(&self, expr: &Expr) -> String {
        let written = self.written(expr.span);
        let shown = match &expr.kind {
            ExprKind::Integer { digits, kind } | ExprKind::Real { digits, kind } => {
                let is_integer = digits.bytes().all(|byte| byte.is_ascii_digit());
                assert_eq!(is_integer, matches!(expr.kind, ExprKind::Integer { .. }));
                joined!(self; digits, self.around("_", kind, ""))
            }
            ExprKind::Complex(real, imaginary) => {
                return joined!(self; "Complex(", real, ",", imaginary, ")");
            }
            ExprKind::Name(name) => name.show(self),
            ExprKind::Apply { base, arguments } => joined!(self; base, "(", arguments, ")"),
            ExprKind::Component { base, name } => joined!(self; base, "%", name),
            ExprKind::Coindexed { base, indices } => joined!(self; base, "[", indices, "]"),
            ExprKind::Unary { operator, operand } => joined!(self; "{", operator, operand, "}"),
            ExprKind::Binary {
                operator,
                left,
                right,
            } => joined!(self; "{", left, operator, right, "}"),
            ExprKind::Parenthesised(inner) => joined!(self; "(", inner, ")"),
            ExprKind::Array { type_spec, items } => {
                joined!(self; "[", self.before(type_spec, "::"), items, "]")
            }
            ExprKind::ImpliedDo { items, control } => {
                joined!(self; "Do(", items, ";", control, ")")
            }
            ExprKind::Range {
                lower,
                upper,
                stride,
            } => joined!(self; lower, ":", upper, self.around(":", stride, "")),
            ExprKind::Star => "*".to_owned(),
            other => return format!("{other:?}"),
        };
        // Where only the braces tell the printed form from the source, the span must be just that.
        if !shown.contains(char::is_uppercase)
            && !written.contains(['=', '<', '/', ']'])
            && !written.contains(".xor.")
        {
            assert_eq!(shown.replace(['{', '}'], ""), written);
        }
        shown
    }

    pub fn statement(&self, statement: &Statement) -> String {
        use StatementKind as Kind;
        let p = self;
        p.written(statement.span);
        let parts = match &statement.kind {
            Kind::Program(name) | Kind::Module(name) => name.show(p),
            Kind::Submodule {
                ancestor,
                parent,
                name,
            } => words!(p; ancestor, parent, name),
            Kind::BlockData(name) => name.show(p),
            Kind::Procedure(header) => {
                let ProcedureHeader {
                    form,
                    name,
                    dummies,
                    result,
                    type_spec,
                    attributes,
                } = &**header;
                return words!(p; format!("{form:?}"), type_spec, attributes, joined!(p; name, "(", dummies, ")"), result);
            }
            Kind::ModuleProcedure(names) | Kind::Import(names) => names.show(p),
            Kind::Interface {
                generic,
                is_abstract,
            } => words!(p; flag(*is_abstract, "abstract"), generic),
            Kind::DerivedType {
                name,
                extends,
                attributes,
            } => words!(p; attributes, name, extends),
            Kind::Enum | Kind::Contains | Kind::Preprocessor | Kind::Directive => String::new(),
            Kind::End { construct, name } => words!(p; construct, name),
            Kind::Use {
                module,
                only,
                items,
            } => words!(p; module, flag(*only, "only"), items),
            Kind::Implicit(rules) => rules.show(p),
            Kind::Declaration {
                type_spec,
                attributes,
                entities,
            } => return words!(p; type_spec, attributes, "::", entities),
            Kind::ProcedureDeclaration {
                interface,
                attributes,
                entities,
            } => words!(p; interface, attributes, entities),
            Kind::Generic { spec, specifics } => words!(p; spec, specifics),
            Kind::Attribute {
                attribute,
                entities,
            } => return words!(p; attribute, entities),
            Kind::Access { public, items } => words!(p; flag(*public, "public"), items),
            Kind::Enumerator(entities) => entities.show(p),
            Kind::CrayPointer(pairs) => pairs.show(p),
            Kind::Common(groups) | Kind::Namelist(groups) => groups.show(p),
            Kind::Equivalence(sets) => sets.iter().map(|set| p.around("(", set, ")")).collect(),
            Kind::Data(sets) => sets.show(p),
            Kind::Format(span) => p.0.text(*span).to_owned(),
            Kind::Include(path) => path.clone(),
            Kind::Assignment { target, value } => return words!(p; target, "=", value),
            Kind::PointerAssignment { pointer, target } => return words!(p; pointer, "=>", target),
            Kind::Call { callee, arguments } => words!(p; callee, arguments),
            Kind::Transfer {
                direction,
                controls,
                items,
            } => return words!(p; format!("{direction:?}"), controls, items),
            Kind::File { controls, items } => words!(p; controls, items),
            Kind::Allocate {
                type_spec,
                arguments,
            } => words!(p; type_spec, arguments),
            Kind::Guarded {
                construct,
                condition,
                action,
            } => words!(p; construct, condition, action),
            Kind::ArithmeticIf(value) => value.show(p),
            Kind::Loop {
                construct,
                end_label,
                controls,
                condition,
                action,
            } => words!(p; construct, end_label, controls, condition, action),
            Kind::Associate {
                construct,
                selectors,
            } => words!(p; construct, selectors),
            Kind::TypeGuard(type_spec) => type_spec.show(p),
            Kind::RankGuard(rank) => rank.show(p),
            Kind::Open {
                construct,
                expressions,
            }
            | Kind::Branch {
                construct,
                expressions,
            } => words!(p; construct, expressions),
            Kind::Other {
                executable,
                expressions,
            } => words!(p; flag(!executable, "specification"), expressions),
        };
        let variant: String = format!("{:?}", statement.kind)
            .chars()
            .take_while(char::is_ascii_alphabetic)
            .collect();
        words!(p; statement.label, variant, parts)
    }
}
