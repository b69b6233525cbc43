//! Checks that all units still agree on the layout of each common block.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, code};
use crate::model::{Location, Program, ScopeId, Type};
use crate::syntax::{Entity, StatementKind as Kind};

code! {
    /// Two units lay out one common block differently, so that a ported real in the one overlaps
    /// data of another type in the other. The ported type is smaller than a real32, so everything
    /// behind that place would shift in one unit but not in the other.
    COMMON_MISMATCH = Error("LPF131", "common block laid out differently"),
    help: "declare the block with the same types everywhere"
}

/// Neighbouring members of a common block that the port moves together.
struct Run {
    is_ported: bool,
    /// The size of an element, which is also what it is aligned to.
    alignment: usize,
    /// `None` if the size is not known.
    bytes: Option<usize>,
    location: Location,
}

pub fn check_common_blocks(program: &Program<'_>) -> Vec<Diagnostic> {
    let mut views: BTreeMap<&str, BTreeMap<ScopeId, Vec<Run>>> = BTreeMap::new();
    for placed in &program.statements {
        let Kind::Common(groups) = &placed.statement.kind else {
            continue;
        };
        for group in groups {
            let block = group.name.as_ref().map_or("", |name| &name.text);
            let runs = views
                .entry(block)
                .or_default()
                .entry(placed.scope)
                .or_default();
            for member in &group.members {
                add_member(
                    program,
                    runs,
                    placed.scope,
                    member,
                    placed.at(member.name.span),
                );
            }
        }
    }
    let mut diagnostics = Vec::new();
    for (block, views) in views {
        // Views may stop early, so each is held against the one that goes furthest.
        let Some(longest) = views
            .values()
            .max_by_key(|runs| (runs.len(), runs.last().map(|run| run.bytes)))
        else {
            continue;
        };
        for (here, there) in views
            .values()
            .filter_map(|runs| first_mismatch(runs, longest))
        {
            let message = format!(
                "common block /{block}/ is laid out differently at {}",
                program.describe(there.location)
            );
            diagnostics.push(program.diagnostic(&COMMON_MISMATCH, here.location, message));
        }
    }
    diagnostics
}

fn add_member(
    program: &Program<'_>,
    runs: &mut Vec<Run>,
    scope: ScopeId,
    member: &Entity,
    location: Location,
) {
    let Some(symbol) = program.lookup(scope, &member.name.text) else {
        return;
    };
    let ty = program.type_of(symbol);
    let (alignment, parts) = match ty {
        Type::Complex(kind) => (Some(kind), 2),
        Type::Logical => (program.kind(Type::INTEGER), 1),
        other => (program.kind(other), 1),
    };
    let bytes = alignment
        .zip(program.element_count(symbol))
        .map(|(size, count)| count.saturating_mul(usize::from(size) * parts));
    let (is_ported, alignment) = (program.holds_ported(ty), alignment.map_or(0, usize::from));
    match runs.last_mut() {
        Some(last) if last.is_ported == is_ported && last.alignment == alignment => {
            last.bytes = last.bytes.zip(bytes).map(|(a, b)| a.saturating_add(b));
        }
        _ => runs.push(Run {
            is_ported,
            alignment,
            bytes,
            location,
        }),
    }
}

/// Where two views stop agreeing, if a ported real is there, before it or behind it.
fn first_mismatch<'r>(view: &'r [Run], longest: &'r [Run]) -> Option<(&'r Run, &'r Run)> {
    let differs = |&(index, (here, there)): &(usize, (&Run, &Run))| {
        let ends_early = index + 1 == view.len() && here.bytes <= there.bytes;
        here.is_ported != there.is_ported
            || here.alignment != there.alignment
            || (here.bytes != there.bytes && !ends_early)
    };
    let (_, pair) = view.iter().zip(longest).enumerate().find(differs)?;
    view.iter()
        .chain(longest)
        .any(|run| run.is_ported)
        .then_some(pair)
}
