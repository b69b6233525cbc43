//! Namelists. The text holds the variables' names, and a BLOCK cannot declare a group. So the
//! statement moves to an internal procedure, whose group has native variables of those names.

use super::controls::{Added, Controls, RESULTS, is_branch};
use super::items::{Mode, is_deferred, subscripted};
use super::mirror::Procedure;
use crate::edit::{Edit, Side};
use crate::model::{Node, Role, ScopeId, ScopeKind, SymbolId, Type};
use crate::rules::Rewriter;
use crate::syntax::{Attribute, Direction, ExprKind, StatementKind as Kind};

/// Leaves room for a prefix and a number within the 63 characters of a name.
const LONGEST_STEM: usize = 48;

/// An internal procedure that the port has added.
pub struct Generated {
    host: ScopeId,
    name: String,
    dummies: String,
    body: Vec<String>,
}

impl<'a> Rewriter<'_, 'a> {
    /// The members of a group, each with its name in the text.
    pub(super) fn members_of(&self, group: SymbolId) -> Vec<(&'a str, Option<SymbolId>)> {
        let program = self.program;
        let (scope, name) = (program[group].scope, &program[group].name);
        // As an extension, a unit can add to a group that it has from a module.
        let is_used = |&other: &SymbolId| {
            let mut around = program.scopes_around(scope);
            around.all(|host| host != program[other].scope)
        };
        let is_in_scope = |one: &SymbolId| {
            program[scope]
                .host
                .is_none_or(|host| program.lookup(host, name) != Some(*one))
        };
        let extended = program
            .lookup_all(scope, name)
            .find(is_used)
            .filter(is_in_scope);
        let mut members = Vec::new();
        for part in extended
            .into_iter()
            .chain([group])
            .map(|part| &program[part])
        {
            if let Role::Namelist(names) = &part.role {
                let found = |name: &'a str| (name, program.lookup(part.scope, name));
                members.extend(names.iter().map(|name| found(&name.text)));
            }
        }
        members
    }

    pub(super) fn namelist_transfer(
        &mut self,
        group: SymbolId,
        controls: Controls<'a>,
        mode: Mode,
    ) -> Result<(), String> {
        let mut procedure = Procedure::new(self.host_for_procedures(), mode);
        let added = self.branch_afterwards(controls);
        let group_name = self.cased_name(&self.program[group].name);
        let mut specifiers = self.pass_controls(controls, &added, &mut procedure);
        if specifiers.is_empty() {
            specifiers.push(self.cased("unit=*"));
        }
        specifiers.insert(1, self.fill("nml={}", &[&group_name]));
        let members = self.members_of(group);
        for (position, &(name, symbol)) in members.iter().enumerate() {
            if !members[..position].contains(&(name, symbol)) {
                let symbol = symbol.ok_or(format!("a namelist whose `{name}` is not known"))?;
                self.add_member(name, symbol, group, &mut procedure)?;
            }
        }
        let names: Vec<_> = members.iter().map(|one| self.cased_name(one.0)).collect();
        let verb = match mode.direction {
            Direction::Read => "read",
            Direction::Write => "write",
        };
        let lines = procedure.declarations.iter().chain(&procedure.before);
        let own: Vec<_> = members.iter().map(|member| member.0).collect();
        let intrinsics =
            self.intrinsic_declarations(procedure.host, &Vec::from_iter(lines), &own)?;
        let body = [
            procedure.uses,
            intrinsics,
            procedure.dummy_declarations,
            procedure.declarations,
            vec![self.fill("namelist /{}/ {}", &[&group_name, &names.join(", ")])],
            procedure.before,
            vec![format!("{} ({})", self.cased(verb), specifiers.join(", "))],
            procedure.after,
        ];
        let stem = format!("{verb}_{}", self.program[group].name);
        let dummies = procedure.dummies.join(", ");
        let name = self.add_procedure(procedure.host, &stem, dummies, body.concat())?;
        let call = self.fill("call {}({})", &[&name, &procedure.actuals.join(", ")]);
        self.replace(self.transfer_statement().span, call);
        self.quote_statement();
        Ok(())
    }

    /// The unit at hand, or its host if it is an internal procedure itself.
    fn host_for_procedures(&self) -> ScopeId {
        let program = self.program;
        let unit = program.unit_of(self.at.scope);
        let can_contain = |&parent: &ScopeId| {
            matches!(
                program[parent].kind,
                ScopeKind::Program | ScopeKind::Procedure
            )
        };
        program[unit].parent.filter(can_contain).unwrap_or(unit)
    }

    /// The control list within the procedure, without the group.
    fn pass_controls(
        &mut self,
        controls: Controls<'a>,
        added: &[Added],
        procedure: &mut Procedure,
    ) -> Vec<String> {
        let mut passed = Vec::new();
        for (keyword, control) in controls.named() {
            if !is_branch(keyword) && !matches!(keyword, "fmt" | "nml") {
                let value = self.typed(&control.value);
                let is_literal = matches!(value.node, Node::Literal);
                let text = self.native_text(&value).text;
                passed.push((
                    keyword,
                    text,
                    (!is_literal).then_some((value.ty, value.rank)),
                ));
            }
        }
        passed.extend(
            added
                .iter()
                .map(|new| (new.keyword, new.variable.clone(), Some((new.ty, 0)))),
        );
        let mut specifiers = Vec::new();
        for (keyword, mut text, variable) in passed {
            if let Some((ty, rank)) = variable {
                let is_written_to = keyword == "unit"
                    && ty == Type::Character
                    && procedure.mode.direction == Direction::Write;
                let spec = match ty {
                    Type::Character => self.cased("character(*)"),
                    Type::Integer(_) => self.native_spec(ty, "").unwrap_or_default(),
                    _ => self.cased("integer"),
                };
                let dummy = self.temporary(keyword, "");
                let shape = vec![":".to_owned(); rank];
                let is_changed = is_written_to || RESULTS.contains(&keyword);
                self.add_dummy(procedure, &spec, &dummy, &shape, is_changed, text);
                text = dummy;
            }
            specifiers.push(format!("{}={text}", self.cased(keyword)));
        }
        specifiers
    }

    fn add_dummy(
        &self,
        procedure: &mut Procedure,
        spec: &str,
        name: &str,
        shape: &[String],
        is_changed: bool,
        actual: String,
    ) {
        let intent = self.cased(if is_changed { "inout" } else { "in" });
        let entity = match shape {
            [] => name.to_owned(),
            _ => format!("{name}({})", shape.join(", ")),
        };
        let declaration = self.fill("{}, intent({}) :: {}", &[spec, &intent, &entity]);
        procedure.dummy_declarations.push(declaration);
        procedure.dummies.push(name.to_owned());
        procedure.actuals.push(actual);
    }

    /// Lets the procedure reach a member: from its host, as an argument, or from a module.
    fn add_member(
        &mut self,
        name: &str,
        symbol: SymbolId,
        group: SymbolId,
        procedure: &mut Procedure,
    ) -> Result<(), String> {
        let program = self.program;
        let is_native = !self.shows_ported(program.type_of(symbol), procedure.mode);
        let is_seen_from = |scope| program.lookup(scope, name) == Some(symbol);
        if is_native && is_seen_from(procedure.host) && !self.is_pure(procedure.host) {
            return Ok(());
        }
        let local = self.cased_name(name);
        let source = self.temporary(name, "");
        if is_seen_from(self.at.scope) {
            self.pass_member(&local, symbol, &source, procedure)?;
        } else {
            let routes = [
                (program[group].scope, name),
                (program[symbol].scope, program[symbol].name.as_str()),
            ];
            let local = if is_native { &local } else { &source };
            let import = |(module, name)| self.use_line(module, name, symbol, local);
            let line = routes.into_iter().find_map(import);
            let line = line.ok_or(format!("a namelist whose `{name}` is hidden here"))?;
            procedure.uses.push(line);
            if is_native {
                return Ok(());
            }
        }
        self.mirror(&local, symbol, &source, procedure)
    }

    fn use_line(
        &self,
        module: ScopeId,
        name: &str,
        symbol: SymbolId,
        local: &str,
    ) -> Option<String> {
        let program = self.program;
        let is_exported = program[module].exports.get(name)?.contains(&symbol);
        let module_name = self.cased_name(&program[module].name?.text);
        let item = if local.eq_ignore_ascii_case(name) {
            local.to_owned()
        } else {
            format!("{local} => {}", self.cased_name(name))
        };
        (is_exported && module != program.outermost(self.at.scope))
            .then(|| self.fill("use {}, only: {}", &[&module_name, &item]))
    }

    fn pass_member(
        &mut self,
        actual: &str,
        symbol: SymbolId,
        dummy: &str,
        procedure: &mut Procedure,
    ) -> Result<(), String> {
        let program = self.program;
        let member = &program[symbol];
        let spec = match program.type_of(symbol) {
            Type::Ported => self.in_scope(procedure.host, Self::ported_spec),
            Type::Character => self.cased("character(*)"),
            Type::Logical => self.cased("logical"),
            Type::Derived(definition) => self.derived_spec(definition, procedure)?,
            ty => self.native_spec(ty, dummy)?,
        };
        let mut shape = vec![":".to_owned(); member.rank];
        let has_lower_bound = |bound: &crate::syntax::Expr| matches!(&bound.kind, ExprKind::Range { lower, .. } if lower.is_some());
        if member.rank > 0 && is_deferred(program, symbol)
            || member.bounds.iter().any(has_lower_bound)
        {
            let lower = self.temporary(&format!("{}_lower", member.name), "");
            let bounds = self.fill("lbound({})", &[actual]);
            let integer = self.cased("integer");
            self.add_dummy(procedure, &integer, &lower, &shape[..1], false, bounds);
            let first = |dimension: usize| subscripted(&lower, &[dimension.to_string()]) + ":";
            shape = (1..=member.rank).map(first).collect();
        }
        let is_changed = procedure.mode.direction == Direction::Read;
        self.add_dummy(
            procedure,
            &spec,
            dummy,
            &shape,
            is_changed,
            actual.to_owned(),
        );
        Ok(())
    }

    fn derived_spec(
        &mut self,
        definition: ScopeId,
        procedure: &mut Procedure,
    ) -> Result<String, String> {
        let program = self.program;
        let name = program[definition].name.map_or("", |name| &name.text);
        let mut local = self.cased_name(name);
        if program.lookup_type(procedure.host, name) != Some(definition) {
            local = self.temporary(name, "");
            let line = program[definition].parent.and_then(|module| {
                self.use_line(module, name, *program[module].symbols.get(name)?, &local)
            });
            let line = line.ok_or(format!("a namelist whose type `{name}` is hidden here"))?;
            procedure.uses.push(line);
        }
        Ok(self.fill("type({})", &[&local]))
    }

    pub(super) fn is_pure(&self, scope: ScopeId) -> bool {
        let program = self.program;
        program.scopes_around(scope).any(|scope| {
            let header = program.statements_of(scope).next();
            header.is_some_and(|header| match &header.statement.kind {
                Kind::Procedure(procedure) => {
                    let has = |attribute| procedure.attributes.contains(&attribute);
                    let text = program.source(header.file).text(header.statement.span);
                    has(Attribute::Pure)
                        || has(Attribute::Elemental)
                            && !text.to_ascii_lowercase().contains("impure")
                }
                _ => false,
            })
        })
    }

    /// Puts a subroutine at the end of `host`, unless it has an equal one. Returns its name.
    fn add_procedure(
        &mut self,
        host: ScopeId,
        stem: &str,
        dummies: String,
        body: Vec<String>,
    ) -> Result<String, String> {
        let statements: Vec<_> = self.program.statements_of(host).collect();
        let end = statements.last().filter(|end| end.file == self.at.file);
        let end = end
            .ok_or("namelist input or output in an included file")?
            .statement
            .span;
        let siblings: Vec<_> = self
            .io
            .generated
            .iter()
            .filter(|one| one.host == host)
            .collect();
        if let Some(equal) = siblings
            .iter()
            .find(|one| one.dummies == dummies && one.body == body)
        {
            return Ok(equal.name.clone());
        }
        let stem = self.cased(&format!("lpf_{}", &stem[..stem.len().min(LONGEST_STEM)]));
        let is_free = |name: &String| {
            !siblings
                .iter()
                .any(|one| one.name.eq_ignore_ascii_case(name))
        };
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let name = [stem.clone()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        let has_contains = !siblings.is_empty()
            || statements
                .iter()
                .any(|placed| placed.statement.kind == Kind::Contains);
        let prefix = self.cased(if self.is_pure(self.at.scope) {
            "pure "
        } else {
            ""
        });
        let mut lines = Vec::from_iter((!has_contains).then(|| (self.cased("contains"), end)));
        lines.push((
            self.fill("{}subroutine {}({})", &[&prefix, &name, &dummies]),
            end,
        ));
        let inner = statements
            .iter()
            .skip(1)
            .find(|placed| placed.file == self.at.file);
        let inner = inner.map_or(end, |placed| placed.statement.span);
        lines.extend(body.iter().map(|line| (line.clone(), inner)));
        lines.push((self.fill("end subroutine {}", &[&name]), end));
        self.edits
            .extend(lines.into_iter().map(|(text, indent_like)| Edit::Insert {
                line: end,
                side: Side::Before,
                indent_like,
                text,
            }));
        self.io.generated.push(Generated {
            host,
            name: name.clone(),
            dummies,
            body,
        });
        Ok(name)
    }
}
