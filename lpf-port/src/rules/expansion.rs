//! Puts a statement into a BLOCK, with temporaries and with statements before and after it.

use super::Rewriter;
use super::names::Renames;
use crate::model::{Role, ScopeId, SymbolId, Type};
use crate::options::{TYPE_MACRO, Target};
use crate::source::Span;
use crate::syntax::{Construct, Statement, StatementKind as Kind};

const INDENT: &str = "  ";
const LONGEST_NAME: usize = 63;

/// What is to surround the statement at hand.
#[derive(Default)]
pub struct Expansion {
    /// Each temporary's name, and the text of what it stands for.
    temporaries: Vec<(String, String)>,
    pub declarations: Vec<String>,
    pub before: Vec<String>,
    pub after: Vec<String>,
    /// Whether the rules are at the action of a logical IF, and not at its condition.
    is_in_action: bool,
}

impl Expansion {
    fn is_empty(&self) -> bool {
        self.declarations.is_empty() && self.before.is_empty() && self.after.is_empty()
    }

    /// The temporary that stands for `original` already.
    pub fn temporary_for(&self, original: &str) -> Option<&str> {
        let mut temporaries = self.temporaries.iter();
        temporaries
            .find(|(_, known)| known.eq_ignore_ascii_case(original))
            .map(|(name, _)| name.as_str())
    }
}

/// Whether the statement is whole in itself, and goes on to the next one when it is done.
fn runs_through(statement: &Statement) -> bool {
    match &statement.kind {
        Kind::Assignment { .. }
        | Kind::Call { .. }
        | Kind::Transfer { .. }
        | Kind::File { .. }
        | Kind::Allocate { .. } => true,
        Kind::Guarded {
            construct: Construct::If,
            action,
            ..
        } => runs_through(action),
        _ => false,
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Whether statements can be put around the one at hand. A branch out of it, as by `end=`,
    /// passes over those that follow it, which is for the caller to mind.
    pub fn can_expand(&self) -> bool {
        let statement = self.at.statement;
        let is_masked = self.at.is_masked
            || matches!(
                statement.kind,
                Kind::Guarded {
                    construct: Construct::Where,
                    ..
                } | Kind::Loop { .. }
            );
        let subject = statement
            .action()
            .filter(|_| self.expansion.is_in_action)
            .unwrap_or(statement);
        let is_statement_function = match &subject.kind {
            Kind::Assignment { target, .. } => {
                matches!(self.typed(target).node, crate::model::Node::Call(_))
            }
            _ => false,
        };
        runs_through(subject) && !is_masked && !is_statement_function
    }

    /// A name for a temporary that stands for `original`. It begins with `lpf_` and `stem`.
    pub fn temporary(&mut self, stem: &str, original: &str) -> String {
        let stem = &stem[..stem.len().min(LONGEST_NAME - "lpf__999".len())];
        let is_free = |name: &String| {
            let mut temporaries = self.expansion.temporaries.iter();
            // `lpf_max` may be a renamed import, and `lpf_bf16` is a module.
            let is_reserved = crate::model::Intrinsic::named(&name["lpf_".len()..]).is_some()
                || Target::of_module(name).is_some()
                || name == "lpf_update";
            !is_reserved
                && self.program.lookup(self.at.scope, name).is_none()
                && !temporaries.any(|(taken, _)| taken.eq_ignore_ascii_case(name))
        };
        let numbered = (2..).map(|number| format!("lpf_{stem}_{number}"));
        let name = [format!("lpf_{stem}")]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        let name = self.cased(&name);
        self.expansion
            .temporaries
            .push((name.clone(), original.to_owned()));
        name
    }

    /// The specifier of a real type, ported or native.
    pub fn real_spec(&mut self, ty: Type) -> String {
        match ty {
            Type::Real(4) => self.cased("real"),
            Type::Real(8) => self.cased("double precision"),
            Type::Real(kind) => self.cased(&format!("real({kind})")),
            _ => self.ported_spec(),
        }
    }

    /// Source text that is fit to be repeated in a new statement.
    pub fn repeated(&self, span: Span) -> String {
        let mut text = self.text(span).to_owned();
        if self.program.options.target == Target::Generic {
            for word in self.bare_words(span, TYPE_MACRO) {
                text[(word.start - span.start) as usize..(word.end - span.start) as usize]
                    .make_ascii_lowercase();
            }
        }
        text
    }

    /// Ports the action of an `if`, `where` or `forall`. If it grows, `if` becomes a construct.
    pub fn action(&mut self, action: &'a Statement) {
        let of_condition = std::mem::replace(
            &mut self.expansion,
            Expansion {
                is_in_action: true,
                ..Expansion::default()
            },
        );
        self.statement(action);
        let of_action = std::mem::replace(&mut self.expansion, of_condition);
        if !of_action.is_empty() {
            let touches_condition = self
                .text(Span::new(self.at.statement.span.start, action.span.start))
                .ends_with(')');
            let then = self.cased(if touches_condition { " then" } else { "then" });
            let (opening, closing) = self.block(&of_action, INDENT);
            self.wrap(
                action.span,
                format!("{then}\n{opening}"),
                format!("{closing}\n{}", self.cased("end if")),
            );
            self.has_grown = true;
        }
    }

    /// Writes what the rules have gathered around the statement at hand.
    pub fn finish_expansion(&mut self) {
        let expansion = std::mem::take(&mut self.expansion);
        if !expansion.is_empty() {
            let (opening, closing) = self.block(&expansion, "");
            self.wrap(self.at.statement.span, opening, closing);
        }
        if std::mem::take(&mut self.has_grown) || !expansion.is_empty() {
            self.quote_statement();
            self.end_loops_after_statement();
            self.note_first_mentions();
        }
    }

    /// gfortran takes an undeclared name that first appears in a BLOCK for a local of that block,
    /// and does not see that a name with only a type is a function. So those get a declaration.
    fn note_first_mentions(&mut self) {
        let (program, at) = (self.program, self.at);
        let symbols = at
            .statement
            .names()
            .into_iter()
            .filter_map(|name| program.lookup(at.scope, &name.text));
        let is_unannounced = |&id: &SymbolId| {
            let symbol = &program[id];
            match symbol.role {
                Role::Object => {
                    symbol.location.file == at.file
                        && at.statement.span.contains(symbol.location.span)
                }
                Role::External => {
                    symbol.attributes.is_empty()
                        && program.type_of(id) != Type::Unknown
                        && program.runtime_routine(id).is_none()
                }
                _ => false,
            }
        };
        self.needs_declaration
            .extend(symbols.filter(is_unannounced));
    }

    /// The statements that make those names known in `unit`.
    pub fn announcements(
        &mut self,
        unit: ScopeId,
        declared: &[SymbolId],
        renames: &Renames,
    ) -> Vec<String> {
        let program = self.program;
        let symbols: Vec<_> = self
            .needs_declaration
            .iter()
            .copied()
            .filter(|&symbol| program[symbol].scope == unit)
            .collect();
        let announce = |symbol: SymbolId| {
            let keyword = match program.type_of(symbol) {
                _ if program[symbol].role == Role::External => self.cased("external"),
                _ if declared.contains(&symbol) => return None,
                Type::INTEGER => self.cased("integer"),
                ty if ty.is_real() => self.real_spec(ty),
                // An attribute that changes nothing leaves the type to the implicit rules.
                _ => self.cased("target"),
            };
            Some(format!("{keyword} {}", self.spelled(symbol, renames)))
        };
        symbols.into_iter().filter_map(announce).collect()
    }

    /// A symbol's name, for a new statement.
    pub fn spelled(&self, symbol: SymbolId, renames: &Renames) -> String {
        let name = self.program[symbol].name.as_str();
        let name = if self.program.is_external(symbol) {
            renames.of(name)
        } else {
            name
        };
        if name.eq_ignore_ascii_case(TYPE_MACRO) {
            name.to_owned()
        } else {
            self.cased(name)
        }
    }

    /// The text before and after a statement that goes into a BLOCK.
    fn block(&self, expansion: &Expansion, indent: &str) -> (String, String) {
        let lines = |statements: &[String]| {
            statements
                .iter()
                .map(|statement| format!("\n{indent}{INDENT}{statement}"))
                .collect::<String>()
        };
        let (declarations, before) = (lines(&expansion.declarations), lines(&expansion.before));
        let opening = format!(
            "{indent}{}{declarations}{before}\n{indent}{INDENT}",
            self.cased("block")
        );
        (
            opening,
            format!(
                "{}\n{indent}{}",
                lines(&expansion.after),
                self.cased("end block")
            ),
        )
    }

    /// The label stays at the head of the statement, where branches expect it. Loops that ended
    /// at it must now end after its last line, so they get an `end do`.
    fn end_loops_after_statement(&mut self) {
        let at = self.at;
        let ends_here = |kind: &Kind| matches!(kind, Kind::Loop { end_label, .. } if end_label.is_some() && *end_label == at.statement.label);
        let loops: Vec<_> = self
            .program
            .statements_of(at.scope)
            .filter(|placed| at.statement.label.is_some() && ends_here(&placed.statement.kind))
            .collect();
        for header in loops {
            let span = header.statement.span;
            let text = self.text(span);
            let start = text.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
            let rest = text[start..]
                .trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ' || c == ',');
            if text[..start].contains(':') || header.file != at.file {
                return self.not_covered(
                    at.statement.span,
                    "this statement as the end of a named or included loop",
                );
            }
            let gap = if text[..start].ends_with(' ') {
                ""
            } else {
                " "
            };
            self.replace(
                Span::new(span.start + start as u32, span.end - rest.len() as u32),
                gap,
            );
            self.edits.push(crate::edit::Edit::Quote { line: span });
            self.wrap(at.statement.span, "", format!("\n{}", self.cased("end do")));
        }
    }
}
