//! The sample programs keep their output in fp32, and run in every narrow format.

use lpf_tests::{Build, Compiler, PROGRAMS, flang, gfortran, sample};

use crate::support::{port, with_originals, with_ports};

fn check_programs(compiler: &'static Compiler, openmp: &[&str]) {
    for name in PROGRAMS {
        println!("{name}");
        let inputs = [sample(name)];
        let flags = if name == "openmp.f90" { openmp } else { &[] };
        let output = |target| {
            let mut build = with_ports(Build::new(compiler), &port(&inputs, target));
            build.flags(["-fno-lto"]).flags(flags).run()
        };
        let expected = with_originals(Build::native(compiler), &inputs)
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
