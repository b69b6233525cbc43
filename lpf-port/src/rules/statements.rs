//! Hands each kind of statement to its rule. The match is exhaustive, so none slips through.

use super::Rewriter;
use crate::diagnostic::code;
use crate::model::{Node, Type};
use crate::source::Span;
use crate::syntax::{Argument, Expr, Statement, StatementKind as Kind, TypeSpec};

code! {
    /// The construct involves a single-precision real, and no rule can turn it into code that is
    /// sure to mean the same. Passing it through could give a program that compiles and computes
    /// something else.
    NOT_COVERED = Error("LPF100", "construct not covered"),
    help: "write it another way, or declare the values that it involves as double precision"
}

impl<'a> Rewriter<'_, 'a> {
    pub fn not_covered(&mut self, span: Span, what: &str) {
        self.report(&NOT_COVERED, span, format!("cannot port {what}"));
    }

    pub fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            Kind::Procedure(header) => self.procedure_header(header),
            Kind::Implicit(rules) => self.implicit_statement(rules),
            Kind::Declaration {
                type_spec,
                entities,
                ..
            } => self.declaration(type_spec, entities),
            Kind::ProcedureDeclaration {
                interface,
                entities,
                ..
            } => self.procedure_declaration(interface.as_ref(), entities),
            Kind::Attribute {
                attribute,
                entities,
            } => self.attribute_statement(attribute, entities),
            Kind::Enumerator(_) => self.entities(statement.entities()),
            Kind::Common(groups) => self.common(groups),
            Kind::CrayPointer(pairs) => self.cray_pointers(pairs),
            Kind::Equivalence(sets) => self.equivalence(sets),
            Kind::Data(sets) => sets.iter().for_each(|set| self.data_set(set)),
            Kind::DerivedType { name, .. } => self.sequence_type(name),
            Kind::Directive => self.directive(statement.span),

            Kind::Assignment { target, value } => self.assignment(target, value),
            Kind::PointerAssignment { pointer, target } => self.pointer_assignment(pointer, target),
            Kind::Call { callee, arguments } => {
                let call = self.program.typed_call(self.at.scope, callee, arguments);
                self.expression(&call);
                self.forget_arguments(&call);
            }
            Kind::Transfer {
                direction,
                controls,
                items,
            } => self.transfer(*direction, controls, items),
            Kind::File { controls, items } if !items.is_empty() => {
                self.inquire_length(controls, items)
            }
            Kind::Allocate {
                type_spec,
                arguments,
            } => self.allocate(type_spec.as_ref(), arguments),
            Kind::Associate { selectors, .. } => self.associate(selectors),
            Kind::Loop { controls, .. } => match controls.as_slice() {
                [control] if self.has_real_variable(control) => self.real_loop(control),
                [control] if statement.expressions().len() == control.bounds.len() => {
                    self.native_loop(control)
                }
                _ => self.all_native(statement.expressions()),
            },
            Kind::File { .. }
            | Kind::Guarded { .. }
            | Kind::ArithmeticIf(_)
            | Kind::RankGuard(_)
            | Kind::Open { .. }
            | Kind::Branch { .. } => self.all_native(statement.expressions()),
            Kind::Other { expressions, .. } => expressions
                .iter()
                .for_each(|expr| self.object_or_native(expr)),

            Kind::Program(_)
            | Kind::Module(_)
            | Kind::Submodule { .. }
            | Kind::BlockData(_)
            | Kind::ModuleProcedure(_)
            | Kind::Interface { .. }
            | Kind::Enum
            | Kind::Contains
            | Kind::End { .. }
            | Kind::Use { .. }
            | Kind::Import(_)
            | Kind::Include(_)
            | Kind::Preprocessor
            | Kind::Generic { .. }
            | Kind::Access { .. }
            | Kind::Namelist(_)
            | Kind::Format(_)
            | Kind::TypeGuard(_) => {}
        }
        if let Some(action) = statement.action() {
            self.action(action);
        }
    }

    fn all_native(&mut self, expressions: Vec<&'a Expr>) {
        for expr in expressions {
            self.as_native(&self.typed(expr));
        }
    }

    /// `deallocate` and `nullify` name objects; `stop`, `return` and `go to` read values.
    fn object_or_native(&mut self, expr: &'a Expr) {
        let value = self.typed(expr);
        let keyword = self
            .text(self.at.statement.span)
            .to_ascii_lowercase()
            .replace(' ', "");
        if value.whole_symbol().is_some()
            && ["deallocate(", "nullify("]
                .iter()
                .any(|word| keyword.contains(word))
        {
            self.expression(&value);
        } else {
            self.as_native(&value);
        }
    }

    /// The selectors are evaluated outside the construct's own scope.
    fn associate(&mut self, selectors: &'a [Argument]) {
        let inside = self.at;
        self.at.scope = self.program[inside.scope].parent.unwrap_or(inside.scope);
        for selector in selectors {
            self.expression(&self.typed(&selector.value));
        }
        self.at = inside;
    }

    fn allocate(&mut self, type_spec: Option<&'a TypeSpec>, arguments: &'a [Argument]) {
        let actuals = self.program.actuals(self.at.scope, arguments);
        let object_type = actuals
            .first()
            .map_or(Type::Unknown, |object| object.value.ty);
        if let Some(spec) = type_spec.filter(|_| object_type == Type::Ported) {
            let name = self.type_name();
            self.replace(spec.span, name);
        }
        for actual in &actuals {
            match (
                actual.keyword.map(|keyword| keyword.text.as_str()),
                &actual.value.node,
            ) {
                (Some("source" | "mold"), _) => self.as_type(&actual.value, object_type),
                // The shape of an allocation is not a subscript list when the type is not at hand.
                (None, Node::Unresolved(parts)) => {
                    parts.iter().for_each(|part| self.expression(part))
                }
                _ => self.expression(&actual.value),
            }
        }
    }
}
