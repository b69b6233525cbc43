//! `--library`.

use crate::project::{BROKEN, Project};

fn saying(name: &str, word: &str) -> String {
    format!("subroutine {name}\n  print '(a)', '{word}'\nend subroutine\n")
}

#[test]
fn only_what_is_reached_is_ported() {
    let project = Project::with(&[
        (
            "main.f90",
            "use sums\nexternal broken\nreal :: table(1)\ntable(1) = 256\nprint '(i0)', int(next(table(1)))\nend\n",
        ),
        (
            "lib/a.f90",
            "module sums\ninterface\nreal module function next(x)\nend function\nend interface\nend module\n",
        ),
        (
            "lib/b.f90",
            "submodule (sums) body\ncontains\nmodule procedure next\nnext = plus(x, 1.0)\nend procedure\nend\n",
        ),
        (
            "lib/many.f",
            "      PROGRAM TEST\n      X = (\n      END\n      FUNCTION\n     $ FIRST(A, B)\n      ENTRY PLUS(A, B)\n      PLUS = A + B\n      END\n",
        ),
        ("lib/table.f90", "function table(i)\ntable = (\nend\n"),
        ("lib/broken.f90", BROKEN),
    ]);
    assert_eq!(
        project.succeeds("run main.f90 --library lib --to bf16"),
        "256\n"
    );
    project.succeeds("convert main.f90 --library lib --to bf16 -o out/");
    let names: Vec<_> = project.tree("out/lpf-library/lib").into_keys().collect();
    assert_eq!(names, ["a.f90", "b.f90", "many.f"]);
    assert!(!project.read("out/lpf-library/lib/many.f").contains("TEST"));
    for destination in ["", "--in-place"] {
        project.refuses(
            &format!("convert main.f90 --library lib --to bf16 {destination}"),
            2,
            "-o DIR/",
        );
    }
}

#[test]
fn alternatives_go_by_library_then_depth_then_name() {
    let project = Project::with(&[
        (
            "main.f90",
            &format!(
                "call a\ncall b\ncall c\ncall d\nend\n{}",
                saying("d", "input")
            ),
        ),
        ("first/deep/other.f90", &saying("a", "earlier")),
        ("second/a.f90", &saying("a", "later")),
        ("first/deep/b.f90", &saying("b", "deeper")),
        ("first/other.f90", &saying("b", "shallower")),
        ("first/another.f90", &saying("c", "unnamed")),
        ("first/c.f90", &saying("c", "named")),
        ("first/d.f90", &saying("d", "library")),
    ]);
    let output = project.succeeds("run main.f90 --library first --library second --to bf16");
    assert_eq!(output, "earlier\nshallower\nnamed\ninput\n");
}

#[test]
fn many_files_are_compiled_together_even_if_their_calls_do_not_match() {
    let project = Project::with(&[
        ("main.f90", "call s0(1)\nend\n"),
        ("lib/s20.f90", &saying("s20", "end")),
    ]);
    for index in 0..20 {
        let call = if index == 19 {
            "s20(i)".into()
        } else {
            format!("s{}(1_8)", index + 1)
        };
        project.write(
            &format!("lib/s{index}.f90"),
            format!("subroutine s{index}(i)\ncall {call}\nend"),
        );
    }
    assert_eq!(
        project.succeeds("run main.f90 --library lib --to bf16"),
        "end\n"
    );
}

#[test]
fn each_program_of_a_tree_calls_its_own_routine_and_module() {
    let program = |ty: &str| {
        format!(
            "module m\n{ty} :: x\nend\nuse m\ncall f(x)\nend\nsubroutine f(y)\n{ty} :: y\nend\n"
        )
    };
    let project = Project::with(&[
        ("src/c.f90", &program("complex")),
        ("src/s.f90", &program("real")),
    ]);
    project.succeeds("convert src --to bf16 -o out");
    assert!(!project.read("out/s.f90").contains("real"));
}

#[test]
fn what_is_missing_is_named() {
    let project = Project::with(&[("main.f90", "call absent\nend\n")]);
    project.refuses("run main.f90 --to bf16", 1, "nothing defines absent\n");
    project.refuses("run main.f90 --library nowhere --to bf16", 2, "nowhere");
}
