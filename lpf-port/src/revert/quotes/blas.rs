//! A quote may declare a routine of BLAS, and so does the mechanical pass. Only one of them can.

use std::ops::Range;

use super::draft::Draft;
use super::quote::Quote;
use crate::precision::Precision;
use crate::revert::sheet::{Sheet, is_in_name, unit_around};
use crate::syntax::StatementKind as Kind;

/// The runtime's name for a routine of the reference BLAS, whatever its precision.
fn routine(name: &str) -> Option<&'static str> {
    let precisions = [Precision::Real32, Precision::Real64];
    Some(
        precisions
            .into_iter()
            .find_map(|from| from.blas_routine(name))?
            .name,
    )
}

pub fn is_blas(name: &str) -> bool {
    routine(name).is_some()
}

/// The routines that a quote declares.
pub fn routines(quote: &Quote) -> Vec<&'static str> {
    match quote.kind() {
        Some(Kind::Procedure(header)) => routine(&header.name.text).into_iter().collect(),
        _ => quote.entities().filter_map(routine).collect(),
    }
}

/// The lines with which the mechanical pass declares one routine.
pub struct Declaration {
    routine: &'static str,
    pub lines: Range<usize>,
}

/// The declarations in the mechanical pass's output that the port did not have.
pub fn declarations(sheet: &Sheet, port: &Sheet) -> Vec<Declaration> {
    let declaration = |(line, code): (usize, &String)| {
        let (name, lines) = if code == "interface" {
            let header = sheet.code(line + 1).strip_prefix("pure")?;
            let name = header
                .split_once("function")
                .or(header.split_once("subroutine"))?
                .1;
            let end = (line..sheet.codes.len()).find(|&end| sheet.code(end) == "endinterface")?;
            (name.split(|c| !is_in_name(c)).next()?, line..end + 1)
        } else {
            (code.split_once("external::")?.1, line..line + 1)
        };
        let routine = routine(name)?;
        let own = sheet.code(line + usize::from(lines.len() > 1));
        (!port.codes.iter().any(|old| old == own)).then_some(Declaration { routine, lines })
    };
    sheet
        .codes
        .iter()
        .enumerate()
        .filter_map(declaration)
        .collect()
}

/// The lines that must go if a quote of file `own` comes back, or nothing if it cannot: a module
/// or an included file hands its declarations on, and an interface says more than EXTERNAL.
pub fn displaced(drafts: &[Draft], own: usize, quote: &Quote) -> Option<Vec<usize>> {
    let (routines, draft) = (routines(quote), &drafts[own]);
    let repeats = |it: &&Declaration| routines.contains(&it.routine);
    let repeats_in = |other: &Draft| other.declarations.iter().any(|it| repeats(&it));
    if routines.is_empty() || !drafts.iter().any(repeats_in) {
        return Some(Vec::new());
    }
    let sheet = draft.sheet.as_ref()?;
    let units = sheet.units();
    let unit = unit_around(&units, sheet.line_below(quote.rows_in(sheet).start));
    let has_header = units[..units.len() - 1].contains(&unit);
    let is_within = |it: &&Declaration| {
        unit.contains(&it.lines.start)
            && (has_header || unit_around(&units, it.lines.start) == unit)
    };
    let (within, beyond): (Vec<_>, Vec<_>) = draft
        .declarations
        .iter()
        .filter(repeats)
        .partition(is_within);
    let is_shared = draft.is_included
        || matches!(
            sheet.statement(unit.start).map(|it| it.kind),
            Some(Kind::Module(_))
        );
    let mut others = drafts
        .iter()
        .enumerate()
        .filter(|&(other, _)| other != own)
        .map(|it| it.1);
    let clashes = is_shared && !beyond.is_empty()
        || others.any(|other| (is_shared || other.is_included) && repeats_in(other));
    let is_interface = matches!(
        quote.kind(),
        Some(Kind::Procedure(_) | Kind::ProcedureDeclaration { .. })
    );
    let says_more = !is_interface && within.iter().any(|it| it.lines.len() > 1);
    (!clashes && !says_more).then(|| within.into_iter().flat_map(|it| it.lines.clone()).collect())
}
