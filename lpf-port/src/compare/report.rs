//! What a comparison has found. The table, the JSON and the page all show this.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use super::evidence::{Event, Place, Trace};

/// The outcome of a comparison.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub(super) original: Run,
    /// The port to the wrapper of the original's kind. Its trace shows the program's true range.
    pub(super) wrapper: Row,
    pub(super) check: Check,
    pub(super) formats: Vec<Row>,
    /// What the reader should know about the comparison itself, a sentence or two each.
    pub(super) notes: Vec<String>,
    /// The largest error that passes, if the user gave one.
    pub(super) tolerance: Option<f64>,
    /// The lines of each file that a trace names.
    #[serde(skip)]
    pub(super) sources: BTreeMap<PathBuf, Vec<String>>,
    /// All source files.
    #[serde(skip)]
    pub(super) files: Vec<PathBuf>,
}

/// Whether the wrapper does what the original does. If not, precision is not the only difference.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    pub finding: Finding,
    /// The finding in plain words, with the way forward.
    pub text: String,
    /// The first line that differs from the original's.
    pub difference: Option<Difference>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    Same,
    /// Two runs of the original agree, and the wrapper does not.
    PortDiffers,
    /// Two runs of the original differ.
    NotRepeatable,
}

/// One run of the program.
#[derive(Clone, Debug, Serialize)]
pub struct Run {
    pub ending: Ending,
    pub seconds: f64,
    /// Standard output, then the named files.
    #[serde(skip)]
    pub outputs: Vec<Output>,
    /// The end of standard error, or the beginning of the log of a build that failed.
    pub messages: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case", tag = "kind", content = "detail")]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    TimedOut,
    /// It wrote more than is kept.
    Flooded,
    /// It could not be ported or compiled.
    NotBuilt,
}

#[derive(Clone, Debug)]
pub struct Output {
    /// `stdout`, or the file's name.
    pub name: String,
    /// None if the run did not write the file.
    pub text: Option<String>,
}

/// One format, against the original.
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    pub format: &'static str,
    pub run: Run,
    pub agreement: Agreement,
    pub trace: Option<Trace>,
    pub verdict: Verdict,
    /// What has gone wrong, the likeliest cause first. Events that did no harm are not among them.
    pub faults: Vec<Fault>,
    pub advice: Vec<Advice>,
}

/// How the outputs of a run agree with the original's.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Agreement {
    /// Whether they are the same text, but for the lines to ignore.
    pub is_identical: bool,
    /// How many pairs of numbers were lined up.
    pub compared: usize,
    /// The decimal digits that the worst pair has in common. None if there are no pairs.
    pub digits: Option<f64>,
    /// Those that the median pair has.
    pub typical_digits: Option<f64>,
    pub worst: Option<Difference>,
    /// How many integers that count iterations or other work differ. They are not among the pairs.
    pub other_counts: usize,
    /// Whether a line differs in more than its numbers, and is no further step of an iteration.
    pub has_other_words: bool,
    /// Whether the run did not write a file that the original wrote.
    pub lacks_output: bool,
    /// Lines that only the original wrote.
    pub missing_lines: usize,
    /// Lines that only this run wrote.
    pub extra_lines: usize,
    /// The first line that has no partner, or whose words differ from its partner's.
    pub first_mismatch: Option<Difference>,
}

/// A place at which two outputs differ. A line that one of them lacks is empty there.
#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    /// The name of the [`Output`].
    pub output: String,
    /// In the original's output, from 1.
    pub line: usize,
    /// The two numbers as they were written, or else the two lines.
    pub expected: String,
    pub actual: String,
    pub expected_line: String,
    pub actual_line: String,
    /// Relative. It is infinite, and null in JSON, where only one of the two is a finite number.
    pub error: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The results are as good as the format allows, or within the tolerance.
    Survives,
    /// It ran as the original did, and lost more than that.
    Inaccurate,
    /// It ended otherwise than the original, or its results are not finite or are missing.
    Breaks,
}

/// Events that explain a loss.
#[derive(Clone, Debug, Serialize)]
pub struct Fault {
    pub event: Event,
    pub place: Option<Place>,
    pub within: Option<String>,
    pub count: u64,
    /// One sentence.
    pub text: String,
}

/// A change that the evidence speaks for.
#[derive(Clone, Debug, Serialize)]
pub struct Advice {
    #[serde(flatten)]
    pub remedy: Remedy,
    /// What to do and why, in a sentence or two.
    pub text: String,
    /// The digits that a run with the change kept, if it was tried.
    pub tried_digits: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case", tag = "remedy")]
pub enum Remedy {
    /// Multiply the values by 2 to this power.
    Scale { exponent: i32 },
    /// Patterns for `--keep`.
    Keep { patterns: Vec<String> },
    /// `LPF_ACCUMULATE=wide`.
    WideAccumulation,
    /// Only another format helps.
    OtherFormat,
}
