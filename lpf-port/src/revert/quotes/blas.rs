//! A quote may declare a routine of BLAS, and so does the mechanical pass. Only one of them can.

use std::cell::LazyCell;
use std::ops::Range;

use super::draft::Draft;
use super::quote::Quote;
use crate::precision::Precision;
use crate::revert::sheet::{Sheet, is_in_name, unit_around};
use crate::syntax::{Statement, StatementKind as Kind};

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
    lines: Range<usize>,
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

/// What a quote's declaration does to one of the mechanical pass.
enum Effect {
    None,
    Replaces,
    /// It may reach the other's unit, or may not.
    Clashes,
}

/// The unit in which a quote stands.
struct Home<'a> {
    draft: &'a Draft,
    lines: Range<usize>,
    has_header: bool,
    /// Its name if it is a module, and whether it hides none of its names.
    module: Option<(&'a str, bool)>,
}

impl<'a> Home<'a> {
    fn of(draft: &'a Draft, quote: &Quote) -> Option<Self> {
        let sheet = draft.sheet.as_ref()?;
        let units = sheet.units();
        let lines = unit_around(&units, sheet.line_below(quote.rows_in(sheet).start));
        let has_header = units[..units.len() - 1].contains(&lines);
        let is_open = || {
            !lines
                .clone()
                .any(|line| sheet.code(line).contains("private"))
        };
        let module = match sheet
            .statements()
            .get(lines.start)?
            .as_ref()
            .map(|it| &it.kind)
        {
            Some(Kind::Module(name)) if has_header => Some((name.text.as_str(), is_open())),
            _ => None,
        };
        Some(Self {
            draft,
            lines,
            has_header,
            module,
        })
    }

    fn effect(&self, draft: &Draft, line: usize) -> Effect {
        let is_own = std::ptr::eq(draft, self.draft);
        let Some(sheet) = draft
            .sheet
            .as_ref()
            .filter(|_| is_own || self.module.is_some())
        else {
            let is_spliced = draft.is_included || self.draft.is_included;
            return if is_spliced {
                Effect::Clashes
            } else {
                Effect::None
            };
        };
        let unit = unit_around(&sheet.units(), line);
        if is_own && (unit == self.lines || self.has_header && self.lines.contains(&line)) {
            return Effect::Replaces;
        }
        let Some((name, is_open)) = self.module else {
            return Effect::None;
        };
        // The mechanical pass has taken the routine out of every ONLY list.
        let used = |statement: &'_ Statement| match &statement.kind {
            Kind::Use {
                module,
                only: false,
                ..
            } if !module.text.starts_with("iso_") => Some(module.text == name),
            _ => None,
        };
        let heading = sheet.statements()[unit.start..line].iter().flatten();
        match heading.filter_map(used).max() {
            _ if draft.is_included => Effect::Clashes,
            None => Effect::None,
            Some(true) if is_open => Effect::Replaces,
            Some(_) => Effect::Clashes,
        }
    }
}

/// The lines, each with its file, that must go if a quote of file `own` comes back. Nothing if it
/// cannot, as where an interface says more than its EXTERNAL would.
pub fn displaced(drafts: &[Draft], own: usize, quote: &Quote) -> Option<Vec<(usize, usize)>> {
    let (routines, mut lines) = (routines(quote), Vec::new());
    if routines.is_empty() {
        return Some(lines);
    }
    let home = LazyCell::new(|| Home::of(&drafts[own], quote));
    let is_interface = matches!(
        quote.kind(),
        Some(Kind::Procedure(_) | Kind::ProcedureDeclaration { .. })
    );
    for (file, draft) in drafts.iter().enumerate() {
        for declaration in draft
            .declarations
            .iter()
            .filter(|it| routines.contains(&it.routine))
        {
            match home.as_ref()?.effect(draft, declaration.lines.start) {
                Effect::None => {}
                Effect::Replaces if is_interface || declaration.lines.len() == 1 => {
                    lines.extend(declaration.lines.clone().map(|line| (file, line)))
                }
                Effect::Replaces | Effect::Clashes => return None,
            }
        }
    }
    Some(lines)
}
