//! Where the strings of a program get their values.

use std::collections::HashMap;

use crate::model::{Call, Callee, Node, Placed, Program, ScopeId, SymbolId, Type, Typed};
use crate::rules::io::Controls;
use crate::syntax::{
    Direction, Expr, ExprKind, Initialiser, Selector, Statement, StatementKind as Kind, TypeSpec,
};

/// One way in which a string gets its value.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Value(&'a Expr),
    /// A WRITE to the string, with its format and items.
    Written(Option<&'a Expr>, &'a [Expr]),
    /// A procedure sets it through this dummy.
    Dummy(SymbolId),
    Input,
}

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub at: Placed<'a>,
    pub source: Source<'a>,
    /// Whether it sets only a substring.
    pub is_partial: bool,
}

/// What the whole program does to its strings.
#[derive(Default)]
pub struct Strings<'a> {
    pub definitions: HashMap<SymbolId, Vec<Definition<'a>>>,
    pub lengths: HashMap<SymbolId, usize>,
}

pub fn is_substring<'a>(program: &Program<'a>, scope: ScopeId, designator: &'a Expr) -> bool {
    matches!(&designator.kind, ExprKind::Apply { base, .. } if program.typed(scope, base).rank == 0)
}

impl<'a> Strings<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        let mut strings = Self::default();
        for &at in &program.statements {
            for statement in [at.statement].into_iter().chain(at.statement.action()) {
                strings.read_entities(program, at, statement);
                strings.read_statement(program, at, statement);
            }
        }
        strings
    }

    fn add(&mut self, variable: SymbolId, at: Placed<'a>, source: Source<'a>, is_partial: bool) {
        let definitions = self.definitions.entry(variable).or_default();
        definitions.push(Definition {
            at,
            source,
            is_partial,
        });
    }

    fn set(&mut self, program: &Program<'a>, at: Placed<'a>, target: &'a Expr, to: Source<'a>) {
        let typed = program.typed(at.scope, target);
        if let (Type::Character, Node::Designator { symbol, .. }) = (typed.ty, typed.node) {
            self.add(symbol, at, to, is_substring(program, at.scope, target));
        }
    }

    fn read_entities(&mut self, program: &Program<'a>, at: Placed<'a>, statement: &'a Statement) {
        for entity in statement.entities() {
            let symbol = program[at.scope].symbols.get(&entity.name.text).copied();
            let Some(symbol) = symbol.filter(|&one| program.type_of(one) == Type::Character) else {
                continue;
            };
            let values = match &entity.initialiser {
                Some(Initialiser::Value(value) | Initialiser::Target(value)) => vec![value],
                Some(Initialiser::Data(values)) => values.iter().map(|one| &one.value).collect(),
                None => Vec::new(),
            };
            for value in values {
                self.add(symbol, at, Source::Value(value), false);
            }
            if let Kind::Declaration { type_spec, .. } = &statement.kind {
                let length = match &entity.length {
                    Some(length) => program.constant_integer(at.scope, length),
                    None => stated_length(program, at.scope, type_spec),
                };
                let length = length.and_then(|length| usize::try_from(length).ok());
                self.lengths.extend(length.map(|length| (symbol, length)));
            }
        }
    }

    fn read_statement(&mut self, program: &Program<'a>, at: Placed<'a>, statement: &'a Statement) {
        match &statement.kind {
            Kind::Assignment { target, value }
            | Kind::PointerAssignment {
                pointer: target,
                target: value,
            } => self.set(program, at, target, Source::Value(value)),
            Kind::Data(sets) => {
                for set in sets {
                    let is_paired = set.objects.len() == set.values.len();
                    for (position, object) in set.objects.iter().enumerate() {
                        let paired = is_paired.then(|| &set.values[position..=position]);
                        for value in paired.unwrap_or(&set.values) {
                            self.set(program, at, object, Source::Value(&value.value));
                        }
                    }
                }
            }
            Kind::Transfer {
                direction: Direction::Read,
                items,
                ..
            } => (items.iter()).for_each(|item| self.set(program, at, item, Source::Input)),
            Kind::Transfer {
                controls, items, ..
            } => {
                let controls = Controls(controls);
                let format = controls.get("fmt").filter(|one| one.kind != ExprKind::Star);
                if let Some(unit) = controls.get("unit") {
                    self.set(program, at, unit, Source::Written(format, items));
                }
            }
            Kind::Call { callee, arguments } => {
                let call = program.typed_call(at.scope, callee, arguments);
                return self.read_arguments(program, at, &call);
            }
            _ => {}
        }
        for expr in statement.expressions() {
            self.read_arguments(program, at, &program.typed(at.scope, expr));
        }
    }

    fn read_arguments(&mut self, program: &Program<'a>, at: Placed<'a>, value: &Typed<'a>) {
        let arguments = match &value.node {
            Node::Call(Call { arguments, .. }) | Node::Structure { arguments, .. } => {
                &arguments[..]
            }
            _ => &[],
        };
        let strings = arguments.iter();
        for actual in strings.filter(|actual| actual.value.ty == Type::Character) {
            let receiver = match &value.node {
                Node::Structure { definition, .. } => program.component_for(*definition, actual),
                Node::Call(Call {
                    callee: Callee::Known(signature),
                    ..
                }) => {
                    let dummy = actual.dummy.as_ref();
                    let dummy = dummy.and_then(|name| program.dummy(signature, name));
                    if let Some(dummy) = dummy.filter(|&one| program.may_change(signature, one)) {
                        self.set(program, at, actual.value.expr, Source::Dummy(dummy));
                    }
                    dummy
                }
                _ => None,
            };
            if let Some(receiver) = receiver {
                self.add(receiver, at, Source::Value(actual.value.expr), false);
            }
        }
        for child in value.children() {
            self.read_arguments(program, at, child);
        }
    }
}

fn stated_length<'a>(program: &Program<'a>, scope: ScopeId, spec: &'a TypeSpec) -> Option<i64> {
    match &spec.selector {
        Selector::None => Some(1),
        Selector::Bytes(length) => Some(i64::from(*length)),
        Selector::Parameters(parameters) => {
            let mut parameters = parameters.iter();
            let length = parameters.find(|one| one.keyword.iter().all(|name| name.text == "len"));
            program.constant_integer(scope, &length?.value)
        }
    }
}
