//! Runs programs one at a time, under equal conditions.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::error::at;
use super::feed::Feed;
use super::folder::Layout;
use super::process::{self, OUTPUT_BYTES};
use super::report::{Ending, Output, Run};
use super::{CompareError, Observer, Request, Result};
use crate::project::normalised;
use crate::toolchain::Program;

/// How often the size of a run's folder is measured.
const SURVEY: Duration = Duration::from_millis(250);
const MOST_UNNAMED: usize = 8;

/// What a run may take.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub time: Duration,
    /// What its folder may grow by.
    pub bytes: u64,
}

/// A run, and what it has left in its folder.
pub(super) struct Performance {
    pub run: Run,
    pub bytes: u64,
    /// The first few new files that are not to be compared.
    pub unnamed: Vec<PathBuf>,
}

pub(super) struct Stage<'a> {
    pub layout: Layout,
    /// Held during a run, since programs may share what lies outside their folders.
    feed: Mutex<Feed>,
    observer: &'a dyn Observer,
    notes: Mutex<BTreeSet<String>>,
}

impl<'a> Stage<'a> {
    pub fn new(request: &Request, observer: &'a dyn Observer) -> Result<Self> {
        let feed = Feed::new(request.stdin.as_ref()).map_err(at("standard input".as_ref()))?;
        Ok(Self {
            layout: Layout::of(request)?,
            feed: Mutex::new(feed),
            observer,
            notes: Mutex::default(),
        })
    }

    fn feed(&self) -> MutexGuard<'_, Feed> {
        self.feed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps a remark for the report.
    pub fn note(&self, text: String) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        notes.insert(text);
    }

    pub fn take_notes(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.notes.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether more standard input may still come.
    pub fn awaits_input(&self) -> bool {
        self.feed().is_open()
    }

    /// Announces a step, unless the comparison is to stop.
    pub fn begin(&self, step: &str) -> Result<()> {
        self.go_on().inspect(|()| self.observer.step(step))
    }

    pub fn go_on(&self) -> Result<()> {
        match self.observer.is_interrupted() {
            true => Err(CompareError::Interrupted),
            false => Ok(()),
        }
    }

    pub fn run(
        &self,
        name: &str,
        program: &Program,
        environment: &[(&str, OsString)],
        limits: Limits,
    ) -> Result<Performance> {
        let mut feed = self.feed();
        self.begin(&format!("running {name}"))?;
        let folder = self.layout.create()?;
        let at_first = folder.bytes();
        let growth = || folder.bytes().saturating_sub(at_first);
        let mut command = Command::new(normalised(&program.path()));
        command
            .arg0("program")
            .args(&self.layout.arguments)
            .current_dir(&folder.working)
            .env("PWD", &folder.working)
            .envs(environment.iter().cloned());
        let mut next_survey = SURVEY;
        let verdict = |time| {
            if time > limits.time || self.observer.is_interrupted() {
                return Some(Ending::TimedOut);
            }
            (time > next_survey).then(|| next_survey = time + SURVEY)?;
            (growth() > limits.bytes).then_some(Ending::Flooded)
        };
        let finished = process::watch(&mut command, &mut feed, verdict);
        let finished = finished.map_err(CompareError::Start)?;
        self.go_on()?;

        let places = || (self.layout.outputs.iter()).map(|(_, place)| folder.working.join(place));
        let mut contents = vec![Some(finished.stdout)];
        contents.extend(places().map(|path| beginning(&path)));
        let is_flooded = contents.iter().flatten().any(|it| it.len() > OUTPUT_BYTES);
        let names = self.layout.outputs.iter().map(|(name, _)| name.as_str());
        let outputs = ["stdout"].into_iter().chain(names).zip(contents);
        let outputs = outputs.map(|(name, bytes)| Output {
            name: name.into(),
            text: bytes.map(text),
        });
        let is_unnamed = |file: &PathBuf| {
            let file = folder.working.join(file);
            places().all(|path| normalised(&path) != file)
        };
        let unnamed = folder.new_files().filter(is_unnamed).take(MOST_UNNAMED);
        Ok(Performance {
            run: Run {
                ending: match is_flooded {
                    true => Ending::Flooded,
                    false => finished.ending,
                },
                seconds: finished.time.as_secs_f64(),
                outputs: outputs.collect(),
                messages: text(finished.stderr).trim_end().into(),
            },
            bytes: growth(),
            unnamed: unnamed.collect(),
        })
    }
}

/// As much of a file as is kept, and a byte more.
fn beginning(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut kept = file.take(OUTPUT_BYTES as u64 + 1);
    kept.read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// What is not UTF-8 is taken for Latin-1, in which different bytes stay different.
fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }
        text
    })
}
