//! Mutated fixtures must be ported or refused, and never cause a panic.
//!
//! `LPF_FUZZ_ROUNDS` sets the number of mutants of each fixture.

use std::{env, fs, panic};

use lpf_port::{Input, Options, convert};
use rayon::prelude::*;

const INSERTIONS: [&str; 14] = [
    "#ifdef A\n",
    "#else\n",
    "#endif\n",
    "#define x(a) a\n",
    "#define real\n",
    "#include \"other\"\n",
    "      include 'other'\n",
    "      end\n",
    "      contains\n",
    "(",
    ")",
    "&\n",
    ", ",
    "é",
];

/// A linear congruential generator, so that every run sees the same mutants.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

/// Most changes are of whole words and lines, which get past the parser.
fn mutate(text: &str, dice: &mut Dice) -> String {
    let by_line = dice.below(2) == 0;
    let ends_piece = |c: char| {
        if by_line {
            c == '\n'
        } else {
            !c.is_alphanumeric()
        }
    };
    let mut pieces: Vec<String> = text.split_inclusive(ends_piece).map(String::from).collect();
    let (here, there) = (dice.below(pieces.len()), dice.below(pieces.len()));
    let word = |piece: &str| piece.trim_end_matches(ends_piece).to_owned();
    match dice.below(6) {
        0 => pieces[here] = " ".into(),
        1 => pieces.swap(here, there),
        2 => pieces.insert(here, pieces[there].clone()),
        3 => pieces.insert(here, INSERTIONS[dice.below(INSERTIONS.len())].into()),
        _ => pieces[here] = pieces[here].replacen(&word(&pieces[here]), &word(&pieces[there]), 1),
    }
    pieces.concat()
}

#[test]
fn no_mutant_panics() {
    let rounds = env::var("LPF_FUZZ_ROUNDS").map_or(12, |rounds| rounds.parse().unwrap());
    let folders = ["ported", "refused"]
        .map(|folder| fs::read_dir(format!("tests/fixtures/{folder}")).unwrap());
    let paths: Vec<_> = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .collect();
    let fuzz = |path: &std::path::PathBuf| {
        let original = fs::read_to_string(path).unwrap();
        let mut dice = Dice(original.len() as u64);
        let is_ported = |round: &usize| {
            let text = (0..=round % 2).fold(original.clone(), |text, _| mutate(&text, &mut dice));
            let port = || {
                let main = Input {
                    path: path.clone(),
                    bytes: text.clone().into(),
                };
                let other = Input {
                    path: path.with_file_name("other"),
                    bytes: b"      real x, y\n".into(),
                };
                let inputs = [main, other]
                    .into_iter()
                    .take(1 + usize::from(text.contains("other")));
                let target = ["bf16", "fp8_e4m3", "generic"][round % 3];
                !convert(inputs.collect(), &Options::new(target.parse().unwrap())).has_errors()
            };
            panic::catch_unwind(port)
                .unwrap_or_else(|_| panic!("a mutant of {} panics:\n{text}", path.display()))
        };
        (0..rounds).filter(is_ported).count()
    };
    let ported: usize = paths.par_iter().map(fuzz).sum();
    assert!(
        10 * ported > paths.len() * rounds,
        "too few mutants reach the rules"
    );
}

#[test]
fn a_type_that_holds_itself_is_refused() {
    let text = "type t\nreal a\ntype(t) b\nend type\ntype(t) v\nread *, v\nend\n";
    let input = Input {
        path: "endless.f90".into(),
        bytes: text.into(),
    };
    let port = convert(vec![input], &Options::new("bf16".parse().unwrap()));
    assert_eq!(port.diagnostics[0].code.id, "LPF003");
}
