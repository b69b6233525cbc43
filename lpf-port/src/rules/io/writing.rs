//! Output lists. A ported real is written as the native real that equals it, so every format,
//! and every unformatted file, stays what it was.

use super::items::{Item, Mode, Part, Subscript, designator};
use crate::model::{Node, Type, Typed};
use crate::rules::Rewriter;
use crate::rules::imports::Import;

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn output_item(&mut self, item: &Typed<'a>, mode: Mode, is_in_loop: bool) {
        match &item.node {
            Node::ImpliedDo {
                items,
                bounds,
                variable,
            } => {
                if variable.is_some_and(|variable| self.program.type_of(variable) == Type::Ported) {
                    self.not_covered(item.span(), "a loop with a real variable");
                }
                for item in items {
                    self.output_item(item, mode, true);
                }
                bounds.iter().for_each(|bound| self.as_native(bound));
            }
            _ if self.io.uncast.contains(&item.span()) => {
                self.expression(item);
                self.import(Import::Type);
                self.import(Import::Generic("write(formatted)".into()));
            }
            _ if item.ty == Type::Ported || !self.shows_ported(item.ty, mode) => {
                self.as_native(item);
            }
            _ => match self.components_for_output(item, mode, is_in_loop) {
                Ok(components) => {
                    let text = self.output_list(&components);
                    self.replace(item.span(), text);
                    self.quote_statement();
                }
                Err(what) => self.not_covered(item.span(), &what),
            },
        }
    }

    fn components_for_output(
        &mut self,
        item: &Typed<'a>,
        mode: Mode,
        is_in_loop: bool,
    ) -> Result<Vec<Item>, String> {
        let is_plain = matches!(item.node, Node::Designator { .. })
            && item.children().iter().all(|subscript| {
                (subscript.rank == 0 || matches!(subscript.node, Node::Range(_)))
                    && !subscript.any(&|part| matches!(part.node, Node::Call(_)))
            });
        if is_plain || is_in_loop {
            return self.items_of(item, mode);
        }
        // An expression has no components until it has a name.
        let name = self.temporary("item", "");
        let value = self.native_text(item);
        let opening = self.fill("associate ({} => {})", &[&name, &value.text]);
        self.expansion.before.push(opening);
        self.expansion.after.push(self.cased("end associate"));
        let whole = Part {
            name,
            symbol: None,
            subscripts: vec![Subscript::ALL; item.rank],
        };
        self.spell_out(vec![whole], item.ty, mode)
    }

    fn output_list(&mut self, items: &[Item]) -> String {
        let texts: Vec<_> = items
            .iter()
            .map(|item| match item {
                Item::Ported(parts) => {
                    let cast = self.cast_to(self.program.native_real());
                    format!("{cast}({})", designator(parts).text)
                }
                Item::Native(native, _) => native.text.clone(),
                Item::Loop(control, items) => control.around(&self.output_list(items)),
            })
            .collect();
        texts.join(", ")
    }
}
