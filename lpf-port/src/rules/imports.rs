//! The `use` line of each unit, and the declarations that it displaces.
//!
//! Every unit imports just what it needs, since a plain `use` would clash with locals such as
//! SCALE or SUM. A name that the unit has taken for itself is imported as `lpf_name`.

use std::collections::HashSet;

use super::Rewriter;
use super::names::Renames;
use crate::edit::{Edit, Side};
use crate::model::{ASSIGNMENT_KEY, Placed, Role, ScopeId, operator_key};
use crate::options::Target;
use crate::syntax::{Attribute, Conditional, Entity, Operator, Statement, StatementKind as Kind};

/// Something from the runtime's module, in the order of a `use` line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Import {
    Type,
    Selector(String),
    Generic(String),
    Function(&'static str),
}

fn is_use(kind: &Kind) -> bool {
    matches!(kind, Kind::Use { .. } | Kind::Import(_))
}

pub fn may_name_intrinsics(statement: &Statement) -> bool {
    matches!(
        statement.kind,
        Kind::Declaration { .. }
            | Kind::Attribute {
                attribute: Attribute::Intrinsic,
                ..
            }
    )
}

impl<'a> Rewriter<'_, 'a> {
    fn unit(&self) -> ScopeId {
        self.program.unit_of(self.at.scope)
    }

    pub fn import(&mut self, import: Import) {
        self.imports.entry(self.unit()).or_default().insert(import);
    }

    /// The name by which the statement at hand can refer to the type and its constructor.
    pub fn type_name(&mut self) -> String {
        self.import(Import::Type);
        self.local_type_name()
    }

    fn local_type_name(&self) -> String {
        match self.program.options.target {
            Target::Format(format) => self.local_name(format.name),
            generic => generic.type_name().to_owned(),
        }
    }

    /// The name by which the statement at hand can call one of the runtime's generics.
    pub fn import_function(&mut self, name: &'static str) -> String {
        self.import(Import::Function(name));
        self.cased(&self.local_name(name))
    }

    pub fn import_operator(&mut self, operator: &Operator) {
        self.import(Import::Generic(operator_key(operator)));
    }

    pub fn import_assignment(&mut self) {
        self.import(Import::Generic(ASSIGNMENT_KEY.into()));
    }

    /// An import reaches the whole unit and the procedures within it, so the name must be free
    /// in all of them, though it may be that of the intrinsic or of a generic that extends it.
    fn local_name(&self, name: &str) -> String {
        let program = self.program;
        let unit = self.unit();
        let is_taken_in = |scope: ScopeId| {
            let symbol = program.lookup(scope, name).map(|symbol| &program[symbol]);
            symbol.is_some_and(|symbol| !matches!(symbol.role, Role::Intrinsic | Role::Generic))
        };
        let mut scopes = vec![unit];
        let mut is_taken = program[unit].name.is_some_and(|own| own.text == name);
        is_taken |= program.reduces_natively(unit, name);
        while let Some(scope) = scopes.pop() {
            is_taken |= is_taken_in(scope);
            scopes.extend(
                program[scope]
                    .children
                    .iter()
                    .filter(|&&child| !program[child].is_unit()),
            );
        }
        if is_taken {
            format!("lpf_{name}")
        } else {
            name.to_owned()
        }
    }

    /// Removes the entities that declare a procedure which the unit now imports. Returns the
    /// others, unless the whole statement went.
    pub fn prune_imported(&mut self, entities: &'a [Entity]) -> Option<Vec<&'a Entity>> {
        let is_displaced = |entity: &Entity| {
            let name = &entity.name.text;
            let symbol = self.program[self.at.scope].symbols.get(name).copied();
            if symbol.is_some_and(|symbol| self.program.runtime_routine(symbol).is_some()) {
                return true;
            }
            let is_intrinsic =
                symbol.is_some_and(|symbol| self.program[symbol].role == Role::Intrinsic);
            let mut imports = self.imports.get(&self.unit()).into_iter().flatten();
            is_intrinsic
                && imports
                    .any(|import| matches!(import, Import::Function(function) if function == name))
        };
        let items: Vec<_> = entities
            .iter()
            .map(|entity| (entity.span, is_displaced(entity)))
            .collect();
        let kept: Vec<_> = entities
            .iter()
            .zip(&items)
            .filter(|(_, item)| !item.1)
            .map(|(entity, _)| entity)
            .collect();
        if kept.len() < entities.len() {
            self.quote_if_whole();
        }
        if kept.is_empty() {
            self.edits.push(Edit::Remove {
                line: self.at.statement.span,
            });
            return None;
        }
        self.remove_items(&items);
        Some(kept)
    }

    /// Adds the `use` and `implicit` lines to the units among `statements`.
    pub fn add_unit_headings(&mut self, statements: &[Placed<'a>], renames: &Renames) {
        let mut seen = HashSet::new();
        let is_fortran = |placed: &Placed<'a>| {
            !matches!(
                placed.statement.kind,
                Kind::Preprocessor | Kind::Directive | Kind::Include(_)
            )
        };
        for (index, &placed) in statements
            .iter()
            .enumerate()
            .filter(|(_, placed)| is_fortran(placed))
        {
            // A main program without a header may begin with the definition of a type.
            let unit = self.program.unit_of(placed.scope);
            if seen.insert(unit) {
                self.at = Placed {
                    scope: unit,
                    ..placed
                };
                self.add_heading(&statements[index..], renames);
            }
        }
    }

    /// `statements` begin with the unit's first.
    fn add_heading(&mut self, statements: &[Placed<'a>], renames: &Renames) {
        let unit = self.at.scope;
        let implicit = self.implicit_heading(unit);
        let declarations = self.explicit_declarations(unit, renames);
        let has_header = self.program[unit].name.is_some()
            || matches!(self.at.statement.kind, Kind::BlockData(_));
        let body = self
            .program
            .statements_of(unit)
            .nth(has_header.into())
            .filter(|body| !matches!(body.statement.kind, Kind::Contains | Kind::End { .. }));
        let indent_like = body.unwrap_or(self.at).statement.span;
        let start = (
            self.at.statement.span,
            if has_header {
                Side::After
            } else {
                Side::Before
            },
        );
        let after_uses = self
            .last_heading(statements, is_use)
            .map_or(start, |last| (last.statement.span, Side::After));
        let uses = self
            .use_lines(unit, renames)
            .into_iter()
            .map(|text| (start, text));
        let after_implicit = self.last_heading(statements, |kind| {
            is_use(kind) || matches!(kind, Kind::Implicit(_))
        });
        let after_implicit =
            after_implicit.map_or(start, |last| (last.statement.span, Side::After));
        let declarations = declarations.into_iter().map(|text| (after_implicit, text));
        for ((line, side), text) in uses
            .chain(implicit.map(|text| (after_uses, text)))
            .chain(declarations)
        {
            self.edits.push(Edit::Insert {
                line,
                side,
                indent_like,
                text,
            });
        }
    }

    /// The last of the unit's first statements that `belongs`, or the `#endif` of the conditional that it stands in.
    fn last_heading(
        &self,
        statements: &[Placed<'a>],
        belongs: impl Fn(&Kind) -> bool,
    ) -> Option<Placed<'a>> {
        let heading = statements.iter().enumerate().take_while(|(index, placed)| {
            *index == 0
                || belongs(&placed.statement.kind)
                || matches!(placed.statement.kind, Kind::Preprocessor | Kind::Directive)
        });
        let (index, last) = heading
            .filter(|(_, placed)| belongs(&placed.statement.kind))
            .last()?;
        if last.conditionals <= self.at.conditionals {
            return Some(*last);
        }
        let ends_conditional = |placed: &&Placed<'a>| {
            Conditional::of(self.text(placed.statement.span)) == Some(Conditional::End)
        };
        statements[index..]
            .iter()
            .filter(ends_conditional)
            .find(|placed| placed.conditionals <= self.at.conditionals)
            .copied()
    }

    fn use_lines(&self, unit: ScopeId, renames: &Renames) -> Vec<String> {
        let target = self.program.options.target;
        let renamed = |local: &str, name: &str| {
            if local == name {
                name.to_owned()
            } else {
                format!("{local} => {name}")
            }
        };
        let item = |import: &Import| match import {
            Import::Type => renamed(&self.local_type_name(), target.type_name()),
            Import::Selector(name) => name.clone(),
            Import::Generic(key) => self.cased(key),
            Import::Function(name) => self.cased(&renamed(&self.local_name(name), name)),
        };
        let imports = self.imports.get(&unit).into_iter().flatten();
        let (ieee, core): (Vec<_>, Vec<_>) = imports
            .partition(|import| matches!(import, Import::Function("ieee_class" | "ieee_value")));
        let blas = self
            .blas_imports(unit, renames)
            .into_iter()
            .map(|(local, name)| self.cased(&renamed(&local, &name)));
        let modules: [(String, Vec<String>); 3] = [
            (
                format!("lpf_{target}"),
                core.into_iter().map(item).collect(),
            ),
            (format!("lpf_blas_{target}"), blas.collect()),
            ("lpf_ieee".into(), ieee.into_iter().map(item).collect()),
        ];
        let line = |(module, items): (String, Vec<String>)| {
            format!(
                "{} {module}, {}: {}",
                self.cased("use"),
                self.cased("only"),
                items.join(", ")
            )
        };
        modules
            .into_iter()
            .filter(|(_, items)| !items.is_empty())
            .map(line)
            .collect()
    }
}
