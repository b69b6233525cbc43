//! Adds what no declaration announces: implicitly typed names, functions that are only called,
//! statement functions and associate names.

use super::{
    Implicit, Intrinsic, Placed, Program, Role, ScopeId, ScopeKind, Signature, SymbolId, Type,
};
use crate::syntax::{Argument, Expr, ExprKind, Name, Statement, StatementKind as Kind};

/// How a statement mentions a name.
#[derive(Clone, Copy, PartialEq)]
enum Mention {
    Plain,
    /// With a list behind it that cannot be a substring range.
    Applied,
    Called,
    /// As the index of a construct, which may bring its own declaration.
    Index,
}

impl<'a> Program<'a> {
    pub(super) fn add_undeclared(&mut self) {
        for index in 0..self.statements.len() {
            let placed = self.statements[index];
            match &placed.statement.kind {
                Kind::Associate { selectors, .. } => self.associate(placed, selectors),
                Kind::Directive => self.declare_reduction(index),
                Kind::TypeGuard(_) | Kind::RankGuard(_) => self.narrow_selector(placed),
                Kind::Assignment { target, .. } => {
                    self.add_statement_function(placed, target);
                    self.add_mentioned(placed);
                }
                Kind::PointerAssignment { pointer, target } => {
                    self.add_intrinsic_target(placed, pointer, target);
                    self.add_mentioned(placed);
                }
                _ => self.add_mentioned(placed),
            }
        }
    }

    /// Types the associate names anew, after it is known what stays native.
    pub(super) fn type_associate_names(&mut self) {
        for index in 0..self.statements.len() {
            let placed = self.statements[index];
            match &placed.statement.kind {
                Kind::Associate { selectors, .. } => self.associate(placed, selectors),
                Kind::TypeGuard(_) | Kind::RankGuard(_) => self.narrow_selector(placed),
                _ => {}
            }
        }
    }

    pub(super) fn add_mentioned(&mut self, placed: Placed<'a>) {
        let mut mentions = Vec::new();
        mentions_in_statement(placed.statement, &mut mentions);
        for (name, mention) in mentions {
            self.add_mention(placed, name, mention);
        }
    }

    /// The objects of DATA and EQUIVALENCE are never the host's variables.
    pub(super) fn declare_stored(&mut self, placed: Placed<'a>) {
        let scope = placed.scope;
        let mut objects: Vec<_> = match &placed.statement.kind {
            Kind::Data(sets) => sets.iter().flat_map(|set| &set.objects).collect(),
            _ => placed.statement.expressions(),
        };
        objects.reverse();
        while let Some(object) = objects.pop() {
            match &object.kind {
                ExprKind::ImpliedDo { items, .. } => objects.extend(items),
                ExprKind::Apply { base, .. } | ExprKind::Component { base, .. } => {
                    objects.push(base)
                }
                ExprKind::Name(name)
                    if self[scope].kind == ScopeKind::Procedure
                        && self[scope].host.is_some()
                        && self.declared_or_used(scope, &name.text).next().is_none() =>
                {
                    self.local_symbol(scope, &name.text, placed.at(name.span));
                }
                _ => {}
            }
        }
        // A module's undeclared variables must exist before its exports are listed.
        if self[scope].kind == ScopeKind::Module {
            self.add_mentioned(placed);
        }
    }

    /// The value of a constant is computed at once, so its implied dos need their indices early.
    pub(super) fn add_indices(&mut self, placed: Placed<'a>, value: &'a Expr) {
        let mut mentions = Vec::new();
        mentions_in(value, &mut mentions);
        for (name, mention) in mentions.into_iter().filter(|it| it.1 == Mention::Index) {
            self.add_mention(placed, name, mention);
        }
    }

    fn add_mention(&mut self, placed: Placed<'a>, name: &'a Name, mention: Mention) {
        if self.is_type_macro(placed.scope, name) {
            return;
        }
        let is_procedure = matches!(mention, Mention::Applied | Mention::Called);
        let is_intrinsic = is_procedure
            && Intrinsic::named(&name.text).is_some_and(|intrinsic| {
                let is_own =
                    intrinsic.is_of_the_system() && self.definitions.contains_key(&*name.text);
                intrinsic.is_subroutine() == (mention == Mention::Called) && !is_own
            });
        if let Some(id) = self.lookup(placed.scope, &name.text) {
            let symbol = &mut self[id];
            if is_procedure
                && symbol.role == Role::Object
                && symbol.rank == 0
                && !symbol.is_result
                && !symbol.is_constant()
            {
                symbol.role = if !symbol.is_dummy && is_intrinsic {
                    Role::Intrinsic
                } else {
                    Role::External
                };
            }
            if mention == Mention::Called && symbol.role == Role::External {
                symbol.declared_type = Some(Type::Unknown);
            }
            return;
        }
        if is_intrinsic {
            return;
        }
        let unit = self.unit_of(placed.scope);
        let is_untyped = self[unit].implicit_rule(&name.text) == Implicit::None;
        let id = self.local_symbol(unit, &name.text, placed.at(name.span));
        match mention {
            Mention::Called => {
                (self[id].role, self[id].declared_type) = (Role::External, Some(Type::Unknown))
            }
            Mention::Index if is_untyped => self[id].declared_type = Some(Type::INTEGER),
            _ if is_untyped || self.may_be_foreign(placed.scope, id) => {
                self[id].role = Role::Foreign
            }
            Mention::Applied => self[id].role = Role::External,
            Mention::Plain | Mention::Index => {}
        }
    }

    /// Compilers let a procedure pointer point to an intrinsic that is not declared as one.
    fn add_intrinsic_target(&mut self, placed: Placed<'a>, pointer: &'a Expr, target: &'a Expr) {
        if let Some(name) = target.as_name()
            && Intrinsic::named(&name.text).is_some()
            && self.lookup(placed.scope, &name.text).is_none()
            && self.typed(placed.scope, pointer).ty == Type::Typeless
        {
            let unit = self.unit_of(placed.scope);
            let id = self.local_symbol(unit, &name.text, placed.at(name.span));
            self[id].role = Role::Intrinsic;
        }
    }

    /// An undeclared real could as well be a variable of a module that is not at hand.
    fn may_be_foreign(&self, scope: ScopeId, symbol: SymbolId) -> bool {
        self.sees_foreign_names(scope) && self.type_of(symbol) == Type::Ported
    }

    fn add_statement_function(&mut self, placed: Placed<'a>, target: &'a Expr) {
        let ExprKind::Apply { base, arguments } = &target.kind else {
            return;
        };
        let ExprKind::Name(name) = &base.kind else {
            return;
        };
        let dummies: Option<Vec<_>> = arguments
            .iter()
            .map(|argument| Some(argument.value.as_name()?.text.as_str()))
            .collect();
        let is_free = match self.lookup(placed.scope, &name.text) {
            Some(symbol) => self[symbol].role == Role::Object && self[symbol].rank == 0,
            None => !self.sees_foreign_names(placed.scope),
        };
        if let (Some(dummies), true) = (dummies, is_free) {
            let scope = self.unit_of(placed.scope);
            let symbol = self.local_symbol(scope, &name.text, placed.at(name.span));
            self[symbol].role = Role::Procedure(Signature {
                scope,
                dummies,
                result: Some(&name.text),
                header: None,
            });
        }
    }

    fn associate(&mut self, placed: Placed<'a>, selectors: &'a [Argument]) {
        let Some(outside) = self[placed.scope].parent else {
            return;
        };
        self.add_mentioned(Placed {
            scope: outside,
            ..placed
        });
        for selector in selectors {
            let Some(name) = selector.keyword.as_ref().or(selector.value.as_name()) else {
                continue;
            };
            let value = self.typed(outside, &selector.value);
            self.add_associate_name(placed, &name.text, value.ty, value.rank);
        }
    }

    fn narrow_selector(&mut self, placed: Placed<'a>) {
        let Some(select) = self[placed.scope].parent else {
            return;
        };
        let Some(&selector) = self[select].symbols.values().next() else {
            return;
        };
        let (name, mut ty, mut rank) = (
            self[selector].name.clone(),
            self.type_of(selector),
            self[selector].rank,
        );
        match &placed.statement.kind {
            // No guard can name an interoperable type, so polymorphic values stay native.
            Kind::TypeGuard(Some(spec)) => ty = self.original(self.resolve_spec(select, spec)),
            Kind::RankGuard(Some(value)) => {
                rank = self
                    .constant_integer(select, value)
                    .and_then(|rank| rank.try_into().ok())
                    .unwrap_or(1)
            }
            _ => {}
        }
        self.add_associate_name(placed, &name, ty, rank);
    }

    pub(super) fn add_associate_name(
        &mut self,
        placed: Placed<'a>,
        name: &str,
        ty: Type,
        rank: usize,
    ) {
        let scope: ScopeId = placed.scope;
        let symbol = self.local_symbol(scope, name, placed.at(placed.statement.span));
        self[symbol].declared_type = Some(ty);
        self[symbol].rank = rank;
        self[symbol].is_kept = false;
    }
}

fn mentions_in_statement<'a>(statement: &'a Statement, found: &mut Vec<(&'a Name, Mention)>) {
    match &statement.kind {
        Kind::Call {
            callee:
                Expr {
                    kind: ExprKind::Name(name),
                    ..
                },
            arguments,
        } => {
            found.push((name, Mention::Called));
            return arguments
                .iter()
                .for_each(|argument| mentions_in(&argument.value, found));
        }
        Kind::Loop { controls, .. } => found.extend(
            controls
                .iter()
                .map(|control| (&control.variable, Mention::Index)),
        ),
        Kind::Namelist(groups) => found.extend(
            groups
                .iter()
                .flat_map(|group| &group.members)
                .map(|member| (&member.name, Mention::Plain)),
        ),
        // The initialiser of a binding names a procedure that is declared already.
        Kind::ProcedureDeclaration { .. } => return,
        _ => {}
    }
    for expr in statement.expressions() {
        mentions_in(expr, found);
    }
    if let Some(action) = statement.action() {
        mentions_in_statement(action, found);
    }
}

fn mentions_in<'a>(expr: &'a Expr, found: &mut Vec<(&'a Name, Mention)>) {
    match &expr.kind {
        ExprKind::Name(name) => found.push((name, Mention::Plain)),
        ExprKind::Apply { base, arguments }
            if !arguments
                .iter()
                .any(|argument| matches!(argument.value.kind, ExprKind::Range { .. })) =>
        {
            found.extend(base.as_name().map(|name| (name, Mention::Applied)));
            if base.as_name().is_some() {
                return arguments
                    .iter()
                    .for_each(|argument| mentions_in(&argument.value, found));
            }
        }
        ExprKind::ImpliedDo { control, .. } => found.push((&control.variable, Mention::Index)),
        _ => {}
    }
    for child in expr.children() {
        mentions_in(child, found);
    }
}
