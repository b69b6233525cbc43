//! Finds the reals that stand where a compiler takes, or gets right, intrinsic types only.

use std::collections::HashSet;

use super::Findings;
use crate::model::{Node, Placed, Program, Role, ScopeKind, SymbolId, Type, Typed};
use crate::syntax::Attribute;

impl<'a> Program<'a> {
    pub(super) fn survey_constructs(&self, findings: &mut Findings) {
        for id in self.symbols().filter(|&id| self[id].has(&Attribute::Value)) {
            if self[id].has(&Attribute::Optional) && self.type_of(id) == Type::Ported {
                let because = "gfortran 12 cannot pass a derived type as an optional value";
                findings.keep(id, self[id].location, because);
            }
        }
        for scope in self.scopes() {
            let mut symbols: Vec<_> = self[scope].symbols.values().copied().collect();
            if self[scope].kind != ScopeKind::DerivedType {
                symbols.retain(|&id| self[id].is_result && self[id].role == Role::Object);
                symbols.sort();
                for pair in symbols.windows(2) {
                    let at = self[pair[1]].location;
                    let relation = "shares its storage with the result";
                    self.survey_shared_symbols(at, [pair[0], pair[1]], relation, findings);
                }
            } else if let Some(sequence) = self.sequence_statement(scope)
                && self.holds_ported(Type::Derived(scope))
                && self.unsequenced(scope).is_none()
            {
                let because = "its SEQUENCE type cannot become an interoperable one";
                for &component in &self[scope].components {
                    self.keep_symbol(
                        sequence.at(sequence.statement.span),
                        component,
                        because,
                        findings,
                    );
                }
            }
        }
    }

    /// The procedures that lend their interface to a dummy, a pointer or a binding. If they are
    /// defined nowhere, they stand in for abstract interfaces.
    pub(super) fn templates(&self) -> HashSet<SymbolId> {
        let template = |id: SymbolId| match self[id].role {
            Role::Like(name) if !self.is_external(id) => self.lookup(self[id].scope, &name.text),
            _ => None,
        };
        self.symbols().filter_map(template).collect()
    }

    pub(super) fn survey_construct(
        &self,
        placed: Placed<'a>,
        value: &Typed<'a>,
        findings: &mut Findings,
    ) {
        match &value.node {
            Node::ImpliedDo {
                variable: Some(variable),
                ..
            } if self.type_of(*variable) == Type::Ported => {
                findings.keep(
                    *variable,
                    placed.at(value.span()),
                    "it controls an implied do",
                );
            }
            // What is absent cannot be converted, or given to a specific procedure.
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => {
                let required = match intrinsic.name {
                    "cmplx" | "dcmplx" => 1,
                    "max" | "min" | "amax1" | "amin1" | "dmax1" | "dmin1" => 2,
                    _ => return,
                };
                for actual in arguments.iter().skip(required) {
                    let symbol = actual.value.whole_symbol();
                    if let Some(symbol) = symbol.filter(|&it| self[it].has(&Attribute::Optional)) {
                        let because = format!("it may be absent in `{}`", intrinsic.name);
                        self.keep_symbol(placed.at(actual.span()), symbol, &because, findings);
                    }
                }
            }
            _ => {}
        }
    }
}
