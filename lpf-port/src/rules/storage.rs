//! SEQUENCE types and Cray pointers, which fix where a real lies in memory.

use super::Rewriter;
use crate::edit::Edit;
use crate::model::{Type, Unsequenced};
use crate::source::Span;
use crate::syntax::{Entity, Name};

impl<'a> Rewriter<'_, 'a> {
    pub fn cray_pointers(&mut self, pairs: &'a [(Name, Entity)]) {
        for (_, pointee) in pairs {
            let symbol = self.program.lookup(self.at.scope, &pointee.name.text);
            if symbol.is_some_and(|symbol| self.program.holds_ported(self.program.type_of(symbol)))
            {
                self.not_covered(pointee.span, "a Cray pointer to a ported real");
            }
        }
    }

    /// A SEQUENCE type can have components of other SEQUENCE types only.
    pub fn sequence_type(&mut self, name: &Name) {
        let (program, header) = (self.program, self.at);
        let sequence = program.sequence_statement(header.scope);
        let Some(sequence) = sequence.filter(|_| program.holds_ported(Type::Derived(header.scope)))
        else {
            return;
        };
        match program.unsequenced(header.scope) {
            None => return self.not_covered(name.span, "this SEQUENCE type with a ported real"),
            Some(Unsequenced::Interoperable) => {
                let span = header.statement.span;
                let before = self.text(Span::new(span.start, name.span.start));
                let kept = before.trim_end_matches([' ', '\t', ':']);
                self.quote_statement();
                let text = format!("{kept}, {} :: ", self.cased("bind(c)"));
                self.replace(Span::new(span.start, name.span.start), text);
            }
            Some(Unsequenced::Plain) => {}
        }
        let line = sequence.statement.span;
        self.edits
            .extend([Edit::Quote { line }, Edit::Remove { line }]);
    }
}
