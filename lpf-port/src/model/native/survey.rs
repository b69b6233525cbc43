//! Finds, in calls and assignments, the reals that no copy can stand in for.

use std::collections::HashMap;

use super::Findings;
use crate::model::{
    Actual, Call, Callee, Location, Node, Placed, Porting, Program, Role, SymbolId, Treatment,
    Type, Typed,
};
use crate::syntax::{Attribute, Statement, StatementKind as Kind};

/// Whether a library routine goes on using an argument's address after it has returned.
fn holds_on_to_arguments(routine: &str) -> bool {
    let mpi = routine.strip_prefix("mpi_").is_some_and(|name| {
        [
            "i",
            "win_",
            "file_i",
            "put",
            "get",
            "rput",
            "rget",
            "accumulate",
            "buffer_",
        ]
        .iter()
        .any(|start| name.starts_with(start))
            || name.ends_with("_init")
    });
    mpi || (routine.contains("fftw") && routine.contains("plan"))
        || routine.starts_with("nf90mpi_i")
}

impl<'a> Program<'a> {
    pub(super) fn survey(
        &self,
        placed: Placed<'a>,
        statement: &'a Statement,
        findings: &mut Findings,
    ) {
        let typed = |expr| self.typed(placed.scope, expr);
        let expressions = match &statement.kind {
            Kind::Call { callee, arguments } => {
                vec![self.typed_call(placed.scope, callee, arguments)]
            }
            Kind::Declaration { .. } | Kind::Attribute { .. } | Kind::Data(_) | Kind::Common(_) => {
                return;
            }
            _ => statement.expressions().into_iter().map(typed).collect(),
        };
        match (&statement.kind, expressions.as_slice()) {
            (Kind::PointerAssignment { .. }, [pointer, target]) => {
                self.survey_procedure_pointer(placed, [pointer, target], findings);
                self.survey_sharing(placed, [pointer, target], "is associated with", findings)
            }
            (Kind::Assignment { .. }, [target, value]) => {
                let is_reinterpreted = matches!(value.node, Node::Intrinsic { intrinsic, .. } if intrinsic.name == "transfer");
                if is_reinterpreted {
                    self.keep_storage(
                        placed,
                        target,
                        "it receives the bits of `transfer`",
                        findings,
                    );
                }
                findings.timers.note_assignment(self, target, value);
            }
            (Kind::Associate { selectors, .. }, _) => {
                let outside = self[placed.scope].parent.unwrap_or(placed.scope);
                for selector in selectors {
                    let name = selector
                        .keyword
                        .as_ref()
                        .and_then(|name| self[placed.scope].symbols.get(&name.text));
                    if let (Some(&name), Some(symbol)) = (
                        name,
                        self.variable_of(&self.typed(outside, &selector.value)),
                    ) {
                        findings.identify(name, symbol);
                    }
                }
            }
            _ => {}
        }
        expressions
            .iter()
            .for_each(|expression| self.survey_expression(placed, expression, findings));
        if let Some(action) = statement.action() {
            self.survey(placed, action, findings);
        }
    }

    /// The variable or component that holds the value, if it is in memory.
    pub(super) fn variable_of(&self, value: &Typed<'a>) -> Option<SymbolId> {
        match &value.node {
            Node::Designator { symbol, .. } if self.is_variable(value) => Some(*symbol),
            Node::Call(Call {
                callee: Callee::Known(signature),
                ..
            }) => self
                .result(signature)
                .filter(|&result| self[result].has(&Attribute::Pointer)),
            _ => None,
        }
    }

    /// Keeps a variable, or every real component of it.
    pub(super) fn keep_symbol(
        &self,
        at: Location,
        symbol: SymbolId,
        because: &str,
        findings: &mut Findings,
    ) {
        let mut symbols = vec![symbol];
        let mut next = 0;
        while let Some(&symbol) = symbols.get(next) {
            match self.type_of(symbol) {
                Type::Ported => findings.keep(symbol, at, because),
                Type::Derived(definition) => {
                    let new: Vec<_> = self
                        .components(definition)
                        .into_iter()
                        .filter(|component| !symbols.contains(component))
                        .collect();
                    symbols.extend(new);
                }
                _ => {}
            }
            next += 1;
        }
    }

    fn keep_storage(
        &self,
        placed: Placed<'a>,
        value: &Typed<'a>,
        because: &str,
        findings: &mut Findings,
    ) {
        if let Some(symbol) = self.variable_of(value) {
            self.keep_symbol(placed.at(value.span()), symbol, because, findings);
        }
    }

    fn survey_sharing(
        &self,
        placed: Placed<'a>,
        pair: [&Typed<'a>; 2],
        relation: &str,
        findings: &mut Findings,
    ) {
        let [Some(a), Some(b)] = pair.map(|value| self.variable_of(value)) else {
            return;
        };
        self.survey_shared_symbols(placed.at(pair[1].span()), [a, b], relation, findings);
    }

    /// Two names of one storage have one type after the port, or both stay as they are.
    pub(super) fn survey_shared_symbols(
        &self,
        at: Location,
        pair: [SymbolId; 2],
        relation: &str,
        findings: &mut Findings,
    ) {
        let types = pair.map(|symbol| self.type_of(symbol));
        if !types.contains(&Type::Ported) || types.contains(&Type::Unknown) {
            return;
        }
        if self.original(types[0]) == self.original(types[1]) {
            return findings.tie(self, pair, at, relation);
        }
        let (real, other) = if types[0] == Type::Ported {
            (0, 1)
        } else {
            (1, 0)
        };
        findings.keep(
            pair[real],
            at,
            format!(
                "it {relation} `{}`, which is {}",
                self[pair[other]].name,
                types[other].describe()
            ),
        );
    }

    fn survey_expression(&self, placed: Placed<'a>, value: &Typed<'a>, findings: &mut Findings) {
        self.survey_construct(placed, value, findings);
        match &value.node {
            Node::Call(call) => {
                self.survey_procedures(placed, call, findings);
                self.survey_repeated_arrays(placed, call, findings);
                call.arguments
                    .iter()
                    .for_each(|actual| self.survey_argument(placed, call, actual, findings));
            }
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => match (intrinsic.porting, intrinsic.name, arguments.as_slice()) {
                (_, "move_alloc", [from, to, ..]) => self.survey_sharing(
                    placed,
                    [&from.value, &to.value],
                    "exchanges its allocation with",
                    findings,
                ),
                (_, "transfer", [source, ..]) if source.value.ty == Type::Ported => {}
                (Porting::Stores, name, _) if !name.starts_with("co_") => {
                    findings.timers.sources.extend(
                        arguments
                            .iter()
                            .filter_map(|actual| self.variable_of(&actual.value)),
                    );
                }
                (Porting::Stores | Porting::Reinterprets, name, _) => {
                    for actual in arguments.iter().filter(|actual| {
                        !(actual.is_for("mold") && actual.value.ty == Type::Ported)
                    }) {
                        self.keep_storage(
                            placed,
                            &actual.value,
                            &format!("`{name}` depends on how it is stored"),
                            findings,
                        );
                    }
                }
                _ => {}
            },
            Node::Structure {
                definition,
                arguments,
            } => {
                for actual in arguments {
                    let component = self.component_for(*definition, actual);
                    if let Some((pointer, target)) = component
                        .filter(|&component| self[component].has(&Attribute::Pointer))
                        .zip(self.variable_of(&actual.value))
                    {
                        self.survey_shared_symbols(
                            placed.at(actual.span()),
                            [pointer, target],
                            "is associated with",
                            findings,
                        );
                    }
                }
            }
            _ => {}
        }
        value
            .children()
            .into_iter()
            .for_each(|child| self.survey_expression(placed, child, findings));
    }

    /// The parts of one array must all be copied or all be passed as they are. Otherwise writing
    /// the copy back would undo what the procedure did to the array itself.
    fn survey_repeated_arrays(&self, placed: Placed<'a>, call: &Call<'a>, findings: &mut Findings) {
        let Callee::Known(signature) = &call.callee else {
            return;
        };
        let mut first_dummies = HashMap::new();
        for actual in &call.arguments {
            let array = self
                .variable_of(&actual.value)
                .filter(|&array| self[array].rank > 0);
            let dummy = actual
                .dummy
                .as_deref()
                .and_then(|name| self.dummy(signature, name));
            if let (Some(array), Some(dummy), Some(_)) = (array, dummy, signature.header)
                && self.original(self.type_of(dummy)) == self.native_real()
                && let Some(other) = first_dummies.insert(array, dummy)
            {
                let at = placed.at(actual.value.span());
                findings.tie(self, [other, dummy], at, "gets part of the same array as");
            }
        }
    }

    /// Whether a callee can reach the variable by another way than its argument. A copy of the
    /// whole array would then undo what the callee does to the other elements.
    fn is_shared(&self, placed: Placed<'a>, variable: &Typed<'a>) -> bool {
        let Node::Designator { root, .. } = variable.node else {
            return false;
        };
        let unit = self.unit_of(placed.scope);
        self.unit_of(self[root].scope) != unit
            || self
                .common_members(unit)
                .iter()
                .any(|member| member.symbol == root)
    }

    fn survey_argument(
        &self,
        placed: Placed<'a>,
        call: &Call<'a>,
        actual: &Actual<'a>,
        findings: &mut Findings,
    ) {
        let value = &actual.value;
        let Some(variable) = self.variable_of(value) else {
            return;
        };
        let at = placed.at(value.span());
        if self.leaves_the_port(call) {
            let is_volatile =
                self[variable].has(&Attribute::Target) && call.name.starts_with("mpi_");
            if holds_on_to_arguments(&call.name) || is_volatile {
                self.keep_storage(
                    placed,
                    value,
                    &format!("`{}` holds on to its address", call.name),
                    findings,
                );
            } else if value.ty != Type::Ported {
                self.keep_storage(
                    placed,
                    value,
                    &format!(
                        "its type is passed to `{}`, which is not among the inputs",
                        call.name
                    ),
                    findings,
                );
            }
        }
        let Callee::Known(signature) = &call.callee else {
            return;
        };
        let dummy = actual
            .dummy
            .as_deref()
            .and_then(|name| self.dummy(signature, name));
        let Some(dummy) =
            dummy.filter(|&dummy| self[dummy].role == Role::Object && signature.header.is_some())
        else {
            return;
        };
        findings.timers.note_argument(dummy, variable);
        let expected = self.type_of(dummy);
        let is_punned = self.original(expected) != self.original(value.ty)
            && !matches!(expected, Type::Polymorphic | Type::Unknown);
        let is_bound = [
            Attribute::Pointer,
            Attribute::Allocatable,
            Attribute::Target,
        ]
        .iter()
        .any(|attribute| self[dummy].has(attribute));
        // gfortran takes an unallocated copy for an absent argument, unless the dummy is a VALUE.
        let is_bound = is_bound
            || (self[dummy].has(&Attribute::Value)
                && self[dummy].has(&Attribute::Optional)
                && self[variable].has(&Attribute::Optional));
        let has_no_copy =
            self[variable].rank > 0 && !self.has_known_extent(variable) && self[dummy].rank > 0;
        let starts_sequence = self[variable].rank > 0 && value.rank == 0 && self[dummy].rank > 0;
        let copies_array =
            value.whole_symbol().is_none() && (starts_sequence || call.is_entangled(value));
        let is_reachable = copies_array && self.is_shared(placed, value);
        if self[signature.scope].treatment == Treatment::Runtime {
            let routine = self
                .lookup(placed.scope, &call.name)
                .filter(|_| expected == Type::Ported);
            let reason = super::Reason {
                at,
                because: format!(
                    "`{}` is passed to it, and cannot be converted",
                    self[variable].name
                ),
            };
            match routine {
                Some(routine) if is_punned => findings.kept.push((routine, reason)),
                Some(routine) if has_no_copy => {
                    findings.ties.push((variable, routine, Some(reason)))
                }
                _ => {}
            }
        } else if is_punned
            || is_bound
            || ((has_no_copy || is_reachable) && !self.leaves_the_port(call))
        {
            // A complex array that is passed as reals has the type of its parts only in name.
            self.survey_shared_symbols(
                at,
                [variable, dummy],
                "shares storage, as an argument, with",
                findings,
            );
        }
    }
}
