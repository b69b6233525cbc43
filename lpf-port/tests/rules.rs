//! Snapshots of what each rule writes and says. The compile-and-run tests hold the same fixtures
//! against their originals.

use std::fs;
use std::path::{Path, PathBuf};

use lpf_port::{Input, Names, Options, Port, Precision, Reversal, Target, codes, convert, revert};

/// A line `!file NAME` in a fixture begins another input.
fn inputs(path: &Path) -> Vec<Input> {
    let text = fs::read_to_string(path).unwrap();
    let text = format!("{}\n{text}", path.file_name().unwrap().display());
    let input = |part: &str| {
        let (name, text) = part.split_once('\n').unwrap();
        Input {
            path: name.into(),
            bytes: text.into(),
        }
    };
    text.split("!file ").map(input).collect()
}

fn port(path: &Path, options: &Options) -> Port {
    convert(inputs(path), options)
}

/// A fixture is reverted to each kind that its name lists, or else to real32, as in
/// `name@real64@kind=wp.f90`. A part such as `@type=bf16` picks a type.
fn reversals(fixture: &Path) -> Vec<(String, Port)> {
    let (types, mut kinds) = choices(fixture);
    if kinds.is_empty() {
        kinds.push("real32");
    }
    let to = |kind: &str| {
        let mut reversal = Reversal::new(kind.parse().unwrap());
        reversal.types.clone_from(&types);
        (kind.to_owned(), revert(inputs(fixture), &reversal))
    };
    kinds.into_iter().map(to).collect()
}

/// A fixture is retargeted to each type that its name lists, as in `name@fp16@generic.f90`. A part
/// such as `@type=bf16` picks a type.
fn retargetings(fixture: &Path) -> Vec<(String, Port)> {
    let (types, targets) = choices(fixture);
    let retarget = |target: &str| {
        let mut options = to(target);
        options.types.clone_from(&types);
        (target.to_owned(), port(fixture, &options))
    };
    targets.into_iter().map(retarget).collect()
}

/// The types that a fixture's name picks, and its other parts after the first.
fn choices(fixture: &Path) -> (Vec<Target>, Vec<&str>) {
    let stem = fixture.file_stem().unwrap().to_str().unwrap();
    let (types, others): (Vec<_>, Vec<_>) =
        (stem.split('@').skip(1)).partition(|part| part.starts_with("type="));
    let names = types.iter().filter_map(|part| part.strip_prefix("type="));
    (names.map(|name| name.parse().unwrap()).collect(), others)
}

fn fixtures(folder: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(Path::new("tests/fixtures").join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path())
}

fn to(target: &str) -> Options {
    Options::new(target.parse().unwrap())
}

fn show(port: &Port) -> String {
    let files = port
        .files
        .iter()
        .map(|file| String::from_utf8_lossy(&file.ported).into_owned());
    let diagnostics = port
        .diagnostics
        .iter()
        .map(|diagnostic| anstream::adapter::strip_str(&diagnostic.render()).to_string());
    files.chain(diagnostics).collect::<Vec<_>>().join("\n")
}

/// A fixture is ported to the target that ends its name, or else to bf16. One whose name begins
/// with `real64` is ported from that.
fn options_for(fixture: &Path) -> Options {
    let stem = fixture.file_stem().unwrap().to_str().unwrap();
    let mut options = to(stem.split_once('@').map_or("bf16", |(_, target)| target));
    if stem.starts_with("real64") {
        options.from = Precision::Real64;
    }
    if stem == "interface_module" {
        options.interface_module = "library".parse().ok();
    }
    options
}

#[test]
fn ported() {
    insta::glob!("fixtures/ported/*", |path| {
        let port = port(path, &options_for(path));
        assert!(!port.has_errors(), "{}", show(&port));
        insta::assert_snapshot!(show(&port));
    });
}

#[test]
fn refused() {
    insta::glob!("fixtures/refused/*", |path| {
        let port = port(path, &options_for(path));
        assert!(
            port.has_errors() && port.files.is_empty(),
            "{}",
            show(&port)
        );
        insta::assert_snapshot!(show(&port));
    });
}

/// Only a fixture whose name begins with `refused` may have errors, and it must for some kind.
fn show_all(path: &Path, results: &[(String, Port)]) -> String {
    let shown: Vec<_> = (results.iter())
        .map(|(kind, port)| format!("==== {kind}\n{}", show(port)))
        .collect();
    let shown = shown.join("\n");
    let name = path.file_name().unwrap().to_str().unwrap();
    let has_errors = results.iter().any(|(_, port)| port.has_errors());
    assert_eq!(has_errors, name.starts_with("refused"), "{shown}");
    shown
}

#[test]
fn reverted() {
    insta::glob!("fixtures/reverted/*", |path| {
        let shown = show_all(path, &reversals(path));
        insta::assert_snapshot!(shown);
    });
}

#[test]
fn retargeted() {
    insta::glob!("fixtures/retargeted/*", |path| {
        let shown = show_all(path, &retargetings(path));
        insta::assert_snapshot!(shown);
    });
}

#[test]
fn names_are_stripped_typed_or_kept() {
    for (names, call) in [
        (Names::Strip, "CALL AXPY("),
        (Names::Typed, "CALL BF16_AXPY("),
        (Names::Keep, "CALL SAXPY("),
    ] {
        let mut options = to("bf16");
        options.names = names;
        let text = show(&port(Path::new("tests/fixtures/ported/names.f"), &options));
        assert!(
            text.contains(call) && text.contains("SUBROUTINE SOLVE("),
            "{text}"
        );
    }
}

#[test]
fn every_code_has_a_fixture() {
    let forward = (fixtures("ported").chain(fixtures("refused")))
        .map(|path| port(&path, &options_for(&path)));
    let back = fixtures("reverted").flat_map(|path| reversals(&path));
    let across = fixtures("retargeted").flat_map(|path| retargetings(&path));
    let mut shown: Vec<_> = forward
        .chain(back.chain(across).map(|(_, port)| port))
        .flat_map(|port| port.diagnostics)
        .map(|diagnostic| diagnostic.code.id)
        .collect();
    shown.sort_unstable();
    shown.dedup();
    assert_eq!(
        shown,
        codes().iter().map(|code| code.id).collect::<Vec<_>>()
    );
}

#[test]
fn the_manual_lists_every_code() {
    let page = fs::read_to_string("../docs/diagnostics.md").unwrap();
    let listed: Vec<_> = page
        .lines()
        .filter(|line| line.starts_with("| LPF"))
        .collect();
    let row = |code: &&lpf_port::Code| {
        format!(
            "| {} | {:?} | {} | {} |",
            code.id, code.severity, code.title, code.help
        )
    };
    assert_eq!(
        listed.join("\n"),
        codes().iter().map(row).collect::<Vec<_>>().join("\n")
    );
}
