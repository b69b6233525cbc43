//! Operators and array constructors. Every operation on ported values is done in the ported
//! type, and one with a wider operand is done in that operand's type.

use super::Rewriter;
use crate::diagnostic::code;
use crate::model::{DOUBLE_KIND, Node, Type, Typed};
use crate::syntax::{Operator, TypeSpec};

code! {
    /// A ported real meets a name whose type the inputs do not give, most often one from a module
    /// that is not among them. If that name is a double-precision value, the ported real must be
    /// widened; if it is single precision, it may be ported elsewhere or not. A guess would
    /// compile either way.
    UNKNOWN_TYPE = Error("LPF101", "value of unknown type"),
    help: "add the file that declares it to the inputs"
}

impl<'a> Rewriter<'_, 'a> {
    /// Ports an expression so that its text has the type that the model gives it.
    pub fn expression(&mut self, value: &Typed<'a>) {
        if value.ty == Type::Ported && self.is_plain_literal(value) {
            self.check_range(value);
            return self.construct(value);
        }
        if self.leave_to_compiler(value) {
            return;
        }
        if self.native_count(value) {
            return;
        }
        self.check_operation(value);
        match &value.node {
            Node::Literal if value.ty == Type::Ported => self.fold_to_bits(value),
            Node::Literal if value.ty == Type::Unknown => self.unknown_type(value),
            Node::Literal | Node::Procedure(_) => {}
            Node::Complex(parts) => self.complex_constant(value, parts),
            Node::Designator { subscripts, .. } => {
                subscripts.iter().for_each(|part| self.as_native(part));
                self.redirect(value);
            }
            Node::Range(parts) => parts.iter().for_each(|part| self.as_native(part)),
            Node::Intrinsic {
                intrinsic,
                name,
                arguments,
            } => self.intrinsic(value, intrinsic, name, arguments),
            Node::Call(call) => self.call(call, value.ty),
            Node::Structure {
                definition,
                arguments,
            } => {
                for actual in arguments {
                    let component = self.program.component_for(*definition, actual);
                    match actual.value.ty {
                        Type::Typeless => self.expression(&actual.value),
                        _ => self.as_type(
                            &actual.value,
                            component
                                .map_or(Type::Unknown, |component| self.program.type_of(component)),
                        ),
                    }
                }
            }
            Node::Unary(operator, operand) => {
                self.expression(operand);
                if operand.ty == Type::Ported {
                    self.import_operator(operator);
                }
            }
            Node::Binary(operator, left, right) => self.binary(operator, left, right),
            Node::Parenthesised(inner) => self.expression(inner),
            Node::Array { type_spec, items } => self.array(value.ty, *type_spec, items),
            Node::ImpliedDo { items, bounds, .. } => {
                items.iter().for_each(|item| self.as_type(item, value.ty));
                bounds.iter().for_each(|bound| self.as_native(bound));
            }
            Node::Unresolved(parts) => self.unresolved(value, parts),
        }
    }

    pub fn unknown_type(&mut self, value: &Typed<'a>) {
        let text = self.text(value.span());
        let message = match value.ty {
            Type::Unknown => format!("the type of `{text}` is not known"),
            _ => format!("`{text}` meets a value whose type is not known"),
        };
        self.report(&UNKNOWN_TYPE, value.span(), message);
    }

    fn unresolved(&mut self, whole: &Typed<'a>, parts: &[Typed<'a>]) {
        if parts.iter().any(|part| part.ty == Type::Ported) {
            let unknown = parts.iter().find(|part| part.ty == Type::Unknown);
            return self.unknown_type(unknown.unwrap_or(whole));
        }
        parts.iter().for_each(|part| self.expression(part));
    }

    fn binary(&mut self, operator: &Operator, left: &Typed<'a>, right: &Typed<'a>) {
        let common = self
            .program
            .as_treated(self.at.scope, self.program.promote(left.ty, right.ty));
        if common != Type::Ported {
            self.as_native_beside(left, common);
            return self.as_native_beside(right, common);
        }
        self.import_operator(operator);
        // One operand must have the type, or the compiler would do the operation natively.
        let has_type =
            |operand: &Typed<'a>| operand.ty == Type::Ported && !self.is_plain_literal(operand);
        let left_leads = has_type(left) || (!has_type(right) && left.ty == Type::Ported);
        let (leader, other) = if left_leads {
            (left, right)
        } else {
            (right, left)
        };
        self.expression(leader);
        match (operator, other.ty) {
            (Operator::Power, Type::Integer(kind)) if left_leads => {
                self.expression(other);
                if !matches!(kind, 4 | 8) {
                    self.cast("int", other);
                }
            }
            // The runtime compares mixed operands exactly, whereas Fortran converts them first.
            _ if operator.is_comparison() && !self.is_exact(other) => self.as_ported(other),
            _ => self.as_operand(other),
        }
    }

    fn array(&mut self, ty: Type, type_spec: Option<&'a TypeSpec>, items: &[Typed<'a>]) {
        match type_spec {
            Some(spec) if ty == Type::Ported => {
                let name = self.type_name();
                self.replace(spec.span, name);
            }
            Some(spec) => self.type_parameters(spec),
            None => {}
        }
        // Without a type-spec, all items must have one kind, which is then that of `real`.
        let ty = if ty == Type::DOUBLE && type_spec.is_none() {
            self.program.native_real()
        } else {
            ty
        };
        items.iter().for_each(|item| self.as_type(item, ty));
    }

    /// Complex constants stay native, so only named parts need a change.
    fn complex_constant(&mut self, value: &Typed<'a>, parts: &[Typed<'a>]) {
        let is_named = |part: &&Typed<'a>| {
            part.any(&|inner| {
                inner.ty == Type::Ported && !matches!(inner.node, Node::Literal | Node::Unary(..))
            })
        };
        let named: Vec<_> = parts.iter().filter(is_named).collect();
        if named.is_empty() {
            return;
        }
        let kind = self.program.options.from.kind();
        if value.ty != Type::Complex(kind) {
            named
                .into_iter()
                .for_each(|part| self.fold_to_literal(part));
            return self.admit_selections(value, parts);
        }
        named.into_iter().for_each(|part| self.as_native(part));
        let function = if kind == DOUBLE_KIND {
            "dcmplx"
        } else {
            "cmplx"
        };
        self.wrap(value.span(), self.cased(function), "");
    }
}
