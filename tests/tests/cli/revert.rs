//! `lpf-port revert`. It shares its destinations with `convert`, whose tests have the corner cases.

use crate::project::{Project, SCALE, outcome};

const TWO_TYPES: &str = "\
subroutine both(x, y)
  use lpf_bf16, only: bf16
  use lpf_fp16, only: fp16
  type(bf16) :: x
  type(fp16) :: y
end subroutine
";

/// `src` holds a port of `SCALE` and a note.
fn ported(target: &str) -> Project {
    let project = Project::with(&[("src/a.f90", SCALE), ("src/notes.txt", "kept\n")]);
    project.warns(&format!("convert src --to {target} --in-place"));
    project
}

#[test]
fn one_file_goes_to_standard_output() {
    let project = ported("bf16");
    let before = project.tree("");
    assert_eq!(project.succeeds("revert src/a.f90 --to real32"), SCALE);
    assert_eq!(project.tree(""), before);
    project.refuses("revert src --to real32", 2, "add -o DIR");
}

#[test]
fn a_directory_is_mirrored_or_overwritten() {
    let project = ported("fp16");
    project.refuses("revert src --to real32 -o src/out", 2, "inside the input");
    project.succeeds("revert src --to real32 -o out");
    assert_eq!(project.read("out/a.f90"), SCALE);
    assert_eq!(project.read("out/notes.txt"), "kept\n");
    project.succeeds("revert src --to real32 --in-place");
    assert_eq!(project.tree("src"), project.tree("out"));
}

#[test]
fn check_and_diff_write_nothing() {
    let project = ported("bf16");
    project.refuses(
        "revert src --to real32 --check",
        1,
        "src/a.f90 would change",
    );
    let diff = project.succeeds("revert src --to real32 --diff");
    assert!(
        diff.contains("\n-  type(bf16) :: x\n+  real :: x\n"),
        "{diff}"
    );
    project.succeeds("revert src --to real32 --in-place");
    assert_eq!(project.succeeds("revert src --to real32 --check"), "");
    assert_eq!(project.succeeds("revert src --to real64 --diff"), "");
}

#[test]
fn an_error_in_one_file_leaves_all_as_they_are() {
    let project = ported("bf16");
    project.write("src/b.f90", crate::project::BROKEN);
    project.refuses("revert src --to real32 --in-place", 1, "cannot be reverted");
    let json = "revert src --to real32 --in-place --format json";
    let (_, _, messages) = outcome(&mut project.command(json));
    let first: serde_json::Value = serde_json::from_str(messages.lines().next().unwrap()).unwrap();
    assert_eq!(
        (&first["file"], &first["line"]),
        (&"src/b.f90".into(), &3.into())
    );
}

#[test]
fn fp8_has_no_native_kind() {
    let project = ported("fp8_e4m3");
    project.refuses("revert src --to native --in-place", 1, "kind=");
    let text = project.succeeds("revert src/a.f90 --to kind=kind(1d0)");
    assert!(text.contains("kind(1d0)) :: x"), "{text}");
}

#[test]
fn bad_flags_say_what_would_do() {
    let project = ported("bf16");
    for (flags, advice) in [
        ("", "--to <KIND>"),
        ("--to bf16", "real32, real64, native and kind=EXPR"),
        ("--to kind=4+", "one Fortran expression"),
        ("--to real32 --type real32", "the types are"),
        ("--to real32 --diff --check", "cannot be used with"),
        ("--to real32 --keep x", "unexpected argument"),
    ] {
        project.refuses(&format!("revert src/a.f90 {flags}"), 2, advice);
    }
    project.refuses(
        "revert missing.f90 --to real32",
        2,
        "cannot read missing.f90",
    );
}

#[test]
fn all_types_are_reverted_unless_some_are_picked() {
    let project = Project::with(&[("a.f90", TWO_TYPES)]);
    let left = |flags: &str| {
        let text = project.succeeds(&format!("revert a.f90 --to real32 {flags}"));
        ["bf16", "fp16"].map(|name| text.contains(name))
    };
    assert_eq!(left(""), [false, false]);
    assert_eq!(left("--type fp16"), [true, false]);
    assert_eq!(left("--type fp16 --type bf16"), [false, false]);
}

#[test]
fn the_settings_file_says_how_to_read_and_no_more() {
    let settings = "to = 'fp16'\nform = 'free'\nkeep = ['x']\nlibraries = ['gone']\n";
    let project = ported("bf16");
    project.write("free.f", project.read("src/a.f90"));
    project.refuses("revert free.f --to real32", 1, "LPF00");
    project.write("lpf.toml", settings);
    assert_eq!(project.succeeds("revert free.f --to real32"), SCALE);
    project.refuses("revert free.f --to real32 --form fixed", 1, "LPF00");
}
