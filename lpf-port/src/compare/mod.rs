//! Runs a program in several formats, and tells where it breaks.

mod accuracy;
mod advice;
mod alignment;
mod check;
mod error;
mod evidence;
mod feed;
mod folder;
mod json;
mod judgement;
mod numbers;
mod page;
mod process;
mod reference;
mod report;
mod request;
mod stage;
mod table;
mod trace;
mod trial;
mod variables;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use lpf_runtime::Format;
use rayon::prelude::*;

pub use self::error::CompareError;
use self::reference::Reference;
pub use self::report::Report;
use self::report::{Finding, Row, Verdict};
pub use self::request::{Observer, Request};
use self::stage::Stage;
use self::trial::Workshop;
use crate::source::Rows;
use crate::toolchain::Program;
use crate::{Input, Options, Port, PortedFile, Target};

type Result<T> = std::result::Result<T, CompareError>;

/// Builds and runs the inputs as they are, as a port to their wrapper type, and in each format.
///
/// All ports are made with `options`, whose target does not count.
pub fn compare(
    inputs: &[Input],
    options: &Options,
    request: &Request,
    observer: &dyn Observer,
) -> Result<Report> {
    if let Some(format) = request.formats.iter().find(|it| !options.from.holds(it)) {
        return Err(CompareError::Usage(format!(
            "{} is wider than {}\nhelp: port double precision to it, with --from real64",
            format.name, options.from
        )));
    }
    let stage = Stage::new(request, observer)?;
    let workshop = Workshop {
        inputs,
        options,
        request,
        stage: &stage,
    };
    // A compiler that is interrupted fails in ways of its own.
    let report = conduct(&workshop, observer);
    stage.go_on().and(report)
}

fn conduct(workshop: &Workshop, observer: &dyn Observer) -> Result<Report> {
    let &Workshop {
        options,
        request,
        stage,
        ..
    } = workshop;
    let mut seen = HashSet::new();
    let mut port = |format: &'static Format| -> Result<(Options, Port)> {
        let mut options = options.clone();
        (options.target, options.interface_module) = (Target::Format(format), None);
        let port = workshop.port(&options)?;
        // The message may name the format, so the code and the place tell what is the same.
        let key = |it: &crate::Diagnostic| (it.code.id, it.path.clone(), it.key().1);
        let fresh = port
            .diagnostics
            .iter()
            .filter(|it| !seen.contains(&key(it)));
        fresh.for_each(|diagnostic| observer.diagnostic(diagnostic));
        seen.extend(port.diagnostics.iter().map(key));
        Ok((options, port))
    };

    let format = options.from.wrapper();
    let (options, ported) = port(format)?;
    if ported.has_errors() {
        return Err(CompareError::Unportable);
    }
    let (original, wrapper) = rayon::join(
        || {
            stage.begin("building the original")?;
            let (compiler, flags) = (&request.compiler, &request.flags);
            let program = Program::build_original(compiler, &ported.files, &options, flags)?;
            Reference::take(program, request, stage)
        },
        || workshop.build(format, &options, &ported, request.is_traced),
    );
    let mut reference = original?;
    let mut wrapper = workshop.perform(&mut wrapper?, &reference)?;
    let check = check::wrapper(&wrapper.run, format, &mut reference, stage)?;
    workshop.judge(&mut wrapper, &options, &ported, &reference, None);
    (wrapper.faults, wrapper.advice) = (Vec::new(), Vec::new());
    reference.allow_for(&wrapper.run, request);

    let ports = request.formats.iter().map(|&it| Ok((it, port(it)?)));
    let ports = ports.collect::<Result<Vec<_>>>()?;
    let row = |(format, (options, port)): &(&'static Format, (Options, Port))| {
        workshop.row(format, options, port, &reference, wrapper.trace.as_ref())
    };
    let formats = (ports.par_iter().with_max_len(1).map(row)).collect::<Result<Vec<_>>>()?;

    let sources = sources(formats.iter().chain([&wrapper]), &ported.files);
    let mut notes = [stage.layout.notes.clone(), reference.notes].concat();
    notes.extend(formats.iter().find_map(check::timing_among_results));
    let is_blas = |flag: &String| flag.contains("blas") || flag.contains("mkl");
    if check.finding == Finding::PortDiffers && request.flags.iter().any(is_blas) {
        notes.push("The BLAS in --fflags may round otherwise than the reference BLAS, which ports follow. The original builds without it.".into());
    }
    notes.extend(stage.take_notes());
    Ok(Report {
        original: reference.run,
        wrapper,
        check,
        formats,
        notes,
        tolerance: request.tolerance,
        sources,
        files: ported.files.iter().map(|it| it.path.clone()).collect(),
    })
}

/// The lines of the files that the traces name.
fn sources<'r>(
    rows: impl Iterator<Item = &'r Row>,
    files: &[PortedFile],
) -> BTreeMap<PathBuf, Vec<String>> {
    let sites = rows.flat_map(|row| &row.trace).flat_map(|it| &it.sites);
    let places = sites.flat_map(|site| site.place.iter().chain(&site.callers));
    let named: HashSet<_> = places.map(|place| &place.file).collect();
    let lines = |file: &PortedFile| {
        let rows = Rows::decode(&file.original)?;
        let lines = (0..rows.count()).map(|row| rows.get(row).to_owned());
        Some((file.path.clone(), lines.collect()))
    };
    let files = files.iter().filter(|file| named.contains(&file.path));
    files.filter_map(lines).collect()
}

impl Report {
    /// The source files that were compared, with those of libraries and those that are included.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether the wrapper does what the original does, and every format is within the tolerance,
    /// if there is one.
    pub fn passes(&self) -> bool {
        let survives = |row: &Row| row.verdict == Verdict::Survives;
        self.check.finding == Finding::Same
            && (self.tolerance.is_none() || self.formats.iter().all(survives))
    }
}
