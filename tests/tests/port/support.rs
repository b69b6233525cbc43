//! Porting through the library, and building the result.

use std::path::Path;

use lpf_port::{Input, Options, PortedFile, Precision, convert};
use lpf_tests::Build;

/// Ports the inputs, and checks on the way that porting the result changes nothing.
#[track_caller]
pub fn port(inputs: &[Input], target: &str) -> Vec<PortedFile> {
    let files = port_once(inputs.to_vec(), target);
    let again = files.iter().map(|file| Input {
        path: file.path.clone(),
        bytes: file.ported.clone(),
    });
    for file in port_once(again.collect(), target) {
        assert!(
            file.ported == file.original,
            "a second port changes {}",
            file.path.display()
        );
    }
    files
}

#[track_caller]
fn port_once(inputs: Vec<Input>, target: &str) -> Vec<PortedFile> {
    let mut options = Options::new(target.parse().unwrap());
    if inputs.iter().any(is_double) {
        options.from = Precision::Real64;
    }
    let port = convert(inputs, &options);
    let errors = port
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    assert!(
        !port.has_errors(),
        "{}",
        errors
            .map(|error| error.render() + "\n")
            .collect::<String>()
    );
    port.files
}

/// Whether it is a fixture whose double precision is to be ported.
pub fn is_double(input: &Input) -> bool {
    file_name(&input.path).starts_with("real64")
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

pub fn with_ports(mut build: Build, files: &[PortedFile]) -> Build {
    for file in files {
        build.source(file_name(&file.path), &file.ported);
    }
    build
}

pub fn with_originals(mut build: Build, inputs: &[Input]) -> Build {
    for input in inputs {
        build.source(file_name(&input.path), &input.bytes);
    }
    build
}

/// The flags that make a generic port one of `format`.
pub fn selecting(format: &str) -> [String; 2] {
    ["-cpp".into(), format!("-DDT={format}")]
}
