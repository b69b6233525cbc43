//! Traced programs, whose comments hold the events that were worked out for them on paper.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::{env, fs};

use super::Recording;
use crate::compare::evidence::{Event, Trace};
use crate::toolchain::{Cache, Compiler, Family, Modules, Program};
use crate::{Input, Options, PortedFile, Precision, convert};

const FAMILIES: [Family; 2] = [Family::Gfortran, Family::Flang];

struct Built {
    files: Vec<PortedFile>,
    program: Program,
}

fn beside(name: &str) -> PathBuf {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/compare/trace/tests");
    tests.join(name)
}

fn options(format: &str) -> Options {
    Options::new(format.parse().unwrap())
}

fn build(
    path: PathBuf,
    options: &Options,
    family: Family,
    flags: &[&str],
    is_traced: bool,
) -> Built {
    let bytes = fs::read(&path).unwrap();
    let port = convert(vec![Input { path, bytes }], options);
    assert!(!port.has_errors(), "{:#?}", port.diagnostics);
    let used = port.files.iter().flat_map(|file| file.requires.clone());
    let modules = Modules::Only {
        format: options.target.to_string(),
        used: used.collect(),
    };
    // The cache of all tests, in target/PROFILE.
    let test = env::current_exe().unwrap();
    let cache = Cache::at(&test.ancestors().nth(2).unwrap().join("lpf-cache")).unwrap();
    let compiler = Compiler::of_family(family).unwrap();
    let runtime = match is_traced {
        true => cache.traced_runtime(&compiler, &modules, || ()),
        false => cache.runtime(&compiler, &modules, || ()),
    };
    let flags = Vec::from_iter(flags.iter().map(|flag| flag.to_string()));
    let program = runtime.and_then(|it| Program::build(&it, &port.files, options, &flags));
    Built {
        program: program.unwrap_or_else(|error| panic!("{error}")),
        files: port.files,
    }
}

impl Built {
    /// Gives also the files that the run writes.
    fn run(&self, mode: &str) -> (ExitStatus, Trace, BTreeMap<OsString, Vec<u8>>) {
        let (recording, folder) = (Recording::new().unwrap(), tempfile::tempdir().unwrap());
        let mut command = Command::new(self.program.path());
        command.current_dir(&folder).envs([recording.environment()]);
        let status = command.env("LPF_ACCUMULATE", mode).output().unwrap().status;
        let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
        let files = files.map(|file| (file.file_name(), fs::read(file.path()).unwrap()));
        let trace = recording.read(&self.program, &self.files).unwrap();
        (status, trace, files.collect())
    }

    #[track_caller]
    fn assert_events_are_as_commented(&self, trace: &Trace) {
        let mut expected = Vec::new();
        for file in &self.files {
            let text = String::from_utf8_lossy(&file.original);
            for (row, line) in text.lines().enumerate() {
                let events = line.split_once("!= ").map(|(_, events)| events.split(", "));
                let place = format!("{}:{}", file.path.display(), row + 1);
                expected.extend(
                    events
                        .into_iter()
                        .flatten()
                        .map(|it| format!("{place} {it}")),
                );
            }
        }
        let found = Vec::from_iter(trace.sites.iter().map(|site| {
            let place = site.place.as_ref();
            let place = place.map(|it| format!("{}:{}", it.file.display(), it.line));
            let within = site.within.as_ref().map(|name| format!(" {name}"));
            let [place, within] = [place, within].map(Option::unwrap_or_default);
            format!("{place} {:?} {}{within}", site.event, site.count)
        }));
        let missing = Vec::from_iter(expected.iter().filter(|it| !found.contains(it)));
        let surplus = Vec::from_iter(found.iter().filter(|it| !expected.contains(it)));
        assert!(!expected.is_empty());
        assert!(
            missing.is_empty() && surplus.is_empty(),
            "missing: {missing:#?}\nsurplus: {surplus:#?}"
        );
    }
}

#[test]
fn each_event_is_counted_on_its_line() {
    // So many files that they are compiled in groups. Each calls the next.
    const CHAIN: usize = 16;
    let library = tempfile::tempdir().unwrap();
    for number in 1..=CHAIN {
        let body = match number {
            CHAIN => "      Y = X !!= Overflow 1\n     &  * X".into(),
            _ => format!("      CALL LIBRARY_{}(X)", number + 1),
        };
        let text = format!(
            "      SUBROUTINE LIBRARY_{number}(X)\n      REAL, VOLATILE :: Y\n{body}\n      END\n"
        );
        fs::write(library.path().join(format!("library_{number}.f")), text).unwrap();
    }
    let mut options = options("fp16");
    options.libraries.push(library.path().into());
    for family in FAMILIES {
        let built = build(beside("events.F90"), &options, family, &[], true);
        let (status, trace, _) = built.run("strict");
        assert!(status.success());
        built.assert_events_are_as_commented(&trace);

        let first = &trace.sites[0];
        assert_eq!(
            (first.event, first.exponents),
            (Event::Overflow, Some((16, 16)))
        );
        let mut in_library = trace.sites.iter().filter(|site| !site.callers.is_empty());
        let callers = &in_library.next().unwrap().callers;
        let callers = callers.iter().map(|it| (it.file.clone(), it.line));
        let chain = (1..CHAIN)
            .rev()
            .map(|it| library.path().join(format!("library_{it}.f")));
        let chain = chain.map(|path| (path, 3)).take(12);
        assert_eq!(
            Vec::from_iter(callers.take(12)),
            Vec::from_iter(chain),
            "{family:?}"
        );
    }
}

#[test]
fn wide_sums_and_threads_are_counted() {
    let options = options("fp8_e4m3");
    let built = build(
        beside("wide.f90"),
        &options,
        Family::Gfortran,
        &["-fopenmp"],
        true,
    );
    let (status, trace, _) = built.run("wide");
    assert!(status.success());
    built.assert_events_are_as_commented(&trace);
}

#[test]
fn a_killed_run_keeps_its_counts_and_its_histogram() {
    let built = build(
        beside("killed.f90"),
        &options("fp16"),
        Family::Gfortran,
        &[],
        true,
    );
    let (status, trace, _) = built.run("strict");
    assert_eq!(status.signal(), Some(9));
    built.assert_events_are_as_commented(&trace);
    // One conversion of 300, and five products of 90,000.
    assert_eq!(trace.histogram, BTreeMap::from([(8, 1), (16, 5)]));
    assert_eq!(trace.operations, 6);
}

fn assert_same_bits(format: &str, family: Family) {
    let sweep = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus/blas_sweep.f90");
    let (mut options, mut paths) = (options(format), vec![beside("bits.F90"), sweep]);
    if format == "fp64" {
        (options.from, options.macros) = (Precision::Real64, vec!["DOUBLE".into()]);
        paths.pop();
    }
    for path in paths {
        let [traced, ordinary] =
            [true, false].map(|it| build(path.clone(), &options, family, &["-O0", "-fno-lto"], it));
        for mode in ["strict", "wide"] {
            let ((status, trace, files), (.., expected)) = (traced.run(mode), ordinary.run(mode));
            assert!(status.success() && trace.operations > 0 && !expected.is_empty());
            for (name, bytes) in &expected {
                assert!(files[name] == *bytes, "{format} {mode}: {name:?} differs");
            }
        }
    }
}

#[test]
fn a_traced_run_has_the_same_bits() {
    assert_same_bits("fp16", Family::Gfortran);
}

#[test]
#[ignore = "builds every traced runtime"]
fn a_traced_run_has_the_same_bits_in_every_format() {
    for family in FAMILIES {
        for format in &lpf_runtime::FORMATS {
            assert_same_bits(format.name, family);
        }
    }
}
