//! Wide bf16 gemm in a library that the program is linked with.

use std::env;
use std::process::Command;

use lpf_tests::{Build, gfortran, stdout_of};

/// Five shapes, four pairs of options and two routines.
const CALLS: usize = 40;

fn build() -> Build {
    let mut build = Build::new(gfortran());
    build.source("main.f90", include_str!("fortran/blas_external.f90"));
    build
}

fn choose<'a>(program: &'a mut Command, mode: &str, library: &str) -> &'a mut Command {
    program
        .env("LPF_ACCUMULATE", mode)
        .env("LPF_EXTERNAL_GEMM", library)
}

#[test]
fn only_the_named_library_is_called_and_only_in_wide_mode() {
    let mut build = build();
    build.source("sbgemm.f90", include_str!("fortran/blas_sbgemm.f90"));
    let mut program = build
        .flags(["-Wl,--export-dynamic-symbol=cblas_sbgemm", "-fno-lto"])
        .link();
    let output = stdout_of(choose(&mut program, "wide", "openblas"));
    assert!(output.ends_with("right\n") && output.matches("cblas_sbgemm").count() >= CALLS);

    let warnings = [
        ("", ""),
        ("mkl", "has \"cblas_gemm_bf16bf16f32\""),
        ("blis", "not mkl or openblas"),
    ];
    for (library, warning) in warnings {
        let output = choose(&mut program, "wide", library).output().unwrap();
        assert_eq!(output.stdout, b"right\n");
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(errors.contains(warning), "{errors}");
        assert_eq!(errors.lines().count(), usize::from(!warning.is_empty()));
    }

    let strict = choose(&mut program, "strict", "openblas").output().unwrap();
    assert!(strict.stdout.is_empty());
    assert!(String::from_utf8_lossy(&strict.stderr).contains("gemm is wrong"));
}

#[test]
#[ignore = "needs oneMKL: set MKL_LIBRARY to the path of libmkl_rt.so.N"]
fn onemkl_multiplies() {
    let library = env::var("MKL_LIBRARY").expect("MKL_LIBRARY is set");
    let (folder, _) = library.rsplit_once('/').expect("MKL_LIBRARY is a path");
    let mut build = build();
    let mut program = build
        .flags([
            "-Wl,--no-as-needed",
            &library,
            &format!("-Wl,-rpath,{folder}"),
        ])
        .link();
    program
        .env("MKL_THREADING_LAYER", "sequential")
        .env("MKL_VERBOSE", "1");
    let output = stdout_of(choose(&mut program, "wide", "mkl"));
    assert!(output.contains("right\n"), "{output}");
    assert!(
        output.matches("GEMM_BF16BF16F32").count() >= CALLS,
        "{output}"
    );
}
