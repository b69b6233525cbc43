//! Tells what a library's file defines without parsing it, so that its errors do not matter.

use std::ops::Range;

use crate::source::{Form, LineKind, SourceFile};
use crate::syntax::split_word;

/// What a program needs from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Need {
    Procedure(String),
    Module(String),
    /// All submodules of this module.
    Submodules(String),
}

/// A program unit.
pub struct Definition {
    pub meets: Vec<Need>,
    /// Its lines, with the comments above it.
    pub rows: Range<usize>,
    /// Nothing calls a BLOCK DATA, so it goes wherever its file goes.
    pub is_block_data: bool,
}

const PREFIXES: [&str; 17] = [
    "recursive",
    "non_recursive",
    "pure",
    "impure",
    "elemental",
    "simple",
    "module",
    "real",
    "integer",
    "doubleprecision",
    "doublecomplex",
    "complex",
    "logical",
    "character",
    "type",
    "class",
    "byte",
];

fn squeezed(text: impl Iterator<Item = u8>) -> String {
    text.filter(u8::is_ascii_graphic)
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

/// The names that a file may define: all that it does, and a few more. Quick on any text.
pub fn candidates(bytes: &[u8], form: Option<Form>) -> Vec<String> {
    let mut names = Vec::new();
    let mut awaits_name = false;
    for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
        let is_fixed = form == Some(Form::Fixed);
        let is_comment = matches!(line.first(), Some(b'*' | b'c' | b'C')) && is_fixed;
        if is_comment || matches!(line.trim_ascii_start().first(), None | Some(b'!')) {
            continue;
        }
        let text = squeezed(line.iter().copied());
        let mut add = |rest: &str| {
            let name = split_word(rest.trim_start_matches(['(', '&'])).0;
            names.push(name.to_owned());
            name.is_empty()
        };
        if awaits_name {
            add(text.get(usize::from(is_fixed)..).unwrap_or_default());
        }
        awaits_name = false;
        for keyword in ["subroutine", "function", "entry", "module", "blockdata"] {
            if text.contains(keyword) {
                awaits_name |= text.split_once(keyword).is_some_and(|(_, rest)| add(rest));
            }
        }
    }
    names.sort();
    names.dedup();
    names
}

/// What follows the parentheses or the `*n` that `text` may begin with.
fn after_selector(text: &str) -> &str {
    let text = text.trim_start_matches(|c: char| c == '*' || c.is_ascii_digit());
    let mut depth = 0;
    let closes = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    match text.starts_with('(').then(|| text.find(closes)).flatten() {
        Some(end) => &text[end + 1..],
        None => text,
    }
}

fn procedure_name(mut text: &str) -> Option<&str> {
    loop {
        if let Some(rest) = text
            .strip_prefix("subroutine")
            .or(text.strip_prefix("function"))
        {
            return Some(split_word(rest).0);
        }
        text = after_selector(
            PREFIXES
                .iter()
                .find_map(|prefix| text.strip_prefix(prefix))?,
        );
    }
}

fn ends_unit(text: &str) -> bool {
    let units = [
        "subroutine",
        "function",
        "module",
        "submodule",
        "program",
        "blockdata",
        "procedure",
    ];
    let rest = text.strip_prefix("end").filter(|rest| !rest.contains('='));
    rest.is_some_and(|rest| rest.is_empty() || units.iter().any(|unit| rest.starts_with(unit)))
}

fn begun_by(header: &str) -> Option<Need> {
    let name = |rest: &str| split_word(rest).0.to_owned();
    if let Some(rest) = header.strip_prefix("submodule(") {
        Some(Need::Submodules(name(rest)))
    } else if let Some(rest) = header.strip_prefix("module") {
        Some(Need::Module(name(rest)))
    } else {
        header
            .strip_prefix("blockdata")
            .or(procedure_name(header))
            .map(|rest| Need::Procedure(name(rest)))
    }
}

/// Where the statements of a unit stand.
#[derive(Clone, Copy, Default)]
struct Level {
    interfaces: usize,
    after_contains: bool,
}

pub fn definitions(source: &SourceFile) -> Vec<Definition> {
    let mut found: Vec<Definition> = Vec::new();
    let mut open: Vec<Level> = Vec::new();
    let statements = source
        .lines()
        .iter()
        .filter(|line| line.kind == LineKind::Statement);
    for line in statements {
        let text = squeezed(source.text(line.span).bytes());
        let is_assignment = || after_selector(split_word(&text).1).starts_with(['=', '%']);
        let begins_procedure = || procedure_name(&text).is_some() && !is_assignment();
        let depth = open.len();
        if depth == 0 {
            let start = found
                .last()
                .map_or_else(|| source.excerpt(line.span).line - 1, |last| last.rows.end);
            let meets = begun_by(&text).into_iter().collect();
            found.push(Definition {
                meets,
                rows: start..start,
                is_block_data: text.starts_with("blockdata"),
            });
            open.push(Level::default());
        }
        let (Some(level), Some(unit)) = (open.last_mut(), found.last_mut()) else {
            continue;
        };
        if ends_unit(&text) {
            open.pop();
            let excerpt = source.excerpt(line.span);
            unit.rows.end = excerpt.line + excerpt.text.matches('\n').count();
        } else if depth == 0 || is_assignment() {
        } else if text.starts_with("interface") || text.starts_with("abstractinterface") {
            level.interfaces += 1;
        } else if text.starts_with("endinterface") {
            level.interfaces = level.interfaces.saturating_sub(1);
        } else if text == "contains" || text.starts_with("endtype") {
            level.after_contains = text == "contains";
        } else if text.starts_with("moduleprocedure") {
            if level.interfaces == 0 {
                open.push(Level::default());
            }
        } else if level.interfaces > 0 || level.after_contains {
            if begins_procedure() {
                open.push(Level::default());
            }
        } else if let Some(rest) = text.strip_prefix("entry").filter(|_| depth == 1) {
            unit.meets.push(Need::Procedure(split_word(rest).0.into()));
        } else if depth == 1 && text.starts_with("subroutine") {
            // Another branch's header for the same body.
            unit.meets.extend(begun_by(&text));
        }
    }
    found
}
