//! The `!lpf was:` comments of a port, and their way back into the code.
//!
//! The mechanical pass has reverted every statement by then, so its output is right without them.
//! `analysis` finds the quotes that are still true, and `draft` puts those in place.

mod analysis;
mod blas;
mod draft;
mod group;
mod guess;
mod leftovers;
mod quote;
mod splice;
mod stale;
mod structure;
mod trial;
mod verdicts;

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;

use self::analysis::Analysis;
use self::draft::{Draft, Quoted, Restorer};
use self::trial::Goal;
use self::verdicts::{Verdict, Verdicts};
use super::NativeKind;
use crate::diagnostic::{Code, Diagnostic};
use crate::options::{Direction, Options, TYPE_MACRO, Target, Thresholds};
use crate::port::{Input, Port, Progress, Report, rewrite};
use crate::precision::Precision;
use crate::syntax::{Statement, StatementKind as Kind, split_word};

pub static CODES: &[&Code] = &[
    &stale::STALE_CONSTANT,
    &stale::STALE_QUOTE,
    &stale::ROUNDED_CONSTANT,
];

/// The index of a file, and that of a quote in it.
type QuoteId = (usize, usize);

/// What begins the comment by which a restored statement is known in a trial.
const MARKER: &str = "lpf-quote-";

fn marker((file, index): QuoteId) -> String {
    format!("!{MARKER}{file}-{index}")
}

fn marked(row: &str) -> Option<QuoteId> {
    marked_by(row.strip_prefix('!')?)
}

fn marked_by(comment: &str) -> Option<QuoteId> {
    let (file, index) = comment.strip_prefix(MARKER)?.split_once('-')?;
    file.parse().ok().zip(index.parse().ok())
}

/// A port, and what can be told of the source that it was made from.
pub struct Provenance {
    files: Vec<Quoted>,
    analysis: Analysis,
}

/// The original of a port, ported again.
pub struct Again<'p> {
    pub files: HashMap<PathBuf, Ports<'p>>,
    /// Those of the new port, errors too.
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Ports<'p> {
    pub native: Vec<u8>,
    /// The port of that to the type that the file has, with comments of our own.
    pub old: &'p [u8],
    pub new: Vec<u8>,
    /// The rows of the file that hold true quotes and their statements.
    pub true_rows: Vec<Range<usize>>,
}

/// The precision that a port to this type most likely had.
fn likely_precision(options: &Options) -> Precision {
    match options.target.format() {
        Some(format) if !Precision::Real32.holds(format) => Precision::Real64,
        _ => options.from,
    }
}

fn read_files(port: &Port, options: &Options) -> Vec<Quoted> {
    port.files
        .par_iter()
        .map(|file| Quoted::read(file, options))
        .collect()
}

impl Provenance {
    /// Examines a port to `options.target`. Fails with the errors of the mechanical pass.
    pub fn of(inputs: &[Input], options: &Options) -> Result<Self, Vec<Diagnostic>> {
        let back = back_to(likely_precision(options), options);
        let port = rewrite(inputs, &back, &|_| {});
        let files = read_files(&port, &back);
        let provenance =
            (!port.has_errors()).then(|| Self::examine(inputs, files, &back, &port, None));
        provenance.flatten().ok_or(port.diagnostics)
    }

    /// Tries the likely options first, and others while quotes are left that those do not explain.
    /// `done` is the mechanical pass that `options` describe.
    fn examine(
        inputs: &[Input],
        files: Vec<Quoted>,
        options: &Options,
        done: &Port,
        goal: Option<Goal<'_>>,
    ) -> Option<Self> {
        let ported = as_ported(&files, options);
        let attempt = |from: Precision, thresholds: Thresholds| {
            let back = back_to(from, &ported);
            let goal = goal.filter(|(to, ported)| to.precision(*ported) != Some(from));
            let is_done = back.direction == options.direction && back.target == options.target;
            let own = (!is_done).then(|| rewrite(inputs, &back, &|_| {}));
            let port = Some(own.as_ref().unwrap_or(done)).filter(|port| !port.has_errors())?;
            let forward = Options {
                from,
                thresholds,
                direction: Direction::Forward,
                ..ported.clone()
            };
            Some(Analysis::of(&files, port, back, forward, goal))
        };
        let faults = |it: &Analysis| {
            (
                it.verdicts.stale_count(),
                it.reproduced.iter().filter(|&&is| !is).count(),
            )
        };
        let better = |best: Analysis, other: Option<Analysis>| {
            other
                .filter(|other| faults(other) < faults(&best))
                .unwrap_or(best)
        };
        let likely = likely_precision(&ported);
        let mut best = attempt(likely, Thresholds::Repair)?;
        if likely == Precision::Real32 && faults(&best).0 > 0 {
            best = better(best, attempt(Precision::Real64, Thresholds::Repair));
        }
        // Whether every statement is reproduced matters only to a caller without a goal.
        let is_in_doubt = faults(&best).0 > 0 || goal.is_none() && faults(&best).1 > 0;
        if is_in_doubt
            && best
                .trial
                .diagnostics
                .iter()
                .any(crate::rules::is_about_guard)
        {
            let other = attempt(best.options.from, Thresholds::Keep);
            best = better(best, other);
        }
        Some(Self {
            files,
            analysis: best,
        })
    }

    /// The options that make the port from [`Self::native`].
    pub fn options(&self) -> &Options {
        &self.analysis.options
    }

    /// All files in their original precision, included ones too, with the true quotes in place.
    pub fn native(&self) -> Vec<Input> {
        self.analysis.native(&self.files, false)
    }

    /// Ports the original to another type. A file that does not port to the old one is left out.
    /// The units that the port has left native can be taken along only if all of it is reproduced.
    pub fn ported_to(&self, asked: &Options, takes_all_units: bool) -> Option<Again<'_>> {
        let old = &self.analysis.trial.ports;
        let mut native = self.native();
        native.retain(|input| old.contains_key(&input.path));
        let mut options = self.analysis.options.clone();
        (options.target, options.thresholds) = (asked.target, asked.thresholds);
        if takes_all_units {
            self.analysis
                .reproduced
                .iter()
                .all(|&is| is)
                .then_some(())?;
            options.natives.release_units();
        }
        let mut trial = trial::run(&native, &options, None).ok()?;
        let mut native: HashMap<_, _> = native.into_iter().map(|it| (it.path, it.bytes)).collect();
        let ports = |(index, file): (usize, &Quoted)| {
            let ports = Ports {
                native: native.remove(&file.path)?,
                old: old.get(&file.path)?,
                new: trial.ports.remove(&file.path)?,
                true_rows: self.true_groups(index).concat(),
            };
            Some((file.path.clone(), ports))
        };
        let files = self.files.iter().enumerate().filter_map(ports).collect();
        Some(Again {
            files,
            diagnostics: trial.diagnostics,
        })
    }

    /// For each true quote of a file, the rows of the port that hold it and its statements.
    fn true_groups(&self, file: usize) -> Vec<Vec<Range<usize>>> {
        let quoted = &self.files[file];
        let rows = |index: usize| {
            let (sheet, group) = quoted.sheet.as_ref().zip(quoted.groups[index].as_ref())?;
            let statements = group.lines.iter().map(|&line| sheet.rows_of(line));
            Some(
                [quoted.quotes[index].rows_in(sheet)]
                    .into_iter()
                    .chain(statements)
                    .collect(),
            )
        };
        let is_true = |&index: &usize| self.analysis.verdicts[(file, index)].is_restored();
        (0..quoted.quotes.len())
            .filter(is_true)
            .filter_map(rows)
            .collect()
    }

    /// A warning for each stale quote.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let warning = |((file, index), verdict): (QuoteId, &Verdict)| {
            let (quoted, Verdict::Stale(bits)) = (&self.files[file], verdict) else {
                return None;
            };
            Some(stale::warning(
                quoted.sheet.as_ref()?,
                &quoted.quotes[index],
                bits.clone(),
            ))
        };
        self.analysis.verdicts.iter().filter_map(warning).collect()
    }

    /// Whether a quote is of a statement that a narrow kind still needs in its ported form. Of the
    /// statements that run, only those with input, loops or an EQUIVALENCE are quoted for less.
    fn needs_guard(&self, id: QuoteId) -> bool {
        let (trial, quote) = (&self.analysis.trial, &self.files[id.0].quotes[id.1]);
        let computes = |statement: &Statement| match &statement.kind {
            Kind::Loop { controls, .. } => controls.is_empty() || !self.group_has(id, "lpf_pass_"),
            kind => matches!(
                kind,
                Kind::Assignment { .. }
                    | Kind::Call { .. }
                    | Kind::Open { .. }
                    | Kind::Branch { .. }
                    | Kind::Allocate { .. }
            ),
        };
        let last = quote.statement.as_ref().map(|it| it.action().unwrap_or(it));
        let is_overlaid = || trial.storage.values().any(|members| members.contains(&id));
        trial
            .goal_kind
            .is_none_or(|kind| kind < Precision::Real32.kind())
            && (self.analysis.guarded.contains(&id) || last.is_some_and(computes) && !is_overlaid())
    }

    fn group_has(&self, (file, index): QuoteId, text: &str) -> bool {
        let quoted = &self.files[file];
        let group = quoted.sheet.as_ref().zip(quoted.groups[index].as_ref());
        group.is_some_and(|(sheet, group)| {
            group
                .lines
                .iter()
                .any(|&line| sheet.code(line).contains(text))
        })
    }

    /// The files of `port` with the true quotes in place, in the kind that `options` ask for.
    fn restored(
        &self,
        port: &Port,
        options: &Options,
        is_original: bool,
    ) -> (Vec<Vec<u8>>, Verdicts) {
        let (files, analysis) = (&self.files, &self.analysis);
        let drafts = Draft::all(files, port, options);
        let mut verdicts = analysis.verdicts.clone();
        verdicts.fit_to(files, &drafts);
        let mut respelled = HashMap::new();
        let plain = Restorer {
            files,
            drafts: &drafts,
            verdicts: &analysis.verdicts,
            options,
            respelled: &HashMap::new(),
            is_original,
            marks: false,
        };
        for id in verdicts.restored().into_iter().filter(|_| !is_original) {
            let respelling = analysis
                .trial
                .respellings
                .get(&id)
                .and_then(Option::as_ref)
                .filter(|_| !self.needs_guard(id));
            if respelling.is_some_and(|it| it.edits.is_empty()) {
                continue;
            }
            match respelling.and_then(|it| plain.edited(id, &it.text, &it.edits)) {
                Some(rows) => drop(respelled.insert(id, rows)),
                None => verdicts[id] = Verdict::Spent,
            }
        }
        verdicts.settle();
        let texts = Restorer {
            verdicts: &verdicts,
            respelled: &respelled,
            ..plain
        }
        .texts();
        (texts, verdicts)
    }

    /// A warning for each constant that is left with the value that it has in the port.
    fn rounded_constants(&self, verdicts: &Verdicts) -> Vec<Diagnostic> {
        let is_rounded = |&(id, verdict): &(QuoteId, &Verdict)| {
            *verdict == Verdict::Spent && self.group_has(id, "(value=")
        };
        let warning = |((file, index), _): (QuoteId, _)| {
            let quoted = &self.files[file];
            Some(stale::rounded(
                quoted.sheet.as_ref()?,
                &quoted.quotes[index],
                self.options().target,
            ))
        };
        verdicts
            .iter()
            .filter(is_rounded)
            .filter_map(warning)
            .collect()
    }
}

fn back_to(precision: Precision, options: &Options) -> Options {
    let kind = match precision {
        Precision::Real32 => NativeKind::Real32,
        Precision::Real64 => NativeKind::Real64,
    };
    Options {
        direction: Direction::Back(kind),
        ..options.clone()
    }
}

/// The quotes of a generic port are those of a generic port, whatever type `-D` gives it.
fn as_ported(files: &[Quoted], options: &Options) -> Options {
    let mut ported = options.clone();
    ported
        .macros
        .retain(|given| split_word(given).0 != TYPE_MACRO);
    let mut codes = files
        .iter()
        .flat_map(|file| &file.sheet)
        .flat_map(|sheet| &sheet.codes);
    if ported.macros.len() == options.macros.len()
        || !codes.any(|code| code.starts_with("uselpf_generic"))
    {
        return options.clone();
    }
    Options {
        target: Target::Generic,
        ..ported
    }
}

/// Whether a port may have a quote, or a function that stands in for an intrinsic.
fn has_traces(bytes: &[u8]) -> bool {
    let text: Vec<_> = bytes
        .iter()
        .filter(|&&byte| byte != 0)
        .map(u8::to_ascii_lowercase)
        .collect();
    let text = String::from_utf8_lossy(&text);
    text.contains("!lpf was: ") || text.contains("pure function lpf_")
}

/// Puts the true quotes into the outcome of the mechanical pass, and warns of the others. Says
/// whether `to` is the precision that the original had.
pub fn restore(
    inputs: &[Input],
    options: &Options,
    to: &NativeKind,
    port: &mut Port,
    report: Report<'_>,
) -> bool {
    let precision = to.precision(options.target);
    if !port.files.par_iter().any(|file| has_traces(&file.original)) {
        return precision == Some(likely_precision(options));
    }
    report(Progress {
        stage: "checking",
        done: 0,
        total: port.files.len(),
    });
    let files = read_files(port, options);
    let Some(provenance) =
        Provenance::examine(inputs, files, options, port, Some((to, options.target)))
    else {
        return false;
    };
    let is_original = precision == Some(provenance.options().from);
    let Analysis { back, verdicts, .. } = &provenance.analysis;
    let (texts, verdicts) =
        if (&back.direction, back.target) == (&options.direction, options.target) {
            let native = provenance.native().into_iter();
            (native.map(|input| input.bytes).collect(), verdicts.clone())
        } else {
            provenance.restored(port, options, is_original)
        };
    // A kind of the type's own format has no more digits to give.
    let own_kind = options.target.format().and_then(NativeKind::number_of);
    if *to != NativeKind::Native
        && (own_kind.is_none()
            || own_kind
                != provenance
                    .analysis
                    .trial
                    .goal_kind
                    .or(precision.map(Precision::kind)))
    {
        port.diagnostics
            .extend(provenance.rounded_constants(&verdicts));
    }
    for (file, text) in port.files.iter_mut().zip(texts) {
        file.ported = text;
    }
    port.diagnostics.extend(provenance.warnings());
    is_original
}
