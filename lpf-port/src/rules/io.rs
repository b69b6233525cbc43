//! Input and output lists. A ported real is written as the real32 that equals it, so every
//! format, and every unformatted file, stays what it was.

use super::Rewriter;
use crate::model::{Node, Role, Type, Typed};
use crate::syntax::{Argument, Direction, Expr};

impl<'a> Rewriter<'_, 'a> {
    pub fn transfer(&mut self, direction: Direction, controls: &'a [Argument], items: &'a [Expr]) {
        for control in controls {
            self.control(&self.typed(&control.value));
        }
        for item in items {
            self.list_item(direction, &self.typed(item));
        }
    }

    fn control(&mut self, control: &Typed<'a>) {
        let program = self.program;
        if let Node::Procedure(group) = control.node
            && let Role::Namelist(members) = &program[group].role
        {
            let mut members = members
                .iter()
                .filter_map(|member| program.lookup(program[group].scope, &member.text));
            if members.any(|member| program.holds_ported(program.type_of(member))) {
                self.not_covered(control.span(), "a namelist that holds a ported real");
            }
        } else if control.ty == Type::Ported {
            self.not_covered(control.span(), "a real that serves as a format or a unit");
        } else {
            self.expression(control);
        }
    }

    fn list_item(&mut self, direction: Direction, item: &Typed<'a>) {
        match (&item.node, item.ty, direction) {
            (
                Node::ImpliedDo {
                    items,
                    bounds,
                    variable,
                },
                ..,
            ) => {
                if variable.is_some_and(|variable| self.program.type_of(variable) == Type::Ported) {
                    self.not_covered(item.span(), "a loop with a real variable");
                }
                items
                    .iter()
                    .for_each(|item| self.list_item(direction, item));
                bounds.iter().for_each(|bound| self.as_native(bound));
            }
            (_, Type::Ported, Direction::Write) => self.as_native(item),
            (_, Type::Ported, Direction::Read) => {
                self.not_covered(item.span(), "reading into a ported real")
            }
            _ if self.program.holds_ported(item.ty) => self.not_covered(
                item.span(),
                "input or output of a derived type that holds a ported real",
            ),
            _ => self.expression(item),
        }
    }
}
