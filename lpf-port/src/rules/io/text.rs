//! Ported text that a new statement can repeat, and what its value depends on.

use crate::edit::Edit;
use crate::model::{Node, Program, Role, ScopeId, ScopeKind, SymbolId, Typed};
use crate::rules::Rewriter;
use crate::source::{Form, Span};

/// Intrinsics whose result does not depend on the values of their first argument.
const INQUIRIES: [&str; 6] = ["size", "lbound", "ubound", "shape", "len", "kind"];
/// The intrinsics that generated statements call, and that a program may have taken as names.
const GENERATED_CALLS: [&str; 11] = [
    "lbound", "ubound", "minval", "maxval", "min", "max", "any", "trim", "int", "len", "kind",
];

/// The text of a native expression.
#[derive(Clone, Default)]
pub struct Text {
    pub text: String,
    /// The [keys](key) of the variables whose values it uses.
    pub uses: Vec<String>,
    /// A function may use, and change, anything.
    pub has_call: bool,
}

impl Text {
    /// A text that depends on whatever `parts` depend on.
    pub fn made_of<'t>(text: String, parts: impl IntoIterator<Item = &'t Self>) -> Self {
        let mut whole = Self {
            text,
            ..Self::default()
        };
        for part in parts {
            whole.uses.extend_from_slice(&part.uses);
            whole.has_call |= part.has_call;
        }
        whole
    }

    pub fn variable(name: &str) -> Self {
        Self {
            text: name.to_owned(),
            uses: vec![name.to_ascii_lowercase()],
            has_call: false,
        }
    }

    pub fn uses(&self, key: &str) -> bool {
        self.uses.iter().any(|used| used.eq_ignore_ascii_case(key))
    }

    fn add_dependences<'a>(&mut self, program: &Program<'a>, value: &Typed<'a>) {
        let mut children = value.children();
        match &value.node {
            Node::Designator { symbol, .. } => self.uses.push(key(program, *symbol)),
            Node::Call(_) => self.has_call = true,
            Node::Unresolved(_) => {
                let mut names = Vec::new();
                value.expr.collect_names(&mut names);
                self.uses.extend(names.iter().map(|name| name.text.clone()));
            }
            Node::Intrinsic { name, .. } if INQUIRIES.contains(&name.text.as_str()) => {
                if let Some(array) = children.first()
                    && matches!(array.node, Node::Designator { .. })
                {
                    children.splice(..1, array.children());
                }
            }
            _ => {}
        }
        for child in children {
            self.add_dependences(program, child);
        }
    }
}

/// Stands for a variable, or for one component of all variables of a type.
pub fn key(program: &Program<'_>, symbol: SymbolId) -> String {
    let symbol = &program[symbol];
    match program[symbol.scope].kind {
        ScopeKind::DerivedType => format!("%{}", symbol.name),
        _ => symbol.name.clone(),
    }
}

/// The pieces of `text`, each with whether it is a character literal.
fn split_literals(text: &str) -> Vec<(&str, bool)> {
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(open) = rest.find(['\'', '"']) {
        let length = rest[open + 1..].find(&rest[open..=open]);
        let end = length.map_or(rest.len(), |length| open + length + 2);
        pieces.extend([(&rest[..open], false), (&rest[open..end], true)]);
        rest = &rest[end..];
    }
    pieces.push((rest, false));
    pieces
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$')
}

/// `text` with `new` in place of the variable `old`. Components and keywords keep their names.
pub fn renamed(text: &str, old: &str, new: &str) -> String {
    let mut result = String::new();
    for (mut rest, is_literal) in split_literals(text) {
        while let Some(start) = rest.find(is_in_name).filter(|_| !is_literal) {
            result += &rest[..start];
            let length = rest[start..].find(|c| !is_in_name(c));
            let (word, after) = rest[start..].split_at(length.unwrap_or(rest.len() - start));
            let next = after.trim_start();
            let is_keyword = next.starts_with('=') && !next.starts_with("==");
            let is_variable = !is_keyword && !result.trim_end().ends_with('%');
            result += if is_variable && word.eq_ignore_ascii_case(old) {
                new
            } else {
                word
            };
            rest = after;
        }
        result += rest;
    }
    result
}

impl<'a> Rewriter<'_, 'a> {
    /// `template` in the case of the statement at hand, with `values` in place of each `{}`.
    pub(super) fn fill(&self, template: &str, values: &[&str]) -> String {
        let template = self.cased(template);
        let values = values.iter().chain(std::iter::repeat(&""));
        let pieces = template.split("{}").zip(values);
        pieces.flat_map(|(fixed, value)| [fixed, value]).collect()
    }

    /// What [`Self::as_native`] makes of `value`, as text instead of edits.
    pub(super) fn native_text(&mut self, value: &Typed<'a>) -> Text {
        self.text_by(Self::as_native, value)
    }

    pub(super) fn text_by(&mut self, rule: fn(&mut Self, &Typed<'a>), value: &Typed<'a>) -> Text {
        let first = self.edits.len();
        rule(self, value);
        let edits = self.edits.split_off(first);
        let mut text = Text {
            text: self.edited_text(value.span(), edits),
            ..Text::default()
        };
        text.add_dependences(self.program, value);
        text
    }

    fn edited_text(&mut self, within: Span, edits: Vec<Edit>) -> String {
        // Inner wraps come first among the edits, so they close first and open last.
        let mut splices = Vec::new();
        for (order, edit) in (0_i64..).zip(edits) {
            match edit {
                Edit::Replace { span, text } => splices.push((span.start, (2, 0), span.end, text)),
                Edit::Wrap {
                    span,
                    before,
                    after,
                } => {
                    splices.push((span.start, (1, -order), span.start, before));
                    splices.push((span.end, (0, order), span.end, after));
                }
                other => self.edits.push(other),
            }
        }
        splices.sort();
        let mut text = String::new();
        let mut done = within.start;
        for (start, _, end, new) in splices {
            text += &self.repeated(Span::new(done, start.max(done)));
            text += &new;
            done = end.max(done);
        }
        text += &self.repeated(Span::new(done, within.end));
        if self.program.source(self.at.file).form() == Form::Free {
            return text;
        }
        let without_blanks = |(piece, is_literal): (&str, bool)| {
            piece.replace(|c| !is_literal && matches!(c, ' ' | '\t'), "")
        };
        split_literals(&text)
            .into_iter()
            .map(without_blanks)
            .collect()
    }

    /// Gives the block the intrinsics that its statements call, where the program hides them.
    pub(super) fn uncover_intrinsics(&mut self) -> Result<(), String> {
        if self.expansion.declarations.is_empty() {
            return Ok(());
        }
        let replacements = self
            .edits_of_statement()
            .iter()
            .filter_map(|edit| match edit {
                Edit::Replace { text, .. } => Some(text),
                _ => None,
            });
        let lines = self.expansion.before.iter().chain(&self.expansion.after);
        let lines: Vec<_> = lines.chain(replacements).collect();
        let names = self.transfer_statement().names();
        let own: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
        let declarations = self.intrinsic_declarations(self.at.scope, &lines, &own)?;
        self.expansion.declarations.extend(declarations);
        Ok(())
    }

    /// What a scope within `host` must declare, if it has these lines and needs the names `own`.
    pub(super) fn intrinsic_declarations(
        &self,
        host: ScopeId,
        lines: &[&String],
        own: &[&str],
    ) -> Result<Vec<String>, String> {
        let is_hidden = |name: &str| {
            let role = self
                .program
                .lookup(host, name)
                .map(|one| &self.program[one].role);
            role.is_some_and(|role| !matches!(role, Role::Intrinsic | Role::Generic))
        };
        let mut declarations = Vec::new();
        for name in GENERATED_CALLS {
            let call = self.cased(&format!("{name}("));
            let calls = |line: &&String| {
                let mut found = line.match_indices(&call);
                found.any(|(start, _)| !line[..start].ends_with(|c| is_in_name(c) || c == '%'))
            };
            if is_hidden(name) && lines.iter().any(calls) {
                if own.contains(&name) {
                    return Err(format!("this statement, as `{name}` hides the intrinsic"));
                }
                declarations.push(self.fill("intrinsic :: {}", &[&self.cased(name)]));
            }
        }
        Ok(declarations)
    }
}
