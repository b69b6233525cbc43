//! The sample programs keep their output in fp32, and run in every narrow format.

use lpf_port::Input;
use lpf_tests::{Build, Compiler, flang, gfortran, repository};

use crate::blas::{HELPERS, real_single_blas, routine};
use crate::support::{port, read, with_originals, with_ports};

const PROGRAMS: [&str; 7] = [
    "calls_blas.f90",
    "input_output.f90",
    "mixed_kinds.f90",
    "openmp.f90",
    "working_precision.f90",
    "legacy/implicit_common.f",
    "legacy/storage.f",
];

fn check_programs(compiler: &'static Compiler, openmp: &[&str]) {
    for name in PROGRAMS {
        println!("{name}");
        let inputs = [read(repository().join("corpus").join(name))];
        let flags = if name == "openmp.f90" { openmp } else { &[] };
        let output = |target| {
            let mut build = with_ports(Build::new(compiler), &port(&inputs, target));
            build.flags(["-fno-lto"]).flags(flags).run()
        };
        let text = String::from_utf8_lossy(&inputs[0].bytes);
        let is_called = |blas: &Input| {
            name == "calls_blas.f90"
                && (text.contains(routine(blas)) || HELPERS.contains(&routine(blas)))
        };
        let originals: Vec<_> = real_single_blas()
            .into_iter()
            .filter(is_called)
            .chain(inputs.clone())
            .collect();
        let expected = with_originals(Build::native(compiler), &originals)
            .flags(flags)
            .run();
        assert_eq!(output("fp32"), expected);
        for format in ["fp16", "bf16", "fp8_e4m3", "fp8_e5m2"] {
            assert!(!output(format).is_empty(), "{format}");
        }
    }
}

#[test]
fn samples_mean_the_same_with_gfortran() {
    check_programs(gfortran(), &["-fopenmp"]);
}

#[test]
fn samples_mean_the_same_with_flang() {
    check_programs(flang(), &[]);
}
