//! I/O of the types, against MPFR and the compilers' own editing of reals.

use std::fs::{self, File};
use std::process::Command;
use std::sync::LazyLock;

use lpf_tests::{Build, Compiler, compilers, stdout_of};
use rug::Float;
use rug::float::Round;

use crate::oracle::{SPECS, Spec, exact, same};

static PROGRAMS: LazyLock<[Program; 2]> = LazyLock::new(|| compilers().map(Program::new));

struct Program {
    label: String,
    build: Build,
}

impl Program {
    fn new(compiler: &'static Compiler) -> Self {
        let mut build = Build::new(compiler);
        let values = include_str!("fortran/io_values.F90");
        fs::write(build.directory().join("values.inc"), values).unwrap();
        let each = |line: fn(&str) -> String| SPECS.each_ref().map(|spec| line(spec.name)).concat();
        let modules = each(|t| {
            format!(
                "#define DT {t}\n#define VALUES values_{t}\n#include \"values.inc\"\n\
                 #undef DT\n#undef VALUES\n"
            )
        });
        let uses = each(|t| format!("use values_{t}, only: serve_{t} => serve\n"));
        let calls = each(|t| format!("if (a(1) == '{t}') call serve_{t}(a(2))\n"));
        let main = format!(
            "{modules}{uses}use io_layout\nuse io_statements\ncharacter(200) :: a(3)\n\
             do i = 1, 3\ncall get_command_argument(i, a(i))\nend do\n{calls}\
             if (a(1) == 'layout') call compare_layouts(a(2), a(3))\n\
             if (a(1) == 'statements') call check_statements()\nend\n"
        );
        build
            .source("layout.f90", include_str!("fortran/io_layout.f90"))
            .source("statements.f90", include_str!("fortran/io_statements.f90"))
            .source("main.F90", main)
            .flags(["-O0", "-fno-lto"])
            .link();
        let label = format!("{:?}", compiler.family());
        Self { label, build }
    }

    fn run(&self, arguments: &[&str], input: &[String]) -> Vec<String> {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("input");
        fs::write(&path, input.join("\n") + "\n").unwrap();
        let output = stdout_of(
            Command::new(self.build.directory().join("program"))
                .args(arguments)
                .stdin(File::open(path).unwrap())
                .current_dir(scratch.path()),
        );
        let lines: Vec<_> = output.lines().map(str::to_owned).collect();
        assert!(input.is_empty() || lines.len() == input.len());
        lines
    }
}

/// Patterns as the signed integers that the types hold.
fn signed(spec: &Spec, patterns: &[i64]) -> Vec<String> {
    let extend = |pattern: &i64| (pattern ^ spec.sign_bit()) - spec.sign_bit();
    patterns.iter().map(|p| extend(p).to_string()).collect()
}

fn sample(spec: &Spec, count: usize) -> Vec<i64> {
    let mut random = fastrand::Rng::with_seed(3);
    let patterns = (0..count).map(|_| random.i64(0..1 << spec.bits));
    patterns.chain(spec.edges()).collect()
}

fn rounded(spec: &Spec, text: &str) -> f64 {
    spec.round(Float::parse(text).unwrap())
}

#[test]
fn statements_transfer_what_native_ones_would() {
    for program in &*PROGRAMS {
        let failed = program.run(&["statements"], &[]);
        assert!(failed.is_empty(), "{}: {failed:?}", program.label);
    }
}

#[test]
fn list_output_is_the_shortest_that_reads_back() {
    for spec in &SPECS {
        let patterns = spec.patterns();
        let input = signed(spec, &patterns);
        let [first, second] = PROGRAMS
            .each_ref()
            .map(|program| program.run(&[spec.name, "list"], &input));
        for ((&pattern, line), other) in patterns.iter().zip(&first).zip(&second) {
            let x = spec.value(pattern);
            let [bits, text, again] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{line}");
            };
            assert_eq!((text, line), (again, other));
            assert!(same(spec.value(bits.parse().unwrap()), x), "{line}");
            assert!(same(rounded(spec, text), x), "{line}");
            let mantissa = text.split('E').next().unwrap().replace(['-', '.'], "");
            let digits = mantissa.trim_matches('0').len();
            // Whole numbers keep their digits, where zeros would take the same room.
            if digits < 2 || !x.is_finite() || text.ends_with(".0") {
                continue;
            }
            for direction in [Round::Down, Round::Up] {
                let shorter = exact(x).to_string_radix_round(10, Some(digits - 1), direction);
                assert_ne!(rounded(spec, &shorter), x, "{} {line}", spec.name);
            }
        }
    }
}

/// Reads each text; `None` expects an error that leaves the variable as it was.
fn check_reading(spec: &Spec, edit: &str, cases: &[(String, Option<f64>)]) {
    let input: Vec<_> = cases.iter().map(|(text, _)| text.clone()).collect();
    for program in &*PROGRAMS {
        let lines = program.run(&[spec.name, "read", edit], &input);
        for (line, (text, expected)) in lines.iter().zip(cases) {
            let (bits, status) = line.split_once(' ').unwrap();
            let (bits, status): (i64, i32) = (bits.parse().unwrap(), status.parse().unwrap());
            let holds = match expected {
                Some(x) => status == 0 && same(spec.value(bits), *x),
                None => status > 0 && bits == 1,
            };
            assert!(holds, "{} {} {edit}: {text}", program.label, spec.name);
        }
    }
}

#[test]
fn text_beside_a_tie_is_rounded_once() {
    for spec in &SPECS {
        let mut cases = Vec::new();
        for pattern in sample(spec, 150) {
            let tie = Float::with_val(600, spec.tie_above(pattern & (spec.sign_bit() - 1)));
            for step in [-1, 0, 1] {
                let near: Float = tie.clone() + (tie.clone() >> 300) * step;
                let text = near.to_string_radix(10, Some(130));
                let expected = rounded(spec, &text);
                cases.push((text, Some(expected)));
            }
        }
        check_reading(spec, "*", &cases);
        check_reading(spec, "(dt'E'(150,3))", &cases);
    }
}

#[test]
fn every_spelling_is_read_and_bad_text_is_refused() {
    #[rustfmt::skip]
    let anywhere = [
        ("1.5d1", "15"), ("-.25Q+1", "-2.5"), ("1.5+2", "150"), ("+15.-1", "1.5"), ("-0.", "-0"),
        ("inf", "inf"), ("-Infinity", "-inf"), ("NaN", "nan"), ("nan(7)", "nan"),
        ("1.e99999999999", "inf"), ("-1.e-99999999999", "-0"),
    ];
    #[rustfmt::skip]
    let in_fields = [
        ("125", "1.25"), ("125e1", "12.5"), (" - 1 2. 5 e 1", "-125"), ("", "0"), ("1,5", "1.5"),
    ];
    let bad = [
        "x", "1.5x", "1..5", "1e", "1e+", "--1", ".", "e5", "infinite", "1_4", "1.5é",
    ];
    for spec in &SPECS {
        let cases = |more: &[(&str, &str)]| -> Vec<_> {
            let good = anywhere.iter().chain(more);
            good.map(|(text, meaning)| (text.to_string(), Some(rounded(spec, meaning))))
                .chain(bad.map(|text| (text.to_owned(), None)))
                .collect()
        };
        check_reading(spec, "*", &cases(&[("125", "125")]));
        check_reading(spec, "(dt(2))", &cases(&[("125", "125")]));
        for edit in ["(dt(20,2))", "(dt'g'(20,2,2))", "(dt'D20.2')"] {
            check_reading(spec, edit, &cases(&in_fields));
        }
    }
}

#[test]
fn descriptors_give_the_native_text() {
    #[rustfmt::skip]
    let spelled = [
        "F12.4", "F4.1", "F8.0", "F0.3", "F60.45", "E14.6", "E9.3E1", "E0.4", "ES13.5", "ES8.0",
        "ES15.5E3", "EN14.3", "G13.5", "G10.1", "G14.4E3", "G0.6", "D15.7",
    ];
    let listed = [
        ("(dt(3))", "(f0.3)"),
        ("(dt(9,2))", "(f9.2)"),
        ("(dt'd'(12,4))", "(d12.4)"),
        ("(dt'En'(14,2,3))", "(en14.2e3)"),
    ];
    let pairs = spelled
        .map(|edit| (format!("(dt'{edit}')"), format!("({edit})")))
        .into_iter()
        .chain(listed.map(|(derived, native)| (derived.to_owned(), native.to_owned())));
    for (derived, native) in pairs {
        for spec in &SPECS {
            let input = signed(spec, &sample(spec, 200));
            for program in &*PROGRAMS {
                for line in program.run(&[spec.name, "edit", &derived, &native], &input) {
                    let (found, expected) = line.split_once('|').unwrap();
                    assert_eq!(found, expected, "{} {} {native}", program.label, spec.name);
                }
            }
        }
    }
}

#[test]
fn formats_keep_their_layout() {
    // `#` stands for the descriptor.
    let formats = [
        "(#)",
        "(5#)",
        "(*(#))",
        "(*(#,:,','))",
        "('a',2(1x,#),' b')",
        "(3x,#,2x,#,tr3,#)",
        "(#,2x)",
        "(#/#//)",
        "('a'/(2#))",
        "(t5,#)",
        "('abcdef',tl3,#)",
        "(ss,0p,dp,#)",
        "(2x,#,$)",
    ];
    for format in formats {
        for program in &*PROGRAMS {
            let [native, derived] = ["f8.2", "dt'F'(8,2)"].map(|edit| format.replace('#', edit));
            let mut differing = program.run(&["layout", &native, &derived], &[]);
            // gfortran has no defined I/O with direct access.
            differing.retain(|unit| unit != "direct" || program.label != "Gfortran");
            assert!(
                differing.is_empty(),
                "{} {format}: {differing:?}",
                program.label
            );
        }
    }
}

#[test]
fn unformatted_files_hold_the_bits() {
    for spec in &SPECS {
        let input = signed(spec, &spec.edges());
        let expected: Vec<_> = input.iter().map(|n| format!(" {n} {n} {n}")).collect();
        for program in &*PROGRAMS {
            assert_eq!(program.run(&[spec.name, "bits"], &input), expected);
        }
    }
}
