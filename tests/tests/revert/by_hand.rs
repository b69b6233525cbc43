//! Programs that were written against the runtime's modules, and never converted.

use lpf_port::Input;
use lpf_tests::{Build, compilers, gfortran, repository};

use crate::bodies::blas_for;
use crate::support::{read, revert, sample, with};

fn program(name: &str) -> Input {
    read(repository().join("tests/tests/revert/fortran").join(name))
}

#[test]
fn the_solver_computes_what_a_native_one_does() {
    let kinds = [
        ("real32", 4),
        ("real64", 8),
        ("kind=selected_real_kind(12)", 8),
    ];
    for (kind, number) in kinds {
        let mut files = revert(&[sample("conjugate_gradient.f90")], kind);
        files.extend(blas_for(&files[0]));
        let mut native = with(
            Build::native(gfortran()),
            &[program("conjugate_gradient.F90")],
        );
        let expected = native.flags([format!("-DWORKING={number}")]).run();
        assert_eq!(
            with(Build::native(gfortran()), &files).run(),
            expected,
            "{kind}"
        );
    }
}

#[test]
fn standard_descriptors_give_the_text_of_dt() {
    let source = [program("descriptors.f90")];
    let reverted = revert(&source, "real32");
    for compiler in compilers() {
        let expected = with(Build::new(compiler), &source).flags(["-O0"]).run();
        assert_eq!(with(Build::native(compiler), &reverted).run(), expected);
    }
}
