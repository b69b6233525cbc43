//! Input lists. Each ported item is read into a native [buffer](super::buffer).

use super::buffer::Place;
use super::controls::Controls;
use super::items::{Item, Loop, Mode};
use super::text::{Text, key};
use crate::model::{DOUBLE_KIND, Type, Typed};
use crate::rules::Rewriter;

/// What the statement's buffers share.
pub struct Reading {
    pub ty: Type,
    /// The name of the constant that marks an element which the statement has left alone.
    pub unread: String,
    /// The indices of the loops that write buffers back.
    pub indices: Vec<String>,
    /// The ported variables that have a buffer so far, and so do not have their new values yet.
    pending: Vec<String>,
}

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn input_list(
        &mut self,
        controls: Controls<'a>,
        list: &[Typed<'a>],
        mode: Mode,
    ) -> Result<(), String> {
        if controls.get("asynchronous").is_some() {
            return Err("asynchronous input of a ported real".into());
        }
        let mut entries = Vec::new();
        for value in list {
            entries.push(self.items_of(value, mode)?);
        }
        let mut defined: Vec<_> = entries
            .iter()
            .flatten()
            .map(|item| self.defined_by(item))
            .collect();
        defined.push(self.control_results(controls));
        let mut reading = self.start_reading(mode);
        let mut position = 0;
        for (value, items) in list.iter().zip(&entries) {
            let mut texts = Vec::new();
            for item in items {
                // Within an implied do, every item comes both before and after every other.
                let own = usize::from(matches!(item, Item::Loop(..)));
                let mut place = Place {
                    loops: Vec::new(),
                    earlier: &defined[..position + own],
                    later: &defined[position + 1 - own..],
                };
                let ported = self.ported_within(item);
                if own == 1 {
                    reading.pending.extend_from_slice(&ported);
                }
                texts.push(self.input_item(item, &mut place, &mut reading)?);
                reading.pending.extend(ported);
                position += 1;
            }
            if self.reaches_ported(value, mode) {
                self.replace(value.span(), texts.join(", "));
            } else {
                self.output_item(value, mode, false);
            }
        }
        let added = self.branch_afterwards(controls);
        self.remove_branches(controls, &added);
        Ok(())
    }

    /// Text is read as real64, so that it is not rounded to the original's kind on the way.
    fn start_reading(&mut self, mode: Mode) -> Reading {
        let ty = if mode.is_formatted {
            Type::DOUBLE
        } else {
            self.program.native_real()
        };
        let mark = self.cased(match ty {
            Type::Real(DOUBLE_KIND) => "-1.7654321987654321d308",
            _ => "-3.3876543e38",
        });
        let unread = self.temporary("unread", "");
        let spec = self.real_spec(ty);
        let declaration = self.fill("{}, parameter :: {} = {}", &[&spec, &unread, &mark]);
        self.expansion.declarations.push(declaration);
        Reading {
            ty,
            unread,
            indices: Vec::new(),
            pending: Vec::new(),
        }
    }

    fn defined_by(&self, item: &Item) -> Vec<String> {
        match item {
            Item::Ported(_) => self.ported_within(item),
            Item::Native(_, keys) => keys.clone(),
            Item::Loop(control, items) => items
                .iter()
                .flat_map(|item| self.defined_by(item))
                .chain([control.variable.to_ascii_lowercase()])
                .collect(),
        }
    }

    fn ported_within(&self, item: &Item) -> Vec<String> {
        match item {
            Item::Ported(parts) => {
                let symbol = parts.last().and_then(|part| part.symbol);
                Vec::from_iter(symbol.map(|symbol| key(self.program, symbol)))
            }
            Item::Native(..) => Vec::new(),
            Item::Loop(_, items) => items
                .iter()
                .flat_map(|item| self.ported_within(item))
                .collect(),
        }
    }

    fn input_item(
        &mut self,
        item: &Item,
        place: &mut Place<'_>,
        reading: &mut Reading,
    ) -> Result<String, String> {
        let text = match item {
            Item::Ported(parts) => self.buffer(parts, place, reading)?,
            Item::Native(native, _) => native.clone(),
            Item::Loop(control, items) => self.input_loop(control, items, place, reading)?,
        };
        match reading.pending.iter().find(|key| text.uses(key)) {
            Some(key) => Err(format!(
                "a subscript or bound that uses the real `{}`, which the same statement reads",
                key.trim_start_matches('%')
            )),
            None => Ok(text.text),
        }
    }

    fn input_loop(
        &mut self,
        control: &Loop,
        items: &[Item],
        place: &mut Place<'_>,
        reading: &mut Reading,
    ) -> Result<Text, String> {
        place.enter(control);
        let texts: Result<Vec<_>, _> = items
            .iter()
            .map(|item| self.input_item(item, place, reading))
            .collect();
        place.loops.pop();
        let text = control.around(&texts?.join(", "));
        Ok(Text::made_of(text, &control.bounds))
    }
}
