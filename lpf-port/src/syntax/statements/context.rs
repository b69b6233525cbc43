//! The little that fixed form needs to know of the statements before a line.

use crate::syntax::{Construct, ProcedureForm, StatementKind};

#[derive(Clone, Copy, Default)]
pub(in crate::syntax) struct Position {
    /// No procedure can start here, so `REALFUNCTIONF(N)` declares an array.
    pub in_body: bool,
    /// Outside all units `MODULESUBROUTINES` starts a module; inside one, a subroutine.
    pub open_units: usize,
    open_interfaces: usize,
}

#[derive(Default)]
pub(in crate::syntax) struct Context {
    position: Position,
    /// The position at each open `#if`, from which its other branches start too.
    conditionals: Vec<Position>,
}

impl Context {
    pub fn position(&self) -> Position {
        self.position
    }

    pub fn advance(&mut self, statement: &StatementKind, text: &str) {
        let position = &mut self.position;
        match statement {
            StatementKind::Preprocessor => self.preprocess(text),
            StatementKind::Directive
            | StatementKind::Include(_)
            | StatementKind::ProcedureDeclaration { .. } => {}
            StatementKind::ModuleProcedure(_) if position.open_interfaces > 0 => {}
            StatementKind::Procedure(header) if header.form == ProcedureForm::Entry => {}
            StatementKind::Program(_)
            | StatementKind::Module(_)
            | StatementKind::Submodule { .. }
            | StatementKind::BlockData(_)
            | StatementKind::Procedure(_)
            | StatementKind::ModuleProcedure(_) => {
                position.open_units += 1;
                position.in_body = true;
            }
            StatementKind::Interface { .. } => {
                position.open_interfaces += 1;
                position.in_body = false;
            }
            StatementKind::Contains => position.in_body = false,
            StatementKind::End {
                construct: Some(Construct::Interface),
                ..
            } => {
                position.open_interfaces = position.open_interfaces.saturating_sub(1);
                position.in_body = true;
            }
            StatementKind::End { construct, .. } if construct.is_none_or(Construct::is_unit) => {
                position.open_units = position.open_units.saturating_sub(1);
                position.in_body = false;
            }
            _ => position.in_body = true,
        }
    }

    fn preprocess(&mut self, text: &str) {
        let directive = text.trim_start_matches(['#', ' ', '\t']);
        if directive.starts_with("if") {
            self.conditionals.push(self.position);
        } else if directive.starts_with("el") {
            self.position = self.conditionals.last().copied().unwrap_or(self.position);
        } else if directive.starts_with("endif") {
            self.conditionals.pop();
        }
    }
}
