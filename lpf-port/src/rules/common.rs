//! Checks that all units still agree on the layout of each common block.

use crate::diagnostic::{Diagnostic, code};
use crate::model::{Location, Program, SymbolId, Type};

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
    let mut diagnostics = Vec::new();
    for (block, units) in program.common_blocks() {
        let views: Vec<_> = units
            .values()
            .map(|members| runs_of(program, members))
            .collect();
        // Views may stop early, so each is held against the one that goes furthest.
        let Some(longest) = views
            .iter()
            .max_by_key(|runs| (runs.len(), runs.last().map(|run| run.bytes)))
        else {
            continue;
        };
        for (here, there) in views
            .iter()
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

fn runs_of(program: &Program<'_>, members: &[(SymbolId, Location)]) -> Vec<Run> {
    let mut runs = Vec::new();
    for &(symbol, location) in members {
        add_member(program, &mut runs, symbol, location);
    }
    runs
}

fn add_member(program: &Program<'_>, runs: &mut Vec<Run>, symbol: SymbolId, location: Location) {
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
