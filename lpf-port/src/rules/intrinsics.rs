//! References to intrinsic procedures.

use super::Rewriter;
use crate::model::{Actual, Intrinsic, Node, Porting, Type, Typed, argument, common_argument_type};
use crate::source::Span;
use crate::syntax::{Name, Selector, StatementKind};

impl<'a> Rewriter<'_, 'a> {
    pub fn intrinsic(
        &mut self,
        call: &Typed<'a>,
        intrinsic: &'static Intrinsic,
        name: &Name,
        arguments: &[Actual<'a>],
    ) {
        let mut common = common_argument_type(self.program, arguments);
        if !intrinsic.is_subroutine() {
            common = self.program.as_treated(self.at.scope, common);
        }
        let has_ported = arguments
            .iter()
            .any(|actual| actual.value.ty == Type::Ported);
        // A result whose kind is an argument cannot be overloaded.
        let can_overload = common == Type::Ported && argument(arguments, "kind").is_none();
        match intrinsic.porting {
            Porting::Kind
                if self
                    .program
                    .evaluate(call, self.program.native_lane())
                    .is_some() =>
            {
                self.kind_expression(call)
            }
            _ if common == Type::Unknown
                && has_ported
                && intrinsic.porting != Porting::Inspects =>
            {
                self.unknown_type(call)
            }
            Porting::Overloaded if can_overload => self.overloaded(intrinsic.name, name, arguments),
            Porting::SpecificOf(generic) if can_overload => {
                self.overloaded(generic, name, arguments)
            }
            Porting::Moves if intrinsic.is_subroutine() && has_ported && common != Type::Ported => {
                self.not_covered(
                    name.span,
                    "moving an allocation between a ported real and another type",
                );
            }
            Porting::Moves if common == Type::Ported => {
                self.arguments_as(arguments, Type::Ported);
                self.supply_boundary(intrinsic, arguments);
            }
            Porting::Inspects => arguments
                .iter()
                .for_each(|actual| self.expression(&actual.value)),
            Porting::Converts if call.ty == Type::Ported => self.conversion(name, arguments),
            Porting::Converts if can_overload => {
                let cast = if call.ty == Type::DOUBLE {
                    "dble"
                } else {
                    "real"
                };
                self.overloaded(cast, name, arguments)
            }
            Porting::Collects => self.collective(name, arguments),
            Porting::Stores | Porting::Reinterprets => {
                self.storage_dependent(call, intrinsic, name, arguments)
            }
            _ => {
                // Only beside data that stays native does a literal keep its full precision.
                let beside = if matches!(call.ty, Type::Complex(_)) {
                    call.ty
                } else {
                    common
                };
                self.arguments_as(
                    arguments,
                    if beside == Type::Ported {
                        Type::Typeless
                    } else {
                        beside
                    },
                );
                if call.ty == Type::Ported {
                    self.construct(call);
                }
            }
        }
    }

    fn arguments_as(&mut self, arguments: &[Actual<'a>], ty: Type) {
        for actual in arguments {
            match actual.value.ty {
                _ if actual.is_for("kind") => self.kind_expression(&actual.value),
                Type::Typeless | Type::Logical => self.expression(&actual.value),
                _ if actual.is_value() && ty != Type::Unknown => self.as_type(&actual.value, ty),
                _ => self.as_native(&actual.value),
            }
        }
    }

    fn overloaded(&mut self, generic: &'static str, name: &Name, arguments: &[Actual<'a>]) {
        self.arguments_as(arguments, Type::Ported);
        // The runtime takes default integers everywhere, but not every other kind.
        let is_odd_integer = |actual: &&Actual<'a>| {
            matches!(actual.value.ty, Type::Integer(_)) && actual.value.ty != Type::INTEGER
        };
        for actual in arguments
            .iter()
            .filter(|actual| !actual.is_value())
            .filter(is_odd_integer)
        {
            if actual.value.ty != Type::Integer(8) || !actual.is_for("i") {
                self.cast("int", &actual.value);
            }
        }
        if let Some(mask) = argument(arguments, "mask").filter(|mask| self.may_have_kind(mask)) {
            let logical = self.added_intrinsic("logical");
            self.wrap(mask.span(), format!("{logical}("), ")");
        }
        let local = self.import_function(generic);
        if !local.eq_ignore_ascii_case(&name.text) {
            self.replace(name.span, local);
        }
    }

    /// Whether a mask has a logical variable that is declared with a kind.
    fn may_have_kind(&self, mask: &Typed<'a>) -> bool {
        mask.any(&|part| {
            let (Node::Designator { symbol, .. }, Type::Logical) = (&part.node, part.ty) else {
                return false;
            };
            let symbol = &self.program[*symbol];
            self.program.statements_of(symbol.scope).any(|placed| {
                matches!(&placed.statement.kind, StatementKind::Declaration { type_spec, entities, .. }
                    if type_spec.selector != Selector::None
                        && entities.iter().any(|entity| entity.name.text == symbol.name))
            })
        })
    }

    /// `real(i, wp)` and `float(i)` become the constructor, which takes one plain argument.
    fn conversion(&mut self, name: &Name, arguments: &[Actual<'a>]) {
        let Some(operand) = arguments.iter().find(|actual| !actual.is_for("kind")) else {
            return;
        };
        let constructor = self.type_name();
        self.replace(name.span, constructor);
        self.as_convertible(&operand.value);
        if let Some(keyword) = operand.keyword {
            self.replace(
                Span::new(keyword.span.start, operand.value.span().start),
                "",
            );
        }
        self.remove_items(
            &arguments
                .iter()
                .map(|actual| (actual.span(), actual.is_for("kind")))
                .collect::<Vec<_>>(),
        );
    }

    /// `eoshift` has a default boundary for intrinsic types only.
    fn supply_boundary(&mut self, intrinsic: &Intrinsic, arguments: &[Actual<'a>]) {
        if let (Some(last), "eoshift", None) = (
            arguments.last(),
            intrinsic.name,
            argument(arguments, "boundary"),
        ) {
            let boundary = format!(", {}={}(0)", self.cased("boundary"), self.type_name());
            self.wrap(last.span(), "", boundary);
        }
    }

    fn storage_dependent(
        &mut self,
        call: &Typed<'a>,
        intrinsic: &Intrinsic,
        name: &Name,
        arguments: &[Actual<'a>],
    ) {
        let is_affected = |value: &Typed<'a>| match value.node {
            Node::Procedure(procedure) => self
                .program
                .signature_of(procedure)
                .is_some_and(|signature| self.program.has_ported_interface(signature)),
            // The bits of a ported real are those of the native real that equals it.
            _ if intrinsic.name == "transfer" && value.ty == Type::Ported => false,
            _ => {
                self.program.holds_ported(value.ty)
                    && (intrinsic.porting == Porting::Reinterprets
                        || self.program.is_variable(value))
            }
        };
        if is_affected(call) || arguments.iter().any(|actual| is_affected(&actual.value)) {
            return self.not_covered(
                name.span,
                &format!("`{}` with a ported real", intrinsic.name),
            );
        }
        self.arguments_as(arguments, self.program.native_real());
    }
}
