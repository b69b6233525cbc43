//! What is known about LAPACK: the places where it leans on a wide format.

mod counts;
mod integers;
mod machine;
mod thresholds;

use std::collections::{HashMap, HashSet};

pub(super) use self::integers::GUARDED_INTEGER;
pub(super) use self::thresholds::{MEANINGLESS_THRESHOLD, REPAIRED_THRESHOLD};
use super::Rewriter;
use super::literals::OUT_OF_RANGE;
pub(super) use crate::lapack_names::stem;
use crate::model::{Node, Porting, ScopeId, SymbolId, Type, Typed};

/// The units of LAPACK that serve all precisions, and have reals.
const SHARED: [&str; 3] = ["ilaenv", "iparmq", "la_constants"];

/// What these rules have learnt about the file at hand.
#[derive(Default)]
pub struct Findings {
    /// The variables whose last assignment was from machine constants.
    derived: HashMap<SymbolId, machine::Derived>,
    /// For each outermost unit, the reals that hold nothing but indices.
    carriers: HashMap<ScopeId, HashSet<SymbolId>>,
}

impl<'a> Rewriter<'_, 'a> {
    /// Ports a numeric assignment by `port`, with the guards and repairs that it needs.
    pub fn guarded_assignment(
        &mut self,
        target: &Typed<'a>,
        value: &Typed<'a>,
        port: impl FnOnce(&mut Self),
    ) {
        if target.ty != Type::Ported || !self.has_narrow_target() {
            return port(self);
        }
        if self.assign_count(target, value) {
            return;
        }
        let first = self.diagnostics.len();
        self.guard_stored_integer(target, value);
        port(self);
        self.check_assigned_threshold(target, value);
        // An overflow under a cap does no harm.
        if let [others @ .., last] = &self.diagnostics[first..]
            && *last.code == REPAIRED_THRESHOLD
            && others.iter().all(|other| *other.code == OUT_OF_RANGE)
        {
            self.diagnostics.drain(first..first + others.len());
        }
    }

    /// A wrapper's port must do just what the original does.
    fn has_narrow_target(&self) -> bool {
        let mut formats = self.program.target_lanes().filter_map(|lane| lane.format);
        formats.any(|format| !format.is_wrapper())
    }

    fn outermost_name(&self) -> &'a str {
        let unit = self.program.outermost(self.at.scope);
        self.program[unit].name.map_or("", |name| &name.text)
    }

    /// The routine of LAPACK that the statement at hand belongs to, without its prefix.
    fn lapack_routine(&self) -> Option<&'static str> {
        let name = self.outermost_name();
        stem(name, self.program.options.from)
            .or_else(|| SHARED.into_iter().find(|&shared| shared == name))
    }

    /// The routine of LAPACK that an expression calls, and the first argument.
    fn lapack_call<'t>(&self, value: &'t Typed<'a>) -> Option<(&'static str, &'t Typed<'a>)> {
        let Node::Call(call) = &value.node else {
            return None;
        };
        let routine = stem(&call.name, self.program.options.from)?;
        Some((routine, &call.arguments.first()?.value))
    }
}

/// The `i` of `real(i)` or `float(i)`.
fn converted_integer<'t, 'a>(value: &'t Typed<'a>) -> Option<&'t Typed<'a>> {
    match &value.node {
        Node::Intrinsic {
            intrinsic,
            arguments,
            ..
        } if intrinsic.porting == Porting::Converts && value.ty == Type::Ported => {
            let operand = &arguments
                .iter()
                .find(|actual| !actual.is_for("kind"))?
                .value;
            matches!(operand.ty, Type::Integer(_)).then_some(operand)
        }
        _ => None,
    }
}

/// The first argument, if the expression is a reference to one of these intrinsics.
fn argument_of<'t, 'a>(value: &'t Typed<'a>, names: &[&str]) -> Option<&'t Typed<'a>> {
    match &value.node {
        Node::Intrinsic {
            intrinsic,
            arguments,
            ..
        } if names.contains(&intrinsic.name) => Some(&arguments.first()?.value),
        _ => None,
    }
}

/// The intrinsics that make an integer of a real.
const TO_INTEGER: [&str; 5] = ["int", "nint", "ifix", "idint", "idnint"];

/// The arguments of `max`, or else the expression itself.
fn alternatives<'t, 'a>(value: &'t Typed<'a>) -> Vec<&'t Typed<'a>> {
    match argument_of(value, &["max"]) {
        Some(_) if value.ty == Type::Ported => value.children(),
        _ => vec![value],
    }
}
