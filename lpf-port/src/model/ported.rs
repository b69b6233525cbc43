//! Reads source that uses the runtime, as the runtime gives it meaning.
//!
//! There `type(T)` is [`Type::Ported`], every literal and `real` is native, and the runtime's
//! other types are derived ones. Its names are symbols of built-in modules, so that renames and
//! the user's own modules hand them on like any others.

use lpf_runtime::{BLAS_ROUTINES, BlasKind, BlasResult, BlasRoutine, FORMATS, Format};

use super::runtime_modules::{BLAS_ALIASES, STORAGE};
use super::typing::Meaning;
use super::{
    Actual, Call, Callee, Node, ParsedFile, Program, Role, RuntimeModule, ScopeId, SymbolId, Type,
};
use crate::options::{Direction, TYPE_MACRO, Target};
use crate::source::Span;
use crate::syntax::{BaseType, Expr, ExprKind, Name, Statement, StatementKind as Kind, TypeSpec};

/// A procedure of the runtime that extends no intrinsic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuntimeProcedure<'p> {
    /// With the type that it works on.
    Blas(&'static BlasRoutine, Type),
    /// By its name without a prefix, and with the type that it works on.
    Lapack(&'p str, Type),
    Other(&'p str),
}

/// The types that the files use: those that they name, or else those whose modules they use.
pub fn types_in_use<'f>(files: impl IntoIterator<Item = &'f ParsedFile>) -> Vec<Target> {
    let (mut named, mut imported) = (Vec::new(), Vec::new());
    for file in files {
        let mut names = Vec::new();
        for statement in &file.statements {
            type_names(statement, &mut names);
            let Kind::Use { module, items, .. } = &statement.kind else {
                continue;
            };
            if let Some(RuntimeModule::Operations(target)) = RuntimeModule::named(&module.text) {
                imported.push(target);
                let renamed = items.iter().filter(|item| item.local.is_some());
                named.extend(
                    renamed
                        .filter_map(|item| Format::named(&super::generic_key(&item.remote)))
                        .map(Target::Format),
                );
            }
        }
        named.extend(names.into_iter().filter_map(|name| {
            match file.source.text(name.span) {
                TYPE_MACRO => file
                    .source
                    .is_preprocessed()
                    .then_some(Target::Generic)
                    .or(imported
                        .contains(&Target::Generic)
                        .then_some(Target::Generic)),
                _ => Format::named(&name.text).map(Target::Format),
            }
        }));
    }
    let is_at_hand = |target: &Target| {
        *target == Target::Generic && !imported.is_empty()
            || imported.contains(target)
            || imported.contains(&Target::Generic)
    };
    named.retain(is_at_hand);
    let used = if named.is_empty() { imported } else { named };
    let all = [Target::Generic]
        .into_iter()
        .chain(FORMATS.iter().map(Target::Format));
    all.filter(|target| used.contains(target)).collect()
}

/// The names that stand where a type or its constructor could.
fn type_names<'s>(statement: &'s Statement, found: &mut Vec<&'s Name>) {
    fn of_spec(spec: &TypeSpec) -> Option<&Name> {
        match &spec.base {
            BaseType::Derived { name, .. } => Some(name),
            _ => None,
        }
    }
    found.extend(statement.type_specs().into_iter().filter_map(of_spec));
    let mut pending: Vec<&Expr> = statement.expressions();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Apply { base, .. } => found.extend(base.as_name()),
            ExprKind::Array { type_spec, .. } => {
                found.extend(type_spec.as_deref().and_then(of_spec))
            }
            _ => {}
        }
        pending.extend(expr.children());
    }
    if let Some(action) = statement.action() {
        type_names(action, found);
    }
}

impl<'a> Program<'a> {
    /// Whether the inputs have the target type already.
    pub fn reads_port(&self) -> bool {
        self.options.direction != Direction::Forward
    }

    /// The runtime's types that the inputs use.
    pub fn types_in_use(&self) -> Vec<Target> {
        types_in_use(self.files[..self.inputs].iter().copied())
    }

    pub fn file_of(&self, scope: ScopeId) -> Option<usize> {
        let first = self.statements_of(self.outermost(scope)).next();
        first.map(|placed| placed.file)
    }

    /// Whether the model supplies the scope itself.
    pub fn is_built_in(&self, scope: ScopeId) -> bool {
        self.file_of(scope).is_some_and(|file| file >= self.inputs)
    }

    /// The name of the runtime's module that declares the symbol, if one does.
    pub fn runtime_home(&self, symbol: SymbolId) -> Option<&'a str> {
        let scope = self[symbol].scope;
        let name = self[scope].name?.text.as_str();
        (name.starts_with("lpf_") && self.is_built_in(scope)).then_some(name)
    }

    /// Whether the name is the macro of generic code. A variable `dt` is not.
    pub(super) fn is_type_macro(&self, scope: ScopeId, name: &Name) -> bool {
        let is_upper = |file: usize| {
            self.source(file).logical_text().get(name.span.range()) == Some(TYPE_MACRO)
        };
        self.reads_port()
            && self.options.target == Target::Generic
            && name.text.eq_ignore_ascii_case(TYPE_MACRO)
            && self.file_of(scope).is_some_and(is_upper)
    }

    /// The format of one of the runtime's types, other than the one that is ported.
    pub fn other_format(&self, ty: Type) -> Option<&'static Format> {
        let Type::Derived(definition) = ty else {
            return None;
        };
        let is_of_runtime = self.reads_port() && self[definition].parent == self.module(STORAGE);
        Format::named(&self[definition].name.filter(|_| is_of_runtime)?.text)
    }

    /// The type that a definition gives its values.
    pub(super) fn defined_type(&self, definition: ScopeId) -> Type {
        match self.other_format(Type::Derived(definition)) {
            Some(format) if self.options.target == Target::Format(format) => Type::Ported,
            _ => Type::Derived(definition),
        }
    }

    fn is_low(&self, ty: Type) -> bool {
        ty == Type::Ported || self.other_format(ty).is_some()
    }

    /// The type of the runtime in which an operation on these is done, if any.
    pub(super) fn runtime_operation(&self, left: Type, right: Type) -> Option<Type> {
        let leads =
            |&(ty, other): &(Type, Type)| self.is_low(ty) && (other == ty || other.is_numeric());
        let pairs = [(left, right), (right, left)];
        pairs
            .into_iter()
            .filter(|_| self.reads_port())
            .find(leads)
            .map(|pair| pair.0)
    }

    /// `T(x)` or `T(value=n)`, if `name` is one of the runtime's types. It is a
    /// [`Node::Structure`] whose argument has no dummy.
    pub(super) fn constructed_type(&self, scope: ScopeId, name: &Name) -> Option<(Type, ScopeId)> {
        let storage = self.module(STORAGE).filter(|_| self.reads_port())?;
        if self.is_type_macro(scope, name) {
            return Some((Type::Ported, storage));
        }
        let definition = self.lookup_type(scope, &name.text)?;
        let ty = self.defined_type(definition);
        self.is_low(ty).then_some((ty, definition))
    }

    /// The procedure of the runtime that a name stands for. A generic is told by its arguments.
    pub fn runtime_procedure(
        &self,
        scope: ScopeId,
        name: &str,
        arguments: &[Actual<'a>],
    ) -> Option<RuntimeProcedure<'_>> {
        let symbol = self
            .lookup(scope, name)
            .filter(|&it| self[it].role == Role::External)?;
        let (home, name) = (self.runtime_home(symbol)?, self[symbol].name.as_str());
        let format = RuntimeModule::named(home).and_then(RuntimeModule::format);
        let stem = format.and_then(|format| name.strip_prefix(format.name)?.strip_prefix('_'));
        let of_format = |format: &Format| self.lookup_type(self.module(STORAGE)?, format.name);
        let ty = match format.and_then(of_format) {
            Some(definition) => self.defined_type(definition),
            None => (arguments.iter().map(|actual| actual.value.ty))
                .find(|&ty| self.is_low(ty))
                .unwrap_or(Type::Unknown),
        };
        let stem = stem.unwrap_or(name);
        if home.starts_with("lpf_lapack_") {
            return Some(RuntimeProcedure::Lapack(stem, ty));
        }
        let routine = blas_routine(stem, format.is_none(), arguments)
            .filter(|_| home.starts_with("lpf_blas_"));
        Some(routine.map_or(RuntimeProcedure::Other(name), |routine| {
            RuntimeProcedure::Blas(routine, ty)
        }))
    }

    /// The type and rank of what such a procedure returns.
    pub fn runtime_result(
        &self,
        procedure: RuntimeProcedure<'_>,
        arguments: &[Actual<'a>],
    ) -> (Type, usize) {
        let first = arguments
            .first()
            .map_or((Type::Unknown, 0), |it| (it.value.ty, it.value.rank));
        let ty = match procedure {
            RuntimeProcedure::Blas(routine, ty) => match routine.result {
                BlasResult::T => ty,
                BlasResult::Integer => Type::INTEGER,
                BlasResult::Real64 => Type::DOUBLE,
                BlasResult::None => Type::Typeless,
            },
            RuntimeProcedure::Lapack("isnan" | "laisnan", _) => Type::Logical,
            RuntimeProcedure::Lapack("ilalc" | "ilalr" | "laneg", _) => Type::INTEGER,
            RuntimeProcedure::Lapack(_, ty) => ty,
            RuntimeProcedure::Other("isinf") => return (Type::Logical, first.1),
            RuntimeProcedure::Other("lpf_index" | "lpf_size") => first.0,
            RuntimeProcedure::Other("lpf_get_wtime") => Type::DOUBLE,
            RuntimeProcedure::Other(name) => {
                let saturated = name.strip_suffix("_saturated").zip(self.module(STORAGE));
                let definition =
                    saturated.and_then(|(name, storage)| self.lookup_type(storage, name));
                return (
                    definition.map_or(Type::Typeless, |it| self.defined_type(it)),
                    first.1,
                );
            }
        };
        (ty, 0)
    }

    /// The meaning of `name(arguments)` if it is the runtime's, or else the arguments again.
    pub(super) fn runtime_reference(
        &self,
        scope: ScopeId,
        name: &Name,
        span: Span,
        arguments: Vec<Actual<'a>>,
    ) -> Result<Meaning<'a>, Vec<Actual<'a>>> {
        if let Some((ty, definition)) = self.constructed_type(scope, name) {
            let rank = arguments.first().map_or(0, |actual| actual.value.rank);
            return Ok((
                ty,
                rank,
                Node::Structure {
                    definition,
                    arguments,
                },
            ));
        }
        let Some(procedure) = self.runtime_procedure(scope, &name.text, &arguments) else {
            return Err(arguments);
        };
        let (ty, rank) = self.runtime_result(procedure, &arguments);
        let call = Call {
            callee: Callee::Outside,
            name: name.text.clone(),
            span,
            object: None,
            arguments,
        };
        Ok((ty, rank, Node::Call(call)))
    }
}

fn blas_routine(
    name: &str,
    is_generic: bool,
    arguments: &[Actual<'_>],
) -> Option<&'static BlasRoutine> {
    let alias = BLAS_ALIASES.iter().find(|alias| alias.0 == name);
    let name = alias.map_or(name, |alias| alias.1);
    let takes_them = |routine: &&BlasRoutine| {
        let agrees = |(position, actual): (usize, &Actual<'_>)| {
            let parameter = match actual.keyword {
                Some(keyword) => routine.parameters.iter().find(|it| it.name == keyword.text),
                None => routine.parameters.get(position),
            };
            parameter.is_some_and(|it| {
                (it.kind == BlasKind::Real32Array) == (actual.value.ty == Type::SINGLE)
            })
        };
        is_generic
            && routine.generic == name
            && routine.parameters.len() == arguments.len()
            && arguments.iter().enumerate().all(agrees)
    };
    let routines = || BLAS_ROUTINES.iter();
    routines()
        .find(takes_them)
        .or_else(|| routines().find(|routine| routine.name == name))
}
