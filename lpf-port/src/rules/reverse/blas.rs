//! Calls of the runtime's BLAS and LAPACK go to the external routines of the kind's precision.

use lpf_runtime::{BlasKind, BlasRoutine};

use super::NEEDS_ATTENTION;
use super::expressions::Binding;
use crate::lapack_names;
use crate::model::{Call, Implicit, Node, RuntimeProcedure, Type, Typed};
use crate::precision::Precision;
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{Attribute, ExprKind, Name, StatementKind as Kind};

/// `y = alpha*x + beta*y`, which the reference BLAS lacks. `@` is the type.
const AXPBY: &str = "\
    integer, intent(in) :: n, incx, incy
    @, intent(in) :: alpha, beta, x(0:*)
    @, intent(inout) :: y(0:*)
    integer :: i, at_x, at_y
    intrinsic :: min
    do i = 0, n - 1
      at_x = i*incx - min(incx, 0)*(n - 1)
      at_y = i*incy - min(incy, 0)*(n - 1)
      y(at_y) = alpha*x(at_x) + beta*y(at_y)
    end do";

/// The routine of the reference BLAS or of LAPACK that does the same in this precision.
fn counterpart(routine: &BlasRoutine, to: Precision) -> Option<String> {
    let is_single = to == Precision::Real32;
    let stem = match routine.name {
        "dsdot" if !is_single => "dot",
        "nrm2_fp32" => "nrm2",
        "lacpy" | "laset" => routine.name,
        "gemm_fp32" if is_single => "gemm",
        name if name.ends_with("_real32") && is_single => routine.generic,
        _ => return to.blas_name(routine),
    };
    Some(format!("{}{stem}", to.prefix()))
}

/// The name that a call, or a procedure that is passed, is written with.
fn name_in<'a>(value: &Typed<'a>) -> Option<&'a Name> {
    match &value.expr.kind {
        ExprKind::Apply { base, .. } => base.as_name(),
        _ => value.expr.as_name(),
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Reverts a call of one of the runtime's own procedures, and says whether it is one.
    pub(super) fn revert_runtime_call(
        &mut self,
        value: &Typed<'a>,
        call: &Call<'a>,
        binding: Binding,
    ) -> bool {
        let (program, Some(name)) = (self.program, name_in(value)) else {
            return false;
        };
        let is_own = matches!(call.callee, crate::model::Callee::Known(_));
        match program
            .runtime_procedure(self.at.scope, &name.text, &call.arguments)
            .filter(|_| !is_own)
        {
            Some(
                RuntimeProcedure::Blas(_, Type::Unknown)
                | RuntimeProcedure::Lapack(_, Type::Unknown),
            ) if self.reverse.others_remain => {
                self.no_equivalent(name.span, "a generic whose arguments are of unknown type");
                true
            }
            Some(RuntimeProcedure::Blas(routine, Type::Ported | Type::Unknown))
                if !self.keeps_runtime_blas() =>
            {
                self.revert_blas(name, routine, Some(call));
                for actual in &call.arguments {
                    self.revert(&actual.value, self.argument_binding(call, actual));
                    // The generics also take 64-bit integers.
                    if actual.value.ty == Type::Integer(8) {
                        let int = self.visible("int");
                        self.call_with(&int, &actual.value);
                    }
                }
                true
            }
            Some(RuntimeProcedure::Lapack(stem, Type::Ported | Type::Unknown)) => {
                self.revert_lapack(name, stem, value.ty, Some(call));
                false
            }
            Some(RuntimeProcedure::Other(procedure)) => {
                self.revert_extra(procedure, name, value, call, binding)
            }
            _ => false,
        }
    }

    /// A specific of the runtime as an actual argument.
    pub(super) fn revert_passed_blas(&mut self, value: &Typed<'a>) {
        let (Node::Procedure(_), Some(name)) = (&value.node, name_in(value)) else {
            return;
        };
        match self
            .program
            .runtime_procedure(self.at.scope, &name.text, &[])
        {
            Some(RuntimeProcedure::Blas(routine, Type::Ported)) if !self.keeps_runtime_blas() => {
                self.revert_blas(name, routine, None)
            }
            Some(procedure @ RuntimeProcedure::Lapack(stem, Type::Ported)) => {
                let is_function = stem.starts_with("lan") || stem == "lamch";
                let result = if is_function {
                    self.program.runtime_result(procedure, &[]).0
                } else {
                    Type::Typeless
                };
                self.revert_lapack(name, stem, result, None);
            }
            _ => {}
        }
    }

    /// The specifics of a generic interface may be the runtime's.
    pub(super) fn revert_specific(&mut self, name: &Name) {
        if let Some(RuntimeProcedure::Blas(routine, Type::Ported)) =
            self.program
                .runtime_procedure(self.at.scope, &name.text, &[])
            && !self.keeps_runtime_blas()
        {
            self.revert_blas(name, routine, None);
        }
    }

    fn revert_blas(&mut self, name: &Name, routine: &'static BlasRoutine, call: Option<&Call<'a>>) {
        if routine.name == "axpby" {
            let header = "pure subroutine @(n, alpha, x, incx, beta, y, incy)";
            let own = self.contain_helper("axpby", header, AXPBY);
            return self.replace(name.span, own);
        }
        let Some(to) = self.reverse.kind.precision() else {
            let message = format!(
                "BLAS has no `{}` for {}; port its source along with this code, and revert both",
                routine.name, self.reverse.kind.asked
            );
            return self.report(&super::NO_EQUIVALENT, name.span, message);
        };
        let Some(new) = counterpart(routine, to) else {
            return self.no_equivalent(name.span, &format!("the runtime's `{}`", routine.name));
        };
        let procedure = RuntimeProcedure::Blas(routine, Type::Ported);
        let (result, _) = self.program.runtime_result(procedure, &[]);
        if !self.name_external(name, &new) {
            return;
        }
        let has_keywords =
            call.is_some_and(|call| call.arguments.iter().any(|it| it.keyword.is_some()));
        if has_keywords
            || self.needs_purity()
            || matches!(self.at.statement.kind, Kind::ProcedureDeclaration { .. })
        {
            self.declare_interface(&new, routine, result, to);
        } else {
            self.declare_external(&new, result, call.is_none());
        }
    }

    fn revert_lapack(&mut self, name: &Name, stem: &str, result: Type, call: Option<&Call<'a>>) {
        let is_subroutine = matches!(call, Some(call) if call.span == name.span);
        let new = self
            .reverse
            .kind
            .precision()
            .and_then(|to| lapack_names::prefixed(stem, to));
        if new.is_none() {
            let message = format!(
                "`{stem}` must now come from a LAPACK that is reverted to {}",
                self.reverse.kind.asked
            );
            self.report(&NEEDS_ATTENTION, name.span, message);
        }
        let new = new.unwrap_or_else(|| stem.to_owned());
        if call.is_some_and(|call| call.arguments.iter().any(|it| it.keyword.is_some())) {
            self.no_equivalent(name.span, "a call of LAPACK with keywords");
        } else if self.name_external(name, &new) {
            self.declare_external(
                &new,
                if is_subroutine {
                    Type::Typeless
                } else {
                    result
                },
                call.is_none(),
            );
        }
    }

    /// Gives the routine its new name, and says whether the unit has yet to declare that.
    fn name_external(&mut self, name: &Name, new: &str) -> bool {
        let program = self.program;
        let meaning = program
            .lookup(self.at.scope, new)
            .filter(|&it| program.runtime_home(it).is_none());
        if meaning.is_some_and(|it| !program.is_external(it)) {
            let message = format!(
                "this routine is now `{new}`, but the name is taken here; rename what has it"
            );
            self.report(&super::NO_EQUIVALENT, name.span, message);
        }
        if self.reverse.kind.fixed().is_none()
            && !self
                .diagnostics
                .iter()
                .any(|it| it.message.ends_with("keeps its value"))
        {
            let message = format!(
                "`{new}` is right only while {} keeps its value",
                self.reverse.kind.asked
            );
            self.report(&NEEDS_ATTENTION, name.span, message);
        }
        if name.text != new {
            self.rename(name, new);
        }
        meaning.is_none()
    }

    fn needs_purity(&self) -> bool {
        let program = self.program;
        let is_strict = |kind: &Kind, span: Span| match kind {
            Kind::Procedure(header) => header
                .attributes
                .iter()
                .any(|it| matches!(it, Attribute::Pure | Attribute::Elemental)),
            Kind::Loop { .. } => {
                let text = self.text(span).to_ascii_lowercase();
                text.contains("concurrent") || text.contains("forall")
            }
            _ => false,
        };
        let mut statements = program.statements_of(program.unit_of(self.at.scope));
        statements.any(|placed| is_strict(&placed.statement.kind, placed.statement.span))
    }

    /// The specifier that a type has after this pass, if it is one that a function here can have.
    pub(super) fn reverted_spec(&mut self, ty: Type) -> Option<String> {
        match ty {
            Type::Ported => Some(self.kind_spec()),
            Type::Real(_) => Some(self.real_spec(ty)),
            Type::INTEGER => Some(self.cased("integer")),
            Type::Logical => Some(self.cased("logical")),
            _ => None,
        }
    }

    /// Whether an undeclared name will have this type.
    pub(super) fn is_implied(&self, name: &str, ty: Type) -> bool {
        let unit = &self.program[self.program.unit_of(self.at.scope)];
        match unit.implicit_rule(name) {
            Implicit::Default(implied) | Implicit::Stated(implied) => {
                implied == ty || ty == Type::Ported && self.reverse.kind.is(implied)
            }
            Implicit::None => false,
        }
    }

    fn declare_external(&mut self, name: &str, result: Type, is_passed: bool) {
        let program = self.program;
        let asks_for_it = |placed: crate::model::Placed<'a>| {
            let text = self.text(placed.statement.span).to_ascii_lowercase();
            text.starts_with("implicit") && text.contains("external")
        };
        let is_needed = is_passed
            || program
                .scopes_around(self.at.scope)
                .any(|scope| program.statements_of(scope).any(asks_for_it));
        let spec = self
            .reverted_spec(result)
            .filter(|_| is_needed || !self.is_implied(name, result));
        let (external, name) = (self.cased("external"), self.cased(name));
        match spec {
            Some(spec) => self.declare_local(format!("{spec}, {external} :: {name}")),
            None if is_needed => self.declare_local(format!("{external} :: {name}")),
            None => {}
        }
    }

    fn declare_interface(
        &mut self,
        name: &str,
        routine: &BlasRoutine,
        result: Type,
        to: Precision,
    ) {
        let real = to.type_spec();
        let form = match result {
            Type::Ported => &format!("{real} function"),
            Type::INTEGER => "integer function",
            Type::DOUBLE => "double precision function",
            _ => "subroutine",
        };
        let dummies: Vec<_> = routine.parameters.iter().map(|it| it.name).collect();
        let mut lines = vec![
            "interface".into(),
            format!("  pure {form} {name}({})", dummies.join(", ")),
        ];
        lines.extend(routine.parameters.iter().map(|parameter| {
            let (ty, bounds) = match parameter.kind {
                BlasKind::Integer => ("integer", ""),
                BlasKind::Letter => ("character", ""),
                BlasKind::Scalar | BlasKind::Real32Scalar => (real, ""),
                BlasKind::Array | BlasKind::Real32Array => (real, "(*)"),
            };
            let intent = if parameter.is_written { "inout" } else { "in" };
            format!("    {ty}, intent({intent}) :: {}{bounds}", parameter.name)
        }));
        lines.push(format!("  end {}", form.rsplit(' ').next().unwrap_or(form)));
        lines.push("end interface".into());
        self.declare_local(self.cased(&lines.join("\n")));
    }
}
