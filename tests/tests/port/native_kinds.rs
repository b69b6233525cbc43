//! The first promise, against flang's own 16-bit kinds: a port means what the source would mean
//! if the compiler had that kind. The fp32 wrapper cannot show this, since it rounds like the
//! original whether or not an operation was ported.

use std::fmt::Write;

use lpf_tests::{Build, compilers, flang, input};

use crate::support::{port, with_ports};

const STATEMENTS: usize = 400;

/// Includes literals beside ties of fp16 and of bf16, which a rounding through real32 gets wrong.
const LITERALS: &[&str] = &[
    "0.1",
    "2.0",
    "0.333",
    "7.7",
    "1.25e1",
    "1.00048828126",
    "1.00390625001",
    "3.14159",
];

/// Writes seeded programs that mix the working precision with integers and double precision.
struct Generator(u64);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.below(choices.len())].to_owned()
    }

    fn working(&mut self, depth: usize, names: &[&str]) -> String {
        let inner = |generator: &mut Self| generator.working(depth - 1, names);
        let operator = self.pick(&["+", "-", "*", "/"]);
        match if depth == 0 {
            self.below(2)
        } else {
            self.below(10)
        } {
            0 => self.pick(LITERALS) + "_wp",
            1 => self.pick(names),
            2 => format!(
                "({} {operator} {})",
                inner(self),
                self.pick(&["3", "259", "2051"])
            ),
            3 => format!("({} {operator} {})", self.pick(&["7", "261"]), inner(self)),
            4 => format!("abs(-{})", inner(self)),
            5 => format!("real({} {operator} 0.37d0, wp)", inner(self)),
            6 => format!("real(2053, wp)/{}", self.pick(&["9", "11.0_wp"])),
            _ => format!("({} {operator} {})", inner(self), inner(self)),
        }
    }

    fn statement(&mut self) -> String {
        let (left, right) = (
            self.working(2, &["x", "y", "p1", "p2"]),
            self.working(1, &["x", "y", "p3"]),
        );
        let statement = match self.below(7) {
            0 => format!("d = {left}*d0 + {right}"),
            1 => format!(
                "d = merge(1, 0, {left} > {right}) + merge(2, 0, {} == 0.1_wp)",
                self.pick(&["y", "p1"])
            ),
            2 => format!("d = merge(1, 0, real(i, wp) == i) + merge(2, 0, y >= 0.1d0) + {right}"),
            3 => format!("z = i*{right} + d0\nd = z"),
            4 => format!("d = twice({left})"),
            5 => format!(
                "d = {}",
                self.pick(&["p1", "p2", "p3", "wide", "table(1)", "table(2)"])
            ),
            _ => format!("z = {left}\nd = z"),
        };
        statement + "\nprint '(i0)', transfer(merge(d, -1d0, d == d), 1_8)\n"
    }

    fn program(&mut self) -> String {
        let mut text = "program mixed\nimplicit none\ninteger, parameter :: wp = KIND\n".to_owned();
        for (name, names) in [
            ("p1", &["0.1_wp"][..]),
            ("p2", &["p1"]),
            ("p3", &["p1", "p2"]),
        ] {
            writeln!(
                text,
                "real(wp), parameter :: {name} = {}",
                self.working(1, names)
            )
            .unwrap();
        }
        text += "double precision, parameter :: wide = p2/3d0 + 0.1_wp/3\n";
        text += "real(wp) :: x, y, z, table(2)\ndouble precision :: d, d0\ninteger :: i\n";
        text += "data table /0.7_wp, 2053/\nx = 1.7_wp\ny = 0.1_wp\nd0 = 0.3d0\ni = 2051\n";
        text.extend((0..STATEMENTS).map(|_| self.statement()));
        text + "contains\nreal(wp) function twice(v)\nreal(wp), intent(in) :: v\ntwice = 2*v\nend function\nend\n"
    }
}

#[test]
fn ports_compute_what_flangs_native_kinds_compute() {
    let program = Generator(2026).program();
    let single = [input("mixed.f90", program.replace("KIND", "kind(1.0)"))];
    for (format, kind) in [("fp16", "2"), ("bf16", "3")] {
        let mut native = Build::native(flang());
        let expected = native
            .source("mixed.f90", program.replace("KIND", kind))
            .flags(["--rtlib=compiler-rt"])
            .run();
        assert_eq!(expected.lines().count(), STATEMENTS);
        for compiler in compilers() {
            let printed = with_ports(Build::new(compiler), &port(&single, format)).run();
            let statements = program.split("print '").map(|statement| {
                statement
                    .rsplit_once("1_8)\n")
                    .map_or(statement, |parts| parts.1)
            });
            for ((ported, native), statement) in
                printed.lines().zip(expected.lines()).zip(statements)
            {
                assert_eq!(ported.trim(), native.trim(), "{format}: {statement}");
            }
            assert_eq!(printed.lines().count(), STATEMENTS);
        }
    }
}
