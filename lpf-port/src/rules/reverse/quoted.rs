//! Gives a quoted statement another kind than it had. The statement is read within the original
//! program, where the reals that a port takes are [`Type::Ported`].

use lpf_runtime::BlasResult;

use super::kind::Kind;
use super::names::prefixed;
use super::narrow::EXACT_IN_NARROW_KINDS;
use crate::edit::{Edit, QUOTE_MARKER};
use crate::model::{
    Actual, Call, Callee, Intrinsic, Node, Placed, Porting, Program, Role, Type, Typed, Value,
    argument,
};
use crate::options::Target;
use crate::revert::NativeKind;
use crate::rules::Rewriter;
use crate::rules::io::Controls;
use crate::rules::names::{Renames, stem};
use crate::source::Span;
use crate::syntax::{
    Attribute, BaseType, Clause, Expr, Name, Operator, Statement, StatementKind, TypeSpec,
};

/// Specific intrinsics that convert as well, so that no generic is the same.
const CONVERTING: [&str; 5] = ["amax0", "amin0", "max1", "min1", "dprod"];

pub struct Respeller<'p, 'a> {
    program: &'p Program<'a>,
    kind: Kind,
    renames: Renames,
}

impl<'p, 'a> Respeller<'p, 'a> {
    pub fn new(program: &'p Program<'a>, to: &NativeKind, ported: Target) -> Self {
        Self {
            program,
            kind: Kind::for_original(program, to, ported),
            renames: Renames::plan(program, &mut Vec::new()),
        }
    }

    pub fn kind_number(&self) -> Option<u8> {
        self.kind.number
    }

    /// The edits for each of these statements of one file, or nothing where the statement would not
    /// do in the kind what its port does.
    pub fn edits(&self, statements: &[Placed<'a>]) -> Vec<Option<Vec<Edit>>> {
        let Some(&first) = statements.first() else {
            return Vec::new();
        };
        let mut rewriter = Rewriter::new(self.program, first);
        rewriter.reverse.kind = self.kind.clone();
        let edits = |&placed: &Placed<'a>| {
            rewriter.at = placed;
            let outcome = rewriter
                .respell_statement(placed.statement)
                .and_then(|()| rewriter.respell_names(&self.renames));
            let has_errors = rewriter.diagnostics.drain(..).any(|it| it.is_error());
            let edits = std::mem::take(&mut rewriter.edits);
            outcome.filter(|()| !has_errors).map(|()| edits)
        };
        statements.iter().map(edits).collect()
    }
}

fn only_if(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl<'a> Rewriter<'_, 'a> {
    /// A quote may have a literal where its port has none, as in `digits(1.0)`. The names in
    /// `kind=EXPR` must be known there too.
    pub(super) fn prepare_for_quotes(&mut self, statements: &[Placed<'a>]) {
        let comments = self.program.source(self.at.file).comments();
        for quote in comments.filter(|it| it.text.starts_with(QUOTE_MARKER)) {
            let text = quote.text.to_ascii_lowercase();
            let has_real = text.contains("real")
                || text.contains("float")
                || text
                    .split(|c: char| !c.is_ascii_digit() && c != '.')
                    .any(|word| word.contains('.') && word.len() > 1);
            if let Some(&placed) = statements
                .get(quote.line)
                .filter(|_| has_real && self.reverse.kind.expression.is_some())
            {
                self.at = placed;
                self.kind_literal("0.0");
            }
        }
    }

    fn respell_statement(&mut self, statement: &'a Statement) -> Option<()> {
        let (program, kind) = (self.program, &self.reverse.kind);
        match &statement.kind {
            // Without a format, the kind of an item is the layout of the file.
            StatementKind::Transfer { controls, .. } => {
                let is_text = ["fmt", "nml"]
                    .iter()
                    .any(|it| Controls(controls).get(it).is_some());
                only_if(is_text && !kind.is_narrow())?;
            }
            // These give no name a type or a value, so native reals may be among theirs.
            StatementKind::Equivalence(_)
            | StatementKind::Common(_)
            | StatementKind::Attribute {
                attribute: Attribute::External | Attribute::Intrinsic,
                ..
            } => return Some(()),
            StatementKind::File { items, .. } => only_if(items.is_empty())?,
            StatementKind::Loop { controls, .. }
                if controls.iter().any(|it| self.has_real_variable(it)) =>
            {
                only_if(!kind.is_narrow())?
            }
            StatementKind::Directive => only_if(!kind.is_narrow())?,
            StatementKind::Call { callee, arguments } => {
                return self.respell(&program.typed_call(self.at.scope, callee, arguments));
            }
            _ => {}
        }
        for clause in &statement.clauses {
            match clause {
                Clause::Expression(expr) => self.respell(&self.typed(expr))?,
                Clause::Reduction { .. } => {}
                _ => return None,
            }
        }
        let is_ported = self.declares_ported(statement)?;
        let specs = statement.type_specs();
        for spec in &specs {
            self.respell_spec(spec, is_ported)?;
        }
        let is_kind = |expr: &Expr| {
            specs
                .iter()
                .any(|spec| spec.base != BaseType::Character && spec.span.contains(expr.span))
        };
        for expr in statement
            .expressions()
            .into_iter()
            .filter(|expr| !is_kind(expr))
        {
            self.respell(&self.typed(expr))?;
        }
        statement
            .action()
            .map_or(Some(()), |action| self.respell_statement(action))
    }

    /// Whether a type in the statement may be the ported one. It cannot serve native reals too.
    fn declares_ported(&self, statement: &'a Statement) -> Option<bool> {
        let program = self.program;
        let mut ported = Vec::new();
        for entity in statement.entities() {
            let own = program[self.at.scope]
                .symbols
                .get(&entity.name.text)
                .copied();
            let symbol = own.or_else(|| program.lookup(self.at.scope, &entity.name.text))?;
            let (ty, it) = (program.type_of(symbol), &program[symbol]);
            let has_value =
                it.role == Role::Object || it.role != Role::Intrinsic && it.declared_type.is_some();
            only_if(
                !(has_value && ty == program.native_real()
                    || ty == Type::Ported && entity.length.is_some()),
            )?;
            ported.push(has_value && ty == Type::Ported);
        }
        only_if(
            statement.type_specs().is_empty()
                || !(ported.contains(&true) && ported.contains(&false)),
        )?;
        Some(!ported.contains(&false))
    }

    fn respell_spec(&mut self, spec: &'a TypeSpec, may_be_ported: bool) -> Option<()> {
        if may_be_ported && self.program.resolve_spec(self.at.scope, spec) == Type::Ported {
            self.revert_spec(spec);
        } else if spec.base != BaseType::Character {
            only_if(spec.parameters().all(|it| self.is_steady(&self.typed(it))))?;
        }
        Some(())
    }

    /// Whether a kind expression keeps its value when the ported reals change their kind.
    fn is_steady(&self, kind: &Typed<'a>) -> bool {
        let program = self.program;
        let varies = |part: &Typed<'a>| {
            let original = program.evaluate(part, program.native_lane());
            part.ty == Type::Ported
                || program
                    .target_lanes()
                    .any(|lane| program.evaluate(part, lane) != original)
        };
        !kind.any(&|part| {
            matches!(part.node, Node::Designator { .. } | Node::Call(_)) && varies(part)
        })
    }

    fn respell(&mut self, value: &Typed<'a>) -> Option<()> {
        let program = self.program;
        let has_ported = value.children().iter().any(|it| it.ty == Type::Ported);
        let is_narrow = self.reverse.kind.is_narrow() && value.ty == Type::Ported;
        // A compiler refuses a constant that overflows.
        let overflows = |lane| matches!(program.evaluate(value, lane), Some(Value::Real(real)) if !real.is_finite());
        only_if(!is_narrow || !program.target_lanes().any(overflows))?;
        match &value.node {
            Node::Complex(_) => return only_if(value.is_free_of_ported_data()),
            Node::Literal if value.ty == Type::Ported => {
                let digits = self.text(value.span()).split('_').next()?.replace(' ', "");
                let literal = self.kind_literal(&digits);
                self.replace(value.span(), literal);
            }
            Node::Literal => {}
            _ if value.ty == program.native_real() && !matches!(value.node, Node::Procedure(_)) => {
                return None;
            }
            Node::Call(call) => only_if(self.takes_the_kind(call))?,
            _ if has_ported
                && matches!(value.ty, Type::Complex(_) | Type::Unknown)
                && !matches!(value.node, Node::Intrinsic { intrinsic, .. } if intrinsic.is_subroutine()) =>
            {
                return None;
            }

            Node::Procedure(symbol) => only_if(program[*symbol].role != Role::Intrinsic)?,
            Node::Intrinsic {
                intrinsic,
                name,
                arguments,
            } => return self.respell_intrinsic(value, intrinsic, name, arguments),
            Node::Structure {
                definition,
                arguments,
            } => {
                let is_native = |actual| {
                    program
                        .component_for(*definition, actual)
                        .is_some_and(|it| program.stays_native(it))
                };
                only_if(!arguments.iter().any(is_native))?;
            }
            Node::Binary(Operator::Power, _, exponent) => {
                only_if(!is_narrow || self.text(exponent.span()) == "2")?
            }
            Node::Array {
                type_spec: Some(spec),
                ..
            } => self.respell_spec(spec, true)?,
            _ => {}
        }
        value
            .children()
            .into_iter()
            .try_for_each(|part| self.respell(part))
    }

    /// Whether each ported argument meets a dummy that is ported too, and so needs no copy.
    fn takes_the_kind(&self, call: &Call<'a>) -> bool {
        let program = self.program;
        let is_taken = |actual: &Actual<'a>| match (&call.callee, &actual.dummy) {
            (Callee::Known(signature), Some(dummy)) => program
                .dummy(signature, dummy)
                .is_some_and(|it| program.type_of(it) == actual.value.ty),
            _ => false,
        };
        call.arguments
            .iter()
            .filter(|it| program.holds_ported(it.value.ty))
            .all(is_taken)
    }

    fn respell_intrinsic(
        &mut self,
        call: &Typed<'a>,
        intrinsic: &'static Intrinsic,
        name: &Name,
        arguments: &[Actual<'a>],
    ) -> Option<()> {
        let has_ported = arguments.iter().any(|it| it.value.ty == Type::Ported);
        let kind = argument(arguments, "kind");
        match intrinsic.porting {
            Porting::Kind => return only_if(self.is_steady(call)),
            Porting::Converts if call.ty == Type::Ported => {
                self.respell_conversion(name, arguments)?
            }
            _ if !kind.is_none_or(|kind| self.is_steady(kind)) => return None,
            _ if !has_ported && call.ty != Type::Ported => {}
            _ if !has_ported
                || kind.is_some() && call.ty == Type::Ported
                || CONVERTING.contains(&intrinsic.name) =>
            {
                return None;
            }
            Porting::Reinterprets => return None,
            Porting::Moves | Porting::Inspects => {}
            Porting::Converts => only_if(intrinsic.name != "sngl")?,
            // The compiler's own functions of a narrow kind need not round as the runtime's do.
            _ if self.reverse.kind.is_narrow() => {
                only_if(intrinsic.is_inquiry() || EXACT_IN_NARROW_KINDS.contains(&intrinsic.name))?
            }
            Porting::Stores | Porting::Collects => only_if(self.reverse.kind.is_wide())?,
            Porting::SpecificOf(generic) => {
                let generic = self.visible(generic);
                self.replace(name.span, generic);
            }
            Porting::Overloaded | Porting::Native => {}
        }
        let mut values = arguments.iter().filter(|it| !it.is_for("kind"));
        values.try_for_each(|it| self.respell(&it.value))
    }

    fn respell_conversion(&mut self, name: &Name, arguments: &[Actual<'a>]) -> Option<()> {
        let operand = arguments.first().filter(|it| it.keyword.is_none())?;
        // flang merges two conversions into one.
        only_if(
            !self.reverse.kind.is_narrow()
                || !operand.value.ty.is_real()
                || !matches!(operand.value.node, Node::Intrinsic { .. }),
        )?;
        let (function, rest) = self.kind_conversion(operand.value.ty);
        self.replace(name.span, function);
        match arguments.last().filter(|_| arguments.len() > 1) {
            Some(kind) => self.replace(Span::new(operand.span().end, kind.span().end), rest),
            None if rest.is_empty() => {}
            None => self.wrap(operand.span(), "", rest),
        }
        Some(())
    }

    /// Gives external procedures the names that the mechanical pass gives them.
    fn respell_names(&mut self, renames: &Renames) -> Option<()> {
        let program = self.program;
        for name in self.at.statement.names() {
            let is_external = |&it: &_| program.is_external(it) && program[it].name == name.text;
            let Some(symbol) = self.meaning_of(name).filter(is_external) else {
                continue;
            };
            let (kind, ported) = (&self.reverse.kind, renames.of(&name.text));
            let routine = program.runtime_routine(symbol);
            if let Some(routine) = routine {
                // A function of implicit type may need another declaration under its new name.
                let is_typed = routine.result == BlasResult::None
                    || program[symbol].declared_type.is_some()
                    || program[symbol].role != Role::External;
                only_if(
                    is_typed
                        && kind.fixed().and(kind.precision()).is_some()
                        && stem(program.options, &name.text).is_some(),
                )?;
            }
            let is_renamed = routine.is_some()
                || ported != name.text
                || program
                    .definitions()
                    .get(ported)
                    .is_some_and(|it| program.has_ported_interface(&it[0]));
            let new = kind
                .precision()
                .filter(|_| is_renamed)
                .and_then(|to| prefixed(program, ported, to));
            let new = new.as_ref().map_or(ported, |new| &new.0);
            if new != name.text {
                only_if(
                    program.lookup(self.at.scope, new).is_none()
                        && !program.definitions().contains_key(new),
                )?;
                self.rename(name, new);
            }
        }
        Some(())
    }
}
