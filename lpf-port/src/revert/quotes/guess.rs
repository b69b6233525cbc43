//! The options that a port was made with, as far as its text shows them.

use std::collections::HashSet;

use rayon::prelude::*;

use super::draft::{Draft, Quoted};
use crate::options::{Io, Names, Options};
use crate::revert::sheet::{Sheet, is_in_name};
use crate::rules::stem_in;

/// The names in a sheet, but for those that it imports from the runtime.
fn words(sheet: Option<&Sheet>) -> HashSet<String> {
    let Some(sheet) = sheet else {
        return HashSet::new();
    };
    let lines = sheet
        .source
        .lines()
        .iter()
        .zip(&sheet.codes)
        .filter(|(_, code)| !code.starts_with("uselpf_"));
    let words = lines
        .flat_map(|(line, _)| sheet.source.text(line.span).split(['\'', '"']).step_by(2))
        .flat_map(|code| code.split(|c| !is_in_name(c)));
    let distinct: HashSet<_> = words.filter(|word| word.len() > 2).collect();
    distinct.into_iter().map(str::to_ascii_lowercase).collect()
}

/// What became of the prefixes that the drafts have again.
pub fn names(files: &[Quoted], drafts: &[Draft], options: &Options) -> Names {
    let typed = options.target.type_name().to_lowercase();
    let styles = |(file, draft): (&Quoted, &Draft)| {
        let (port, native) = (words(file.sheet.as_ref()), words(draft.sheet.as_ref()));
        let style = |name: &String| {
            let stem = stem_in(options.from, &options.prefixes, name)?;
            match port.contains(name) {
                true => Some(Names::Keep),
                false if port.contains(&format!("{typed}_{stem}")) => Some(Names::Typed),
                false => port.contains(&stem).then_some(Names::Strip),
            }
        };
        native.iter().filter_map(style).collect::<Vec<_>>()
    };
    let shown = |style: &Names| {
        files
            .par_iter()
            .zip(drafts)
            .any(|pair| styles(pair).contains(style))
    };
    // Where names are stripped, some are typed all the same, and native routines keep theirs.
    [Names::Strip, Names::Typed, Names::Keep]
        .into_iter()
        .find(shown)
        .unwrap_or_default()
}

pub fn io(files: &[Quoted]) -> Io {
    let mut codes = files
        .iter()
        .flat_map(|file| &file.sheet)
        .flat_map(|sheet| &sheet.codes);
    match codes.any(|code| code.starts_with("uselpf_") && code.contains("write(formatted)")) {
        true => Io::Dt,
        false => Io::Cast,
    }
}
