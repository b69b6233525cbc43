//! `type(T)` becomes the kind, wherever a type is named.

use super::NEEDS_ATTENTION;
use crate::model::{Implicit, Signature, SymbolId, Type};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{Attribute, ImplicitRule, Name, StatementKind as Kind, TypeSpec};

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn revert_spec(&mut self, spec: &'a TypeSpec) {
        if self.program.resolve_spec(self.at.scope, spec) != Type::Ported {
            return;
        }
        let mut text = self.kind_spec();
        let rest = self.text(Span::new(spec.span.end, self.at.statement.span.end));
        if !text.ends_with(')') && rest.starts_with(char::is_alphanumeric) {
            text.push(' ');
        }
        self.replace(spec.span, text);
    }

    /// Whether the statement is the one that a port adds in place of the language's own rule.
    pub(super) fn restates_default(&self, rules: &'a [ImplicitRule]) -> bool {
        let (program, scope) = (self.program, self.at.scope);
        let [rule] = rules else { return false };
        let host = program[scope]
            .parent
            .filter(|_| program[scope].kind != crate::model::ScopeKind::InterfaceBody);
        let is_default = |letter: char| {
            let inherited = host.map(|host| program[host].implicit_rule(&letter.to_string()));
            !('i'..='n').contains(&letter)
                && inherited.is_none_or(|rule| {
                    matches!(rule, Implicit::Default(_) | Implicit::Stated(Type::Ported))
                })
        };
        let range = |&(first, last): &(char, char)| {
            if first == last {
                first.to_string()
            } else {
                format!("{first}-{last}")
            }
        };
        let ranges: Vec<_> = rule.letters.iter().map(range).collect();
        let letters = self.text(Span::new(
            rule.type_spec.span.end,
            self.at.statement.span.end,
        ));
        // What no other rule of the unit covers, which is what a port lists.
        let covers_the_rest = ('a'..='h').chain('o'..='z').all(|letter| {
            !matches!(
                program[scope].implicit_rule(&letter.to_string()),
                Implicit::Default(_)
            )
        });
        self.reverse.kind.is(Type::SINGLE)
            && program.resolve_spec(scope, &rule.type_spec) == Type::Ported
            && rule
                .letters
                .iter()
                .flat_map(|&(first, last)| first..=last)
                .all(is_default)
            && covers_the_rest
            && letters
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .eq_ignore_ascii_case(&format!("({})", ranges.join(", ")))
            && letters.starts_with(' ')
    }

    /// C code goes on expecting the bits of the type.
    pub(super) fn check_interoperable(&mut self, statement: &Kind) {
        let Kind::Procedure(header) = statement else {
            return;
        };
        let program = self.program;
        let is_ported = |&symbol: &SymbolId| {
            (program[symbol].is_dummy || program[symbol].is_result)
                && program.holds_ported(program.type_of(symbol))
        };
        if header.attributes.contains(&Attribute::Bind)
            && !self.keeps_format()
            && program[self.at.scope].symbols.values().any(is_ported)
        {
            let message = format!(
                "`{}` is shared with C, and its arguments change their format",
                header.name.text
            );
            self.report(&NEEDS_ATTENTION, header.name.span, message);
        }
    }

    /// A generic cannot have two specifics for one kind. The one that was native all along stays.
    pub(super) fn prune_twins(&mut self, names: &[Name]) {
        let (program, scope) = (self.program, self.at.scope);
        let Some(kind) = self.reverse.kind.number.map(Type::Real) else {
            return;
        };
        let signature = |name: &Name| program.signature_of(program.lookup(scope, &name.text)?);
        let dummies = |signature: &Signature<'a>| -> Vec<_> {
            let symbols = signature
                .dummies
                .iter()
                .filter_map(|name| program.dummy(signature, name));
            symbols
                .map(|it| (program.type_of(it), program[it].rank))
                .collect()
        };
        let twin_of = |name: &Name| {
            let own = dummies(signature(name)?);
            let reverted: Vec<_> = own
                .iter()
                .map(|&(ty, rank)| (if ty == Type::Ported { kind } else { ty }, rank))
                .collect();
            let mut generics = program[scope]
                .symbols
                .values()
                .map(|&it| &program[it].specifics);
            let siblings =
                generics.find(|specifics| specifics.iter().any(|it| it.span == name.span))?;
            siblings.iter().find(|other| {
                own != reverted && signature(other).is_some_and(|it| dummies(it) == reverted)
            })
        };
        let twins: Vec<_> = names.iter().map(twin_of).collect();
        for (name, twin) in names.iter().zip(&twins) {
            if let Some(twin) = twin {
                let message = format!(
                    "`{}` leaves this generic, and `{}` takes its calls, since both now have one kind",
                    name.text, twin.text
                );
                self.report(&NEEDS_ATTENTION, name.span, message);
            }
        }
        self.prune_list(&twins.iter().map(Option::is_some).collect::<Vec<_>>());
    }
}
