//! What comes back builds without the runtime, and computes the original's bits.

use std::fs;
use std::process::Command;

use lpf_port::Input;
use lpf_tests::{Build, Compiler, compilers, gfortran, sample, stdout_of};

use crate::bodies::{BLAS, DRIVERS, FIXTURES, LAPACK, SAMPLES, Trip, blas_for, reference_blas};
use crate::support::{convert, file_name, revert, stem, to, with};

fn output(compiler: &'static Compiler, program: &Input, flags: &[&str]) -> String {
    let calls_blas = stem(program).contains("blas");
    let blas = if calls_blas {
        blas_for(program)
    } else {
        Vec::new()
    };
    let files = [program].into_iter().chain(&blas);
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
    for trip in &*FIXTURES {
        check_program(gfortran(), trip);
    }
}

/// A file that comes back byte for byte needs no compiler. Any other must give the same machine
/// code as its original, which shows the same results for every argument.
fn check_machine_code(trip: &Trip) {
    let is_module = |file: &&Input| stem(file).starts_with("la_");
    let pairs = trip.original.iter().zip(&trip.reverted);
    let (original, reverted): (Vec<_>, Vec<_>) = pairs
        // That caller is run instead.
        .filter(|(original, _)| stem(original) != "lapack_sweep")
        .filter(|(original, reverted)| original.bytes != reverted.bytes || is_module(original))
        .unzip();
    let [original, reverted] = [original, reverted].map(|files| {
        let build = Build::native(gfortran());
        let assembly = |file: &Input| {
            fs::write(build.directory().join(file_name(file)), &file.bytes).unwrap();
            let code = stdout_of(build.command().args([file_name(file), "-S", "-o", "-"]));
            (file_name(file).to_owned(), code)
        };
        files.into_iter().map(assembly).collect::<Vec<_>>()
    });
    for (original, reverted) in original.iter().zip(&reverted) {
        assert!(original == reverted, "{}", original.0);
    }
}

#[test]
fn blas_compiles_to_the_original_code() {
    check_machine_code(&BLAS);
}

#[test]
fn the_drivers_compile_to_the_original_code() {
    check_machine_code(&DRIVERS);
}

#[test]
#[ignore = "takes a minute without optimisation"]
fn lapack_compiles_to_the_original_code() {
    check_machine_code(&LAPACK);
}

#[test]
#[ignore = "compiles LAPACK twice"]
fn lapack_gives_the_original_bits() {
    const NAMES: &str = "gesv gesvx posv sysv gels gelsy gelss gelsd getsls syev syevd syevx \
                           syevr sygv geev gees ggev gesvd gesdd gesvj gejsv";
    let blas = reference_blas();
    let sweeps = [&LAPACK.original, &LAPACK.reverted].map(|files| {
        let mut build = with(Build::native(gfortran()), files.iter().chain(&blas));
        // The routines that need XBLAS are compiled, but the program does not reach them.
        build.flags(["-ffunction-sections", "-Wl,--gc-sections"]);
        (build.link(), build)
    });
    for driver in NAMES.split_whitespace() {
        for case in ["5 0 0", "30 0 24", "30 -94 0", "30 96 0", "140 0 0"] {
            let [original, reverted] = sweeps.each_ref().map(|(sweep, _)| {
                let mut command = Command::new(sweep.get_program());
                stdout_of(command.arg(driver).args(case.split(' ')))
            });
            assert_eq!(reverted, original, "{driver} {case}");
        }
    }
}

/// gfortran's flag makes every single-precision real a double one. That is comparable where a port
/// leaves none native.
#[test]
fn real64_is_what_promoting_the_original_gives() {
    for name in [
        "working_precision.f90",
        "legacy/implicit_common.f",
        "openmp.f90",
    ] {
        let original = [sample(name)];
        let reverted = revert(&convert(&original, &to("bf16")), "real64");
        let expected = output(gfortran(), &original[0], &["-freal-4-real-8"]);
        assert_eq!(output(gfortran(), &reverted[0], &[]), expected, "{name}");
    }
}
