//! Generated formats and lists, for output and for input, against what the original prints.

use fastrand::Rng;
use lpf_port::{Input, Io, Options, convert};
use lpf_tests::{Build, Compiler, flang, gfortran};

use crate::support::{port, with_originals, with_ports};

const STATEMENTS: usize = 200;
const HEAD: &str = "real :: x, y, v(4), a(2, 3)
double precision :: d = 2.5
complex :: z = (1, -2)
character(200) :: text
x = -1234.567; y = 0.00125; n = 3
v = [0.0, 1.5, -2.25e10, 99.9996]
a = reshape([1.0, 2.5, 3.25, 4e-9, 5e5, -6.0], [2, 3])
";
const REALS: &[&str] = &[
    "x",
    "y",
    "v",
    "v(2)",
    "v(:n)",
    "v(2:3)",
    "a",
    "a(1, :)",
    "x*y",
    "abs(v)",
    "1.5",
    "(v(i), i = 1, n)",
    "((a(i, j), j = 1, 3), y, i = 1, 2)",
    "(x, i = 1, 0)",
];
const NATIVES: &[&str] = &["d", "z", "(d, v(i), i = 1, 2)", "(z, i = 1, n)"];
const CONTROLS: &[&str] = &[
    "2x", "/", ":", "'it''s'", "\"f8.3\"", "tr2", "3h,f4", "bn", "ss", "1x", "t4", "tl2", "1p",
    "sp",
];
const TARGETS: &[&str] = &[
    "x",
    "y",
    "v",
    "v(k)",
    "k, v(k)",
    "k, v(:k)",
    "a(2, :)",
    "a(:, 3:1:-2)",
    "k, (v(i), i = 1, k)",
    "((a(i, j), j = i, 3), i = 1, 2)",
    "(k, v(k), i = 1, 2)",
    "(v(5 - i), x, i = 1, n)",
    "v(k), k",
];

fn one_of(random: &mut Rng, choices: &[&str]) -> String {
    choices[random.usize(..choices.len())].to_owned()
}

fn list(random: &mut Rng, most: usize, mut item: impl FnMut(&mut Rng) -> String) -> String {
    let items: Vec<_> = (0..random.usize(1..=most)).map(|_| item(random)).collect();
    items.join(", ")
}

fn real_descriptor(random: &mut Rng) -> String {
    let letters = one_of(random, &["f", "F", "e", "ES", "en", "g", "G", "d"]);
    let is_fixed = letters.eq_ignore_ascii_case("f");
    let width = if is_fixed && random.u8(..5) == 0 {
        0
    } else {
        random.u8(4..18)
    };
    let digits = random.u8(u8::from(!is_fixed)..7);
    let takes_exponent = !is_fixed && letters != "d" && random.u8(..4) == 0;
    let exponent = if takes_exponent { "e3" } else { "" };
    let repeat = one_of(random, &["", "", "2", "3"]);
    format!("{repeat}{letters}{width}.{digits}{exponent}")
}

/// Every group ends in a real descriptor, so that reversion always finds one.
fn group(random: &mut Rng, depth: usize) -> String {
    let items = list(random, 3, |random| match random.u8(..6) {
        0 if depth < 2 => one_of(random, &["", "2"]) + &group(random, depth + 1),
        1 | 2 => one_of(random, CONTROLS),
        _ => real_descriptor(random),
    });
    format!("({items}, &\n{})", real_descriptor(random))
}

fn output_list(random: &mut Rng) -> String {
    list(random, 3, |random| {
        let choices = if random.u8(..6) == 0 { NATIVES } else { REALS };
        one_of(random, choices)
    })
}

fn output(random: &mut Rng, label: usize) -> String {
    let (format, items) = (group(random, 0), output_list(random));
    match random.u8(..3) {
        0 => {
            let other = output_list(random);
            format!("print {label}, {items}\nprint {label}, {other}\n{label} format {format}\n")
        }
        1 => format!("write (*, {label}) {items}\n{label} format {format}\n"),
        _ => {
            let format = format.replace('\'', "''").replace("&\n", "&\n&");
            format!("print '{format}', &\n{items}\n")
        }
    }
}

/// Every value is a valid subscript. Some are null, and the text may end early.
fn input(random: &mut Rng, label: usize) -> String {
    let text = list(random, 14, |random| {
        one_of(random, &["1", "2", "3", "4", "1", "2", ""])
    });
    let ending = one_of(random, &["", " /"]);
    let items = list(random, 3, |random| one_of(random, TARGETS));
    format!(
        "text = '{text}{ending}'; k = 2; x = -1; y = -2; v = -3; a = -4
read (text, *, end={label}) {items}
print *, 'complete'
{label} print *, k, x, y, v, a\n"
    )
}

fn program() -> Input {
    let mut random = Rng::with_seed(1);
    let mut text = HEAD.to_owned();
    text.extend((1..=STATEMENTS).map(|label| output(&mut random, label)));
    text.extend((1..=STATEMENTS / 5).map(|label| input(&mut random, STATEMENTS + label)));
    Input {
        path: "formats.f90".into(),
        bytes: (text + "end\n").into_bytes(),
    }
}

fn descriptors_in(port: &[u8]) -> usize {
    String::from_utf8_lossy(port)
        .to_lowercase()
        .matches("dt\"")
        .count()
}

fn check(compiler: &'static Compiler) {
    let inputs = [program()];
    let ported = port(&inputs, "fp32");
    assert!(descriptors_in(&ported[0].ported) > STATEMENTS);
    let expected = with_originals(Build::native(compiler), &inputs)
        .flags(["-O0"])
        .run();
    let found = with_ports(Build::new(compiler), &ported)
        .flags(["-O0"])
        .run();
    for (number, (found, expected)) in found.lines().zip(expected.lines()).enumerate() {
        assert_eq!(found, expected, "line {}", number + 1);
    }
    assert_eq!(found.len(), expected.len());
}

#[test]
fn generated_transfers_give_the_originals_text_with_gfortran() {
    check(gfortran());
}

#[test]
fn generated_transfers_give_the_originals_text_with_flang() {
    check(flang());
}

#[test]
fn casts_leave_every_format_alone() {
    let mut options = Options::new("bf16".parse().unwrap());
    options.io = Io::Cast;
    let port = convert(vec![program()], &options);
    assert_eq!(descriptors_in(&port.files[0].ported), 0);
}
