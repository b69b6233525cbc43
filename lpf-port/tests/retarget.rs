//! An untouched port retargets to just what converting its original gives.

use std::fs;
use std::path::{Path, PathBuf};

use lpf_port::{Input, Options, Port, Precision, convert};

/// Between them they gain and lose repairs, constructors and the macro.
const PAIRS: [(&str, &str); 4] = [
    ("bf16", "fp16"),
    ("fp16", "fp8_e4m3"),
    ("fp8_e5m2", "generic"),
    ("generic", "fp32"),
];

/// What a generic port of these does not tell: which BLAS specifics would serve, the `alog` that a
/// wrapper keeps, the case of `DT`, and that a comparison with a default real needs no constructor.
const LOSSY_IN_GENERIC: [&str; 4] = [
    "blas_declarations.f90",
    "folded_operands@fp32.f90",
    "generic@generic.f",
    "real64.f90",
];

fn read(path: PathBuf) -> Input {
    Input {
        bytes: fs::read(&path).unwrap(),
        path,
    }
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.is_file()).collect();
    paths.sort();
    paths
}

fn port(inputs: Vec<Input>, target: &str) -> Port {
    let mut options = Options::new(target.parse().unwrap());
    if inputs[0].path.to_str().unwrap().contains("real64") {
        options.from = Precision::Real64;
    }
    convert(inputs, &options)
}

fn outputs(port: &Port) -> Vec<Input> {
    let files = port.files.iter();
    files
        .map(|file| Input {
            path: file.path.clone(),
            bytes: file.ported.clone(),
        })
        .collect()
}

fn text(port: &Port) -> String {
    let files = port
        .files
        .iter()
        .map(|file| String::from_utf8_lossy(&file.ported));
    let errors = port.diagnostics.iter().filter(|it| it.is_error());
    files
        .chain(errors.map(|it| format!("{}\n", it.message).into()))
        .collect()
}

/// How retargeting differs from converting, if it does.
fn difference(path: &Path, from: &str, to: &str) -> Option<String> {
    let original = vec![read(path.to_owned())];
    let first = port(original.clone(), from);
    assert!(!first.has_errors(), "{}", text(&first));
    let (expected, found) = (text(&port(original, to)), text(&port(outputs(&first), to)));
    let diff = similar::TextDiff::from_lines(&expected, &found);
    let diff = diff.unified_diff().context_radius(1).to_string();
    (expected != found).then(|| format!("{} from {from} to {to}:\n{diff}", path.display()))
}

fn check(paths: &[PathBuf]) {
    assert!(paths.len() > 5);
    let all_pairs = std::env::var_os("LPF_ALL_PAIRS").is_some();
    let cases = paths.iter().enumerate().flat_map(|(index, path)| {
        let count = if all_pairs { PAIRS.len() } else { 1 };
        PAIRS
            .iter()
            .cycle()
            .skip(index)
            .take(count)
            .map(move |&(from, to)| (path, from, to))
    });
    let is_lossy = |path: &Path| LOSSY_IN_GENERIC.iter().any(|name| path.ends_with(name));
    let differences: String = cases
        .filter(|(path, from, _)| !(*from == "generic" && is_lossy(path)))
        .filter_map(|(path, from, to)| difference(path, from, to))
        .collect();
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn the_fixtures_retarget_to_their_ports() {
    check(&files_in("tests/fixtures/ported"));
}

#[test]
fn a_port_and_a_native_procedure_that_it_calls_take_the_type_together() {
    let input = |name: &str, text: &str| Input {
        path: name.into(),
        bytes: text.into(),
    };
    let caller = input(
        "caller.f90",
        "real :: x\nx = 1\ncall third(x)\nprint *, x\nend\n",
    );
    let callee = input(
        "third.f90",
        "subroutine third(y)\nreal :: y\ny = y/3\nend\n",
    );
    let mut mixed = outputs(&port(vec![caller.clone()], "bf16"));
    mixed.push(callee.clone());
    assert_eq!(
        text(&port(mixed, "fp16")),
        text(&port(vec![caller, callee], "fp16"))
    );
}

#[test]
fn the_corpus_retargets_to_its_ports() {
    let mut paths = [files_in("../corpus"), files_in("../corpus/legacy")].concat();
    // These are written by hand, or need a library.
    let others = [
        "conjugate_gradient.f90",
        "lapack_drivers.f90",
        "lapack_sweep.f90",
    ];
    paths.retain(|path| !others.iter().any(|other| path.ends_with(other)));
    check(&paths);
}
