//! Finds the procedure that a call, a generic name or a defined operator stands for.

use super::typing::{Meaning, unresolved, values};
use super::{
    ASSIGNMENT_KEY, Actual, Call, Intrinsic, Node, Program, Role, ScopeId, ScopeKind, Signature,
    SymbolId, Treatment, Type, Typed, bind,
};
use crate::source::Span;
use crate::syntax::{
    Argument, Attribute, Direction, Expr, ExprKind, Name, ProcedureHeader, Statement,
    StatementKind as Kind,
};

/// The code at the other end of a call.
#[derive(Clone, Debug)]
pub enum Callee<'a> {
    /// Its dummies are known, and will be as the model says.
    Known(Signature<'a>),
    /// A dummy procedure or pointer without an interface. What it can stand for is checked
    /// where a procedure is passed.
    Indirect,
    /// Its source is not among the inputs, so it goes on expecting native reals.
    Outside,
}

/// Bounds a chain of `procedure(a) :: b`, which wrong source could make circular.
const LONGEST_INTERFACE_CHAIN: usize = 64;

impl<'a> Program<'a> {
    /// The explicit interface of a procedure.
    pub fn signature_of(&self, symbol: SymbolId) -> Option<&Signature<'a>> {
        let like = |&symbol: &SymbolId| match self[symbol].role {
            Role::Like(name) => self.lookup(self[symbol].scope, &name.text),
            _ => None,
        };
        std::iter::successors(Some(symbol), like)
            .take(LONGEST_INTERFACE_CHAIN)
            .find_map(|symbol| match &self[symbol].role {
                Role::Procedure(signature) => Some(signature),
                _ => None,
            })
    }

    pub fn dummy(&self, signature: &Signature<'a>, name: &str) -> Option<SymbolId> {
        match signature.header {
            Some(_) => self[signature.scope].symbols.get(name).copied(),
            None => self.lookup(signature.scope, name),
        }
    }

    pub fn result(&self, signature: &Signature<'a>) -> Option<SymbolId> {
        self.dummy(signature, signature.result?)
    }

    /// The dummies of a procedure, and its result.
    pub fn interface_symbols(&self, signature: &Signature<'a>) -> impl Iterator<Item = SymbolId> {
        let names = signature.dummies.iter().chain(&signature.result);
        names.filter_map(|name| self.dummy(signature, name))
    }

    /// Whether the port changes how the procedure must be called.
    pub fn has_ported_interface(&self, signature: &Signature<'a>) -> bool {
        self.interface_symbols(signature)
            .any(|symbol| match self.signature_of(symbol) {
                Some(inner) if inner.scope > signature.scope => self.has_ported_interface(inner),
                _ => self.holds_ported(self.type_of(symbol)),
            })
    }

    /// Whether the symbol names an external procedure, which the linker finds by that name.
    pub fn is_external(&self, id: SymbolId) -> bool {
        let symbol = &self[id];
        if symbol.is_dummy
            || symbol.has(&Attribute::Pointer)
            || self[symbol.scope].kind == ScopeKind::DerivedType
        {
            return false;
        }
        let is_top_level = |scope: ScopeId| self[scope].parent.is_none();
        match &symbol.role {
            Role::External | Role::Like(_) => true,
            Role::Procedure(signature) => match self[signature.scope].kind {
                _ if signature.header.is_none() || signature.has(&Attribute::Module) => false,
                ScopeKind::InterfaceBody => !self.is_abstract(signature.scope),
                _ => is_top_level(signature.scope),
            },
            Role::Object => {
                symbol.is_result
                    && is_top_level(symbol.scope)
                    && self.definitions.contains_key(symbol.name.as_str())
            }
            _ => false,
        }
    }

    /// Whether an interface body describes no procedure of its own.
    fn is_abstract(&self, body: ScopeId) -> bool {
        let (Some(parent), Some(&first)) = (self[body].parent, self[body].statements.first())
        else {
            return false;
        };
        let around = &self[parent].statements;
        let mut before = around[..around.partition_point(|&index| index < first)]
            .iter()
            .rev();
        before.find_map(|&index| match self.statements[index].statement.kind {
            Kind::Interface { is_abstract, .. } => Some(is_abstract),
            _ => None,
        }) == Some(true)
    }

    pub fn callee(&self, symbol: SymbolId) -> Callee<'a> {
        let interface = self.signature_of(symbol);
        if !self.is_external(symbol) {
            return match (interface, &self[symbol].role) {
                (Some(interface), _) => Callee::Known(interface.clone()),
                (None, Role::External) => Callee::Indirect,
                (None, _) => Callee::Outside,
            };
        }
        match (interface, self.definition_of(symbol)) {
            // An interface that must stay ported for others' sake does not describe outside code.
            (Some(interface), None)
                if self[interface.scope].treatment == Treatment::Port
                    && self.has_ported_interface(interface) =>
            {
                Callee::Outside
            }
            (Some(interface), _) => Callee::Known(interface.clone()),
            (None, Some(definition)) => Callee::Known(definition.clone()),
            (None, None) => Callee::Outside,
        }
    }

    /// Whether the called procedure is an external one whose source is not among the inputs.
    pub fn leaves_the_port(&self, call: &Call<'a>) -> bool {
        match &call.callee {
            Callee::Outside => true,
            Callee::Indirect => false,
            Callee::Known(signature) => {
                let body = &self[signature.scope];
                let declared = body
                    .parent
                    .zip(body.name)
                    .and_then(|(parent, name)| self[parent].symbols.get(&name.text));
                let is_outside = |&symbol: &SymbolId| {
                    self.is_external(symbol) && self.definition_of(symbol).is_none()
                };
                // An interface with ported reals is only the template of a dummy or a pointer.
                body.kind == ScopeKind::InterfaceBody
                    && declared.is_some_and(is_outside)
                    && !self.has_ported_interface(signature)
            }
        }
    }

    /// Whether a procedure may change its dummy. Without an intent, that is ruled out only where
    /// the dummy is mentioned in nothing but the values of assignments and conditions.
    pub fn may_change(&self, signature: &Signature<'a>, dummy: SymbolId) -> bool {
        let is_function_of = |header: &ProcedureHeader| {
            header.attributes.contains(&Attribute::Pure) && signature.result.is_some()
        };
        if self[dummy].is_read_only() || signature.header.is_none_or(is_function_of) {
            return false;
        }
        let is_dummy = |value: &Typed<'a>| matches!(value.node, Node::Designator { root, .. } if root == dummy);
        let passes_it = |value: &Typed<'a>| matches!(&value.node, Node::Call(call) if call.arguments.iter().any(|actual| is_dummy(&actual.value)));
        let changes = |scope: ScopeId, statement: &'a Statement| {
            let values: Vec<_> = statement
                .expressions()
                .into_iter()
                .map(|expr| self.typed(scope, expr))
                .collect();
            match &statement.kind {
                Kind::Assignment { .. } => {
                    is_dummy(&values[0]) || values.iter().any(|value| value.any(&passes_it))
                }
                Kind::Call { .. }
                | Kind::Associate { .. }
                | Kind::PointerAssignment { .. }
                | Kind::Transfer {
                    direction: Direction::Read,
                    ..
                } => values.iter().any(|value| value.any(&is_dummy)),
                Kind::Namelist(_) | Kind::Loop { .. }
                    if statement
                        .names()
                        .iter()
                        .any(|name| name.text == self[dummy].name) =>
                {
                    true
                }
                _ => values.iter().any(|value| value.any(&passes_it)),
            }
        };
        let mut statements = self
            .scopes_within(signature.scope)
            .into_iter()
            .flat_map(|scope| self.statements_of(scope));
        self[signature.scope].kind == ScopeKind::InterfaceBody
            || statements.any(|placed| {
                [Some(placed.statement), placed.statement.action()]
                    .into_iter()
                    .flatten()
                    .any(|statement| changes(placed.scope, statement))
            })
    }

    /// The meaning of a `call` statement.
    pub fn typed_call(
        &self,
        scope: ScopeId,
        callee: &'a Expr,
        arguments: &'a [Argument],
    ) -> Typed<'a> {
        let arguments = self.actuals(scope, arguments);
        let (ty, rank, node) = match &callee.kind {
            ExprKind::Name(name) => self.reference(scope, name, name.span, arguments),
            _ => match self.typed(scope, callee) {
                object @ Typed {
                    node: Node::Designator { symbol, .. },
                    ..
                } => self.bound_call(object, symbol, callee.span, arguments),
                object => unresolved([object].into_iter().chain(values(arguments)).collect()),
            },
        };
        Typed {
            expr: callee,
            ty,
            rank,
            node,
        }
    }

    /// The call that an assignment stands for, or else its two sides again.
    pub fn defined_assignment(
        &self,
        scope: ScopeId,
        target: Typed<'a>,
        value: Typed<'a>,
    ) -> Result<Call<'a>, Vec<Typed<'a>>> {
        let span = target.span().to(value.span());
        self.operation_call(scope, ASSIGNMENT_KEY, span, vec![target, value])
    }

    /// `name(arguments)`, where the name is not that of an object.
    pub(super) fn reference(
        &self,
        scope: ScopeId,
        name: &'a Name,
        span: Span,
        mut arguments: Vec<Actual<'a>>,
    ) -> Meaning<'a> {
        let symbol = self.lookup(scope, &name.text);
        let specific = self
            .specifics(scope, &name.text)
            .find(|&specific| self.accepts(specific, None, &mut arguments));
        if specific.is_none() && self.reads_port() {
            arguments = match self.runtime_reference(scope, name, span, arguments) {
                Ok(meaning) => return meaning,
                Err(arguments) => arguments,
            };
        }
        let procedure = specific.or(symbol.filter(|&symbol| {
            matches!(
                self[symbol].role,
                Role::External | Role::Procedure(_) | Role::Like(_)
            )
        }));
        if let Some(procedure) = procedure {
            return self.meaning_of(
                procedure,
                self.call(procedure, &name.text, span, None, arguments),
            );
        }
        if let Some(definition) = self.lookup_type(scope, &name.text) {
            return self.structure(definition, arguments);
        }
        let is_foreign = symbol.is_some_and(|symbol| self[symbol].role == Role::Foreign);
        match Intrinsic::named(symbol.map_or(&name.text, |symbol| &self[symbol].name)) {
            Some(intrinsic) if !is_foreign => {
                self.intrinsic_call(scope, intrinsic, name, arguments)
            }
            _ => (
                Type::Unknown,
                0,
                Node::Call(Call {
                    callee: Callee::Outside,
                    name: name.text.clone(),
                    span,
                    object: None,
                    arguments,
                }),
            ),
        }
    }

    /// `object%binding(arguments)`.
    pub(super) fn bound_call(
        &self,
        object: Typed<'a>,
        binding: SymbolId,
        span: Span,
        mut arguments: Vec<Actual<'a>>,
    ) -> Meaning<'a> {
        let name = &self[binding].name;
        let mut specifics = self.bound_specifics(self[binding].scope, name);
        let specific = specifics
            .find(|&specific| self.accepts(specific, self.passed_dummy(specific), &mut arguments));
        let binding = specific.unwrap_or(binding);
        self.meaning_of(
            binding,
            self.call(binding, name, span, Some(object), arguments),
        )
    }

    pub(super) fn defined_operation(
        &self,
        scope: ScopeId,
        key: &str,
        span: Span,
        operands: Vec<Typed<'a>>,
    ) -> Meaning<'a> {
        match self.operation_call(scope, key, span, operands) {
            Ok(call) => {
                let (ty, rank) = self.result_of(None, &call);
                (ty, rank, Node::Call(call))
            }
            Err(operands) => unresolved(operands),
        }
    }

    fn operation_call(
        &self,
        scope: ScopeId,
        key: &str,
        span: Span,
        operands: Vec<Typed<'a>>,
    ) -> Result<Call<'a>, Vec<Typed<'a>>> {
        let definitions: Vec<_> = operands
            .iter()
            .filter_map(|operand| match operand.ty {
                Type::Derived(definition) => Some(definition),
                _ => None,
            })
            .collect();
        let bound = definitions
            .into_iter()
            .flat_map(|definition| self.bound_specifics(definition, key));
        let mut arguments: Vec<_> = operands
            .into_iter()
            .map(|value| Actual {
                value,
                keyword: None,
                dummy: None,
            })
            .collect();
        match self
            .specifics(scope, key)
            .chain(bound)
            .find(|&specific| self.accepts(specific, None, &mut arguments))
        {
            Some(specific) => Ok(self.call(specific, key, span, None, arguments)),
            None => Err(values(arguments)),
        }
    }

    fn specifics(&self, scope: ScopeId, key: &str) -> impl Iterator<Item = SymbolId> {
        let generics = self.lookup_all(scope, key).take_while(|&symbol| {
            !self[symbol].specifics.is_empty()
                || matches!(self[symbol].role, Role::Type(_) | Role::Generic)
                || self.runtime_home(symbol).is_some()
        });
        generics.flat_map(move |generic| {
            self[generic]
                .specifics
                .iter()
                .filter_map(move |name| self.lookup(self[generic].scope, &name.text))
        })
    }

    fn bound_specifics(&self, definition: ScopeId, key: &str) -> impl Iterator<Item = SymbolId> {
        let names = self
            .members(definition, key)
            .flat_map(|generic| &self[generic].specifics);
        names.filter_map(move |name| self.members(definition, &name.text).next())
    }

    /// The dummy that receives the object of a type-bound call.
    fn passed_dummy(&self, binding: SymbolId) -> Option<&'a str> {
        if self[binding].has(&Attribute::NoPass) {
            return None;
        }
        let named = self[binding]
            .attributes
            .iter()
            .find_map(|attribute| match attribute {
                Attribute::Pass(Some(name)) => Some(name.text.as_str()),
                _ => None,
            });
        named.or_else(|| self.signature_of(binding)?.dummies.first().copied())
    }

    /// Whether a specific procedure takes these arguments, by type, kind and rank.
    fn accepts(
        &self,
        specific: SymbolId,
        passed: Option<&str>,
        arguments: &mut [Actual<'a>],
    ) -> bool {
        let Some(signature) = self.signature_of(specific) else {
            return false;
        };
        let dummies = || {
            signature
                .dummies
                .iter()
                .copied()
                .filter(|&dummy| Some(dummy) != passed)
        };
        bind(arguments, dummies());
        let fits = |actual: &Actual<'a>| {
            let name = actual
                .dummy
                .as_deref()
                .filter(|&name| signature.dummies.contains(&name));
            name.and_then(|name| self.dummy(signature, name))
                .is_some_and(|dummy| self.fits(&actual.value, dummy, signature))
        };
        let is_satisfied = |name: &str| {
            arguments.iter().any(|actual| actual.is_for(name))
                || self
                    .dummy(signature, name)
                    .is_some_and(|dummy| self[dummy].has(&Attribute::Optional))
        };
        arguments.iter().all(fits) && dummies().all(is_satisfied)
    }

    fn fits(&self, value: &Typed<'a>, dummy: SymbolId, signature: &Signature<'a>) -> bool {
        if let Node::Procedure(procedure) = value.node {
            let result = |symbol| match self.signature_of(symbol) {
                Some(signature) => self
                    .result(signature)
                    .map(|result| self.original(self.type_of(result))),
                None => self[symbol].declared_type.map(|ty| self.original(ty)),
            };
            return self[dummy].role != Role::Object
                && result(procedure)
                    .zip(result(dummy))
                    .is_none_or(|(a, b)| a == b);
        }
        let has_type = match (self.original(value.ty), self.original(self.type_of(dummy))) {
            (_, Type::Polymorphic | Type::Assumed) => true,
            (Type::Derived(actual), Type::Derived(declared)) => {
                self.lineage(actual).any(|ancestor| ancestor == declared)
            }
            (Type::Unknown, declared) => return !declared.is_real(),
            (actual, declared) => actual == declared,
        };
        let dummy = &self[dummy];
        has_type
            && (value.rank == dummy.rank
                || dummy.is_assumed_rank()
                || signature.has(&Attribute::Elemental))
    }

    fn call(
        &self,
        procedure: SymbolId,
        name: &str,
        span: Span,
        object: Option<Typed<'a>>,
        mut arguments: Vec<Actual<'a>>,
    ) -> Call<'a> {
        let callee = self.callee(procedure);
        if let Callee::Known(signature) = &callee {
            let passed = object.as_ref().and_then(|_| self.passed_dummy(procedure));
            bind(
                &mut arguments,
                signature
                    .dummies
                    .iter()
                    .copied()
                    .filter(|&dummy| Some(dummy) != passed),
            );
        }
        Call {
            callee,
            name: name.to_owned(),
            span,
            object: object.map(Box::new),
            arguments,
        }
    }

    fn meaning_of(&self, procedure: SymbolId, call: Call<'a>) -> Meaning<'a> {
        let (ty, rank) = self.result_of(Some(procedure), &call);
        (ty, rank, Node::Call(call))
    }

    /// The result as the caller sees it: by the interface, or else by its own declaration.
    fn result_of(&self, procedure: Option<SymbolId>, call: &Call<'a>) -> (Type, usize) {
        let signature = match (procedure, &call.callee) {
            (Some(procedure), _) => match self.signature_of(procedure) {
                Some(signature) => signature,
                None if self[procedure].role == Role::External => {
                    return (self.type_of(procedure), 0);
                }
                None => return (Type::Unknown, 0),
            },
            (None, Callee::Known(signature)) => signature,
            (None, _) => return (Type::Unknown, 0),
        };
        let Some(result) = self.result(signature) else {
            return (Type::Unknown, 0);
        };
        if signature.header.is_some() && self[result].role != Role::Object {
            // It returns a procedure pointer, whose type is that of its own result.
            return (Type::Typeless, 0);
        }
        let ranks = call.arguments.iter().map(|actual| actual.value.rank);
        let elemental_rank = ranks.max().filter(|_| signature.has(&Attribute::Elemental));
        (
            self.type_of(result),
            elemental_rank.unwrap_or(self[result].rank),
        )
    }
}
