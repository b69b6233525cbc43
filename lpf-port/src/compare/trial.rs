//! One format: its port, its build, its run, and the runs that try advice.

use std::ffi::OsString;

use lpf_runtime::Format;

use super::advice::Evidence;
use super::alignment::agreement;
use super::error::at;
use super::evidence::Trace;
use super::reference::{Reference, STRICT};
use super::report::{Advice, Agreement, Ending, Output, Remedy, Row, Run, Verdict};
use super::stage::Stage;
use super::table::ending;
use super::trace::Recording;
use super::{Request, Result};
use crate::toolchain::{Modules, Program, ToolchainError};
use crate::{Input, Options, Port, convert};

const MOST_LOG_LINES: usize = 60;

/// What a run that was stopped keeps of an output, beyond twice the original's.
const SURPLUS_BYTES: usize = 64 << 10;

pub(super) struct Workshop<'a> {
    pub inputs: &'a [Input],
    pub options: &'a Options,
    pub request: &'a Request,
    pub stage: &'a Stage<'a>,
}

/// A port, and its program or why it has none.
pub(super) struct Built<'p> {
    format: &'static Format,
    options: &'p Options,
    port: &'p Port,
    is_traced: bool,
    program: std::result::Result<Program, String>,
}

impl Workshop<'_> {
    pub fn port(&self, options: &Options) -> Result<Port> {
        self.stage
            .begin(&format!("porting to {}", options.target))?;
        Ok(convert(self.inputs.to_vec(), options))
    }

    pub fn build<'p>(
        &self,
        format: &'static Format,
        options: &'p Options,
        port: &'p Port,
        is_traced: bool,
    ) -> Result<Built<'p>> {
        let errors = port.diagnostics.iter().filter(|it| it.is_error());
        let errors: Vec<_> = errors
            .map(|error| {
                let (path, place, message) = error.key();
                let line = place
                    .map(|(line, _)| format!(":{line}"))
                    .unwrap_or_default();
                format!("{}{line}: {}: {message}", path.display(), error.code.id)
            })
            .collect();
        let program = match errors.is_empty() {
            true => self.compile(format, options, port, is_traced)?,
            false => Err(errors.join("\n")),
        };
        Ok(Built {
            format,
            options,
            port,
            is_traced,
            program,
        })
    }

    fn compile(
        &self,
        format: &Format,
        options: &Options,
        port: &Port,
        is_traced: bool,
    ) -> Result<std::result::Result<Program, String>> {
        let (
            name,
            Request {
                compiler,
                cache,
                flags,
                ..
            },
        ) = (format.name, self.request);
        let used = port.files.iter().flat_map(|file| file.requires.clone());
        let modules = Modules::Only {
            format: name.into(),
            used: used.collect(),
        };
        let announce = || {
            drop(
                self.stage
                    .begin(&format!("building the runtime for {name}")),
            )
        };
        self.stage.go_on()?;
        let runtime = match is_traced {
            true => cache.traced_runtime(compiler, &modules, announce)?,
            false => cache.runtime(compiler, &modules, announce)?,
        };
        self.stage.begin(&format!("building {name}"))?;
        match Program::build(&runtime, &port.files, options, flags) {
            Err(error @ ToolchainError::Program { .. }) => Ok(Err(error.to_string())),
            outcome => Ok(Ok(outcome?)),
        }
    }

    /// A row that has yet to be judged. If tracing takes too long, `built` becomes an untraced build.
    pub fn perform(&self, built: &mut Built, reference: &Reference) -> Result<Row> {
        let name = built.format.name;
        let mut trace = None;
        let mut run = match &built.program {
            Ok(program) if built.is_traced => {
                let recording = Recording::new().map_err(at(&std::env::temp_dir()))?;
                let run = self.run(built, Some(recording.environment()), reference)?;
                self.stage.begin(&format!("reading the trace of {name}"))?;
                match recording.read(program, &built.port.files) {
                    Ok(read) => trace = Some(read),
                    Err(error) => (self.stage).note(format!("{name} has no trace: {error}.")),
                }
                run
            }
            _ => self.run(built, None, reference)?,
        };
        if built.is_traced && run.ending == Ending::TimedOut {
            *built = self.build(built.format, built.options, built.port, false)?;
            run = self.run(built, None, reference)?;
            if run.ending != Ending::TimedOut {
                self.stage.note(format!(
                    "The traced run of {name} passed its time limit, so its events are those of the beginning. Its digits are those of a whole run."
                ));
            }
        }
        Ok(unjudged(built.format, run, trace))
    }

    fn run(
        &self,
        built: &Built,
        variable: Option<(&str, OsString)>,
        reference: &Reference,
    ) -> Result<Run> {
        let program = match &built.program {
            Ok(program) => program,
            Err(log) => return Ok(not_built(log)),
        };
        let strict = (built.format.is_wrapper()).then(|| (STRICT.0, STRICT.1.into()));
        let environment: Vec<_> = strict.into_iter().chain(variable).collect();
        let name = built.format.name;
        let mut run = (self
            .stage
            .run(name, program, &environment, reference.limits)?)
        .run;
        if matches!(run.ending, Ending::Flooded | Ending::TimedOut) {
            for output in &mut run.outputs {
                let expected = reference
                    .run
                    .outputs
                    .iter()
                    .find(|it| it.name == output.name);
                let kept = 2 * expected
                    .and_then(|it| it.text.as_ref())
                    .map_or(0, String::len)
                    + SURPLUS_BYTES;
                if let Some(text) = &mut output.text {
                    text.truncate(text.floor_char_boundary(kept));
                    text.shrink_to_fit();
                }
            }
        }
        Ok(run)
    }

    pub fn judge(
        &self,
        row: &mut Row,
        options: &Options,
        port: &Port,
        reference: &Reference,
        wrapper: Option<&Trace>,
    ) {
        let (original, ignored) = (&reference.run, &reference.ignored);
        let Some(format) = options.target.format() else {
            return;
        };
        let is_text = |output: &Output| original.outputs.iter().any(|it| it.name == output.name);
        row.run.outputs.retain(is_text);
        if row.run.ending != Ending::NotBuilt {
            row.agreement = agreement(&original.outputs, &row.run.outputs, ignored, options.from);
        }
        let evidence = Evidence {
            format,
            wrapper,
            files: &port.files,
            options,
        };
        evidence.judge(row, original, self.request.tolerance);
    }

    pub fn row(
        &self,
        format: &'static Format,
        options: &Options,
        port: &Port,
        reference: &Reference,
        wrapper: Option<&Trace>,
    ) -> Result<Row> {
        let mut built = self.build(format, options, port, self.request.is_traced)?;
        let mut row = self.perform(&mut built, reference)?;
        self.judge(&mut row, options, port, reference, wrapper);
        for advice in &mut row.advice {
            self.try_out(advice, &built, reference)?;
        }
        // What was tried in vain still tells something, but must not come first.
        let before = row
            .agreement
            .digits
            .filter(|_| row.verdict != Verdict::Breaks)
            .unwrap_or(0.0);
        let is_in_vain =
            |advice: &Advice| advice.tried_digits.is_some_and(|digits| digits <= before);
        row.advice.sort_by_key(is_in_vain);
        for advice in row.advice.iter_mut().filter(|advice| is_in_vain(advice)) {
            advice.text.insert_str(0, "Not enough by itself: ");
        }
        Ok(row)
    }

    fn try_out(&self, advice: &mut Advice, built: &Built, reference: &Reference) -> Result<()> {
        let run = match &advice.remedy {
            Remedy::WideAccumulation => {
                self.run(built, Some((STRICT.0, "wide".into())), reference)?
            }
            Remedy::Keep { patterns } => {
                let mut options = built.options.clone();
                (options.keep).extend(patterns.iter().filter_map(|it| it.parse().ok()));
                let port = self.port(&options)?;
                // The runtime of the same kind is in the cache already.
                let kept = self.build(built.format, &options, &port, built.is_traced)?;
                self.run(&kept, None, reference)?
            }
            Remedy::Scale { .. } | Remedy::OtherFormat => return Ok(()),
        };
        let mut row = unjudged(built.format, run, None);
        self.judge(&mut row, built.options, built.port, reference, None);
        advice.tried_digits = match row.verdict {
            Verdict::Breaks => Some(0.0),
            // Integers that agree are no pairs.
            Verdict::Survives if row.agreement.compared == 0 => {
                Some(f64::from(built.format.digits()) * std::f64::consts::LOG10_2)
            }
            _ => row.agreement.digits,
        };
        if row.run.ending != reference.run.ending {
            advice.text += &format!(" (with that, it {})", ending(&row.run.ending));
        }
        Ok(())
    }
}

fn unjudged(format: &Format, run: Run, trace: Option<Trace>) -> Row {
    Row {
        format: format.name,
        run,
        agreement: Agreement::default(),
        trace,
        verdict: Verdict::Breaks,
        faults: Vec::new(),
        advice: Vec::new(),
    }
}

fn not_built(log: &str) -> Run {
    let beginning: Vec<_> = log.lines().take(MOST_LOG_LINES).collect();
    Run {
        ending: Ending::NotBuilt,
        seconds: 0.0,
        outputs: Vec::new(),
        messages: beginning.join("\n"),
    }
}
