//! What goes to standard error.

use crate::project::{BROKEN, Project, SCALE, outcome};

#[test]
fn json_has_one_object_on_each_line() {
    let project = Project::with(&[("a\"b.f90", BROKEN)]);
    let (status, _, stderr) =
        outcome(&mut project.command("convert a\"b.f90 --to bf16 --format json"));
    assert_eq!((status, stderr.lines().count()), (Some(1), 2), "{stderr}");
    assert!(
        stderr
            .lines()
            .all(|line| line.starts_with('{') && line.ends_with('}')),
        "{stderr}"
    );
    for field in [
        r#""code":"LPF002""#,
        r#""file":"a\"b.f90""#,
        r#""line":3"#,
        r#""severity":"error""#,
    ] {
        assert!(stderr.contains(field), "{stderr}");
    }
}

#[test]
fn a_long_port_ends_with_a_summary_and_draws_no_bar_into_a_pipe() {
    let project = Project::with(&[("src/empty.f90", "end\n")]);
    for index in 0..50 {
        project.write(
            &format!("src/{index}.f90"),
            SCALE.replace("twice", &format!("twice{index}")),
        );
    }
    let (_, stderr) = project.warns("convert src --to bf16 -o out");
    assert!(
        stderr.starts_with("note: ported 51 files to bf16 in "),
        "{stderr}"
    );
    assert!(
        stderr.ends_with("50 changed, 0 from libraries; 0 errors, 0 warnings, 0 notes\n"),
        "{stderr}"
    );
}
