//! A port is right for the macros that it is built with, or it does not build.

use lpf_tests::gfortran;

use crate::project::{Project, outcome};

const BODY: &str = "x = 256\nx = x + 1\nprint '(i0)', int(x)\nend\n";

fn is_stopped(project: &Project, flags: &[&str]) -> bool {
    let mut command = gfortran().command();
    outcome(command.arg("-E").arg(project.path("port.F90")).args(flags))
        .2
        .contains("is not ported")
}

#[test]
fn other_configurations_stop_the_build() {
    for heading in [
        "#ifdef WIDE\nreal(8) x\n#else\nreal x\n#endif\n",
        "#ifdef WIDE\nreal(8) x\n#endif\n",
        "#if WIDE\nimplicit real(8) (x)\n#endif\n",
        "#ifndef WIDE\n#define WP 4\n#else\n#define WP 8\n#endif\nreal(WP) x\n",
        "#ifdef WIDE\nuse iso_fortran_env, only: wp => real64\n#else\nuse iso_fortran_env, only: wp => real32\n#endif\nreal(wp) x\n",
    ] {
        let project = Project::with(&[("main.F90", &format!("program p\n{heading}{BODY}"))]);
        for (macros, is_wide) in [("", false), ("-DWIDE", true)] {
            let (_, warnings) =
                project.warns(&format!("convert main.F90 {macros} --to bf16 -o port.F90"));
            assert!(warnings.contains("LPF012"), "{heading}");
            assert_eq!(
                project.read("port.F90").contains("type(bf16)"),
                !is_wide,
                "{heading}"
            );
            let stopped = [is_stopped(&project, &[]), is_stopped(&project, &["-DWIDE"])];
            assert_eq!(stopped, [is_wide, !is_wide], "{heading}");
        }
    }
}

#[test]
fn a_given_kind_is_pinned_and_a_given_size_is_not() {
    let project = Project::with(&[("main.F90", &format!("real(WP) x\ninteger a(N)\n{BODY}"))]);
    assert_eq!(
        project.succeeds("run main.F90 -DWP=4 -D N=7 --to bf16"),
        "256\n"
    );
    project.succeeds("convert main.F90 -DWP=4 -DN=7 --to bf16 -o port.F90");
    assert!(!is_stopped(&project, &["-DWP=4", "-DN=9"]));
    assert!(is_stopped(&project, &["-DWP=8", "-DN=7"]));
    project.succeeds("convert port.F90 -DWP=4 -DN=7 --to bf16 --check");
}

#[test]
fn no_expansion_is_pushed_past_column_72() {
    let statement = format!("      X = {}1.0/I+PI", "2+".repeat(24));
    let project = Project::with(&[(
        "main.F",
        &format!("#define PI 3.1416\n{statement}\n      END\n"),
    )]);
    project.refuses("convert main.F --to fp32", 1, "last column");
}

#[test]
fn macros_that_explode_are_refused() {
    let doubling: String = (0..60)
        .map(|n| format!("#define M{n} M{0}+M{0}\n", n + 1))
        .collect();
    let project = Project::with(&[("main.F90", &format!("{doubling}x = M0\nend\n"))]);
    project.refuses("convert main.F90 --to bf16", 1, "LPF011");
}
