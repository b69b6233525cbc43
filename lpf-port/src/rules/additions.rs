//! Variables and procedures that a port adds to a program unit.

use super::Rewriter;
use crate::edit::{Edit, Side};
use crate::model::{Placed, ScopeId, ScopeKind};
use crate::syntax::StatementKind as Kind;

const LONGEST_NAME: usize = 63;

/// What the rules want added, each with its unit.
#[derive(Default)]
pub struct Additions {
    declarations: Vec<(ScopeId, String)>,
    /// The statements of each procedure.
    procedures: Vec<(ScopeId, Vec<String>)>,
}

impl<'a> Rewriter<'_, 'a> {
    /// `lpf_` and the stem, within the length that Fortran allows.
    pub fn generated_name(&self, stem: &str) -> String {
        let mut name = format!("lpf_{stem}");
        name.truncate(LONGEST_NAME);
        self.cased(&name)
    }

    /// Adds a declaration of one or more lines to the unit at hand, once.
    pub fn declare_local(&mut self, declaration: String) {
        let unit = self.program.unit_of(self.at.scope);
        let mut known = self.additions.declarations.iter();
        if !known.any(|it| it.0 == unit && it.1.eq_ignore_ascii_case(&declaration)) {
            self.additions.declarations.push((unit, declaration));
        }
    }

    /// Adds a procedure to those that the outermost unit contains, once.
    pub fn contain(&mut self, statements: Vec<String>) {
        let unit = self.program.outermost(self.at.scope);
        let mut known = self.additions.procedures.iter();
        if !known.any(|it| it.0 == unit && it.1[0].eq_ignore_ascii_case(&statements[0])) {
            self.additions.procedures.push((unit, statements));
        }
    }

    /// This follows the units' headings, since declarations come after `use` and `implicit`.
    pub fn write_additions(&mut self) {
        let Additions {
            declarations,
            procedures,
        } = std::mem::take(&mut self.additions);
        for (unit, text) in declarations {
            text.lines()
                .for_each(|line| self.write_declaration(unit, line.to_owned()));
        }
        let mut opened = Vec::new();
        for (unit, statements) in procedures {
            let own: Vec<_> = self.program.statements_of(unit).collect();
            let Some(&end) = own.last() else { continue };
            self.at = end;
            if !opened.contains(&unit) && !own.iter().any(|it| it.statement.kind == Kind::Contains)
            {
                opened.push(unit);
                self.insert(end, Side::Before, end, self.cased("contains"));
            }
            let program = self.program;
            let mut contained = program[unit]
                .children
                .iter()
                .filter(|&&it| program[it].kind == ScopeKind::Procedure);
            let sibling = contained.find_map(|&it| program.statements_of(it).next());
            let last = statements.len() - 1;
            for (index, text) in statements.into_iter().enumerate() {
                let text = if index == 0 || index == last {
                    text
                } else {
                    format!("  {text}")
                };
                self.insert(end, Side::Before, sibling.unwrap_or(end), text);
            }
        }
    }

    fn write_declaration(&mut self, unit: ScopeId, text: String) {
        let own: Vec<_> = self.program.statements_of(unit).collect();
        let is_heading = |(index, placed): &(usize, &Placed<'a>)| match placed.statement.kind {
            Kind::Use { .. } | Kind::Import(_) | Kind::Implicit(_) => true,
            // `implicit none (external)`
            Kind::Other {
                executable: false, ..
            } => self.text(placed.statement.span).starts_with(['i', 'I']),
            _ => *index == 0 && self.program[unit].name.is_some(),
        };
        match own.iter().enumerate().rfind(is_heading) {
            Some((index, &last)) => self.insert(last, Side::After, own[index + 1], text),
            None => self.insert(own[0], Side::Before, own[0], text),
        }
    }

    fn insert(&mut self, at: Placed<'a>, side: Side, indent_like: Placed<'a>, text: String) {
        self.edits.push(Edit::Insert {
            line: at.statement.span,
            side,
            indent_like: indent_like.statement.span,
            text,
        });
    }
}
