//! Follows procedures into the dummies, pointers and bindings that stand for them.
//!
//! All that one call can reach must agree on which of their reals stay native.

use std::collections::{BTreeMap, BTreeSet};

use super::Findings;
use crate::model::{
    Call, Callee, Location, Node, Placed, Program, Role, ScopeId, ScopeKind, Signature, Symbol,
    SymbolId, Type, Typed,
};
use crate::syntax::Attribute;

const RELATION: &str = "must fit one interface with";

/// The variable or procedure that is passed, if it is one, and where.
type Argument = (Option<SymbolId>, Location);

/// What the statements do with procedures.
#[derive(Default)]
pub(super) struct Flow {
    /// A dummy, and a procedure that is passed to it.
    passed: Vec<(SymbolId, SymbolId, Location)>,
    /// The calls of dummies without an interface.
    calls: Vec<(SymbolId, Vec<Argument>)>,
    /// Procedures that are passed to code about which nothing is known.
    lost: Vec<SymbolId>,
    /// The targets of pointers, whose calls are not followed.
    pointed_to: Vec<SymbolId>,
}

impl Flow {
    pub fn merge(&mut self, other: Self) {
        self.passed.extend(other.passed);
        self.calls.extend(other.calls);
        self.lost.extend(other.lost);
        self.pointed_to.extend(other.pointed_to);
    }
}

/// The procedures that each dummy can stand for, where all of them are known.
#[derive(Default)]
pub struct Targets {
    of_dummy: BTreeMap<SymbolId, BTreeSet<SymbolId>>,
    /// The scopes of the procedures that may also be called by way of something else.
    lost: BTreeSet<ScopeId>,
}

impl<'a> Program<'a> {
    /// The type in which the procedures behind a dummy take a real of type `given` at `position`.
    pub fn indirect_type(&self, dummy: SymbolId, position: usize, given: Type) -> Option<Type> {
        let targets = self.targets.of_dummy.get(&dummy)?;
        let types: Vec<_> = self
            .dummies_at(targets, position)
            .map(|it| self.type_of(it))
            .collect();
        Some(
            match types
                .iter()
                .find(|&&ty| self.original(ty) == self.native_real())
            {
                Some(&ty) => ty,
                None if types.is_empty() => given,
                None => self.native_real(),
            },
        )
    }

    /// Whether every call of a procedure through a dummy is ported to fit it.
    pub fn is_followed(&self, procedure: &Signature<'a>) -> bool {
        !self.targets.lost.contains(&procedure.scope)
    }

    pub(super) fn survey_procedures(
        &self,
        placed: Placed<'a>,
        call: &Call<'a>,
        findings: &mut Findings,
    ) {
        let procedure = |value: &Typed<'a>| match value.node {
            Node::Procedure(procedure) => Some(procedure),
            _ => None,
        };
        let flow = &mut findings.procedures;
        if let Some(called) = self.called_dummy(placed.scope, call) {
            let values = call.arguments.iter().map(|actual| &actual.value);
            let arguments = values.map(|value| {
                let symbol = procedure(value).or(self.variable_of(value));
                (symbol, placed.at(value.span()))
            });
            return flow.calls.push((called, arguments.collect()));
        }
        for actual in &call.arguments {
            let Some(procedure) = procedure(&actual.value) else {
                continue;
            };
            let dummy = match (&call.callee, &actual.dummy) {
                (Callee::Known(signature), Some(name)) => self.dummy(signature, name),
                _ => None,
            };
            match dummy.filter(|&dummy| self[dummy].role != Role::Object) {
                Some(dummy) => flow
                    .passed
                    .push((dummy, procedure, placed.at(actual.span()))),
                None => flow.lost.push(procedure),
            }
        }
    }

    /// The dummy procedure without an interface that a call goes through.
    pub fn called_dummy(&self, scope: ScopeId, call: &Call<'a>) -> Option<SymbolId> {
        (matches!(call.callee, Callee::Indirect) && call.object.is_none())
            .then(|| self.lookup(scope, &call.name))?
            .filter(|&symbol| self.is_plain_dummy(symbol))
    }

    fn is_plain_dummy(&self, symbol: SymbolId) -> bool {
        self[symbol].is_dummy && !self[symbol].has(&Attribute::Pointer)
    }

    pub(super) fn survey_procedure_pointer(
        &self,
        placed: Placed<'a>,
        sides: [&Typed<'a>; 2],
        findings: &mut Findings,
    ) {
        let procedure = |value: &Typed<'a>| match value.node {
            Node::Procedure(symbol) | Node::Designator { symbol, .. } => {
                Some(symbol).filter(|&symbol| self[symbol].role != Role::Object)
            }
            _ => None,
        };
        if let [Some(pointer), Some(target)] = sides.map(procedure) {
            self.tie_interfaces([pointer, target], placed.at(sides[1].span()), findings);
            findings.procedures.pointed_to.push(target);
        }
    }

    pub(super) fn tie_procedures(&mut self, findings: &mut Findings) {
        let mut flow = std::mem::take(&mut findings.procedures);
        for &(dummy, procedure, at) in &flow.passed {
            self.tie_interfaces([dummy, procedure], at, findings);
        }
        for symbol in self.symbols() {
            let at = self[symbol].location;
            if let Some(overridden) = self.overridden_by(symbol) {
                self.tie_interfaces([overridden, symbol], at, findings);
            }
            if let Some(interface) = self.module_interface_of(symbol) {
                self.tie_interfaces([interface, symbol], at, findings);
            }
            for (described, defined) in self.descriptions(symbol) {
                let defined = defined.filter(|&defined| self[defined].role != Role::Object);
                flow.passed
                    .extend(defined.map(|defined| (defined, described, at)));
            }
        }
        flow.passed.append(&mut findings.procedures.passed);
        self.targets = self.follow(&flow);
        for (&dummy, targets) in &self.targets.of_dummy {
            let results = self.signatures(targets).filter_map(|it| self.result(&it));
            for result in results.filter(|_| self[dummy].role == Role::External) {
                self.tie_if_alike([dummy, result], self[dummy].location, findings);
            }
        }
        for (called, arguments) in &flow.calls {
            let Some(targets) = self.targets.of_dummy.get(called) else {
                continue;
            };
            for (position, &(variable, at)) in arguments.iter().enumerate() {
                let mut reals = variable
                    .into_iter()
                    .chain(self.dummies_at(targets, position))
                    .filter(|&symbol| self.original(self.type_of(symbol)) == self.native_real());
                if let Some(first) = reals.next() {
                    reals.for_each(|other| self.tie_if_alike([first, other], at, findings));
                }
                let dummies = self.dummies_at(targets, position);
                for pair in dummies.filter_map(|dummy| Some([variable?, dummy])) {
                    if pair.iter().all(|&symbol| self[symbol].role == Role::Object) {
                        self.survey_shared_symbols(at, pair, RELATION, findings);
                    }
                }
            }
        }
    }

    fn follow(&self, flow: &Flow) -> Targets {
        let mut of_dummy: BTreeMap<SymbolId, BTreeSet<SymbolId>> = BTreeMap::new();
        let mut lost_symbols = [&flow.lost[..], &flow.pointed_to].concat();
        let mut edges: BTreeSet<_> = flow
            .passed
            .iter()
            .map(|&(to, from, _)| (to, from))
            .collect();
        let reached = |of_dummy: &BTreeMap<_, BTreeSet<_>>, symbol| match of_dummy.get(&symbol) {
            Some(targets) => targets.clone(),
            None if self.is_plain_dummy(symbol) => BTreeSet::new(),
            None => BTreeSet::from([symbol]),
        };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(to, from) in &edges {
                for target in reached(&of_dummy, from) {
                    has_grown |= of_dummy.entry(to).or_default().insert(target);
                }
            }
            for (called, arguments) in &flow.calls {
                let targets = reached(&of_dummy, *called);
                for (position, &(argument, _)) in arguments.iter().enumerate() {
                    if let Some(procedure) = argument.filter(|&it| self[it].role != Role::Object) {
                        for dummy in self.dummies_at(&targets, position) {
                            has_grown |= edges.insert((dummy, procedure));
                        }
                    }
                }
            }
        }
        let is_known = |&target: &SymbolId| {
            matches!(self.callee(target), Callee::Known(signature)
                if self[signature.scope].kind == ScopeKind::Procedure || self.definition_of(target).is_some())
        };
        let is_open = |dummy: &SymbolId| {
            self[*dummy].role == Role::Object || !reached(&of_dummy, *dummy).iter().all(is_known)
        };
        let open: Vec<_> = of_dummy.keys().copied().filter(is_open).collect();
        lost_symbols.extend(&open);
        let lost = lost_symbols
            .into_iter()
            .flat_map(|symbol| reached(&of_dummy, symbol));
        let lost = self
            .signatures(&lost.collect())
            .map(|it| it.scope)
            .collect();
        // In a whole program, a dummy that nothing is passed to is never called.
        if flow.lost.is_empty()
            && self
                .scopes()
                .any(|scope| self[scope].kind == ScopeKind::Program)
        {
            for (called, _) in &flow.calls {
                of_dummy.entry(*called).or_default();
            }
        }
        of_dummy.retain(|dummy, _| !open.contains(dummy));
        Targets { of_dummy, lost }
    }

    /// The definitions of procedures, or else their interfaces.
    fn signatures(&self, procedures: &BTreeSet<SymbolId>) -> impl Iterator<Item = Signature<'a>> {
        let signature = |&it: &SymbolId| self.definition_of(it).or(self.signature_of(it));
        procedures.iter().filter_map(signature).cloned()
    }

    fn dummies_at(
        &self,
        procedures: &BTreeSet<SymbolId>,
        position: usize,
    ) -> impl Iterator<Item = SymbolId> {
        self.signatures(procedures)
            .filter_map(move |it| self.dummy(&it, it.dummies.get(position)?))
    }

    /// The binding of a parent type whose place this one takes.
    fn overridden_by(&self, binding: SymbolId) -> Option<SymbolId> {
        let parent = self[self[binding].scope].extends?;
        self.members(parent, &self[binding].name).next()
    }

    /// The interface that a procedure of a submodule implements.
    fn module_interface_of(&self, procedure: SymbolId) -> Option<SymbolId> {
        let Symbol {
            name,
            scope,
            role: Role::Procedure(signature),
            ..
        } = &self[procedure]
        else {
            return None;
        };
        let ancestor = self[*scope]
            .host
            .filter(|_| signature.has(&Attribute::Module))?;
        self.lookup(ancestor, name)
    }

    fn tie_interfaces(&self, pair: [SymbolId; 2], at: Location, findings: &mut Findings) {
        let signature = |it| self.signature_of(it).or(self.definition_of(it));
        if let [Some(first), Some(second)] = pair.map(signature) {
            for (a, b) in self
                .interface_symbols(first)
                .zip(self.interface_symbols(second))
            {
                self.tie_if_alike([a, b], at, findings);
                if self[a].role != Role::Object && self[b].role != Role::Object {
                    findings.procedures.passed.push((b, a, at));
                }
            }
        }
    }

    fn tie_if_alike(&self, pair: [SymbolId; 2], at: Location, findings: &mut Findings) {
        let is_real = |&it: &SymbolId| self.original(self.type_of(it)) == self.native_real();
        if pair[0] != pair[1] && pair.iter().all(is_real) {
            findings.tie(self, pair, at, RELATION);
        }
    }
}
