//! Decides which conditionals cannot have all their branches ported.

use std::collections::{HashMap, HashSet};

use super::macros::words;
use super::unit::{Branch, ConditionalId, Unit, VariableMacro};
use crate::diagnostic::Diagnostic;
use crate::edit::Edit;
use crate::model::{ParsedFile, generic_key};
use crate::source::{Excerpt, SourceFile, Span};
use crate::syntax::{Attribute, Construct, Initialiser, Statement, StatementKind as Kind};

/// The errors that branches cause by being read together, even outside of them.
const STRUCTURAL: [&str; 4] = ["LPF001", "LPF002", "LPF003", "LPF007"];

/// The errors that a constant with two values causes, in any file.
const OF_CONSTANTS: [&str; 3] = ["LPF004", "LPF101", "LPF110"];

fn ids(branches: &[Branch]) -> impl Iterator<Item = ConditionalId> {
    branches.iter().map(|branch| branch.conditional.clone())
}

fn rows(excerpt: &Excerpt) -> std::ops::Range<usize> {
    excerpt.line - 1..excerpt.line + excerpt.text.matches('\n').count()
}

pub fn find_interruptions(unit: &mut Unit, source: &SourceFile) {
    for line in source.lines().iter().filter(|line| line.interrupted) {
        let part = &unit.parts[source.origin(line.span).part];
        let rows = rows(&source.excerpt(line.span));
        let interrupting = part.conditionals.iter().filter(|open| {
            rows.contains(&(open.rows.end - 1))
                || open.branches.iter().any(|row| rows.contains(row))
        });
        unit.interruptions
            .extend(interrupting.map(|open| part.id_of(open)));
    }
}

/// What conditional statements say about each name.
#[derive(Default)]
struct Claims(HashMap<String, Vec<(String, Vec<Branch>)>>);

impl Claims {
    /// Gives the conditionals that tell this claim from a different one in another branch.
    fn add(&mut self, name: String, claim: String, branches: &[Branch]) -> Vec<ConditionalId> {
        let claims = self.0.entry(name).or_default();
        let rivals = claims
            .iter()
            .filter(|(other, place)| *other != claim && place != branches);
        let mut found = Vec::new();
        for (_, place) in rivals {
            let shared = place
                .iter()
                .zip(branches)
                .take_while(|(a, b)| a == b)
                .count();
            found.extend(ids(&place[shared..]).chain(ids(&branches[shared..])));
        }
        claims.push((claim, branches.to_vec()));
        found
    }
}

/// Finds the conflicts that would pass without an error.
pub fn find(unit: &mut Unit, file: &ParsedFile) {
    let source = &file.source;
    for used in &mut unit.macro_uses {
        let first = file
            .statements
            .partition_point(|statement| statement.span.start < used.line.start);
        let statement = file
            .statements
            .get(first)
            .filter(|statement| used.line.contains(statement.span));
        used.is_literal &=
            statement.is_some_and(|statement| takes_any_literal(source, statement, &used.value));
        if !used.is_literal {
            unit.conflicts.extend(used.conditionals.iter().cloned());
        }
    }
    if unit.parts.iter().all(|part| part.conditionals.is_empty()) {
        return;
    }
    let branches_of = |statement: &Statement| {
        unit.parts[source.origin(statement.span).part]
            .branches_at(source.excerpt(statement.span).line - 1)
    };
    let placed: Vec<_> = file
        .statements
        .iter()
        .map(|statement| (statement, branches_of(statement)))
        .collect();
    let is_explicit = |(statement, branches): &(&Statement, Vec<Branch>)| {
        branches.is_empty() && statement.kind == Kind::Implicit(Vec::new())
    };
    // A main program without a header gets its new lines above its first statement.
    let is_fortran = |(statement, _): &&(&Statement, _)| {
        !matches!(
            statement.kind,
            Kind::Preprocessor | Kind::Directive | Kind::Include(_)
        )
    };
    let is_headless =
        |first: &Statement| unit_name(first).is_none() && !matches!(first.kind, Kind::BlockData(_));
    if let Some((_, branches)) = placed
        .iter()
        .find(is_fortran)
        .filter(|(first, _)| is_headless(first))
    {
        unit.conflicts.extend(ids(branches));
    }
    let mut units = Claims::default();
    let mut in_strict_module = false;
    for scope in placed.chunk_by(|_, (next, _)| unit_name(next).is_none()) {
        let is_strict = scope.iter().any(is_explicit);
        if matches!(scope[0].0.kind, Kind::Module(_) | Kind::Submodule { .. }) {
            in_strict_module = is_strict;
        }
        let mut claims = Claims::default();
        for (statement, branches) in scope.iter().filter(|(_, branches)| !branches.is_empty()) {
            if let Some(name) = unit_name(statement) {
                unit.conflicts.extend(units.add(
                    name.into(),
                    statement.span.start.to_string(),
                    branches,
                ));
            }
            unit.conflicts
                .extend(claims.of_statement(statement, branches));
            unit.redefinitions
                .extend(claims.of_constants(source, statement, branches));
        }
        unit.conflicts.extend(stand_ins_for_modules(scope));
        if !is_strict && !in_strict_module {
            unit.conflicts.extend(optional_declarations(scope));
        }
        let ends_module = |kind: &Kind| {
            matches!(
                kind,
                Kind::End {
                    construct: Some(Construct::Module | Construct::Submodule),
                    ..
                }
            )
        };
        in_strict_module &= !scope
            .iter()
            .any(|(statement, _)| ends_module(&statement.kind));
    }
}

fn unit_name(statement: &Statement) -> Option<&str> {
    match &statement.kind {
        Kind::Procedure(header) => Some(&header.name.text),
        Kind::Module(name) | Kind::Program(name) | Kind::Submodule { name, .. } => Some(&name.text),
        _ => None,
    }
}

impl Claims {
    fn of_statement(&mut self, statement: &Statement, branches: &[Branch]) -> Vec<ConditionalId> {
        let mut found = Vec::new();
        match &statement.kind {
            Kind::Implicit(rules) if !rules.is_empty() => found.extend(ids(branches)),
            Kind::Use {
                module,
                only,
                items,
            } => {
                // Whole modules are taken for alternatives only within one conditional.
                if let (false, Some(innermost)) = (only, branches.last()) {
                    let key = format!("use at {:?}", innermost.conditional);
                    found.extend(self.add(key, module.text.clone(), branches));
                }
                for item in items {
                    let local = generic_key(item.local.as_ref().unwrap_or(&item.remote));
                    found.extend(self.add(
                        local,
                        format!("{}:{}", module.text, generic_key(&item.remote)),
                        branches,
                    ));
                }
            }
            Kind::DerivedType { name, .. } => found.extend(self.add(
                name.text.clone(),
                statement.span.start.to_string(),
                branches,
            )),
            Kind::Declaration { entities, .. } => {
                for entity in entities {
                    let rank = entity.bounds.len().max(statement.shared_bounds().len());
                    found.extend(self.add(
                        entity.name.text.clone(),
                        format!("rank {rank}"),
                        branches,
                    ));
                }
            }
            _ => {}
        }
        found
    }

    fn of_constants(
        &mut self,
        source: &SourceFile,
        statement: &Statement,
        branches: &[Branch],
    ) -> Vec<ConditionalId> {
        let mut found = Vec::new();
        for entity in statement.entities() {
            if let Some(Initialiser::Value(value)) = &entity.initialiser {
                found.extend(self.add(
                    format!("{}=", entity.name.text),
                    source.text(value.span).into(),
                    branches,
                ));
            }
        }
        found
    }
}

/// The conditionals that declare external procedures where other builds use a module instead.
fn stand_ins_for_modules(scope: &[(&Statement, Vec<Branch>)]) -> Vec<ConditionalId> {
    let is_external = |statement: &Statement| match &statement.kind {
        Kind::Attribute { attribute, .. } => *attribute == Attribute::External,
        Kind::Declaration { attributes, .. } => attributes.contains(&Attribute::External),
        _ => false,
    };
    let has_rival = |branches: &[Branch]| {
        scope.iter().any(|(other, place)| {
            matches!(other.kind, Kind::Use { only: false, .. }) && !branches.starts_with(place)
        })
    };
    let stand_ins = scope.iter().filter(|(statement, branches)| {
        !branches.is_empty() && is_external(statement) && has_rival(branches)
    });
    stand_ins.flat_map(|(_, branches)| ids(branches)).collect()
}

/// The conditionals that declare a name which other builds would type implicitly.
fn optional_declarations(scope: &[(&Statement, Vec<Branch>)]) -> Vec<ConditionalId> {
    let mut declared: HashMap<&str, Vec<&[Branch]>> = HashMap::new();
    for (statement, branches) in scope {
        if let Kind::Declaration { entities, .. } = &statement.kind {
            for entity in entities {
                declared
                    .entry(&entity.name.text)
                    .or_default()
                    .push(branches);
            }
        }
    }
    let unconditional = scope.iter().filter(|(_, branches)| branches.is_empty());
    let mentioned: HashSet<_> = unconditional
        .flat_map(|(statement, _)| statement.names())
        .map(|name| name.text.as_str())
        .collect();
    let optional = declared.into_iter().filter(|(name, places)| {
        places.len() == 1
            && mentioned.contains(name)
            && !name.starts_with(|c| ('i'..='n').contains(&c))
    });
    optional.flat_map(|(_, places)| ids(places[0])).collect()
}

fn has_word(text: &str, word: &str) -> bool {
    words(text)
        .into_iter()
        .any(|range| text[range].eq_ignore_ascii_case(word))
}

/// Whether a statement's port stays right when another constant takes the place of `value`:
/// it can become neither a kind nor part of a folded constant.
fn takes_any_literal(source: &SourceFile, statement: &Statement, value: &str) -> bool {
    let holds = |span: Span| has_word(source.text(span), value.trim_start_matches(['-', '+']));
    match &statement.kind {
        _ if value.parse::<i32>().is_err() => true,
        Kind::Declaration {
            type_spec,
            entities,
            ..
        } => {
            !holds(type_spec.span)
                && entities
                    .iter()
                    .all(|entity| entity.initialiser.is_none() && entity.length.is_none())
        }
        Kind::Attribute {
            attribute: Attribute::Parameter,
            ..
        }
        | Kind::Data(_)
        | Kind::Enumerator(_)
        | Kind::Equivalence(_) => false,
        _ => !["real", "cmplx", "kind", "complex"]
            .iter()
            .any(|word| has_word(source.text(statement.span), word)),
    }
}

/// The uses of macros on whose present value the edits rest.
pub fn binding_macros<'u>(
    unit: &'u Unit,
    edits: &[Edit],
) -> impl Iterator<Item = &'u VariableMacro> {
    let is_copied = |value: &str| {
        edits.iter().any(|edit| match edit {
            Edit::Replace { text, .. }
            | Edit::Insert { text, .. }
            | Edit::Wrap { before: text, .. } => {
                has_word(text, value.trim_start_matches(['-', '+']))
                    || value.starts_with(['"', '\'']) && text.contains(value)
            }
            _ => false,
        })
    };
    unit.macro_uses
        .iter()
        .filter(move |used| !used.is_literal || is_copied(&used.value))
}

/// The conditionals whose settling may remove the errors, from the likeliest cause on.
pub fn behind_errors(units: &[Unit], diagnostics: &[Diagnostic]) -> Vec<ConditionalId> {
    let (mut around, mut suspects, mut in_file) = (Vec::new(), Vec::new(), Vec::new());
    let has_conditionals =
        |unit: &&Unit| unit.parts.iter().any(|part| !part.conditionals.is_empty());
    for unit in units.iter().filter(has_conditionals) {
        for error in diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
        {
            if OF_CONSTANTS.contains(&error.code.id) {
                suspects.extend(unit.redefinitions.iter().cloned());
            }
            let is_structural = STRUCTURAL.contains(&error.code.id);
            for part in unit.parts.iter().filter(|part| part.path == error.path) {
                let branches = error
                    .excerpt
                    .as_ref()
                    .map(|excerpt| part.branches_at(excerpt.line - 1))
                    .unwrap_or_default();
                let inactive = branches.iter().find(|branch| !branch.is_active);
                let cause = inactive.or(branches.last().filter(|_| is_structural));
                around.extend(cause.map(|branch| branch.conditional.clone()));
                suspects.extend(unit.interruptions.iter().cloned());
                if is_structural {
                    in_file.extend(
                        unit.parts
                            .iter()
                            .flat_map(|part| part.conditionals.iter().map(|open| part.id_of(open))),
                    );
                }
            }
        }
    }
    [around, suspects, in_file]
        .into_iter()
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}
