//! Ported code beside code that is not: libraries outside the inputs, `--keep`, and punned arguments.

use lpf_port::{Options, convert};
use lpf_tests::{Build, compilers, gfortran, input};

use crate::support::{port, with_originals, with_ports};

const LIBRARY: &str = "
subroutine shift(n, x, y, by)
  real :: x(n), y(n)
  y = x + by
end
function norm(n, x)
  real :: norm, x(n)
  norm = sum(abs(x))
end
subroutine read_only(x)
  print '(f7.3)', x
end
subroutine swap_ends(p)
  type pair
    sequence
    real :: a, b
  end type
  type(pair) :: p
  p = pair(p%b, p%a)
end
";

/// Every value is exact in bf16, so any difference from the original is a fault of the bridge.
const CALLER: &str = "
subroutine relay(x)
  call read_only(x)
end
program caller
  type pair
    sequence
    real :: a, b
  end type
  type(pair) :: p = pair(1, 2)
  real, parameter :: fixed = 0.75
  real :: a(0:2, 2), norm
  real, allocatable :: v(:)
  a = reshape([1, 2, 3, 4, 5, 6], [3, 2])
  v = [0.5, 1.5, 2.5]
  call shift(3, a(0, 1), a(0, 2), 0.5)
  call shift(2, v(1:3:2), a(1, :), fixed)
  if (v(1) > 0) call shift(3, v, v, v(2)*2)
  total = 2*norm(4, a(1, 1))
  k = norm(2, v)
  call relay(fixed)
  call swap_ends(p)
  print '(13f7.3)', a, v, total, p%a, p%b, real(k)
end
";

#[test]
fn a_library_outside_the_port_gets_native_copies() {
    let (caller, library) = (
        [input("caller.f90", CALLER)],
        [input("library.f90", LIBRARY)],
    );
    let warnings = convert(caller.to_vec(), &Options::new("bf16".parse().unwrap())).diagnostics;
    assert_eq!(
        warnings
            .iter()
            .filter(|warning| warning.code.id == "LPF202")
            .count(),
        6
    );
    for compiler in compilers() {
        let original =
            with_originals(with_originals(Build::native(compiler), &caller), &library).run();
        let ported = with_originals(
            with_ports(Build::new(compiler), &port(&caller, "bf16")),
            &library,
        )
        .run();
        assert_eq!(ported, original);
    }
}

#[test]
fn arrays_that_are_passed_as_another_type_stay_native() {
    let inputs = [
        input(
            "main.f90",
            "complex :: z(1) = (1, 2)\nreal :: work(3)\ncall halves(z)\ncall counts(work(2))\nprint *, z\nend\n",
        ),
        input(
            "parts.f90",
            "subroutine halves(x)\nreal x(*)\nx(1) = x(2)/2\nend\nsubroutine counts(n)\ninteger n(2)\nn = 100001\nprint *, n\nend\n",
        ),
    ];
    let original = with_originals(Build::native(gfortran()), &inputs).run();
    assert_eq!(
        with_ports(Build::new(gfortran()), &port(&inputs, "bf16")).run(),
        original
    );
}

/// In bf16 a sum of ones stalls at 256.
#[test]
fn each_form_of_keep_rescues_a_stalled_sum() {
    let inputs = [
        input(
            "main.f90",
            "real :: x(300)\nx = 1\nprint '(i0)', nint(count_up(x))\nend\n",
        ),
        input(
            "lib/sums.f90",
            "function count_up(x)\nreal :: x(300)\ntotal = 0\ndo i = 1, 300\ntotal = total + x(i)\nend do\ncount_up = total\nend\n",
        ),
    ];
    let rows = [
        ("x", "256"),
        ("TOTAL", "300"),
        ("count_*:total", "300"),
        ("count_up", "300"),
        ("sums.f90", "300"),
        ("lib/", "300"),
        ("other:total", "256"),
    ];
    for (pattern, expected) in rows {
        let mut options = Options::new("bf16".parse().unwrap());
        options.keep.push(pattern.parse().unwrap());
        let port = convert(inputs.to_vec(), &options);
        let is_idle = port
            .diagnostics
            .iter()
            .any(|warning| warning.code.id == "LPF200");
        assert_eq!(is_idle, pattern == "other:total", "{pattern}");
        let printed = with_ports(Build::new(gfortran()), &port.files)
            .flags(["-fno-lto"])
            .run();
        assert_eq!(printed.trim(), expected, "{pattern}");
    }
}

/// Neither can a copy stand in for a shared array, nor does a borrowed interface port its routine.
#[test]
fn what_a_copy_would_get_wrong_stays_native() {
    let caller = "
abstract interface
  subroutine viewer(x)
    real, intent(in) :: x
  end subroutine
end interface
procedure(viewer) :: read_only
common /shared/ a(3)
a = 1
call both_ways(a(2))
y = a(1) + a(3)
call read_only(y)
end
subroutine both_ways(x)
  real :: x(2) ! lpf: keep
  common /shared/ a(3)
  x(2) = 4
  a(1) = 2
end
";
    let (caller, library) = (
        [input("caller.f90", caller)],
        [input("library.f90", LIBRARY)],
    );
    let ported = with_ports(Build::new(gfortran()), &port(&caller, "bf16"));
    assert_eq!(with_originals(ported, &library).run().trim(), "6.000");
}
