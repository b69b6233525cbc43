//! A port with its quotes, and the mechanical pass's output for it, in which they are restored.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use rayon::prelude::*;

use super::blas::{self, Declaration};
use super::group::{Finder, Group};
use super::leftovers::{Sweeper, passed_intrinsic};
use super::quote::{self, Quote, Reader};
use super::splice::Splice;
use super::structure::{self, Place};
use super::{QuoteId, Verdict, Verdicts, marker};
use crate::edit::{self, Edit, Layout};
use crate::options::Options;
use crate::port::{Origin, Port, PortedFile};
use crate::revert::sheet::{Sheet, generated_names};
use crate::source::{Form, Rows};

/// One file of the port.
pub struct Quoted {
    pub path: PathBuf,
    pub form: Form,
    /// Nothing if it cannot be read by itself.
    pub sheet: Option<Sheet>,
    pub quotes: Vec<Quote>,
    pub places: Vec<Place>,
    /// The pairs of its quotes that can only come back together.
    pub ties: Vec<(usize, usize)>,
    pub groups: Vec<Option<Group>>,
}

impl Quoted {
    pub fn read(file: &PortedFile, options: &Options) -> Self {
        let sheet = Sheet::read(&file.path, &file.original, file.form, options);
        let quotes = sheet
            .as_ref()
            .map_or(Vec::new(), |sheet| quote::read(sheet, options));
        let (places, ties) = sheet
            .as_ref()
            .map(|sheet| structure::survey(sheet, &quotes))
            .unwrap_or_default();
        let mut quoted = Self {
            path: file.path.clone(),
            form: file.form,
            sheet,
            quotes,
            places,
            ties,
            groups: Vec::new(),
        };
        quoted.groups = quoted.groups_in(quoted.sheet.as_ref(), options);
        quoted
    }

    /// The groups in a sheet that has all of the port's quotes.
    fn groups_in(&self, sheet: Option<&Sheet>, options: &Options) -> Vec<Option<Group>> {
        let count = self.quotes.last().map_or(0, |last| last.comments.end);
        let sheet = sheet.filter(|sheet| sheet.quote_rows.len() == count);
        let group = |(quote, &place): (&Quote, &Place)| {
            let (sheet, row) = sheet.map(|sheet| (sheet, quote.rows_in(sheet).end - 1))?;
            Finder {
                sheet,
                options,
                quote,
                place,
                row,
            }
            .group()
        };
        self.quotes.iter().zip(&self.places).map(group).collect()
    }
}

/// What the mechanical pass has made of one file.
pub struct Draft {
    bytes: Vec<u8>,
    pub sheet: Option<Sheet>,
    pub groups: Vec<Option<Group>>,
    pub declarations: Vec<Declaration>,
    pub is_included: bool,
}

impl Draft {
    /// One for each of the files.
    pub fn all(files: &[Quoted], port: &Port, options: &Options) -> Vec<Self> {
        let outputs: HashMap<_, _> = port.files.iter().map(|file| (&file.path, file)).collect();
        let draft = |quoted: &Quoted| {
            let file = outputs.get(&quoted.path);
            let sheet =
                file.and_then(|file| Sheet::read(&file.path, &file.ported, file.form, options));
            let pair = sheet.as_ref().zip(quoted.sheet.as_ref());
            Self {
                bytes: file.map_or(Vec::new(), |file| file.ported.clone()),
                groups: quoted.groups_in(sheet.as_ref(), options),
                declarations: pair
                    .map_or(Vec::new(), |(sheet, port)| blas::declarations(sheet, port)),
                is_included: file.is_some_and(|file| file.origin == Origin::Include),
                sheet,
            }
        };
        files.par_iter().map(draft).collect()
    }
}

/// One way of putting the quotes back.
pub struct Restorer<'a> {
    pub files: &'a [Quoted],
    pub drafts: &'a [Draft],
    pub verdicts: &'a Verdicts,
    /// Those of the mechanical pass.
    pub options: &'a Options,
    /// The rows of the quotes that do not come back as they stand.
    pub respelled: &'a HashMap<QuoteId, Vec<String>>,
    /// Whether the kind is the one that the original had.
    pub is_original: bool,
    /// Whether each statement that comes back gets a comment that tells which it is.
    pub marks: bool,
}

impl Restorer<'_> {
    /// The text of each file.
    pub fn texts(&self) -> Vec<Vec<u8>> {
        let displaced = |(file, index): QuoteId| {
            blas::displaced(self.drafts, file, &self.files[file].quotes[index])
        };
        let restored = self.verdicts.restored().into_par_iter();
        let displaced: BTreeSet<_> = restored.filter_map(displaced).flatten().collect();
        let spliced: Vec<_> = (0..self.files.len())
            .into_par_iter()
            .map(|file| self.spliced(file, &displaced))
            .collect();
        let mut freed: HashSet<_> = spliced.iter().flat_map(|it| it.1.clone()).collect();
        if freed.is_empty() {
            return spliced.into_iter().map(|it| it.0).collect();
        }
        let names: Vec<_> = spliced.par_iter().map(|it| names_in(&it.0)).collect();
        // An included file and its includer may each need what the other declares.
        let on_side = |is_included| {
            let files = names
                .iter()
                .zip(self.drafts)
                .filter(move |it| it.1.is_included == is_included);
            files.flat_map(|it| it.0).collect::<HashSet<_>>()
        };
        let (inner, outer) = (on_side(true), on_side(false));
        freed.retain(|name| !(inner.contains(name) && outer.contains(name)));
        let swept = |((file, (bytes, _)), names): ((&Quoted, (Vec<u8>, _)), &HashSet<String>)| {
            let sheet = (!names.is_disjoint(&freed))
                .then(|| Sheet::read(&file.path, &bytes, file.form, self.options))
                .flatten();
            let swept = sheet.and_then(|sheet| {
                sheet.edited(
                    &Sweeper::edits(&sheet, &freed, self.is_original),
                    self.options,
                )
            });
            swept.unwrap_or(bytes)
        };
        self.files
            .par_iter()
            .zip(spliced)
            .zip(&names)
            .map(swept)
            .collect()
    }

    /// A file with its quotes in place, and the generated names that it may need no more.
    fn spliced(&self, file: usize, displaced: &BTreeSet<(usize, usize)>) -> (Vec<u8>, Vec<String>) {
        let draft = &self.drafts[file];
        let Some(sheet) = &draft.sheet else {
            return (draft.bytes.clone(), Vec::new());
        };
        let wrappers = sheet
            .codes
            .iter()
            .filter(|code| code.starts_with("purefunctionlpf_"))
            .flat_map(|code| generated_names(code).take(1));
        let mut freed: Vec<_> = wrappers
            .filter(|name| passed_intrinsic(name).is_some())
            .collect();
        let mut splice = Splice::new(sheet);
        for &(_, line) in displaced.range((file, 0)..(file + 1, 0)) {
            splice.remove_line(line);
        }
        for (index, quote) in self.files[file].quotes.iter().enumerate() {
            let id = (file, index);
            match (&self.verdicts[id], self.group(id)) {
                (Verdict::Restored { .. }, Some(group)) => {
                    freed.extend(
                        group
                            .lines
                            .iter()
                            .flat_map(|&line| generated_names(sheet.code(line))),
                    );
                    let rows = self
                        .respelled
                        .get(&id)
                        .cloned()
                        .unwrap_or_else(|| splice.rows_of(quote, &group));
                    splice.restore(quote, &group, rows, self.marks.then(|| marker(id)));
                }
                (Verdict::Spent, _) if quote.comments.end <= sheet.quote_rows.len() => {
                    splice.remove_quote(quote)
                }
                _ => {}
            }
        }
        let bytes = splice.finish().unwrap_or_else(|| draft.bytes.clone());
        (bytes, freed.into_iter().map(str::to_owned).collect())
    }

    fn group(&self, id: QuoteId) -> Option<Group> {
        let group = self.drafts[id.0].groups[id.1].as_ref()?;
        Some(match self.verdicts[id] {
            Verdict::Restored { spared } => group.sparing(spared),
            _ => group.clone(),
        })
    }

    /// The rows of a quote after edits that were made for this logical text, from offset zero.
    pub fn edited(&self, id: QuoteId, text: &str, edits: &[Edit]) -> Option<Vec<String>> {
        let sheet = self.drafts[id.0].sheet.as_ref()?;
        let rows = Splice::new(sheet).rows_of(&self.files[id.0].quotes[id.1], &self.group(id)?);
        let source = Reader::new(sheet, self.options).source(&rows)?;
        // A macro makes the two differ.
        (source.text(source.lines().first()?.span) == text).then_some(())?;
        let rows = Rows::decode(&edit::apply(&source, edits, &Layout::default()).ok()?)?;
        Some(
            (0..rows.count())
                .map(|row| rows.get(row).to_owned())
                .collect(),
        )
    }
}

/// The generated names in a file's text.
fn names_in(bytes: &[u8]) -> HashSet<String> {
    let text: String = bytes
        .iter()
        .filter(|&&byte| byte != 0)
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect();
    generated_names(&text).map(str::to_owned).collect()
}
