//! Whole traced runs, against those of the build that `lpf-port run` makes.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, mem};

use lpf_port::toolchain::{Cache, Modules, Program};
use lpf_port::{Input, Options, convert};
use lpf_tests::{
    Compiler, arpack_source, cache_directory, compilers, gfortran, netlib_source, repository,
    stdout_of,
};
use tempfile::NamedTempFile;

const ROUNDS: usize = 3;

/// A row's name, the program's argument, and how the BLAS accumulates.
type Case = [&'static str; 3];

const KERNELS: [Case; 4] = [
    ["loop", "loop", "strict"],
    ["stalling sum", "stall", "strict"],
    ["strict gemm", "gemm", "strict"],
    ["wide gemm", "gemm", "wide"],
];

pub fn run() {
    println!("| Program | Compiler | Type | Untraced, s | Traced, s | Ratio |");
    println!("|---|---|---|---|---|---|");
    let kernels = edited(repository().join("tests/benches/benchmarks/trace.f90"), &[]);
    for compiler in compilers() {
        for format in ["fp16", "bf16", "fp8_e4m3", "fp8_e5m2", "fp32"] {
            measure(&kernels, &[], compiler, format, &KERNELS);
        }
    }
    let (arpack, lapack) = (arpack_source(), netlib_source());
    let libraries = [
        arpack.join("SRC"),
        arpack.join("UTIL"),
        lapack.join("SRC"),
        lapack.join("INSTALL"),
    ];
    let larger = [("n = 12, lwork = 1000", "n = 150, lwork = 20000")];
    let drivers = edited(repository().join("corpus/lapack_drivers.f90"), &larger);
    let larger = [("maxn=256", "maxn=2500"), ("nx = 10", "nx = 50")];
    let sssimp = edited(arpack.join("EXAMPLES/SIMPLE/sssimp.f"), &larger);
    for format in ["fp16", "bf16"] {
        measure(
            &drivers,
            &libraries,
            gfortran(),
            format,
            &[["LAPACK", "", "strict"]],
        );
        measure(
            &sssimp,
            &libraries,
            gfortran(),
            format,
            &[["ARPACK", "", "strict"]],
        );
    }
}

/// What all finished children have taken, which other load on the machine does not change much.
#[allow(unsafe_code)]
fn processor_seconds() -> f64 {
    // SAFETY: zeros are a valid `rusage`, and the call only fills it.
    let usage = unsafe {
        let mut usage = mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let times = [usage.ru_utime, usage.ru_stime];
    times
        .iter()
        .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
        .sum()
}

fn edited(path: PathBuf, replacements: &[(&str, &str)]) -> Input {
    let mut text = fs::read_to_string(&path).expect("a sample");
    for (old, new) in replacements {
        assert!(text.contains(old), "{} lacks {old}", path.display());
        text = text.replace(old, new);
    }
    let bytes = text.into_bytes();
    Input { path, bytes }
}

/// `trace/TEXT` chooses the rows that hold the text.
fn is_chosen(row: &str) -> bool {
    let mut filters = env::args().filter_map(|it| Some(it.strip_prefix("trace/")?.to_owned()));
    let first = filters.next();
    first.is_none()
        || first
            .into_iter()
            .chain(filters)
            .any(|text| row.contains(&text))
}

fn measure(
    input: &Input,
    libraries: &[PathBuf],
    compiler: &Compiler,
    format: &str,
    cases: &[Case],
) {
    let row = |name| format!("{name} | {:?} | {format}", compiler.family());
    let cases = Vec::from_iter(cases.iter().filter(|case| is_chosen(&row(case[0]))));
    if cases.is_empty() {
        return;
    }
    let mut options = Options::new(format.parse().expect("a format"));
    options.libraries = libraries.into();
    let files = convert(vec![input.clone()], &options).files;
    let modules = Modules::Only {
        format: format.into(),
        used: files.iter().flat_map(|it| it.requires.clone()).collect(),
    };
    let cache = Cache::at(&cache_directory()).expect("a cache");
    let runtimes = [
        cache.runtime(compiler, &modules, || ()),
        cache.traced_runtime(compiler, &modules, || ()),
    ];
    let programs = runtimes.map(|runtime| {
        let program = runtime.and_then(|runtime| Program::build(&runtime, &files, &options, &[]));
        program.unwrap_or_else(|error| panic!("{error}"))
    });
    for &[name, argument, mode] in cases {
        let mut best = [f64::INFINITY; 2];
        for _ in 0..ROUNDS {
            for (program, best) in programs.iter().zip(&mut best) {
                let trace = NamedTempFile::new().expect("a scratch file");
                let mut command = Command::new(program.path());
                command.arg(argument).env("LPF_ACCUMULATE", mode);
                command.env(lpf_runtime::trace_file::VARIABLE, trace.path());
                let start = processor_seconds();
                stdout_of(&mut command);
                *best = best.min(processor_seconds() - start);
            }
        }
        let [untraced, traced] = best;
        let ratio = traced / untraced;
        println!(
            "| {} | {untraced:.3} | {traced:.3} | {ratio:.1} |",
            row(name)
        );
    }
}
