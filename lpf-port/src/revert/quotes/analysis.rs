//! Tells the true quotes from the stale ones.
//!
//! The mechanical pass gives the port its original precision, all quotes are put back, and the
//! result is ported again. A quote is true if that gives the code which stands below it. Those that
//! are not are taken out and the rest is tried anew, since one constant leans on another.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::draft::{Draft, Quoted, Restorer};
use super::group::Finder;
use super::trial::{self, Goal, Trial};
use super::{QuoteId, Verdict, Verdicts, guess, marked, stale};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::port::{Input, Port};
use crate::revert::sheet::{Sheet, quoted};
use crate::syntax::StatementKind as Kind;

/// After so many rounds a quote is blamed even if it names another that is in doubt.
const PATIENT_ROUNDS: usize = 6;

/// The quotes of a port, judged under one guess at its options.
pub struct Analysis {
    /// The options of the port, which keep native what is native in it.
    pub options: Options,
    /// Those of the mechanical pass that wrote the drafts.
    pub(super) back: Options,
    pub(super) drafts: Vec<Draft>,
    pub(super) verdicts: Verdicts,
    /// The last one, which found no fault.
    pub(super) trial: Trial,
    /// The quotes of statements that the port guards against a narrow format.
    pub(super) guarded: HashSet<QuoteId>,
    /// For each file, whether the new port has the same statements.
    pub(super) reproduced: Vec<bool>,
}

/// What one trial shows of one file.
#[derive(Default)]
struct Findings {
    /// Each with what there is to say about its bits.
    mismatches: Vec<(usize, Option<String>)>,
    is_reproduced: bool,
}

impl Analysis {
    /// `mechanical` is the pass that `back` describes, to the precision `options.from`.
    pub(super) fn of(
        files: &[Quoted],
        mechanical: &Port,
        back: Options,
        mut options: Options,
        goal: Option<Goal<'_>>,
    ) -> Self {
        let drafts = Draft::all(files, mechanical, &back);
        options.natives = mechanical.natives.clone();
        options.names = guess::names(files, &drafts, &options);
        options.io = guess::io(files);
        let mut analysis = Self {
            verdicts: Verdicts::new(files, &drafts),
            options,
            back,
            drafts,
            trial: Trial::default(),
            guarded: HashSet::new(),
            reproduced: vec![false; files.len()],
        };
        let mut left_out = HashSet::new();
        for round in 0.. {
            if analysis.round(files, goal, &mut left_out, round < PATIENT_ROUNDS) {
                break;
            }
        }
        analysis
    }

    /// The source in its original precision, with the true quotes in place.
    pub(super) fn native(&self, files: &[Quoted], marks: bool) -> Vec<Input> {
        let restorer = Restorer {
            files,
            drafts: &self.drafts,
            verdicts: &self.verdicts,
            options: &self.back,
            respelled: &HashMap::new(),
            is_original: true,
            marks,
        };
        let input = |(file, bytes): (&Quoted, _)| Input {
            path: file.path.clone(),
            bytes,
        };
        files.iter().zip(restorer.texts()).map(input).collect()
    }

    /// One trial. Says whether it was the last; otherwise it has taken out a quote or a file.
    fn round(
        &mut self,
        files: &[Quoted],
        goal: Option<Goal<'_>>,
        left_out: &mut HashSet<usize>,
        is_patient: bool,
    ) -> bool {
        let native = self.native(files, true);
        let inputs: Vec<_> = (0..files.len())
            .filter(|file| !left_out.contains(file))
            .map(|file| native[file].clone())
            .collect();
        let before = self.verdicts.clone();
        match trial::run(&inputs, &self.options, goal) {
            Ok(trial) => {
                self.trial = trial;
                self.judge(files, &native, is_patient);
                self.verdicts.settle();
                self.verdicts == before
            }
            Err(errors) => {
                let count = left_out.len();
                self.blame_for_errors(files, &native, &errors, left_out);
                if self.verdicts == before && left_out.len() == count {
                    left_out.extend(0..files.len());
                    self.verdicts
                        .restored()
                        .into_iter()
                        .for_each(|id| self.verdicts[id] = Verdict::Stale(None));
                    return true;
                }
                self.verdicts.settle();
                false
            }
        }
    }

    /// The quote whose statement a diagnostic of the trial is about.
    fn quotes_at<'d>(
        &self,
        files: &[Quoted],
        native: &[Input],
        diagnostics: impl Iterator<Item = &'d Diagnostic>,
    ) -> Vec<(usize, Option<QuoteId>)> {
        let indices: HashMap<&Path, _> = files
            .iter()
            .enumerate()
            .map(|(index, file)| (file.path.as_path(), index))
            .collect();
        let mut spans: HashMap<usize, Vec<(Range<usize>, QuoteId)>> = HashMap::new();
        let locate = |diagnostic: &Diagnostic| {
            let file = *indices.get(diagnostic.path.as_path())?;
            let spans = spans
                .entry(file)
                .or_insert_with(|| marked_rows(&files[file], &native[file].bytes, &self.options));
            let row = diagnostic.excerpt.as_ref().map(|excerpt| excerpt.line - 1);
            Some((
                file,
                spans
                    .iter()
                    .find(|it| row.is_some_and(|row| it.0.contains(&row)))
                    .map(|it| it.1),
            ))
        };
        diagnostics.filter_map(locate).collect()
    }

    /// After errors that leave no port: the quote at each, else those of its file, else the file.
    fn blame_for_errors(
        &mut self,
        files: &[Quoted],
        native: &[Input],
        errors: &[Diagnostic],
        left_out: &mut HashSet<usize>,
    ) {
        let places = self.quotes_at(files, native, errors.iter().filter(|it| it.is_error()));
        let restored = self.verdicts.restored();
        for &(file, _) in &places {
            let mut culprits: Vec<_> = places
                .iter()
                .filter(|it| it.0 == file)
                .filter_map(|it| it.1)
                .collect();
            if culprits.is_empty() {
                culprits.extend(restored.iter().filter(|id| id.0 == file));
            }
            if culprits.is_empty() {
                left_out.insert(file);
            }
            culprits
                .into_iter()
                .for_each(|id| self.verdicts[id] = Verdict::Stale(None));
        }
    }

    fn judge(&mut self, files: &[Quoted], native: &[Input], is_patient: bool) {
        let findings: Vec<_> = (0..files.len())
            .into_par_iter()
            .map(|file| self.compare(files, file))
            .collect();
        self.reproduced = findings.iter().map(|it| it.is_reproduced).collect();
        let mut doubted = HashMap::new();
        for (file, findings) in findings.into_iter().enumerate() {
            doubted.extend(
                findings
                    .mismatches
                    .into_iter()
                    .map(|(index, bits)| ((file, index), bits)),
            );
        }
        let about = |test: fn(&Diagnostic) -> bool| {
            let diagnostics = self.trial.diagnostics.iter().filter(|it| test(it));
            self.quotes_at(files, native, diagnostics)
                .into_iter()
                .filter_map(|it| it.1)
        };
        let (refused, guarded) = (
            about(Diagnostic::is_error),
            about(crate::rules::is_about_guard),
        );
        self.guarded = guarded.collect();
        for id in refused {
            doubted.entry(id).or_default();
        }
        for (scope, members) in &self.trial.storage {
            self.verdicts.tie(members);
            let is_equivalence = |id: &&QuoteId| {
                matches!(files[id.0].quotes[id.1].kind(), Some(Kind::Equivalence(_)))
            };
            if self.trial.disturbed.contains(scope) {
                doubted.extend(members.iter().filter(is_equivalence).map(|&id| (id, None)));
            }
        }
        for &id in &self.trial.foreign {
            doubted.remove(&id);
            self.verdicts[id] = Verdict::Foreign;
        }
        let leaning = if is_patient {
            leaning(files, &doubted)
        } else {
            HashSet::new()
        };
        let doubtful = |id: QuoteId| {
            self.drafts[id.0].groups[id.1]
                .as_ref()
                .map_or(0, |group| group.doubtful.len())
        };
        for (id, bits) in doubted.into_iter().filter(|it| !leaning.contains(&it.0)) {
            self.verdicts[id] = match self.verdicts[id] {
                Verdict::Restored { spared } if spared < doubtful(id) => {
                    Verdict::Restored { spared: spared + 1 }
                }
                _ => Verdict::Stale(bits),
            };
        }
    }

    /// Holds the new port of one file against the old.
    fn compare(&self, files: &[Quoted], index: usize) -> Findings {
        let (file, draft) = (&files[index], &self.drafts[index]);
        let new = self
            .trial
            .ports
            .get(&file.path)
            .and_then(|bytes| Sheet::read(&file.path, bytes, file.form, &self.options));
        let rows: HashMap<_, _> = new
            .iter()
            .flat_map(|new| {
                (0..new.rows.count()).filter_map(|row| Some((marked(new.rows.get(row))?, row)))
            })
            .collect();
        let mismatch = |own: usize| {
            let (quote, place) = (&file.quotes[own], file.places[own]);
            let Some(((old, sheet), &row)) = file
                .sheet
                .as_ref()
                .zip(new.as_ref())
                .zip(rows.get(&(index, own)))
            else {
                return Some((own, None));
            };
            let finder = Finder {
                sheet,
                options: &self.options,
                quote,
                place,
                row: end_of_quote(sheet, row, quote.rows.len()),
            };
            let expected = finder.group().map(|group| group.tokens(sheet));
            let found = file.groups[own].as_ref().map(|group| group.tokens(old));
            // A function that is not among the inputs stays native, as the draft has it.
            let drafted = || Some(draft.groups[own].as_ref()?.tokens(draft.sheet.as_ref()?));
            if expected.is_some() && (expected == found || expected == drafted()) {
                return None;
            }
            let text = |tokens: Option<Vec<(_, &str)>>| {
                tokens
                    .into_iter()
                    .flatten()
                    .map(|it| it.1)
                    .collect::<Vec<_>>()
                    .join(";")
            };
            Some((
                own,
                stale::changed_bits(&text(found), &text(expected), self.options.target),
            ))
        };
        let restored =
            (0..file.quotes.len()).filter(|&own| self.verdicts[(index, own)].is_restored());
        let is_same = |(old, new): (&Sheet, &Sheet)| {
            old.codes.len() == new.codes.len()
                && (0..old.codes.len()).all(|line| old.tokens(line) == new.tokens(line))
        };
        Findings {
            mismatches: restored.filter_map(mismatch).collect(),
            is_reproduced: file.sheet.as_ref().zip(new.as_ref()).is_some_and(is_same),
        }
    }
}

/// The rows of each statement that has been put back.
fn marked_rows(file: &Quoted, bytes: &[u8], options: &Options) -> Vec<(Range<usize>, QuoteId)> {
    let sheet = Sheet::read(&file.path, bytes, file.form, options);
    let Some(rows) = crate::source::Rows::decode(bytes) else {
        return Vec::new();
    };
    let span = |row: usize| {
        let id = marked(rows.get(row))?;
        let end = sheet
            .as_ref()
            .map(|sheet| sheet.rows_of(sheet.line_below(row)).end);
        Some((
            row..end.unwrap_or(row + 1 + file.quotes.get(id.1)?.rows.len()),
            id,
        ))
    };
    (0..rows.count()).filter_map(span).collect()
}

/// The last row of the quote that a new port has below a marker, or else the marker's own. The
/// headings of a main program without a header come between the two.
fn end_of_quote(sheet: &Sheet, marker: usize, count: usize) -> usize {
    let first = sheet
        .quote_rows
        .get(sheet.quote_rows.partition_point(|&row| row < marker));
    let is_its_own = |&&first: &&usize| {
        let (line, next) = (sheet.line_below(marker), sheet.line_below(first));
        let is_adjacent = line == next
            || line == 0
                && (sheet.code(0).starts_with("use") || sheet.code(0).starts_with("implicit"));
        is_adjacent && (marker + 1..first).all(|row| marked(sheet.rows.get(row)).is_none())
    };
    let is_quote = |&row: &usize| row < sheet.rows.count() && quoted(sheet.rows.get(row)).is_some();
    first
        .filter(is_its_own)
        .and_then(|&first| (first..first + count).take_while(is_quote).last())
        .unwrap_or(marker)
}

/// The quotes in doubt that name what another of them declares, unless all do.
fn leaning(files: &[Quoted], doubted: &HashMap<QuoteId, Option<String>>) -> HashSet<QuoteId> {
    let quote = |id: &QuoteId| &files[id.0].quotes[id.1];
    let declared: HashSet<_> = doubted.keys().flat_map(|id| quote(id).entities()).collect();
    let leans = |id: &&QuoteId| {
        quote(id)
            .names()
            .any(|name| declared.contains(name) && !quote(id).entities().any(|own| own == name))
    };
    let leaning: HashSet<_> = doubted.keys().filter(leans).copied().collect();
    if leaning.len() < doubted.len() {
        leaning
    } else {
        HashSet::new()
    }
}
