//! The collective subroutines, which only gfortran can run without a coarray library.

use lpf_tests::{Build, gfortran, input};

use crate::support::{port, with_ports};

const PROGRAM: &str = "\
real :: least, gradient(2)
least = 0.1
gradient = [least, 0.7]
call co_min(least, 1)
if (least > 0) call co_sum(a=gradient)
call co_max(gradient(2))
print '(3f11.8)', least, gradient
end
";

#[test]
fn arguments_of_collectives_are_ported() {
    let inputs = [input("collectives.f90", PROGRAM)];
    let output = with_ports(Build::new(gfortran()), &port(&inputs, "bf16"))
        .flags(["-fcoarray=single", "-fno-lto"])
        .run();
    // 205/2048 and 179/256 are the numbers of bf16 nearest to 0.1 and 0.7.
    assert_eq!(output, " 0.10009766 0.10009766 0.69921875\n");
}
