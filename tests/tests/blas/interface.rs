//! The Fortran modules, on both compilers. Each program stops at the first broken check.

use lpf_tests::{Build, compilers, gfortran};

fn build_with_checks(compiler: &'static lpf_tests::Compiler, source: &str) -> Build {
    let mut build = Build::new(compiler);
    build.source("checks.f90", include_str!("fortran/checks.f90"));
    build.source("main.F90", source).flags(["-O2", "-fno-lto"]);
    build
}

fn prints_ok(source: &str, formats: &[&str]) {
    for compiler in compilers() {
        for format in formats {
            let mut build = build_with_checks(compiler, source);
            build.flags([format!("-DDT={format}")]);
            assert_eq!(build.run(), "ok\n", "{:?} {format}", compiler.family());
        }
    }
}

#[test]
fn generics_take_any_rank_elements_and_sections() {
    prints_ok(include_str!("fortran/arguments.F90"), &["bf16", "fp8_e4m3"]);
}

#[test]
fn extras_copy_set_scale_and_multiply() {
    prints_ok(include_str!("fortran/extras.F90"), &["fp16", "fp32"]);
}

#[test]
fn errors_are_reported_and_nothing_is_written() {
    prints_ok(include_str!("fortran/errors.F90"), &["bf16"]);
}

#[test]
fn a_call_or_the_environment_chooses_the_mode() {
    for compiler in compilers() {
        let build = build_with_checks(compiler, include_str!("fortran/modes.F90"));
        let mut program = build.link();
        let complaint = "lpf: LPF_ACCUMULATE is \"fast\", not strict or wide; using strict\n";
        // In bf16, 256 + 1 rounds back to 256.
        for (value, first, message) in [
            ("", "strict 256", ""),
            ("Wide", "wide 512", ""),
            ("fast", "strict 256", complaint),
        ] {
            let output = program.env("LPF_ACCUMULATE", value).output().unwrap();
            assert_eq!(
                [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap()),
                [
                    format!("{first}\nwide 512\nwide 512\nstrict 256\n"),
                    message.to_owned()
                ]
            );
        }
    }
}

#[test]
fn the_modules_bring_only_their_own_names() {
    let mut build = Build::new(gfortran());
    let names = "integer :: bf16, int32, int64, layout, describe, c_char";
    build.source("user.f90", format!("use lpf_blas_generic\n{names}\nend\n"));
    build.compile();
}
