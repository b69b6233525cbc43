//! Bit patterns: `T(value=n)`, `x%value`, and a generic port's lists of one entry for each format.

use lpf_runtime::{FORMATS, Format};

use super::expressions::Binding;
use crate::model::{Node, Type, Typed};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{ExprKind, StatementKind};

impl<'a> Rewriter<'_, 'a> {
    /// Whether the kind has the very bits of the type.
    pub(super) fn keeps_format(&self) -> bool {
        let format = self.reverse.kind.format();
        format.is_some() && format == self.program.options.target.format()
    }

    /// The entry of `dot_product(lpf_of5%DT, [...])` that holds here, and its format. For generic
    /// code that is the last one, which is the most precise.
    fn selected<'t>(&self, value: &'t Typed<'a>) -> Option<(&'t Typed<'a>, &'static Format)> {
        let (name, items) = self.program.selection(self.at.scope, value)?;
        let mut entries = items.iter().zip(&FORMATS);
        match self.program.options.target.format() {
            Some(format) => entries.find(|entry| entry.1 == format && format.name == name),
            None => entries.next_back().filter(|_| name == "dt"),
        }
    }

    /// Reduces such a list to its entry, and says whether the expression is one.
    pub(super) fn revert_selection(&mut self, value: &Typed<'a>, binding: Binding) -> bool {
        let Some((entry, _)) = self.selected(value) else {
            return false;
        };
        self.replace(value.span(), binding.signed(self.text(entry.span())));
        true
    }

    pub(super) fn revert_bits(&mut self, call: &Typed<'a>, bits: &Typed<'a>, binding: Binding) {
        let own = self
            .program
            .options
            .target
            .format()
            .map(|format| (bits, format));
        // Generic code has no list where all formats have the same bits.
        let is_zero = |format: &&Format| {
            self.program
                .constant_value(bits, format)
                .is_some_and(|it| it.to_bits() == 0)
        };
        let zero = || Some((bits, FORMATS.last().filter(is_zero)?));
        let Some((pattern, format)) = self.selected(bits).or(own).or_else(zero) else {
            return self.no_equivalent(call.span(), "a bit pattern of a type that is not known");
        };
        let value = match self.program.constant_value(pattern, format) {
            Some(value) => value,
            _ if self.keeps_format() && bits.rank == 0 => {
                let mold = self.kind_literal("0.0");
                return self.reinterpret(call.span(), bits, &mold);
            }
            _ => return self.no_equivalent(call.span(), "a bit pattern that is not constant"),
        };
        if let Some(text) = self.exact_constant(call.span(), value, format) {
            self.replace(call.span(), binding.signed(&text));
        }
    }

    /// A constant of the kind with just this value, which is one of `format`.
    fn exact_constant(&mut self, span: Span, value: f64, format: &Format) -> Option<String> {
        if value.is_finite() {
            let is_single = self.reverse.kind.is(Type::SINGLE) && format.storage_bits() == 32;
            let digits = if is_single {
                format!("{:?}", value as f32)
            } else {
                format!("{value:?}")
            };
            return Some(self.kind_literal(&self.cased(&digits)));
        }
        let is_data = matches!(self.at.statement.kind, StatementKind::Data(_));
        let Some(own) = self.reverse.kind.format().filter(|_| !is_data) else {
            self.no_equivalent(span, "an infinite or NaN constant at this place");
            return None;
        };
        let number = self.reverse.kind.number?;
        let real = self.visible("real");
        Some(format!("{real}(z'{:x}', {number})", own.encode(value)))
    }

    /// Turns `whole`, which holds the integer `bits`, into a `transfer` of them.
    fn reinterpret(&mut self, whole: Span, bits: &Typed<'a>, mold: &str) {
        self.revert(bits, Binding::NONE);
        let opening = format!("{}({}(", self.visible("transfer"), self.visible("int"));
        let closing = format!(", {}), {mold})", self.storage_bytes());
        if whole == bits.span() {
            return self.wrap(whole, opening, closing);
        }
        self.replace(Span::new(whole.start, bits.span().start), opening);
        self.replace(Span::new(bits.span().end, whole.end), closing);
    }

    fn storage_bytes(&self) -> u32 {
        self.reverse
            .kind
            .format()
            .map_or(0, |format| format.storage_bits() / 8)
    }

    /// `x%value` in an expression.
    pub(super) fn read_bits(&mut self, whole: &Typed<'a>, base: &Typed<'a>) {
        if !self.keeps_format() || base.rank > 1 {
            return self
                .no_equivalent(whole.span(), "the component `value`, which holds the bits,");
        }
        self.revert(base, Binding::NONE);
        let zero = format!("0_{}", self.storage_bytes());
        let mold = if base.rank == 0 {
            zero
        } else {
            format!("[{zero}]")
        };
        self.replace(
            Span::new(base.span().end, whole.span().end),
            format!(", {mold})"),
        );
        let transfer = self.visible("transfer");
        self.wrap(whole.span(), transfer + "(", "");
    }

    /// Reverts `x%value = n`, and says whether the assignment is such a one.
    pub(super) fn assign_bits(&mut self, target: &Typed<'a>, value: &Typed<'a>) -> bool {
        let (ExprKind::Component { .. }, Node::Unresolved(parts)) =
            (&target.expr.kind, &target.node)
        else {
            return false;
        };
        let [
            base @ Typed {
                ty: Type::Ported, ..
            },
        ] = parts.as_slice()
        else {
            return false;
        };
        if self.keeps_format() && value.rank == 0 {
            self.revert(base, Binding::NONE);
            self.replace(Span::new(base.span().end, target.span().end), "");
            let mold = self.kind_literal("0.0");
            self.reinterpret(value.span(), value, &mold);
        } else {
            self.no_equivalent(target.span(), "an assignment to the bits");
        }
        true
    }
}
