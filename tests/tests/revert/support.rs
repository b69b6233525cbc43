//! Converting and reverting through the library, and building the result.

use lpf_port::{Input, Options, Port, Reversal};
use lpf_tests::Build;

pub fn file_name(input: &Input) -> &str {
    input.path.file_name().unwrap().to_str().unwrap()
}

pub fn stem(input: &Input) -> &str {
    input.path.file_stem().unwrap().to_str().unwrap()
}

#[track_caller]
fn outputs(port: Port) -> Vec<Input> {
    let errors = port.diagnostics.iter().filter(|one| one.is_error());
    let errors: String = errors.map(|error| error.render() + "\n").collect();
    assert!(errors.is_empty(), "{errors}");
    let output = |file: lpf_port::PortedFile| Input {
        path: file.path,
        bytes: file.ported,
    };
    port.files.into_iter().map(output).collect()
}

#[track_caller]
pub fn convert(inputs: &[Input], options: &Options) -> Vec<Input> {
    outputs(lpf_port::convert(inputs.to_vec(), options))
}

pub fn to(target: &str) -> Options {
    Options::new(target.parse().unwrap())
}

#[track_caller]
pub fn revert(inputs: &[Input], kind: &str) -> Vec<Input> {
    let reversal = Reversal::new(kind.parse().unwrap());
    outputs(lpf_port::revert(inputs.to_vec(), &reversal))
}

/// Adds the files in their order, except that those of fixed form come last and as one: starting
/// the compiler costs more than a routine does.
pub fn with<'i>(mut build: Build, files: impl IntoIterator<Item = &'i Input>) -> Build {
    let (fixed, others): (Vec<_>, Vec<_>) =
        (files.into_iter()).partition(|file| file_name(file).ends_with(".f"));
    for file in others {
        build.source(file_name(file), &file.bytes);
    }
    if let Some(first) = fixed.first() {
        let texts: Vec<_> = fixed.iter().map(|file| &file.bytes[..]).collect();
        build.source(file_name(first), texts.join(&b'\n'));
    }
    build
}
