//! Decides how each reference to an alias becomes one to its owner.

use std::collections::HashSet;

use super::overlays::{Alias, Overlays, Redirection};
use super::{
    Actual, Call, Callee, Location, Node, Placed, Porting, Program, ScopeKind, Type, Typed,
};
use crate::source::Span;
use crate::syntax::{ExprKind, Statement, StatementKind as Kind};

/// What a place needs of a whole array.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// Its type or bounds, which the declaration of the alias still has.
    Declaration,
    /// Its elements in order.
    Elements,
    Value,
    /// To give it the value of an array.
    Assignment,
    /// The variable itself, with its shape and bounds.
    Variable,
}

struct Search<'s, 'a> {
    program: &'s Program<'a>,
    plan: &'s mut Overlays<'a>,
    at: Placed<'a>,
    /// The dummies of the statement function at hand, which hide variables.
    hidden: Vec<&'a str>,
    failures: Vec<(usize, Location)>,
}

impl<'a> Program<'a> {
    /// Fills in the references. Returns the owners that some place cannot be redirected to.
    pub(super) fn redirect_references(&self, plan: &mut Overlays<'a>) -> Vec<(usize, Location)> {
        let Some(at) = plan.owners.first().map(|owner| owner.statement) else {
            return Vec::new();
        };
        let scopes = plan.owners.iter().map(|owner| owner.statement.scope);
        let units: HashSet<_> = scopes.map(|scope| self.outermost(scope)).collect();
        let is_global = |&unit: &super::ScopeId| {
            matches!(self[unit].kind, ScopeKind::Module | ScopeKind::Submodule)
        };
        let reaches_everywhere = units.iter().any(is_global);
        let mut search = Search {
            program: self,
            plan,
            at,
            hidden: Vec::new(),
            failures: Vec::new(),
        };
        for &placed in &self.statements {
            if reaches_everywhere || units.contains(&self.outermost(placed.scope)) {
                search.at = placed;
                search.hidden.clear();
                for name in self.bare_names(placed) {
                    search.refuse(self.lookup(placed.scope, &name), placed.statement.span);
                }
                search.statement(placed.statement);
            }
        }
        search.failures
    }
}

impl<'a> Search<'_, 'a> {
    fn refuse(&mut self, symbol: Option<super::SymbolId>, span: Span) {
        if let Some(alias) = symbol.and_then(|symbol| self.plan.aliases.get(&symbol)) {
            self.failures.push((alias.owner, self.at.at(span)));
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        let (program, mut scope) = (self.program, self.at.scope);
        let need = match &statement.kind {
            Kind::Equivalence(_) => return,
            Kind::Call { callee, arguments } => {
                return self.visit(&program.typed_call(scope, callee, arguments), Need::Value);
            }
            Kind::Assignment { target, value } => {
                return self.assignment(program.typed(scope, target), program.typed(scope, value));
            }
            Kind::Data(_) | Kind::Transfer { .. } | Kind::File { .. } => Need::Elements,
            Kind::Associate { selectors, .. } => {
                scope = program[scope].parent.unwrap_or(scope);
                // Without `=>`, the selector is also the name within the construct.
                for selector in selectors.iter().filter(|it| it.keyword.is_none()) {
                    let name = selector.value.as_name();
                    let symbol = name.and_then(|name| program.lookup(scope, &name.text));
                    self.refuse(symbol, selector.value.span);
                }
                Need::Variable
            }
            _ => Need::Value,
        };
        for expr in statement.expressions() {
            self.visit(&program.typed(scope, expr), need);
        }
        if let Some(action) = statement.action() {
            self.statement(action);
        }
    }

    fn assignment(&mut self, target: Typed<'a>, value: Typed<'a>) {
        let is_masked = self.at.is_masked
            || matches!(self.at.statement.kind, Kind::Loop { .. })
            || matches!(self.at.statement.kind, Kind::Guarded { construct, .. }
                if construct == crate::syntax::Construct::Where);
        match &target.node {
            Node::Call(call) => {
                let dummies = call.arguments.iter().map(|actual| actual.value.expr);
                self.hidden = dummies
                    .filter_map(|it| Some(&*it.as_name()?.text))
                    .collect();
            }
            _ if is_masked || !value.ty.is_numeric() => self.visit(&target, Need::Variable),
            _ if value.rank == 0 => self.visit(&target, Need::Elements),
            _ => self.visit(&target, Need::Assignment),
        }
        self.visit(&value, Need::Value);
    }

    fn visit(&mut self, value: &Typed<'a>, need: Need) {
        match &value.node {
            Node::Call(call) => {
                call.object
                    .iter()
                    .for_each(|it| self.visit(it, Need::Value));
                for actual in &call.arguments {
                    self.visit(&actual.value, self.need_of_dummy(call, actual));
                }
                return;
            }
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => {
                let need = match intrinsic.name {
                    "random_number" => Need::Elements,
                    "maxval" | "minval" | "product" | "sum" if arguments.len() == 1 => {
                        Need::Elements
                    }
                    _ if intrinsic.is_subroutine() => Need::Variable,
                    _ if intrinsic.is_inquiry() || intrinsic.porting == Porting::Inspects => {
                        Need::Declaration
                    }
                    _ => Need::Value,
                };
                return arguments.iter().for_each(|it| self.visit(&it.value, need));
            }
            Node::ImpliedDo {
                items,
                variable,
                bounds,
            } => {
                self.refuse(*variable, value.span());
                items.iter().for_each(|item| self.visit(item, need));
                return bounds.iter().for_each(|it| self.visit(it, Need::Value));
            }
            Node::Designator {
                root, subscripts, ..
            } => self.reference(value, *root, subscripts, need),
            _ => {}
        }
        for child in value.children() {
            self.visit(child, Need::Value);
        }
    }

    fn need_of_dummy(&self, call: &Call<'a>, actual: &Actual<'a>) -> Need {
        let program = self.program;
        let Callee::Known(signature) = &call.callee else {
            return Need::Elements;
        };
        let name = actual.dummy.as_deref();
        let Some(dummy) = name.and_then(|name| program.dummy(signature, name)) else {
            return Need::Elements;
        };
        let dummy = &program[dummy];
        let takes_shape = dummy.bounds.first().is_none_or(|bound| {
            matches!(
                bound.kind,
                ExprKind::AssumedRank | ExprKind::Range { upper: None, .. }
            )
        });
        let callee = program.lookup(self.at.scope, &call.name);
        let is_generic = callee.is_none_or(|callee| !program[callee].specifics.is_empty());
        match (takes_shape || is_generic, dummy.is_read_only()) {
            (false, _) => Need::Elements,
            (true, true) => Need::Value,
            (true, false) => Need::Variable,
        }
    }

    fn reference(
        &mut self,
        value: &Typed<'a>,
        symbol: super::SymbolId,
        subscripts: &[Typed<'a>],
        need: Need,
    ) {
        let Some(alias) = self.plan.aliases.get(&symbol) else {
            return;
        };
        let is_hidden = |name: &str| self.hidden.contains(&name);
        // A member of a common block may lose its bounds along with its place there.
        let is_declared = need == Need::Declaration && subscripts.is_empty() && !alias.is_in_common;
        if is_declared || is_hidden(&self.program[symbol].name) {
            return;
        }
        let owner = &self.plan.owners[alias.owner];
        let is_reachable = self.program.sees_owner(self.at.scope, owner) && !is_hidden(&owner.name);
        let redirection = match subscripts {
            [] => whole(alias, need),
            _ => part(alias, subscripts),
        };
        match redirection.filter(|_| is_reachable) {
            Some(redirection) => {
                let key = (self.at.file, value.span().start);
                self.plan.references.insert(key, redirection);
            }
            None => self.refuse(Some(symbol), value.span()),
        }
    }
}

fn whole(alias: &Alias, need: Need) -> Option<Redirection> {
    let is_vector = alias.dimensions.len() <= 1;
    let starts_at_one = alias.dimensions.iter().all(|&(lower, _)| lower == 1);
    match need {
        Need::Elements => Some(Redirection::Sequence),
        Need::Assignment if is_vector => Some(Redirection::Sequence),
        Need::Assignment => Some(Redirection::Assigned),
        // An associate name or an allocation could take over the lower bounds.
        _ if !starts_at_one => None,
        _ if is_vector => Some(Redirection::Sequence),
        Need::Variable => None,
        Need::Declaration | Need::Value => Some(Redirection::Shaped),
    }
}

fn part(alias: &Alias, subscripts: &[Typed<'_>]) -> Option<Redirection> {
    let is_integer = |subscript: &Typed<'_>| matches!(subscript.ty, Type::Integer(_));
    let is_range = |subscript: &Typed<'_>| matches!(subscript.node, Node::Range(_));
    let is_repeatable = |subscript: &Typed<'_>| {
        !subscript.any(&|part| !is_integer(part) || matches!(part.node, Node::Call(_)))
    };
    let arrays = subscripts.iter().filter(|subscript| subscript.rank > 0);
    if subscripts.len() != alias.dimensions.len() || arrays.count() > 1 {
        None
    } else if subscripts.iter().any(is_range) {
        subscripts
            .iter()
            .all(is_repeatable)
            .then_some(Redirection::Section)
    } else {
        subscripts
            .iter()
            .all(is_integer)
            .then_some(Redirection::Element)
    }
}
