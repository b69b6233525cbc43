//! `lpf.toml`.

use crate::project::{Project, SCALE};

#[test]
fn the_nearest_file_gives_options_and_flags_override_it() {
    let project = Project::with(&[
        ("lpf.toml", "to = 'fp32'\n"),
        (
            "work/lpf.toml",
            "to = 'fp16'\nkeep = ['y']\nlibraries = ['lib']\ninclude = ['inc']\ndefine = ['WP=4']\nline-length = 200\n",
        ),
        (
            "work/src/main.F90",
            "include 'kinds.h'\nreal(WP) :: x\nreal :: y\ncall twice(x)\nend\n",
        ),
        ("work/inc/kinds.h", "implicit none\n"),
        ("work/lib/twice.f90", SCALE),
    ]);
    for (flags, ty) in [("", "type(fp16) :: x"), ("--to bf16", "type(bf16) :: x")] {
        project.succeeds(&format!("convert work/src -o out {flags}"));
        let main = project.read("out/main.F90");
        assert!(main.contains(ty) && main.contains("real :: y"), "{main}");
        assert!(project.read("out/lpf-library/lib/twice.f90").contains(ty));
    }
    assert!(
        project
            .succeeds("convert work/lib/twice.f90 --config lpf.toml")
            .contains("type(fp32)")
    );
    project.write("other.f90", "end\n");
    project.refuses(
        "convert other.f90 work/lib --check",
        2,
        "choose one with --config",
    );
}

#[test]
fn faults_in_the_file_are_shown_in_place() {
    let project = Project::with(&[("twice.f90", SCALE)]);
    project.refuses("convert twice.f90", 2, "set `to` in lpf.toml");
    for (line, place, cause) in [
        ("nmaes = 'keep'", "lpf.toml:2:1", "unknown field `nmaes`"),
        ("names = 'short'", "lpf.toml:2:9", "strip, typed and keep"),
        ("line-length = 3", "lpf.toml:2:15", "from 40"),
        ("keep = 'x'", "lpf.toml:2:8", "^^^"),
    ] {
        project.write("lpf.toml", format!("to = 'bf16'\n{line}\n"));
        project.refuses("convert twice.f90", 2, place);
        project.refuses("convert twice.f90", 2, cause);
    }
}
