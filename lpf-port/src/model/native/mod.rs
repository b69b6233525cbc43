//! What must stay native although nobody asked for it, and what must follow a kept variable.
//!
//! Every statement is searched for reasons and ties. Staying native then spreads along the ties.

mod constructs;
mod procedures;
mod storage;
mod survey;
mod timers;

use std::collections::{HashMap, VecDeque};

use rayon::prelude::*;

pub(super) use self::procedures::Targets;
use super::{Location, Program, Role, ScopeKind, Signature, SymbolId, Treatment, Type};
use crate::diagnostic::code;
use crate::syntax::Attribute;

code! {
    /// A real stays in its native kind because the port would otherwise not mean the same: its
    /// bits are read as another type, its address is handed on, or it shares storage with a real
    /// that stays native. Operations on it are done natively, so this part of the program says
    /// nothing about low precision.
    STAYS_NATIVE = Warning("LPF201", "real stays native"),
    help: "give the real storage of its own if it should be ported, or confirm with `--keep`"
}

/// Why a symbol stays native, to follow "because".
#[derive(Clone)]
struct Reason {
    at: Location,
    because: String,
}

type Follower = (SymbolId, Option<Reason>);
type Followers = HashMap<SymbolId, Vec<Follower>>;

/// What the statements say about which symbols stay native.
#[derive(Default)]
struct Findings {
    kept: Vec<(SymbolId, Reason)>,
    /// If the first stays native, so does the second. A tie without a reason is not worth a word.
    ties: Vec<(SymbolId, SymbolId, Option<Reason>)>,
    timers: timers::Flow,
    procedures: procedures::Flow,
}

impl Findings {
    fn keep(&mut self, symbol: SymbolId, at: Location, because: impl Into<String>) {
        self.kept.push((
            symbol,
            Reason {
                at,
                because: because.into(),
            },
        ));
    }

    /// Ties two symbols that must have one type.
    fn tie(&mut self, program: &Program<'_>, pair: [SymbolId; 2], at: Location, relation: &str) {
        for [from, to] in [pair, [pair[1], pair[0]]] {
            let because = format!("it {relation} `{}`, which stays native", program[from].name);
            self.ties.push((from, to, Some(Reason { at, because })));
        }
    }

    /// Ties two names of one thing.
    fn identify(&mut self, a: SymbolId, b: SymbolId) {
        self.ties.extend([(a, b, None), (b, a, None)]);
    }

    fn merge(mut self, other: Self) -> Self {
        self.kept.extend(other.kept);
        self.ties.extend(other.ties);
        self.timers.merge(other.timers);
        self.procedures.merge(other.procedures);
        self
    }
}

impl<'a> Program<'a> {
    pub(super) fn settle_native(&mut self) {
        // This comes first, since it shows the survey which calls leave the port.
        let mut of_declarations = Findings::default();
        self.tie_declarations_to_definitions(&mut of_declarations);
        let surveyed =
            self.statements
                .par_iter()
                .fold(Findings::default, |mut findings, &placed| {
                    if self[placed.scope].treatment != Treatment::Runtime {
                        self.survey(placed, placed.statement, &mut findings);
                    }
                    findings
                });
        let mut findings = surveyed
            .reduce(Findings::default, Findings::merge)
            .merge(of_declarations);
        self.survey_storage(&mut findings);
        self.survey_constructs(&mut findings);
        self.tie_procedures(&mut findings);
        let mut pending: Vec<_> = self
            .timers(&findings)
            .into_iter()
            .map(|timer| (timer, None))
            .collect();
        pending.extend(
            findings
                .kept
                .into_iter()
                .map(|(symbol, reason)| (symbol, Some(reason))),
        );
        let mut followers = Followers::new();
        for (from, to, reason) in findings.ties {
            match self.stays_native(from) {
                true => pending.push((to, reason)),
                false => followers.entry(from).or_default().push((to, reason)),
            }
        }
        loop {
            self.spread(pending, &mut followers);
            self.overlays = self.plan_overlays();
            let mut obstacles = Findings::default();
            for &(symbol, at) in &self.overlays.obstacles {
                self.keep_symbol(
                    at,
                    symbol,
                    "it cannot do without its EQUIVALENCE here",
                    &mut obstacles,
                );
            }
            obstacles
                .kept
                .retain(|&(symbol, _)| self.can_be_kept(symbol));
            pending = obstacles
                .kept
                .into_iter()
                .map(|(symbol, reason)| (symbol, Some(reason)))
                .collect();
            if pending.is_empty() {
                break;
            }
        }
        self.port_declarations_of_ported_procedures();
    }

    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.symbols.len()).map(SymbolId)
    }

    /// Whether the symbol is a real of the ported kind that stays native.
    pub fn stays_native(&self, symbol: SymbolId) -> bool {
        self.type_of(symbol) == self.native_real()
    }

    fn can_be_kept(&self, symbol: SymbolId) -> bool {
        let is_ported =
            self.type_of(symbol) == Type::Ported || self.runtime_routine(symbol).is_some();
        let is_new = matches!(
            self[self[symbol].scope].treatment,
            Treatment::Port | Treatment::Native
        );
        is_ported && is_new && !self[symbol].is_constant()
    }

    fn spread(&mut self, mut pending: Vec<Follower>, followers: &mut Followers) {
        // What is kept without a word comes first, so that nothing is said about it later.
        pending.sort_by_key(|(_, reason)| reason.is_some());
        let mut pending = VecDeque::from(pending);
        while let Some((symbol, reason)) = pending.pop_front() {
            if !self.can_be_kept(symbol) {
                continue;
            }
            self[symbol].is_kept = true;
            if let Some(Reason { at, because }) = reason {
                let message = format!("`{}` stays native, because {because}", self[symbol].name);
                self.report(&STAYS_NATIVE, at, message);
            }
            for follower in followers.remove(&symbol).into_iter().flatten() {
                if follower.1.is_none() {
                    pending.push_front(follower)
                } else {
                    pending.push_back(follower)
                }
            }
        }
    }

    /// The definition of an external procedure, unless it is outside the inputs.
    pub(super) fn definition_of(&self, symbol: SymbolId) -> Option<&Signature<'a>> {
        let definition = self.definition_for(symbol)?;
        let is_runtime = self[definition.scope].treatment == Treatment::Runtime;
        (self.is_external(symbol) && (!is_runtime || self.runtime_routine(symbol).is_some()))
            .then_some(definition)
    }

    /// Each symbol with which a caller describes an external procedure, and the definition's
    /// counterpart, if there is a definition.
    fn descriptions(&self, procedure: SymbolId) -> Vec<(SymbolId, Option<SymbolId>)> {
        let definition = self.definition_of(procedure);
        match &self[procedure].role {
            _ if !self.is_external(procedure) => Vec::new(),
            Role::External => vec![(
                procedure,
                definition.and_then(|definition| self.result(definition)),
            )],
            Role::Procedure(interface)
                if self[interface.scope].kind == ScopeKind::InterfaceBody =>
            {
                let mut defined = definition
                    .into_iter()
                    .flat_map(|definition| self.interface_symbols(definition));
                self.interface_symbols(interface)
                    .map(|described| (described, defined.next()))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn tie_declarations_to_definitions(&mut self, findings: &mut Findings) {
        let templates = self.templates();
        for procedure in self.symbols() {
            let is_new = self[self[procedure].scope].treatment != Treatment::AlreadyPorted;
            let is_outside =
                is_new && self.is_external(procedure) && self.definition_of(procedure).is_none();
            self.tie_borrowed_interface(procedure, findings);
            for (described, defined) in self.descriptions(procedure) {
                match defined {
                    Some(defined) => findings.ties.push((defined, described, None)),
                    None => {
                        self[described].is_kept |= is_outside && !templates.contains(&procedure)
                    }
                }
            }
        }
    }

    /// `procedure(model) :: f` describes the external `f` with the dummies of `model`.
    fn tie_borrowed_interface(&self, procedure: SymbolId, findings: &mut Findings) {
        let symbol = &self[procedure];
        let is_borrowed = matches!(symbol.role, Role::Like(_)) && self.is_external(procedure);
        let Some(interface) = self.signature_of(procedure).filter(|_| is_borrowed) else {
            return;
        };
        let definition = self.definition_of(procedure);
        let mut defined = definition
            .into_iter()
            .flat_map(|definition| self.interface_symbols(definition));
        for described in self.interface_symbols(interface) {
            match defined.next() {
                Some(defined) => {
                    findings.tie(self, [described, defined], symbol.location, "describes")
                }
                None => findings.keep(
                    described,
                    symbol.location,
                    format!(
                        "it describes `{}`, which is not among the inputs",
                        symbol.name
                    ),
                ),
            }
        }
    }

    /// A unit that stays native must still declare a ported function as what it is.
    fn port_declarations_of_ported_procedures(&mut self) {
        for procedure in self.symbols() {
            for (described, defined) in self.descriptions(procedure) {
                let is_ported =
                    defined.is_some_and(|defined| self.type_of(defined) == Type::Ported);
                let is_new = self[self.outermost(self[described].scope)].treatment
                    != Treatment::AlreadyPorted;
                if is_ported
                    && is_new
                    && self.stays_native(described)
                    && !self[described].has(&Attribute::Bind)
                {
                    (self[described].is_kept, self[described].declared_type) =
                        (false, Some(Type::Ported));
                }
            }
        }
    }
}
