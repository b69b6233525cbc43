//! What ports and hand-written programs rely on. Each program stops at the first broken check.

use lpf_tests::{Build, compilers};

use crate::oracle::SPECS;

#[test]
fn generic_constants_select_their_format() {
    for compiler in compilers() {
        for spec in &SPECS {
            let mut build = Build::new(compiler);
            build.source("constants.F90", include_str!("fortran/constants.F90"));
            build.flags(["-fno-lto", &format!("-DDT={}", spec.name)]);
            assert_eq!(build.run(), "ok\n", "{}", spec.name);
        }
    }
}

fn prints_ok(source: &str, flags: &[&str]) {
    for compiler in compilers() {
        let mut build = Build::new(compiler);
        build.source("main.f90", source).flags(flags);
        assert_eq!(build.run(), "ok\n", "{:?}", compiler.family());
    }
}

#[test]
fn all_types_share_one_scope() {
    prints_ok(include_str!("fortran/one_scope.f90"), &["-O2"]);
}

#[test]
fn the_wrapper_gives_native_results() {
    prints_ok(include_str!("fortran/wrapper.f90"), &["-fno-lto"]);
}

#[test]
fn output_follows_its_descriptors() {
    prints_ok(include_str!("fortran/output.f90"), &["-fno-lto"]);
}
