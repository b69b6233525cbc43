//! The fixture of directives, with the directives in force.

use lpf_tests::{Build, gfortran, read, repository};

use crate::support::{port, with_originals, with_ports};

#[test]
fn directives_mean_what_they_meant() {
    let inputs = [read(
        repository().join("lpf-port/tests/fixtures/ported/openmp.f90"),
    )];
    let original = with_originals(Build::native(gfortran()), &inputs)
        .flags(["-fopenmp"])
        .run();
    // Every value in the fixture is exact in fp16 too.
    for target in ["fp32", "fp16"] {
        let mut ported = with_ports(Build::new(gfortran()), &port(&inputs, target));
        assert_eq!(ported.flags(["-fopenmp", "-fno-lto"]).run(), original);
    }
}
