//! Each rule's fixture is a program. Its snapshot shows how the port reads; this shows that it
//! means the same.

use lpf_port::Input;
use lpf_tests::{Build, Compiler, flang, gfortran, read, repository};

use crate::blas::{HELPERS, routine, whole_blas};
use crate::support::{is_double, port, selecting, with_originals, with_ports};

fn programs() -> Vec<Input> {
    let entries = std::fs::read_dir(repository().join("lpf-port/tests/fixtures/ported")).unwrap();
    entries.map(|entry| read(entry.unwrap().path())).collect()
}

/// The original gets the reference BLAS where the port gets the runtime's.
fn original_output(compiler: &'static Compiler, program: &Input) -> String {
    let text = String::from_utf8_lossy(&program.bytes).to_lowercase();
    let is_called = |blas: &Input| text.contains(routine(blas)) || HELPERS.contains(&routine(blas));
    let mut inputs = vec![program.clone()];
    if routine(program).contains("blas") {
        inputs.extend(whole_blas().into_iter().filter(is_called));
    }
    with_originals(Build::native(compiler), &inputs).run()
}

fn check_programs(compiler: &'static Compiler) {
    let programs = programs();
    assert!(!programs.is_empty());
    for program in programs {
        println!("{}", program.path.display());
        let inputs = [program];
        // Without a level, flang would optimise the port when linking, but not the original.
        let output = |target| {
            with_ports(Build::new(compiler), &port(&inputs, target))
                .flags(["-O0"])
                .run()
        };
        let oracle = if is_double(&inputs[0]) {
            "fp64"
        } else {
            "fp32"
        };
        assert_eq!(output(oracle), original_output(compiler, &inputs[0]));
        let mut generic = with_ports(Build::new(compiler), &port(&inputs, "generic"));
        assert_eq!(
            generic.flags(selecting("fp8_e5m2")).run(),
            output("fp8_e5m2")
        );
    }
}

#[test]
fn ports_print_what_their_originals_print_with_gfortran() {
    check_programs(gfortran());
}

#[test]
#[ignore = "flang takes a minute or two; the same runs with gfortran"]
fn ports_print_what_their_originals_print_with_flang() {
    check_programs(flang());
}
