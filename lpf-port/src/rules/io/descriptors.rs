//! `--io dt`: real descriptors become DT descriptors, and their items lose their casts, wherever
//! the text is sure to stay the same. The conditions are those of docs/input-output.md.

use std::collections::{BTreeMap, BTreeSet};

use super::controls::Controls;
use super::matching::{Demand, Sequence};
use crate::edit::Edit;
use crate::model::{Node, Placed, Role, ScopeId, ScopeKind, SymbolId, Type, Typed};
use crate::options::{Io, Target};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::format::{Descriptor, FormatItem, parse_format};
use crate::syntax::{Attribute, Direction, Expr, ExprKind, StatementKind as Kind};

/// With any other control, the compilers treat a DT item unlike a real, or may do so.
const HARMLESS_CONTROLS: [&str; 3] = ["unit", "fmt", "pos"];

/// The statements that use one format.
type Users<'a> = Vec<(Placed<'a>, Direction, Controls<'a>, &'a [Expr])>;

/// A format in the source.
struct Specification {
    span: Span,
    /// The statement that holds it.
    line: Span,
    /// The quote around it, if it is a string.
    delimiter: Option<char>,
}

/// The list items of one format's users.
#[derive(Default)]
struct Items {
    spans: Vec<Span>,
    /// The numbers of those that need a native descriptor.
    native: BTreeSet<usize>,
}

fn has_derived(format: &[FormatItem]) -> bool {
    format.iter().any(|item| match &item.edit {
        Descriptor::Group(inner) | Descriptor::Unlimited(inner) => has_derived(inner),
        edit => *edit == Descriptor::Derived,
    })
}

pub fn label_of(format: &Expr) -> Option<u32> {
    match &format.kind {
        ExprKind::Integer { digits, .. } => digits.parse().ok(),
        _ => None,
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Whether the format may have a DT descriptor. Without one, a type goes by its components.
    pub(super) fn may_have_derived(&self, controls: Controls<'a>) -> bool {
        match controls.get("fmt").map(|format| &format.kind) {
            Some(ExprKind::Character(text)) => {
                parse_format(text).is_none_or(|format| has_derived(&format))
            }
            _ => true,
        }
    }

    /// Converts the descriptors of the unit at hand, when the rules come to its first transfer.
    pub(super) fn plan_descriptors(&mut self) {
        let unit = self.program.unit_of(self.at.scope);
        if self.program.options.io == Io::Cast || !self.io.planned.insert(unit) {
            return;
        }
        let scopes = self.program.scopes_within(unit);
        let own = scopes
            .iter()
            .filter(|&&scope| self.program.unit_of(scope) == unit);
        let statements: Vec<_> = own
            .flat_map(|&scope| self.program.statements_of(scope))
            .collect();
        if !self.tolerates_derived_output(unit, &scopes, &statements) {
            return;
        }
        let mut by_label: BTreeMap<u32, Users<'a>> = BTreeMap::new();
        let mut has_assigned_format = false;
        for &placed in &statements {
            let Kind::Transfer {
                direction,
                controls,
                items,
            } = &placed.statement.action().unwrap_or(placed.statement).kind
            else {
                continue;
            };
            let user = (placed, *direction, Controls(controls), &items[..]);
            let Some(format) = user.2.get("fmt") else {
                continue;
            };
            if let Some(label) = label_of(format) {
                by_label.entry(label).or_default().push(user);
            } else if matches!(format.kind, ExprKind::Character(_)) {
                let delimiter = self.text(format.span).chars().next();
                let span = Span::new(format.span.start + 1, format.span.end - 1);
                let line = placed.statement.span;
                self.convert(
                    &Specification {
                        span,
                        line,
                        delimiter,
                    },
                    &vec![user],
                );
            } else {
                let ty = self.program.typed(placed.scope, format).ty;
                has_assigned_format |= matches!(ty, Type::Integer(_));
            }
        }
        let mut formats: BTreeMap<u32, Vec<Span>> = BTreeMap::new();
        for placed in &statements {
            if let (Kind::Format(span), Some(label)) =
                (&placed.statement.kind, placed.statement.label)
            {
                formats.entry(label).or_default().push(*span);
            }
        }
        for (label, users) in by_label.iter().filter(|_| !has_assigned_format) {
            if let Some(&[span]) = formats.get(label).map(Vec::as_slice) {
                let delimiter = None;
                self.convert(
                    &Specification {
                        span,
                        line: span,
                        delimiter,
                    },
                    users,
                );
            }
        }
    }

    /// gfortran makes the ported locals static wherever it sees `write(formatted)`. That does no
    /// harm to a main program's own, but it would to those of procedures, blocks and threads.
    fn tolerates_derived_output(
        &self,
        unit: ScopeId,
        scopes: &[ScopeId],
        statements: &[Placed<'a>],
    ) -> bool {
        let program = self.program;
        let in_common: BTreeSet<_> = statements
            .iter()
            .filter_map(|placed| match &placed.statement.kind {
                Kind::Common(groups) => Some(groups),
                _ => None,
            })
            .flat_map(|groups| groups.iter().flat_map(|group| &group.members))
            .filter_map(|member| program.lookup(unit, &member.name.text))
            .collect();
        let is_main = program[unit].kind == ScopeKind::Program;
        let is_harmed = |&id: &SymbolId| {
            let symbol = &program[id];
            let is_local = !(symbol.is_dummy && !symbol.has(&Attribute::Value)
                || symbol.is_constant()
                || in_common.contains(&id)
                || is_main && symbol.scope == unit);
            // A native variable gets a ported local when it is passed to ported code.
            let ty = program.type_of(id);
            symbol.role == Role::Object
                && (is_local && program.holds_ported(ty) || !is_main && ty == program.native_real())
        };
        let mut symbols = scopes
            .iter()
            .flat_map(|&scope| program[scope].symbols.values());
        let is_concurrent = |placed: &Placed<'a>| {
            matches!(placed.statement.kind, Kind::Loop { .. })
                && self
                    .text(placed.statement.span)
                    .to_ascii_lowercase()
                    .contains("concurrent")
        };
        !(symbols.any(is_harmed)
            || self.is_pure(unit)
            || statements.iter().any(is_concurrent)
            || self.has_directives(statements))
    }

    /// An included file must come out the same for every unit that includes it.
    fn is_included(&self, span: Span) -> bool {
        self.program.source(self.at.file).origin(span).part != 0
    }

    fn has_directives(&self, statements: &[Placed<'a>]) -> bool {
        let spans = statements.iter().map(|placed| placed.statement.span);
        let (Some(first), Some(last)) = (spans.clone().min(), spans.max()) else {
            return false;
        };
        let source = self.program.source(self.at.file);
        let lines = &source.lines()[source.line_index(first)..source.line_index(last)];
        lines
            .iter()
            .any(|line| line.kind == crate::source::LineKind::Directive)
    }

    fn convert(&mut self, specification: &Specification, users: &Users<'a>) -> Option<()> {
        let (text, offsets) = self.unquoted(specification)?;
        let format = parse_format(&text)?;
        let sequence = Sequence::of(&format)?;
        let mut items = Items::default();
        let mut meetings = BTreeSet::new();
        for &(placed, direction, controls, list) in users {
            let mut keywords = controls.named().map(|(keyword, _)| keyword);
            let is_harmless = keywords.all(|keyword| HARMLESS_CONTROLS.contains(&keyword));
            let is_own = !self.is_included(placed.statement.span);
            (direction == Direction::Write && is_harmless && is_own).then_some(())?;
            let demand =
                |item| self.demand(placed, &self.program.typed(placed.scope, item), &mut items);
            let demands: Option<Vec<_>> = list.iter().map(demand).collect();
            meetings.extend(sequence.meetings(&demands?));
        }
        let mut converted: BTreeMap<_, _> = sequence
            .convertible()
            .map(|(range, text)| (range.start, (range.end, text)))
            .collect();
        // An item keeps its cast if one of its descriptors stays, and the other way round.
        while let Some(&(item, descriptor)) = meetings.iter().find(|(item, descriptor)| {
            items.native.contains(item) == converted.contains_key(descriptor)
        }) {
            items.native.insert(item);
            converted.remove(&descriptor);
        }
        for (item, start) in meetings {
            if !items.native.contains(&item) {
                self.io.uncast.insert(items.spans[item]);
            }
            if let Some((end, edit)) = converted.remove(&start) {
                let span = Span::new(offsets[start], offsets[end - 1] + 1);
                let is_upper = text[start..].starts_with(char::is_uppercase);
                let in_own_case = if is_upper {
                    edit.clone()
                } else {
                    edit.to_ascii_lowercase()
                };
                // The case must show, for the way back. In a generic port `DT` is the type.
                let (letters, edit) = match self.program.options.target {
                    Target::Generic => ("dt", &in_own_case),
                    Target::Format(_) => (if is_upper { "DT" } else { "dt" }, &edit),
                };
                let quote = if specification.delimiter == Some('"') {
                    '\''
                } else {
                    '"'
                };
                // After a DT descriptor, gfortran refuses a blank and a slash without a comma.
                let is_separated = text[end..].trim_start().starts_with([',', ')']);
                let comma = if is_separated { "" } else { "," };
                self.replace(span, format!("{letters}{quote}{edit}{quote}{comma}"));
                let quote = Edit::Quote {
                    line: specification.line,
                };
                if !(is_separated && in_own_case == text[start..end] || self.edits.contains(&quote))
                {
                    self.edits.push(quote);
                }
            }
        }
        Some(())
    }

    /// The format's text with doubled delimiters undone, and where each of its bytes stands.
    fn unquoted(&self, specification: &Specification) -> Option<(String, Vec<u32>)> {
        let Specification {
            span, delimiter, ..
        } = *specification;
        if !matches!(delimiter, None | Some('\'' | '"')) || self.is_included(span) {
            return None;
        }
        let (mut text, mut offsets) = (String::new(), Vec::new());
        let mut characters = self.text(span).char_indices();
        while let Some((offset, character)) = characters.next() {
            text.push(character);
            offsets.resize(text.len(), span.start + offset as u32);
            if Some(character) == delimiter {
                characters.next();
            }
        }
        Some((text, offsets))
    }

    fn demand(&self, at: Placed<'a>, item: &Typed<'a>, items: &mut Items) -> Option<Demand> {
        if let Node::ImpliedDo {
            items: inner,
            bounds,
            ..
        } = &item.node
        {
            let inner: Option<_> = inner
                .iter()
                .map(|one| self.demand(at, one, items))
                .collect();
            return Some(Demand::Repeated(inner?, self.sure_rounds(bounds)));
        }
        let values = match item.ty {
            Type::Complex(_) => 2,
            Type::Ported | Type::Real(_) | Type::Integer(_) | Type::Logical | Type::Character => 1,
            _ => return None,
        };
        let number = items.spans.len();
        items.spans.push(item.span());
        if !self.has_own_type(at, item) {
            items.native.insert(number);
        }
        let values = (0..values).map(|_| Demand::Value(number)).collect();
        Some(Demand::Repeated(values, self.sure_size(item)))
    }

    /// gfortran finds `write(formatted)` only for what has the type by the unit's own `use`.
    fn has_own_type(&self, at: Placed<'a>, item: &Typed<'a>) -> bool {
        let program = self.program;
        let unit = program.unit_of(at.scope);
        let is_foreign = |part: &Typed<'a>| match part.node {
            Node::Designator { symbol, .. } if part.ty == Type::Ported => {
                let symbol = &program[symbol];
                let is_typed_by_host =
                    symbol.declared_type.is_none() && program[unit].host.is_some();
                symbol.scope != unit || is_typed_by_host
            }
            Node::Call(_) => part.ty == Type::Ported,
            Node::Unresolved(_) => true,
            _ => false,
        };
        let has_variable = |part: &Typed<'a>| {
            part.ty == Type::Ported && matches!(part.node, Node::Designator { .. })
        };
        item.ty == Type::Ported && item.any(&has_variable) && !item.any(&is_foreign)
    }
}
