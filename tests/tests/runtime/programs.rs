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

/// A program about fp32 and real32, and the same one about fp64 and real64.
pub fn for_each_wrapper(source: &str) -> [String; 2] {
    [source.to_owned(), source.replace("32", "64")]
}

#[test]
fn all_types_share_one_scope() {
    prints_ok(include_str!("fortran/one_scope.f90"), &["-O2"]);
}

#[test]
fn the_wrapper_has_the_native_intrinsics() {
    for source in for_each_wrapper(include_str!("fortran/wrapper_intrinsics.f90")) {
        prints_ok(&source, &["-fno-lto"]);
    }
}

#[test]
fn intrinsics_take_keywords_and_any_rank() {
    let source = include_str!("fortran/intrinsic_forms.f90");
    prints_ok(source, &["-fno-lto"]);
    let mut checked = Build::new(lpf_tests::gfortran());
    checked.source("main.f90", source);
    assert_eq!(checked.flags(["-fno-lto", "-fcheck=all"]).run(), "ok\n");
}

#[test]
fn the_error_handler_can_be_replaced() {
    for compiler in compilers() {
        let mut build = Build::new(compiler);
        build.source("main.f90", include_str!("fortran/small_modules.f90"));
        let output = build.flags(["-fno-lto"]).link().output().unwrap();
        assert_eq!(
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap()),
            [
                "f77 [BGEMV ] 6\nf90 [HTRSM ] 11\nok\n",
                "HGEMV: argument 2 has an illegal value\n"
            ]
        );
    }
}

#[test]
fn only_lpf_ieee_makes_gfortran_save_the_floating_point_state() {
    for (module, saves) in [("lpf_generic", false), ("lpf_ieee", true)] {
        let mut build = Build::new(lpf_tests::gfortran());
        build.source(
            "user.f90",
            format!("subroutine user()\nuse {module}\nend\n"),
        );
        let assembly = lpf_tests::stdout_of(build.command().args(["-fno-lto", "-S", "-o", "-"]));
        assert_eq!(assembly.contains("ieee_procedure_entry"), saves, "{module}");
    }
}

#[test]
fn the_wrapper_gives_native_results() {
    for source in for_each_wrapper(include_str!("fortran/wrapper.f90")) {
        prints_ok(&source, &["-fno-lto"]);
    }
}

#[test]
fn values_that_libraries_get_wrong_are_right() {
    prints_ok(include_str!("fortran/edge_values.f90"), &["-fno-lto"]);
}
