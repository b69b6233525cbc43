//! DO loops with a real variable, which becomes an integer one that counts the passes.
//!
//! All that is added stands at the head of the loop, so labels, `cycle` and a terminal statement
//! that several loops share work as before. A last pass only takes the variable beyond its limit.

use super::Rewriter;
use crate::model::Type;
use crate::source::Span;
use crate::syntax::{LoopControl, Operator, StatementKind as Kind};

impl<'a> Rewriter<'_, 'a> {
    pub fn has_real_variable(&self, control: &LoopControl) -> bool {
        self.type_of_variable(control) == Type::Ported
    }

    fn type_of_variable(&self, control: &LoopControl) -> Type {
        let symbol = self.program.lookup(self.at.scope, &control.variable.text);
        symbol.map_or(Type::INTEGER, |symbol| self.program.type_of(symbol))
    }

    /// Beside a real variable that stays native, a literal keeps its full precision.
    pub fn native_loop(&mut self, control: &'a LoopControl) {
        let ty = self.type_of_variable(control);
        for bound in &control.bounds {
            self.as_native_beside(&self.typed(bound), ty);
        }
    }

    pub fn real_loop(&mut self, control: &'a LoopControl) {
        let [first, .., last] = control.bounds.as_slice() else {
            return;
        };
        let unit = self.program.unit_of(self.at.scope);
        let in_file = self
            .program
            .statements
            .iter()
            .filter(|it| it.file == self.at.file);
        let mut directives = in_file.filter(|it| it.statement.kind == Kind::Directive);
        if directives.any(|it| {
            self.program.unit_of(it.scope) == unit && self.words_of(*it).contains("parallel")
        }) {
            let what = "a loop with a real variable in a unit with threads";
            return self.not_covered(control.variable.span, what);
        }
        // Loops with one variable cannot be nested, so they can share what they need.
        let [pass, passes, range] = ["pass", "passes", "range"]
            .map(|role| self.generated_name(&format!("{role}_{}", control.variable.text)));
        let range_declaration = format!("{} {range}(3)", self.ported_spec());
        self.declare_local(range_declaration);
        self.declare_local(format!("{} {pass}, {passes}", self.cased("integer")));
        for operator in [Operator::Plus, Operator::Minus, Operator::Divide] {
            self.import_operator(&operator);
        }
        for bound in &control.bounds {
            self.as_ported(&self.typed(bound));
        }
        let step = match control.bounds.len() {
            2 => format!(", {}(1)", self.type_name()),
            _ => String::new(),
        };
        let (variable, int) = (
            self.repeated(control.variable.span),
            self.import_function("int"),
        );
        let [when, then, otherwise, end, exit] =
            ["if", "then", "else", "end if", "exit"].map(|word| self.cased(word));
        let before = self.text(Span::new(
            self.at.statement.span.start,
            control.variable.span.start,
        ));
        let gap = if before.ends_with(' ') { "" } else { " " };
        self.quote_statement();
        self.replace(
            Span::new(control.variable.span.start, first.span.start),
            format!(
                "{gap}{pass} = 0, {}\n  {when} ({pass} == 0) {then}\n    {range} = [",
                i32::MAX - 1
            ),
        );
        self.wrap(
            last.span,
            "",
            format!(
                "{step}]\n    {variable} = {range}(1)\n    \
                 {passes} = {int}(({range}(2) - {range}(1) + {range}(3))/{range}(3))\n  \
                 {otherwise}\n    {variable} = {variable} + {range}(3)\n  {end}\n  \
                 {when} ({pass} >= {passes}) {exit}"
            ),
        );
    }
}
