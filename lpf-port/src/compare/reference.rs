//! The run of the original, which all others are held against.

use std::time::Duration;

use regex::Regex;

use super::process::OUTPUT_BYTES;
use super::report::{Ending, Output, Run};
use super::stage::{Limits, Stage};
use super::table::{ending, printable};
use super::{CompareError, Request, Result};
use crate::toolchain::Program;

const ORIGINAL: Limits = Limits {
    time: Duration::from_secs(600),
    bytes: 16 << 30,
};

/// What every port may take, and how many times the original's time beyond that.
const GRACE: Duration = Duration::from_secs(5);
const SLOWDOWN: f64 = 300.0;

/// A format may need more iterations, and slower operations, than the wrapper.
const BEYOND_WRAPPER: f64 = 30.0;

/// The BLAS gives the reference's bits only in this mode.
pub(super) const STRICT: (&str, &str) = ("LPF_ACCUMULATE", "strict");

pub(super) struct Reference {
    program: Program,
    /// Without the outputs that are not text.
    pub run: Run,
    /// Those, which only the wrapper can be held against.
    pub unformatted: Vec<Output>,
    pub ignored: Vec<Regex>,
    /// Those of the ports.
    pub limits: Limits,
    pub notes: Vec<String>,
}

impl Reference {
    pub fn take(program: Program, request: &Request, stage: &Stage) -> Result<Self> {
        let own = Limits {
            time: request.timeout.unwrap_or(ORIGINAL.time),
            ..ORIGINAL
        };
        let environment = [(STRICT.0, STRICT.1.into())];
        let performance = stage.run("the original", &program, &environment, own)?;
        let mut run = performance.run;
        check_usable(&run, stage)?;

        let mut notes = Vec::new();
        if run.ending != Ending::Exited(0) {
            notes.push(format!("The original itself {}.", ending(&run.ending)));
        }
        let is_binary = |it: &mut Output| it.text.as_ref().is_some_and(|it| it.contains('\0'));
        // Uninitialised strings put zero bytes into standard output, which is text all the same.
        let unformatted: Vec<_> = run.outputs.extract_if(1.., is_binary).collect();
        let mut gaps: Vec<_> = unformatted
            .iter()
            .map(|it| {
                format!(
                    "{} is unformatted, so its numbers cannot be lined up",
                    it.name
                )
            })
            .collect();
        let is_kept = |line: &str| !request.ignored.iter().any(|it| it.is_match(line));
        let texts = run.outputs.iter().filter_map(|it| it.text.as_deref());
        if !(texts.flat_map(str::lines)).any(|line| !line.trim().is_empty() && is_kept(line)) {
            gaps.push("There is no line of output to compare".into());
        }
        if let Some(gap) = gaps.first().filter(|_| request.tolerance.is_some()) {
            return Err(CompareError::Usage(format!(
                "the tolerance cannot be checked. {gap}\nhelp: have the program write its results as text, to standard output or a file that --output names"
            )));
        }
        notes.extend(gaps.into_iter().map(|gap| gap + "."));
        if !performance.unnamed.is_empty() {
            let names = performance.unnamed.iter().map(|it| it.to_string_lossy());
            notes.push(format!(
                "The original also wrote {}. Name a file with --output to compare it.",
                names.collect::<Vec<_>>().join(", ")
            ));
        }
        let derived = GRACE + Duration::from_secs_f64(SLOWDOWN * run.seconds);
        Ok(Self {
            program,
            limits: Limits {
                time: request.timeout.unwrap_or(derived),
                bytes: 4 * performance.bytes + (256 << 20),
            },
            run,
            unformatted,
            ignored: request.ignored.clone(),
            notes,
        })
    }

    pub fn repeat(&self, stage: &Stage) -> Result<Run> {
        let environment = [(STRICT.0, STRICT.1.into())];
        let name = "the original again";
        Ok((stage.run(name, &self.program, &environment, self.limits)?).run)
    }

    /// The wrapper's time says more about a port's than the original's does.
    pub fn allow_for(&mut self, wrapper: &Run, request: &Request) {
        if request.timeout.is_none() && matches!(wrapper.ending, Ending::Exited(_)) {
            let time = GRACE + Duration::from_secs_f64(BEYOND_WRAPPER * wrapper.seconds);
            self.limits.time = self.limits.time.max(time);
        }
    }
}

/// Ports that fail just as the original does must not pass for ports that agree with it.
fn check_usable(run: &Run, stage: &Stage) -> Result<()> {
    let mut texts = run.outputs.iter().filter_map(|it| it.text.as_deref());
    let has_numbers = texts.any(|text| text.contains(|it: char| it.is_ascii_digit()));
    let unwritten = run.outputs.iter().find(|output| output.text.is_none());
    let has_failed = run.ending != Ending::Exited(0);
    let help = match run.ending {
        Ending::TimedOut if stage.awaits_input() => {
            "close its standard input, which is still open, or give it longer with --timeout".into()
        }
        Ending::TimedOut => "give it longer with --timeout".into(),
        Ending::Flooded => format!("keep each output below {} MiB", OUTPUT_BYTES >> 20),
        _ if has_failed && (!has_numbers || unwritten.is_some()) => {
            "it runs in a scratch folder, so name the files that it reads with --input".into()
        }
        _ => {
            return unwritten.map_or(Ok(()), |output| {
                Err(CompareError::Usage(format!(
                    "the original did not write {}\nhelp: --output names a file as the program does, from its working directory",
                    output.name
                )))
            });
        }
    };
    let messages = run.messages.lines().map(|line| printable(line) + "\n");
    Err(CompareError::Original(format!(
        "the original {}, so there is nothing to compare with\n{}help: {help}",
        ending(&run.ending),
        messages.collect::<String>()
    )))
}
