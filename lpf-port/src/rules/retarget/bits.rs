//! Bit patterns: constants get those of the new type, and all else that rests on them is refused.

use lpf_runtime::{FORMATS, Format};

use super::TIED_TO_TYPE;
use crate::diagnostic::code;
use crate::edit::{Edit, Side};
use crate::model::{Actual, Node, RuntimeModule, ScopeId, Type, Typed};
use crate::options::Target;
use crate::rules::Rewriter;
use crate::rules::constants::signed_bits;
use crate::rules::imports::Import;
use crate::source::Span;
use crate::syntax::{ExprKind, StatementKind as Kind};

code! {
    /// A constant is given by its bits, and no `!lpf was:` comment above it holds an expression
    /// that still yields them. So the new constant is the exact value of the old bits, rounded to
    /// the new type. That rounds the intended number twice, or keeps an error that the new type
    /// would not have made.
    CHANGED_CONSTANT = Warning("LPF321", "constant is taken from its bits"),
    help: "check the value, or revert the unit, write the expression there and convert that"
}

impl<'a> Rewriter<'_, 'a> {
    /// Deals with an expression that is about bits, and says whether it is one.
    pub(super) fn retarget_bits(&mut self, value: &Typed<'a>) -> bool {
        let program = self.program;
        // Generic code holds for the bits of each type already.
        let Some(old) = program.options.target.format() else {
            return self.settle_selection(value);
        };
        let what = match (&value.node, &value.expr.kind) {
            (Node::Structure { arguments, .. }, _) if value.ty == Type::Ported => {
                match arguments.as_slice() {
                    [
                        Actual {
                            keyword: Some(keyword),
                            value: pattern,
                            ..
                        },
                    ] if keyword.text == "value" => match program.constant_value(pattern, old) {
                        Some(number) => {
                            self.round_again(value.span(), pattern.span(), number);
                            return true;
                        }
                        None => "a bit pattern that is not constant",
                    },
                    _ if matches!(self.at.statement.kind, Kind::Data(_)) => {
                        "a constructor in DATA, whose argument compilers take for bits,"
                    }
                    _ => return false,
                }
            }
            (Node::Unresolved(parts), ExprKind::Component { .. })
                if matches!(
                    parts[..],
                    [Typed {
                        ty: Type::Ported,
                        ..
                    }]
                ) =>
            {
                "the component `value`, which holds the bits,"
            }
            (
                Node::Intrinsic {
                    intrinsic,
                    arguments,
                    ..
                },
                _,
            ) if intrinsic.name == "transfer" => match arguments.as_slice() {
                [a, b, ..]
                    if a.value.ty != b.value.ty
                        && [a, b].iter().any(|it| program.holds_ported(it.value.ty)) =>
                {
                    "this `transfer`"
                }
                _ => return false,
            },
            _ => return false,
        };
        let message = format!(
            "{what} would mean something else in {}",
            program.options.written()
        );
        self.report(&TIED_TO_TYPE, value.span(), message);
        true
    }

    /// Replaces the pattern of a constant by that of its value in the new type.
    fn round_again(&mut self, constant: Span, pattern: Span, value: f64) {
        let options = self.program.options;
        let formats = options.written().formats(options.from);
        let is_long = formats.iter().any(|format| format.storage_bits() > 32);
        let kind = if is_long { "_8" } else { "" };
        let bits: Vec<_> = formats
            .iter()
            .map(|format| signed_bits(format, format.round(value), kind))
            .collect();
        let text = self.select(bits.iter().map(String::as_str).collect());
        self.replace(pattern, text);

        let change = |format: &Format| match format.round(value) {
            new if new == value || value.is_nan() => None,
            new if value.is_finite() && !new.is_finite() => {
                Some(format!("overflows in {}", format.name))
            }
            new => Some(format!("becomes {new:?} in {}", format.name)),
        };
        let changes: Vec<_> = formats.iter().filter_map(change).collect();
        if !changes.is_empty() {
            let message = format!("these bits are {value:?}, which {}", changes.join(", "));
            self.report(&CHANGED_CONSTANT, constant, message);
        }
    }

    /// Reduces `dot_product(lpf_of5%DT, [...])` to the new type's entry, and says whether it did.
    fn settle_selection(&mut self, value: &Typed<'a>) -> bool {
        let Some(("dt", entries)) = self.program.selection(self.at.scope, value) else {
            return false;
        };
        let to = self.program.options.written();
        let Some((entry, _)) = entries
            .iter()
            .zip(&FORMATS)
            .find(|entry| Target::Format(entry.1) == to)
        else {
            self.report(
                &TIED_TO_TYPE,
                value.span(),
                format!("this list has no entry for {to}"),
            );
            self.replace(value.span(), "0");
            return true;
        };
        let text = self.text(entry.span());
        let before = self.text(Span::new(self.at.statement.span.start, value.span().start));
        let after = self.text(Span::new(value.span().end, self.at.statement.span.end));
        let stands_alone = before.trim_end().ends_with(['=', '(', '[', ','])
            && !after.trim_start().starts_with(['*', '/']);
        let is_bare = stands_alone || matches!(entry.node, Node::Literal);
        self.replace(
            value.span(),
            if is_bare {
                text.to_owned()
            } else {
                format!("({text})")
            },
        );
        true
    }

    /// Gives the units whose constants have become lists the name that picks from them.
    pub(super) fn import_selectors(&mut self) {
        for (unit, imports) in std::mem::take(&mut self.imports) {
            for import in imports {
                if let Import::Selector(name) = import {
                    self.import_selector(unit, &name);
                }
            }
        }
    }

    fn import_selector(&mut self, unit: ScopeId, name: &str) {
        let program = self.program;
        let own_module = Some(RuntimeModule::Operations(program.options.target));
        for placed in program
            .statements_of(unit)
            .filter(|placed| placed.conditionals == 0)
        {
            if let Kind::Use {
                module,
                only,
                items,
            } = &placed.statement.kind
                && RuntimeModule::named(&module.text) == own_module
                && !(*only && items.is_empty())
            {
                if *only {
                    self.wrap(placed.statement.span, "", format!(", {name}"));
                }
                return;
            }
        }
        let mut statements = program.statements_of(unit);
        let Some(first) = statements.next() else {
            return;
        };
        self.at = first;
        let has_header =
            program[unit].name.is_some() || matches!(first.statement.kind, Kind::BlockData(_));
        let body = statements.next().filter(|_| has_header).unwrap_or(first);
        self.edits.push(Edit::Insert {
            line: first.statement.span,
            side: if has_header {
                Side::After
            } else {
                Side::Before
            },
            indent_like: body.statement.span,
            text: format!(
                "{} lpf_generic, {}: {name}",
                self.cased("use"),
                self.cased("only")
            ),
        });
    }
}
