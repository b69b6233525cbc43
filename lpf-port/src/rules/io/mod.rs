//! Input and output. A port reads the files that the original read, and writes the same text.

mod buffer;
mod controls;
mod descriptors;
mod items;
mod matching;
mod mirror;
mod namelist;
mod reading;
mod sizes;
mod text;
mod writing;

use std::collections::BTreeSet;

pub(super) use self::controls::Controls;
pub(super) use self::descriptors::label_of;
pub(super) use self::items::Mode;
pub(super) use self::matching::{Demand, Sequence};
use super::Rewriter;
use crate::model::{Node, ScopeId, Typed};
use crate::source::Span;
use crate::syntax::{Argument, Direction, Expr, Statement};

/// What the statements of one file share.
#[derive(Default)]
pub struct State {
    generated: Vec<namelist::Generated>,
    /// The units whose descriptors have been converted.
    planned: BTreeSet<ScopeId>,
    /// The items that meet DT descriptors, and so need no cast.
    uncast: BTreeSet<Span>,
}

impl<'a> Rewriter<'_, 'a> {
    pub fn transfer(&mut self, direction: Direction, controls: &'a [Argument], items: &'a [Expr]) {
        let controls = Controls(controls);
        let mode = Mode {
            direction,
            is_formatted: controls.get("fmt").or(controls.get("nml")).is_some(),
            may_call_procedures: self.may_have_derived(controls),
        };
        self.plan_descriptors();
        let outcome = self.port_transfer(controls, items, mode);
        if let Err(what) = outcome.and_then(|()| self.uncover_intrinsics()) {
            self.not_covered(self.transfer_statement().span, &what);
        }
    }

    /// `inquire (iolength=n)` measures what an unformatted WRITE would transfer.
    pub fn inquire_length(&mut self, controls: &'a [Argument], items: &'a [Expr]) {
        self.transfer(Direction::Write, controls, items);
    }

    fn port_transfer(
        &mut self,
        controls: Controls<'a>,
        items: &'a [Expr],
        mode: Mode,
    ) -> Result<(), String> {
        if let Some(group) = self.namelist_group(controls) {
            let mut members = self.members_of(group).into_iter().filter_map(|one| one.1);
            if members.any(|member| self.shows_ported(self.program.type_of(member), mode)) {
                return self.namelist_transfer(group, controls, mode);
            }
        }
        self.port_controls(controls);
        let items: Vec<_> = items.iter().map(|item| self.typed(item)).collect();
        if mode.direction == Direction::Read
            && items.iter().any(|item| self.reaches_ported(item, mode))
        {
            return self.input_list(controls, &items, mode);
        }
        for item in &items {
            self.output_item(item, mode, false);
        }
        Ok(())
    }

    /// The statement at hand, without a logical IF before it.
    fn transfer_statement(&self) -> &'a Statement {
        self.at.statement.action().unwrap_or(self.at.statement)
    }

    fn reaches_ported(&self, item: &Typed<'a>, mode: Mode) -> bool {
        match &item.node {
            Node::ImpliedDo { items, .. } => {
                items.iter().any(|item| self.reaches_ported(item, mode))
            }
            _ => self.shows_ported(item.ty, mode),
        }
    }
}
