//! Takes back the preprocessor lines with which a port guards itself, and its `#include` lines.

use std::collections::{HashMap, HashSet};

use super::sheet::{quoted, squeezed};
use crate::port::{Origin, PortedFile};
use crate::project::NOT_PORTED;
use crate::source::fixed::{MARGIN, STANDARD_LIMIT};
use crate::source::{Directive, Form, Rows, extension_asks_for_preprocessor};
use crate::syntax::{Conditional, split_directive};

/// How the lines begin by which a branch could give the code around it other kinds.
const BEARS_ON_KINDS: [&str; 9] = [
    "#define", "#undef", "#include", "include", "use", "implicit", "real", "double", "complex",
];

/// Opens the configurations that a port refused, in a file that has its original precision again.
/// That is right only if they differ in nothing that the kinds outside them depend on, since
/// `real(wp)` has been fixed to the kind that it had.
pub fn open_configurations(file: &mut PortedFile) {
    let Some(rows) = file
        .ported
        .contains(&b'#')
        .then(|| Rows::decode(&file.ported))
        .flatten()
    else {
        return;
    };
    if (0..rows.count()).any(|row| quoted(rows.get(row)).is_some()) {
        return;
    }
    let directives = rows.directives(Some(file.form));
    let (mut open, mut dropped) = (Vec::<Vec<&Directive>>::new(), HashSet::new());
    for directive in &directives {
        match Conditional::of(&directive.text) {
            None => {}
            Some(Conditional::If) => open.push(vec![directive]),
            Some(Conditional::End) => {
                dropped.extend(guards(&rows, &open.pop().unwrap_or_default(), directive))
            }
            Some(_) => open
                .last_mut()
                .into_iter()
                .for_each(|heads| heads.push(directive)),
        }
    }
    let kept = |row| (!dropped.contains(&row)).then(|| rows.get(row).to_owned());
    if let Some(bytes) = (!dropped.is_empty()).then(|| rows.rewrite(kept)).flatten() {
        file.ported = bytes;
    }
}

/// The rows that a port added to one conditional, if they can go.
fn guards(rows: &Rows, heads: &[&Directive], end: &Directive) -> Vec<usize> {
    let (Some(first), Some(last)) = (heads.first(), heads.last()) else {
        return Vec::new();
    };
    let bears_on_kinds = |row| {
        let code = squeezed(rows.get(row));
        ["parameter", "kind", "dble", "d0"]
            .iter()
            .any(|word| code.contains(word))
            || BEARS_ON_KINDS.iter().any(|start| code.starts_with(start))
    };
    let mut refusals: Vec<_> = heads
        .iter()
        .map(|head| head.rows.end)
        .filter(|&row| rows.get(row) == NOT_PORTED)
        .collect();
    if (first.rows.end..end.rows.start).any(bears_on_kinds) {
        return Vec::new();
    }
    if refusals.last() == Some(&last.rows.end) && last.rows.end + 1 == end.rows.start {
        let pinned = last
            .text
            .strip_prefix("#if !defined(")
            .and_then(|test| test.rsplit_once(" != "));
        match pinned {
            // The macro may have been a kind.
            Some((_, "4" | "8" | "6" | "15")) => return Vec::new(),
            Some(_) if heads.len() == 1 => refusals.extend([last.rows.start, end.rows.start]),
            _ if last.text == "#else" => refusals.push(last.rows.start),
            _ => {}
        }
    }
    refusals
}

/// The file's `#include` lines as INCLUDE lines, if it has no other use for the preprocessor.
fn without_preprocessor(file: &PortedFile) -> Option<Vec<u8>> {
    (!extension_asks_for_preprocessor(&file.path)).then_some(())?;
    let rows = Rows::decode(&file.ported)?;
    let mut lines = HashMap::new();
    for directive in rows.directives(Some(file.form)) {
        let ("include", operand) = split_directive(&directive.text) else {
            return None;
        };
        let name = operand
            .trim()
            .strip_prefix('"')?
            .strip_suffix('"')
            .filter(|name| !name.contains('\''))?;
        // The line takes after the nearest statement above it.
        let is_code = |row: &&str| {
            row.starts_with([' ', '\t'])
                && row
                    .trim_start()
                    .starts_with(|c: char| c.is_ascii_alphabetic())
        };
        let mut near = (0..directive.rows.start)
            .rev()
            .chain(directive.rows.end..rows.count())
            .map(|row| rows.get(row));
        let is_indented = |row: &&str| {
            is_code(row)
                && (file.form == Form::Free
                    || !row.trim_start().is_empty()
                        && row.len() - row.trim_start().len() != MARGIN - 1)
        };
        let model = near
            .find(is_indented)
            .unwrap_or(if file.form == Form::Fixed {
                "      A"
            } else {
                "a"
            });
        let (indent, code) = model.split_at(model.len() - model.trim_start().len());
        let keyword = if code.starts_with(|c: char| c.is_ascii_uppercase()) {
            "INCLUDE"
        } else {
            "include"
        };
        let line = format!("{indent}{keyword} '{name}'");
        (directive.rows.len() == 1 && (file.form == Form::Free || line.len() <= STANDARD_LIMIT))
            .then_some(())?;
        lines.insert(directive.rows.start, line);
    }
    rows.rewrite(|row| {
        lines
            .remove(&row)
            .or_else(|| Some(rows.get(row).to_owned()))
    })
}

/// Gives a generic port its INCLUDE lines back. A compiler does not preprocess what they bring,
/// so a source and all that it includes must do without the preprocessor together.
pub fn restore_includes(files: &mut [PortedFile]) {
    let is_involved =
        |file: &PortedFile| file.origin == Origin::Include || !file.includes.is_empty();
    let mut plain: Vec<_> = files
        .iter()
        .map(|file| {
            is_involved(file)
                .then(|| without_preprocessor(file))
                .flatten()
        })
        .collect();
    let family = |source: usize| {
        let includes = &files[source].includes;
        let is_member = |&other: &usize| {
            other == source || includes.iter().any(|it| it.file == files[other].path)
        };
        (0..files.len()).filter(is_member).collect::<Vec<_>>()
    };
    let families: Vec<_> = (0..files.len())
        .filter(|&file| !files[file].includes.is_empty())
        .map(family)
        .collect();
    let is_mixed = |family: &&Vec<usize>, plain: &[Option<Vec<u8>>]| {
        family
            .iter()
            .any(|&file| plain[file].is_some() != plain[family[0]].is_some())
    };
    while let Some(family) = families.iter().find(|family| is_mixed(family, &plain)) {
        family.iter().for_each(|&file| plain[file] = None);
    }
    for (file, bytes) in files.iter_mut().zip(plain) {
        if let Some(bytes) = bytes {
            (file.ported, file.is_preprocessed) = (bytes, false);
        }
    }
}
