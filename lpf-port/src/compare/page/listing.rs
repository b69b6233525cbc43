//! The source lines with their events. Of thousands, those that matter most are chosen.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use minijinja::{Value, context};

use super::text;
use crate::compare::evidence::{Place, Site};
use crate::compare::report::{Report, Row};

/// Lines with events are added up to this number. Faults, and the first and the most frequent
/// event of each kind, are shown regardless.
const MOST_LINES: usize = 60;
const MOST_CALLERS: usize = 6;
const CONTEXT_LINES: usize = 2;

fn sites(row: &Row) -> impl Iterator<Item = &Site> {
    row.trace.iter().flat_map(|trace| &trace.sites)
}

fn is_fault(row: &Row, site: &Site) -> bool {
    row.faults.iter().any(|fault| {
        (fault.event, &fault.place, &fault.within) == (site.event, &site.place, &site.within)
    })
}

pub struct Listing<'a> {
    report: &'a Report,
    events: BTreeMap<Option<&'a Place>, Vec<(&'a Row, &'a Site)>>,
    /// The lines that links can lead to.
    chosen: BTreeSet<&'a Place>,
    /// Their files, those with faults first.
    files: Vec<&'a Path>,
}

impl<'a> Listing<'a> {
    pub fn new(report: &'a Report) -> Self {
        let rows = || report.formats.iter().chain([&report.wrapper]);
        let mut events = BTreeMap::<_, Vec<_>>::new();
        for row in rows() {
            for site in sites(row) {
                let line = events.entry(site.place.as_ref()).or_default();
                line.push((row, site));
            }
        }
        let mut listing = Self {
            report,
            events,
            chosen: BTreeSet::new(),
            files: Vec::new(),
        };
        for row in rows() {
            listing.choose(row.faults.iter().flat_map(|fault| &fault.place));
        }
        for row in rows() {
            for site in sites(row).filter(|site| is_fault(row, site)) {
                listing.choose(site.callers.iter().take(MOST_CALLERS));
            }
        }
        let traces = report.formats.iter().flat_map(|row| &row.trace);
        for kind in traces.flat_map(|trace| trace.summaries().into_values()) {
            listing.choose(kind.first.place.iter().chain(&kind.most_frequent.place));
        }
        let mut by_count: Vec<_> = rows().flat_map(sites).collect();
        by_count.sort_by_key(|site| Reverse(site.count));
        for site in by_count {
            if listing.chosen.len() < MOST_LINES {
                listing.choose(&site.place);
            }
        }
        listing
    }

    fn choose(&mut self, places: impl IntoIterator<Item = &'a Place>) {
        for place in places {
            if self.chosen.insert(place) && !self.files.contains(&place.file.as_path()) {
                self.files.push(&place.file);
            }
        }
    }

    fn source(&self, place: &Place) -> Option<&'a str> {
        let lines = self.report.sources.get(&place.file)?;
        Some(lines.get(place.line.checked_sub(1)?)?)
    }

    /// The text of a line, without its indentation.
    pub fn statement(&self, place: &Place) -> Option<String> {
        self.source(place).map(|line| text::line(line.trim_start()))
    }

    fn anchor(&self, place: &Place) -> Option<String> {
        let file = self.files.iter().position(|file| *file == place.file)?;
        let is_chosen = self.chosen.contains(place);
        is_chosen.then(|| format!("file{}-{}", file + 1, place.line))
    }

    /// A short name for a place, and its anchor if it is listed.
    pub fn link(&self, place: Option<&Place>) -> Option<Value> {
        let place = place?;
        let name = place.file.file_name();
        let mut files = self.report.sources.keys();
        let is_ambiguous = files.any(|other| other.file_name() == name && *other != place.file);
        let file = name.filter(|_| !is_ambiguous);
        let file = file.unwrap_or(place.file.as_os_str()).to_string_lossy();
        Some(context! {
            name => format!("{}:{}", text::line(&file), place.line),
            anchor => self.anchor(place),
        })
    }

    pub fn to_value(&self) -> Value {
        let places = self.events.keys().flatten();
        let left_out = places.filter(|place| !self.chosen.contains(*place)).count();
        context! {
            files => Value::from_iter(self.files.iter().map(|file| self.file(file))),
            unplaced => self.notes(None),
            left_out => (left_out > 0).then(|| text::counted(left_out, "more line")),
        }
    }

    fn file(&self, file: &Path) -> Value {
        let chosen = || self.chosen.iter().filter(|place| place.file == file);
        let around = |place: &&Place| {
            place.line.saturating_sub(CONTEXT_LINES)..=place.line.saturating_add(CONTEXT_LINES)
        };
        let numbers: BTreeSet<_> = chosen().flat_map(around).collect();
        let places = numbers.into_iter().map(|line| Place {
            file: file.to_owned(),
            line,
        });
        let places: Vec<_> = places
            .filter(|place| self.chosen.contains(place) || self.source(place).is_some())
            .collect();
        let passages = places.chunk_by(|above, below| above.line + 1 == below.line);
        let passages = passages.map(|lines| Value::from_iter(lines.iter().map(|at| self.line(at))));
        let faults = chosen().filter(|place| self.has_fault(place)).count();
        context! {
            name => text::line(&file.to_string_lossy()),
            faults => (faults > 0).then(|| text::counted(faults, "line")),
            passages => Value::from_iter(passages),
        }
    }

    fn has_fault(&self, place: &Place) -> bool {
        let mut faults = self.report.formats.iter().flat_map(|row| &row.faults);
        faults.any(|fault| fault.place.as_ref() == Some(place))
    }

    fn line(&self, place: &Place) -> Value {
        context! {
            number => place.line,
            text => self.source(place).map(text::line),
            anchor => self.anchor(place),
            has_fault => self.has_fault(place),
            notes => self.notes(Some(place)),
        }
    }

    /// A note for each kind of event on a line, with its count in each format. Faults come first.
    fn notes(&self, place: Option<&Place>) -> Value {
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        for &(row, site) in self.events.get(&place).into_iter().flatten() {
            let kind = (!is_fault(row, site), site.event, site.within.as_deref());
            kinds.entry(kind).or_default().push((row, site));
        }
        let mut shown_callers: &[Place] = &[];
        let mut notes = Vec::new();
        for ((is_harmless, event, within), sites) in kinds {
            let counts = sites.iter().map(
                |(row, site)| context! { format => row.format, count => text::count(site.count) },
            );
            let mut callers = sites[0].1.callers.as_slice();
            if callers == shown_callers || (is_harmless && !notes.is_empty()) {
                callers = &[];
            } else {
                shown_callers = callers;
            }
            let links = callers.iter().take(MOST_CALLERS);
            notes.push(context! {
                is_fault => !is_harmless,
                event => text::event(event),
                within,
                counts => Value::from_iter(counts),
                callers => Value::from_iter(links.map(|caller| self.link(Some(caller)))),
                has_more_callers => callers.len() > MOST_CALLERS,
            });
        }
        Value::from_iter(notes)
    }
}
