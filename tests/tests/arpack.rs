//! ARPACK's simple drivers, ported with what they reach of ARPACK and LAPACK.

use std::fs;
use std::path::{Path, PathBuf};

use lpf_port::{Options, Precision, convert};
use lpf_tests::{Build, arpack_source, gfortran, lpf_port, netlib_source, stdout_of};

fn libraries() -> [PathBuf; 4] {
    let (arpack, lapack) = (arpack_source(), netlib_source());
    [
        arpack.join("SRC"),
        arpack.join("UTIL"),
        lapack.join("SRC"),
        lapack.join("INSTALL"),
    ]
}

fn driver(name: &str) -> PathBuf {
    arpack_source().join(format!("EXAMPLES/SIMPLE/{name}.f"))
}

fn without_times(output: &str) -> Vec<&str> {
    let lines = output.lines();
    lines.filter(|line| !line.contains("Total time")).collect()
}

fn ported_output(name: &str, from: Precision, to: &str) -> String {
    let mut command = lpf_port();
    command.arg("run").arg(driver(name));
    command.args(["--from", &from.to_string(), "--to", to]);
    command.args(["--fc", "gfortran", "--fflags", "-O0 -fno-lto"]);
    for library in libraries() {
        command.arg("--library").arg(library);
    }
    stdout_of(&mut command)
}

/// The files that the driver reaches, modules first. A port only names them.
fn reached_files(name: &str, from: Precision) -> Vec<PathBuf> {
    let mut options = Options::new("bf16".parse().unwrap());
    (options.from, options.libraries) = (from, libraries().into());
    let mut files = convert(vec![lpf_tests::read(driver(name))], &options).files;
    files.retain(|file| file.path.extension().unwrap() != "h");
    files.sort_by_key(|file| (file.provides.is_empty(), file.path.clone()));
    files.into_iter().map(|file| file.path).collect()
}

/// The untouched sources, with the routines of the reference BLAS that they name.
fn original_output(name: &str, from: Precision) -> String {
    let read = |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    let stem = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let mut files = reached_files(name, from);
    let text: String = files.iter().map(|path| read(path).to_lowercase()).collect();
    for entry in fs::read_dir(netlib_source().join("BLAS/SRC")).unwrap() {
        let path = entry.unwrap().path();
        let is_fortran = path.extension().is_some_and(|it| it == "f" || it == "f90");
        let is_new = !files.iter().any(|file| stem(file) == stem(&path));
        if is_fortran && is_new && text.contains(&stem(&path)) {
            files.push(path);
        }
    }
    // One file for all fixed form, since starting the compiler costs more than a routine does.
    let (fixed, free): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|path| path.extension().unwrap() == "f");
    let bundle: String = fixed.iter().map(|path| read(path) + "\n").collect();
    let mut build = Build::native(gfortran());
    build.files(free).source("bundle.f", bundle);
    build.flags(["-fallow-argument-mismatch", "-I"]);
    build.flags([arpack_source().join("SRC")]).run()
}

fn prints_what_the_original_prints(name: &str, from: Precision, wrapper: &str) {
    let original = original_output(name, from);
    assert!(original.contains("Ritz values"), "{original}");
    let ported = ported_output(name, from, wrapper);
    assert_eq!(without_times(&ported), without_times(&original));
}

fn runs_to_its_end_in_bf16(name: &str, from: Precision) {
    let output = ported_output(name, from, "bf16");
    assert!(output.contains("The convergence criterion is"), "{output}");
    assert!(
        !output.contains("Error") && !output.contains("NaN"),
        "{output}"
    );
}

#[test]
fn sssimp() {
    prints_what_the_original_prints("sssimp", Precision::Real32, "fp32");
    runs_to_its_end_in_bf16("sssimp", Precision::Real32);
}

#[test]
fn snsimp() {
    prints_what_the_original_prints("snsimp", Precision::Real32, "fp32");
    runs_to_its_end_in_bf16("snsimp", Precision::Real32);
}

#[test]
fn dssimp() {
    prints_what_the_original_prints("dssimp", Precision::Real64, "fp64");
    runs_to_its_end_in_bf16("dssimp", Precision::Real64);
}
