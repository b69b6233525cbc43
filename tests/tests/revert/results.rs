//! What comes back builds without the runtime, and computes the original's bits.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use lpf_port::Input;
use lpf_tests::{Build, Compiler, compilers, gfortran, stdout_of};

use crate::bodies::{BLAS, LAPACK, PROGRAMS, SAMPLES, Trip, blas_for, fixtures, reference_blas};
use crate::support::{convert, file_name, revert, sample, stem, to, with};

fn output(compiler: &'static Compiler, program: &Input, flags: &[&str]) -> String {
    let blas = blas_for(program);
    let calls_blas = stem(program).contains("blas");
    let files = [program]
        .into_iter()
        .chain(blas.iter().filter(|_| calls_blas));
    with(Build::native(compiler), files).flags(flags).run()
}

/// A program that comes back byte for byte needs no compiler to show that it is the same.
fn check_program(compiler: &'static Compiler, trip: &Trip) {
    for reverted in trip.differing() {
        let name = file_name(reverted);
        println!("{name}");
        let is_parallel = name == "openmp.f90" && compiler.family() == gfortran().family();
        let flags = if is_parallel { &["-fopenmp"][..] } else { &[] };
        let expected = output(compiler, &trip.original[0], flags);
        assert_eq!(output(compiler, reverted, flags), expected, "{name}");
    }
}

#[test]
fn samples_print_what_their_originals_print() {
    for compiler in compilers() {
        SAMPLES
            .iter()
            .for_each(|trip| check_program(compiler, trip));
    }
}

#[test]
fn fixtures_print_what_their_originals_print() {
    for fixture in fixtures() {
        check_program(gfortran(), &Trip::of(vec![fixture]));
    }
}

/// What the sweep records, by routine.
fn blas_results(files: &[Input]) -> BTreeMap<String, Vec<u8>> {
    let is_real_single = |file: &&Input| {
        let is_other = ["lsame", "xerbla", "isamax", "dsdot", "blas_sweep"].contains(&stem(file));
        stem(file).starts_with('s') || is_other
    };
    let build = with(
        Build::native(gfortran()),
        files.iter().filter(is_real_single),
    );
    build.run();
    let entries = fs::read_dir(build.directory()).unwrap();
    let recorded = entries.filter_map(|entry| {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        let routine = name.strip_suffix(".bits")?.to_owned();
        Some((routine, fs::read(entry.path()).unwrap()))
    });
    recorded.collect()
}

#[test]
fn blas_gives_the_original_bits() {
    with(Build::native(gfortran()), BLAS.differing()).compile();
    let (original, reverted) = (blas_results(&BLAS.original), blas_results(&BLAS.reverted));
    assert!(original.contains_key("sgemm"));
    for (routine, bits) in &original {
        assert!(reverted.get(routine) == Some(bits), "{routine}");
    }
}

#[test]
#[ignore = "compiles LAPACK twice"]
fn lapack_gives_the_original_bits() {
    const DRIVERS: &str = "gesv gesvx posv sysv gels gelsy gelss gelsd getsls syev syevd syevx \
                           syevr sygv geev gees ggev gesvd gesdd gesvj gejsv";
    let blas = reference_blas();
    let sweeps = [&LAPACK.original, &LAPACK.reverted].map(|files| {
        let mut build = with(Build::native(gfortran()), files.iter().chain(&blas));
        // The routines that need XBLAS are compiled, but the program does not reach them.
        build.flags(["-ffunction-sections", "-Wl,--gc-sections"]);
        (build.link(), build)
    });
    for driver in DRIVERS.split_whitespace() {
        for case in ["5 0 0", "30 0 24", "30 -94 0", "30 96 0", "140 0 0"] {
            let [original, reverted] = sweeps.each_ref().map(|(sweep, _)| {
                let mut command = Command::new(sweep.get_program());
                stdout_of(command.arg(driver).args(case.split(' ')))
            });
            assert_eq!(reverted, original, "{driver} {case}");
        }
    }
}

/// gfortran's flag makes every single-precision real a double one, constants too.
#[test]
fn real64_is_what_promoting_the_original_gives() {
    for name in PROGRAMS {
        let original = sample(name);
        let reverted = revert(
            &convert(std::slice::from_ref(&original), &to("bf16")),
            "real64",
        );
        if name != "calls_blas.f90" {
            let expected = output(gfortran(), &original, &["-freal-4-real-8"]);
            assert_eq!(output(gfortran(), &reverted[0], &[]), expected, "{name}");
        }
    }
}
