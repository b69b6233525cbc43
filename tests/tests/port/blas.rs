//! The reference BLAS, ported with no hand edit.

use std::collections::BTreeMap;
use std::fs;

use lpf_port::{Input, PortedFile};
use lpf_runtime::FORMATS;
use lpf_tests::{Build, Compiler, flang, gfortran, netlib_source, read, repository};

use crate::support::{file_name, port, selecting, with_originals, with_ports};

pub const HELPERS: [&str; 2] = ["lsame", "xerbla"];

pub fn whole_blas() -> Vec<Input> {
    let paths = fs::read_dir(netlib_source().join("BLAS/SRC"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "f" || extension == "f90")
        })
        .map(read)
        .collect()
}

pub fn routine(input: &Input) -> &str {
    input.path.file_stem().unwrap().to_str().unwrap()
}

fn real_single_blas() -> Vec<Input> {
    let is_wanted = |name: &str| match name {
        "scabs1" | "scasum" | "scnrm2" => false,
        _ => {
            name.starts_with('s') || ["isamax", "dsdot"].contains(&name) || HELPERS.contains(&name)
        }
    };
    whole_blas()
        .into_iter()
        .filter(|input| is_wanted(routine(input)))
        .collect()
}

/// One file per source form, since starting the compiler costs more than a routine does.
fn bundled(mut build: Build, files: &[PortedFile]) -> Build {
    for extension in ["f", "f90"] {
        let texts = files
            .iter()
            .filter(|file| file.path.extension().unwrap() == extension);
        build.source(
            &format!("bundle.{extension}"),
            texts
                .map(|file| &file.ported[..])
                .collect::<Vec<_>>()
                .join(&b'\n'),
        );
    }
    build
}

fn compiles_for_each_type(compiler: &'static Compiler) {
    let blas = real_single_blas();
    let generic = port(&blas, "generic");
    for format in FORMATS.iter().filter(|format| format.name != "fp64") {
        bundled(Build::new(compiler), &port(&blas, format.name)).compile();
        bundled(Build::new(compiler), &generic)
            .flags(selecting(format.name))
            .compile();
    }
}

#[test]
fn compiles_for_each_type_with_gfortran() {
    compiles_for_each_type(gfortran());
}

#[test]
#[ignore = "flang takes a minute or two; the same runs with gfortran"]
fn compiles_for_each_type_with_flang() {
    compiles_for_each_type(flang());
}

#[test]
fn complex_and_double_routines_come_through_a_whole_port() {
    let files = port(&whole_blas(), "bf16");
    let dgemm = files
        .iter()
        .find(|file| file_name(&file.path) == "dgemm.f")
        .unwrap();
    assert!(dgemm.ported == dgemm.original);
    bundled(Build::new(gfortran()), &files).compile();
}

/// What the sweep records, by routine.
fn results(build: &Build) -> BTreeMap<String, Vec<u8>> {
    build.run();
    let paths = fs::read_dir(build.directory())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let recorded = paths.filter_map(|path| {
        Some((
            file_name(&path).strip_suffix(".bits")?.to_owned(),
            fs::read(&path).unwrap(),
        ))
    });
    recorded.collect()
}

fn fp32_port_gives_the_original_bits(compiler: &'static Compiler) {
    let mut inputs = real_single_blas();
    let mut routines: Vec<_> = inputs
        .iter()
        .map(|input| routine(input).to_owned())
        .filter(|name| !HELPERS.contains(&name.as_str()))
        .collect();
    routines.sort();
    inputs.push(read(repository().join("corpus/blas_sweep.f90")));

    let original = results(&with_originals(Build::native(compiler), &inputs));
    assert_eq!(original.keys().cloned().collect::<Vec<_>>(), routines);
    let typed = with_ports(Build::new(compiler), &port(&inputs, "fp32"));
    let mut generic = bundled(Build::new(compiler), &port(&inputs, "generic"));
    generic.flags(selecting("fp32"));
    for ported in [results(&typed), results(&generic)] {
        let differing: Vec<_> = routines
            .iter()
            .filter(|&name| ported.get(name) != original.get(name))
            .collect();
        assert!(differing.is_empty(), "{differing:?}");
    }
}

#[test]
fn fp32_port_gives_the_original_bits_with_gfortran() {
    fp32_port_gives_the_original_bits(gfortran());
}

#[test]
#[ignore = "flang takes a minute or two; the same runs with gfortran"]
fn fp32_port_gives_the_original_bits_with_flang() {
    fp32_port_gives_the_original_bits(flang());
}
