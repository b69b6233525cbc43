//! INCLUDE and `#include`.

use std::process::Command;

use lpf_tests::{gfortran, stdout_of};

use crate::project::{Project, assert_ported};

const MAIN: &str = "      INCLUDE 'state.h'
      TOTAL = 256
      CALL ADD(1.0)
      PRINT '(I0)', INT(TOTAL)
      END
      INCLUDE 'add.f'
";
const ADD: &str = "      SUBROUTINE ADD(X)
      INCLUDE 'state.h'
      TOTAL = TOTAL + X
      END
";

/// A program that prints 256 in bf16, and 257 in single precision.
fn program() -> Project {
    Project::with(&[
        ("tree/src/main.f", MAIN),
        ("tree/src/add.f", ADD),
        (
            "tree/include/state.h",
            "C     Shared.\n      INCLUDE 'total.h'\n      COMMON /STATE/ TOTAL\n",
        ),
        ("tree/include/total.h", "      REAL TOTAL\n"),
        (
            "tree/Makefile",
            "main: src/main.f\n\t$(FC) $(FFLAGS) -Iinclude -c src/main.f\n\t$(FC) $(FFLAGS) main.o -o main\n",
        ),
    ])
}

#[test]
fn run_compiles_against_the_ported_includes() {
    let project = program();
    assert_eq!(
        project.succeeds("run tree/src -I tree/include --to bf16"),
        "256\n"
    );
    assert_eq!(
        project.succeeds("run tree/src/main.f --fflags -Itree/include --to fp32"),
        "257\n"
    );
}

#[test]
fn a_ported_tree_builds_with_its_own_makefile() {
    let project = program();
    let (_, notes) = project.warns("convert tree -I tree/include --to bf16 -o out");
    assert!(notes.contains("out/include/total.h"), "{notes}");
    assert_eq!(
        project.read("out/include/total.h"),
        "      TYPE(bf16) TOTAL\n"
    );
    let flags = project.succeeds("runtime flags");
    let variables = [
        format!("FC={}", gfortran()),
        format!("FFLAGS={}", flags.trim()),
    ];
    stdout_of(
        Command::new("make")
            .current_dir(project.path("out"))
            .args(variables),
    );
    assert_eq!(
        stdout_of(&mut Command::new(project.path("out/main"))),
        "256\n"
    );
}

#[test]
fn includes_from_elsewhere_go_beside_the_port() {
    let project = program();
    project.succeeds("convert tree/src/main.f -I tree/include --to bf16 -o out/");
    let names: Vec<_> = project.tree("out").into_keys().collect();
    assert_eq!(names, ["add.f", "main.f", "state.h", "total.h"]);
    assert_ported(&project.read("out/total.h"));
}

#[test]
fn no_destination_leaves_a_port_with_an_original_include() {
    let project = program();
    let convert = "convert tree/src/main.f -I tree/include --to bf16";
    for destination in ["", "--in-place", "--diff"] {
        project.refuses(&format!("{convert} {destination}"), 2, "-o DIR/");
    }
    project.refuses(
        &format!("{convert} -o tree/src/port.f"),
        2,
        "instead of the original",
    );
    project.write("angled.F90", "#include <total.h>\nend\n");
    project.refuses(
        "convert angled.F90 -I tree/include --to bf16 -o out/",
        2,
        "instead of the original",
    );
    project.succeeds("convert tree -I tree/include --to bf16 --in-place");
    assert_ported(&project.read("tree/include/total.h"));
    project.succeeds("convert tree -I tree/include --to bf16 --check");
}

#[test]
fn a_generic_port_has_its_includes_preprocessed() {
    let project = program();
    project.warns("convert tree/src/main.f -I tree/include --to generic -o out/");
    let mut build = lpf_tests::Build::new(gfortran());
    assert_eq!(
        build
            .files([project.path("out/main.f")])
            .flags(["-cpp", "-DDT=bf16"])
            .run(),
        "256\n"
    );
}

#[test]
fn errors_name_the_included_file_and_limits_are_kept() {
    let project = Project::with(&[("main.f90", "include '0.h'\nend\n"), ("0.h", "\nx = (\n")]);
    project.refuses("convert main.f90 --to bf16", 1, "0.h:2");
    for depth in 0..70 {
        project.write(
            &format!("{depth}.h"),
            format!("include '{}.h'\n", depth + 1).repeat(2),
        );
    }
    project.refuses("convert main.f90 --to bf16", 1, "more than 64 deep");
    project.write("main.f90", "block\n".repeat(2_000));
    project.refuses("convert main.f90 --to bf16", 1, "more than 500 deep");
}

#[test]
fn a_guarded_include_is_read_once() {
    let project = Project::with(&[
        (
            "main.F90",
            "#include \"x.h\"\n#include \"x.h\"\nx = 256\nx = x + ONE\nprint '(i0)', int(x)\nend\n",
        ),
        (
            "x.h",
            "#ifndef X_H\n#define X_H\n#define ONE 1.0\nreal :: x\n#endif\n",
        ),
    ]);
    assert_eq!(project.succeeds("run main.F90 --to bf16"), "256\n");
}
