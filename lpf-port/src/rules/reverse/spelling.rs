//! How the kind is written in declarations, literals and conversions.
//!
//! A port does not say how its reals were spelled. A named constant for the kind, such as `wp`,
//! is still there, and if a unit can see one it most likely used it.

use std::cmp::Reverse;

use super::NEEDS_ATTENTION;
use crate::model::{
    DEFAULT_KIND, DOUBLE_KIND, Intrinsic, ScopeId, ScopeKind, SymbolId, Type, Value,
};
use crate::revert::NativeKind;
use crate::rules::Rewriter;
use crate::syntax::{ExprKind, Initialiser, StatementKind as Kind};

/// The named constant that a unit gains where the kind is an expression, which no literal can carry.
const OWN_CONSTANT: &str = "lpf_kind";

/// The habits of a file, as far as its native reals and its comments show them.
#[derive(Clone)]
pub struct Style {
    /// The file in lower case and without blanks.
    text: String,
    says_kind: bool,
}

impl<'a> Rewriter<'_, 'a> {
    fn style(&mut self) -> &Style {
        let source = self.program.source(self.at.file);
        self.reverse.style.get_or_insert_with(|| {
            let quotes = source.comments().map(|comment| comment.text);
            let quotes = quotes.filter(|text| text.starts_with(crate::edit::QUOTE_MARKER));
            let mut text: String = quotes.chain([source.logical_text()]).collect();
            text.retain(|character| character != ' ');
            text.make_ascii_lowercase();
            let count = |words: &[&str]| {
                words
                    .iter()
                    .map(|word| text.matches(word).count())
                    .sum::<usize>()
            };
            let with_keyword = count(&["real(kind=", "complex(kind=", "integer(kind="]);
            let says_kind =
                2 * with_keyword > count(&["\nreal(", ":real(", "complex(", "integer("]);
            Style { text, says_kind }
        })
    }

    /// The kind as an expression for the statement at hand, unless a keyword says it.
    pub(super) fn kind_text(&mut self) -> Option<String> {
        match self.reverse.kind.asked.clone() {
            NativeKind::Expression(text) => {
                self.supply_kind_names();
                Some(text)
            }
            _ if self.reverse.kind.is_narrow() => self.reverse.kind.number.map(|it| it.to_string()),
            _ => self.kind_constant(),
        }
    }

    /// The type, as a declaration begins with it.
    pub(super) fn kind_spec(&mut self) -> String {
        match (self.kind_text(), self.reverse.kind.fixed()) {
            (Some(kind), _) => {
                let keyword = if self.style().says_kind { "kind=" } else { "" };
                format!("{}{kind})", self.cased(&format!("real({keyword}")))
            }
            (None, Some(DOUBLE_KIND)) => self.cased("double precision"),
            (None, _) if self.style().text.contains("real*4") => self.cased("real*4"),
            (None, _) => self.cased("real"),
        }
    }

    /// A literal of the kind, from the digits of any real literal.
    pub(super) fn kind_literal(&mut self, digits: &str) -> String {
        let with_letter = |letter: char| {
            let swap = |old: char| match old {
                'd' | 'e' | 'q' => letter,
                'D' | 'E' | 'Q' => letter.to_ascii_uppercase(),
                other => other,
            };
            digits.chars().map(swap).collect::<String>()
        };
        match self.kind_suffix() {
            Some(suffix) => format!("{}_{suffix}", with_letter('e')),
            None if self.reverse.kind.is(Type::SINGLE) => with_letter('e'),
            None if digits.contains(char::is_alphabetic) => with_letter('d'),
            None => format!("{digits}{}", self.cased("d0")),
        }
    }

    /// The function that converts a value of type `from` to the kind, and its further arguments.
    pub(super) fn kind_conversion(&mut self, from: Type) -> (String, String) {
        let keeps_own_kind = matches!(from, Type::Complex(kind) if kind != DEFAULT_KIND);
        let (function, rest) = match self.kind_text() {
            Some(kind) => ("real", format!(", {kind}")),
            None if self.reverse.kind.is(Type::DOUBLE) => ("dble", String::new()),
            None if keeps_own_kind => ("real", format!(", {DEFAULT_KIND}")),
            None => ("real", String::new()),
        };
        match function {
            "real"
                if rest.is_empty()
                    && from == Type::INTEGER
                    && (self.is_hidden("real") || self.declares_float()) =>
            {
                (self.visible("float"), rest)
            }
            "real" if self.is_hidden("real") && rest.is_empty() => (self.visible("sngl"), rest),
            _ => (self.visible(function), rest),
        }
    }

    /// A port leaves `INTRINSIC FLOAT` behind when it replaces the function.
    fn declares_float(&self) -> bool {
        let declared = |name: &str| {
            self.program
                .lookup(self.at.scope, name)
                .map(|it| &self.program[it].role)
        };
        declared("float") == Some(&crate::model::Role::Intrinsic)
    }

    fn kind_suffix(&mut self) -> Option<String> {
        let text = self.kind_text()?;
        let is_declared = |name: &str| {
            self.program.lookup(self.at.scope, name).is_some() || self.module_with(name).is_some()
        };
        // The preprocessor does not look into a literal for macros.
        let may_be_macro = self.program.source(self.at.file).is_preprocessed();
        match self.reverse.kind.expression.as_ref().map(|it| &it.kind) {
            None | Some(ExprKind::Integer { kind: None, .. }) => return Some(text),
            Some(ExprKind::Name(name)) if !may_be_macro || is_declared(&name.text) => {
                return Some(text);
            }
            _ => {}
        }
        let is_module = self.program[self.program.unit_of(self.at.scope)].kind == ScopeKind::Module;
        let access = if is_module { ", private" } else { "" };
        let declaration = self.cased(&format!("integer, parameter{access} :: {OWN_CONSTANT} = "));
        self.declare_local(declaration + &text);
        Some(self.cased(OWN_CONSTANT))
    }

    /// The one module, of the inputs or else of the compiler, that exports a name.
    fn module_with(&self, name: &str) -> Option<ScopeId> {
        let program = self.program;
        let defines_it = |&scope: &ScopeId| {
            let module = &program[scope];
            module.kind == ScopeKind::Module
                && module.symbols.contains_key(name)
                && module.exports.contains_key(name)
        };
        let (built_in, own): (Vec<_>, Vec<_>) = program
            .scopes()
            .filter(defines_it)
            .partition(|&it| program.is_built_in(it));
        match (own.as_slice(), built_in.as_slice()) {
            ([module], _) | ([], [module, ..]) => Some(*module),
            _ => None,
        }
    }

    /// Makes the names in `kind=EXPR` known in the unit at hand.
    fn supply_kind_names(&mut self) {
        let (program, scope) = (self.program, self.at.scope);
        let Some(expression) = self.reverse.kind.expression.clone() else {
            return;
        };
        let mut names = Vec::new();
        expression.collect_names(&mut names);
        let unit = program.unit_of(scope);
        for name in names.into_iter().map(|name| name.text.as_str()) {
            if program.lookup(scope, name).is_some() || Intrinsic::named(name).is_some() {
                continue;
            }
            let host = program[unit]
                .parent
                .filter(|_| program[unit].kind == ScopeKind::InterfaceBody);
            if host.is_some_and(|host| program.lookup(host, name).is_some()) {
                self.add_heading_line(self.cased(&format!("import :: {name}")));
            } else if let Some(module) = self.module_with(name).and_then(|it| program[it].name) {
                self.add_use(&module.text, name);
            } else if !self
                .diagnostics
                .iter()
                .any(|it| it.message.starts_with("the kind's"))
            {
                let message = format!(
                    "the kind's `{name}` is not declared here, and no one module of the inputs has it"
                );
                self.report(&NEEDS_ATTENTION, self.at.statement.span, message);
            }
        }
    }

    /// A named constant that has the kind's value, and that the statement at hand can use.
    fn kind_constant(&mut self) -> Option<String> {
        let (program, at) = (self.program, self.at);
        if !self.reverse.kind_names.contains_key(&at.scope) {
            let names = self.kind_constants();
            self.reverse.kind_names.insert(at.scope, names);
        }
        let is_known_by_now = |&id: &SymbolId| {
            let defined = self.definition_of_constant(id).map(|(placed, _)| placed);
            defined.is_none_or(|it| {
                it.file != at.file
                    || it.statement.span.end <= at.statement.span.start
                    || program.outermost(it.scope) != program.outermost(at.scope)
            })
        };
        let id = self.reverse.kind_names[&at.scope]
            .iter()
            .copied()
            .find(is_known_by_now)?;
        let name = self
            .local_names()
            .into_iter()
            .find(|&name| program.lookup(at.scope, name) == Some(id))?;
        // Its own spelling, unless it is the compiler's or renamed.
        let place = program[id].location;
        let declared = program.source(place.file).text(place.span);
        let is_own = declared.eq_ignore_ascii_case(name) && !program.is_built_in(program[id].scope);
        Some(if is_own {
            declared.to_owned()
        } else {
            self.cased(name)
        })
    }

    /// The names that the scope at hand may know, the nearest first.
    fn local_names(&self) -> Vec<&str> {
        let program = self.program;
        let mut names = Vec::new();
        for scope in program.hosts(self.at.scope).map(|scope| &program[scope]) {
            let start = names.len();
            let is_constant = |&id: &SymbolId| program[id].is_constant();
            names.extend(
                scope
                    .symbols
                    .iter()
                    .filter(|it| is_constant(it.1))
                    .map(|it| it.0.as_str()),
            );
            for used in &scope.uses {
                let listed = used
                    .items
                    .iter()
                    .map(|item| item.local.as_ref().unwrap_or(&item.remote));
                names.extend(
                    listed
                        .filter_map(|item| item.as_name())
                        .map(|name| name.text.as_str()),
                );
                let exports = program[used.module]
                    .exports
                    .iter()
                    .filter(|it| !used.only && it.1.iter().any(is_constant));
                names.extend(exports.map(|it| it.0.as_str()));
            }
            names[start..].sort_unstable();
        }
        names
    }

    fn kind_constants(&mut self) -> Vec<SymbolId> {
        let (program, scope) = (self.program, self.at.scope);
        let wanted = self
            .reverse
            .kind
            .fixed()
            .map(|kind| Value::Integer(kind.into()));
        let visible = self
            .local_names()
            .into_iter()
            .filter_map(|name| Some((name.to_owned(), program.lookup(scope, name)?)));
        let mut found: Vec<_> = visible
            .filter(|&(_, id)| program[id].values.first() == Some(&wanted) && self.is_real_kind(id))
            .collect();
        if found.is_empty() {
            return Vec::new();
        }
        let sources: Vec<_> = found
            .iter()
            .flat_map(|&(_, id)| self.constants_behind(id))
            .collect();
        let text = &self.style().text;
        // A whole `use iso_fortran_env` brings real32 whether it is wanted or not.
        found.retain(|(name, id)| !program.is_built_in(program[*id].scope) || text.contains(name));
        found.sort_by_key(|(name, id)| {
            let uses = [
                format!("real({name})"),
                format!("real(kind={name})"),
                format!("_{name}"),
            ];
            (
                Reverse(uses.iter().any(|it| text.contains(it))),
                sources.contains(id),
                name != "wp",
            )
        });
        found.into_iter().map(|(_, id)| id).collect()
    }

    fn definition_of_constant(
        &self,
        id: SymbolId,
    ) -> Option<(crate::model::Placed<'a>, &'a crate::syntax::Expr)> {
        let symbol = &self.program[id];
        self.program.statements_of(symbol.scope).find_map(|placed| {
            let is_declaration = matches!(
                placed.statement.kind,
                Kind::Declaration { .. } | Kind::Attribute { .. }
            );
            let entities = placed.statement.entities().into_iter();
            entities
                .filter(|it| is_declaration && it.name.text == symbol.name)
                .find_map(|it| match &it.initialiser {
                    Some(Initialiser::Value(value)) => Some((placed, value)),
                    _ => None,
                })
        })
    }

    /// The constant that this one is another name for.
    fn constants_behind(&self, id: SymbolId) -> Option<SymbolId> {
        let (placed, value) = self.definition_of_constant(id)?;
        self.program
            .lookup(placed.scope, &value.as_name()?.text)
            .filter(|&other| other != id)
    }

    /// Whether a constant is meant as a kind of real, and is not just any 4 or 8.
    fn is_real_kind(&self, id: SymbolId) -> bool {
        let program = self.program;
        let root = std::iter::successors(Some(id), |&id| self.constants_behind(id))
            .take(16)
            .last()
            .unwrap_or(id);
        if program.is_built_in(program[root].scope) {
            return program[root].name.starts_with("real")
                || (root != id && program[root].name.starts_with("c_float"));
        }
        let Some((placed, value)) = self.definition_of_constant(root) else {
            return false;
        };
        let value = program.typed(placed.scope, value);
        match &value.node {
            crate::model::Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => {
                intrinsic.name.ends_with("selected_real_kind")
                    || intrinsic.name == "kind" && arguments.iter().all(|it| it.value.ty.is_real())
            }
            _ => ["wp", "sp", "dp", "rk", "rp", "r4", "r8", "prec"]
                .contains(&program[id].name.as_str()),
        }
    }
}
