//! Mutated fixtures must be ported, reverted or refused, and never cause a panic.
//!
//! `LPF_FUZZ_ROUNDS` sets the number of mutants of each fixture.

use std::path::{Path, PathBuf};
use std::{env, fs, panic};

use lpf_port::source::{ReadOptions, SourceFile};
use lpf_port::syntax::parse;
use lpf_port::{Input, Options, Port, Reversal, convert, revert};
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

fn fixtures(folder: &str) -> impl Iterator<Item = (PathBuf, String)> + use<> {
    let entries = fs::read_dir(format!("tests/fixtures/{folder}")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

fn inputs(path: &Path, text: &str) -> Vec<Input> {
    let main = Input {
        path: path.to_owned(),
        bytes: text.into(),
    };
    let other = Input {
        path: path.with_file_name("other"),
        bytes: b"      real x, y\n".into(),
    };
    let count = 1 + usize::from(text.contains("other"));
    [main, other].into_iter().take(count).collect()
}

/// Hands `rewrite` the mutants of each seed, with the number of the round.
fn fuzz(seeds: &[(PathBuf, String)], rewrite: fn(Vec<Input>, usize) -> Port) {
    let rounds = env::var("LPF_FUZZ_ROUNDS").map_or(12, |rounds| rounds.parse().unwrap());
    let fuzz = |(path, original): &(PathBuf, String)| {
        let mut dice = Dice(original.len() as u64);
        let is_rewritten = |&round: &usize| {
            let text = (0..=round % 2).fold(original.clone(), |text, _| mutate(&text, &mut dice));
            panic::catch_unwind(|| !rewrite(inputs(path, &text), round).has_errors())
                .unwrap_or_else(|_| panic!("a mutant of {} panics:\n{text}", path.display()))
        };
        (0..rounds).filter(is_rewritten).count()
    };
    let rewritten: usize = seeds.par_iter().map(fuzz).sum();
    assert!(
        10 * rewritten > seeds.len() * rounds,
        "too few mutants reach the rules"
    );
}

fn port(inputs: Vec<Input>, round: usize) -> Port {
    let target = ["bf16", "fp8_e4m3", "generic"][round % 3];
    convert(inputs, &Options::new(target.parse().unwrap()))
}

#[test]
fn no_mutant_panics() {
    let seeds: Vec<_> = fixtures("ported").chain(fixtures("refused")).collect();
    fuzz(&seeds, port);
}

#[test]
fn no_mutant_of_a_port_panics_or_reverts_to_bad_syntax() {
    let ports = fixtures("ported").filter_map(|(path, text)| {
        let file = port(inputs(&path, &text), text.len())
            .files
            .into_iter()
            .next()?;
        Some((path, String::from_utf8(file.ported).unwrap()))
    });
    let seeds: Vec<_> = ports.chain(fixtures("reverted")).collect();
    fuzz(&seeds, |inputs, round| {
        let kind = ["real32", "real64", "native", "real32", "kind=wp"][round % 5];
        let port = revert(inputs, &Reversal::new(kind.parse().unwrap()));
        for file in &port.files {
            let parses = |bytes: &[u8]| {
                let source = SourceFile::read(&file.path, bytes.to_vec(), &ReadOptions::default());
                source.is_ok_and(|source| parse(&source).is_ok())
            };
            // Under the preprocessor, a file may be Fortran only once it is spliced.
            assert!(parses(&file.ported) || !parses(&file.original));
        }
        port
    });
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
