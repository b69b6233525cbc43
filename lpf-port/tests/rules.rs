//! Snapshots of what each rule writes and says. The compile-and-run tests hold the same fixtures
//! against their originals.

use std::fs;
use std::path::Path;

use lpf_port::{Input, Names, Options, Port, Precision, codes, convert};

/// A line `!file NAME` in a fixture begins another input.
fn port(path: &Path, options: &Options) -> Port {
    let text = fs::read_to_string(path).unwrap();
    let text = format!("{}\n{text}", path.file_name().unwrap().display());
    let input = |part: &str| {
        let (name, text) = part.split_once('\n').unwrap();
        Input {
            path: name.into(),
            bytes: text.into(),
        }
    };
    convert(text.split("!file ").map(input).collect(), options)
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
    let fixtures = ["ported", "refused"]
        .iter()
        .flat_map(|folder| fs::read_dir(Path::new("tests/fixtures").join(folder)).unwrap());
    let paths = fixtures.map(|entry| entry.unwrap().path());
    let mut shown: Vec<_> = paths
        .flat_map(|path| port(&path, &options_for(&path)).diagnostics)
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
