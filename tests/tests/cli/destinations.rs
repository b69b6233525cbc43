//! What `-o` and `--in-place` write, and what they never touch.

use std::fs;

use crate::project::{Project, SCALE, assert_ported, outcome};

const FIXED: &str = "      SUBROUTINE OLD(X)\n      REAL X\n      X = -X\n      END\n";

#[test]
fn one_file_goes_to_a_file_or_into_a_directory() {
    let project = Project::with(&[("a.f90", SCALE), ("there/keep", "")]);
    for (out, written) in [
        ("new/b.f90", "new/b.f90"),
        ("there", "there/a.f90"),
        ("fresh/", "fresh/a.f90"),
    ] {
        project.succeeds(&format!("convert a.f90 --to bf16 -o {out}"));
        assert_ported(&project.read(written));
    }
}

#[test]
fn a_directory_is_mirrored_with_its_other_files() {
    let project = Project::with(&[
        ("src/a.f90", SCALE),
        ("src/.old/B.FOR", FIXED),
        ("src/.gitignore", "*.f90\n"),
        ("src/.git/HEAD", ""),
        ("src/configure", "real text"),
    ]);
    project.set_mode("src/configure", 0o751);
    fs::create_dir(project.path("src/objects")).unwrap();
    project.link("src/alias.f90", "a.f90");
    project.link("src/.old/loop", "..");
    project.link("src/above", "..");

    project.succeeds("convert src --to bf16 -o out");

    let names: Vec<_> = project.tree("out").into_keys().collect();
    assert_eq!(
        names,
        [
            ".gitignore",
            ".old",
            ".old/B.FOR",
            "a.f90",
            "alias.f90",
            "configure",
            "objects"
        ]
    );
    for name in ["out/a.f90", "out/alias.f90", "out/.old/B.FOR"] {
        assert_ported(&project.read(name));
    }
    assert_eq!(
        (
            project.read("out/configure").as_str(),
            project.mode("out/configure")
        ),
        ("real text", 0o751)
    );
}

#[test]
fn several_paths_keep_their_names() {
    let project = Project::with(&[("x/lib/a.f", FIXED), ("y/b.f90", SCALE)]);
    project.succeeds("convert x/lib y/b.f90 --to bf16 -o out");
    assert_eq!(
        project.tree("out").into_keys().collect::<Vec<_>>(),
        ["b.f90", "lib", "lib/a.f"]
    );
}

#[test]
fn a_dangling_link_is_reported() {
    let project = Project::with(&[("src/a.f90", SCALE)]);
    project.link("src/lost.f90", "nowhere.f90");
    let (status, _, stderr) = outcome(&mut project.command("convert src --to bf16 -o out"));
    assert_eq!(status, Some(0));
    assert!(stderr.starts_with("warning: src/lost.f90"), "{stderr}");
}

#[test]
fn in_place_keeps_permissions_and_links_and_leaves_nothing_else() {
    let project = Project::with(&[("real.f90", SCALE)]);
    project.set_mode("real.f90", 0o640);
    project.link("link.f90", "real.f90");

    project.succeeds("convert link.f90 real.f90 --to bf16 --in-place");

    assert_ported(&project.read("real.f90"));
    assert_eq!(project.mode("real.f90"), 0o640);
    assert!(project.path("link.f90").is_symlink());
    assert_eq!(project.tree("").len(), 2);
}

#[test]
fn an_input_is_never_an_output() {
    let project = Project::with(&[
        ("src/a.f90", SCALE),
        ("src/b.f", FIXED),
        ("crossed/keep", ""),
    ]);
    project.link("soft.f90", "src/a.f90");
    project.link("crossed/b.f", "../src/a.f90");
    project.link("door", "src");
    fs::hard_link(project.path("src/a.f90"), project.path("hard.f90")).unwrap();

    for out in [
        "src/a.f90",
        "src",
        "door",
        "soft.f90",
        "hard.f90",
        "new/../src/a.f90",
    ] {
        project.refuses(
            &format!("convert src/a.f90 --to bf16 -o {out}"),
            2,
            "overwrite the input src/a.f90",
        );
    }
    project.refuses(
        "convert src --to bf16 -o crossed",
        2,
        "overwrite the input src/a.f90",
    );
    for out in ["src", "src/out", "door/new/out", "new/../door"] {
        project.refuses(
            &format!("convert src --to bf16 -o {out}"),
            2,
            "inside the input directory src",
        );
    }
}

#[test]
fn two_inputs_cannot_share_an_output() {
    let project = Project::with(&[("x/a.f90", SCALE), ("y/a.f90", SCALE)]);
    project.refuses(
        "convert x/a.f90 y/a.f90 --to bf16 -o out",
        2,
        "x/a.f90 and y/a.f90 would both be written",
    );
}

#[test]
fn a_batch_that_fails_half_way_leaves_no_trace() {
    let project = Project::with(&[
        ("src/a.f90", SCALE),
        ("src/sub/notes", ""),
        ("src/z.f", FIXED),
        ("out/a.f90", "an earlier port"),
        ("out/z.f/obstacle", ""),
    ]);
    project.refuses("convert src --to bf16 -o out", 2, "cannot write out/z.f");
}
