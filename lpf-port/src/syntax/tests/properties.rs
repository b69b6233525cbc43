use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{file, printed};
use crate::source::Form;
use crate::syntax::parse;

/// An expression as source with the fewest parentheses, and as the printer should show it.
#[derive(Clone, Debug)]
struct Sample {
    source: String,
    tree: String,
    /// The precedence of its outermost operator.
    level: u8,
}

const PRIMARY: u8 = 12;

/// The standard's syntax rules as a table: an operator, its level, and the least that each operand
/// may have without parentheses.
const BINARY: &[(&str, u8, u8, u8)] = &[
    (".dot.", 1, 1, 2),
    (".eqv.", 2, 2, 3),
    (".neqv.", 2, 2, 3),
    (".or.", 3, 3, 4),
    (".and.", 4, 4, 5),
    (".eq.", 6, 7, 7),
    ("/=", 6, 7, 7),
    ("<=", 6, 7, 7),
    ("//", 7, 7, 8),
    ("+", 8, 8, 9),
    ("-", 8, 8, 9),
    ("*", 9, 9, 10),
    ("/", 9, 9, 10),
    ("**", 10, 11, 10),
];
const UNARY: &[(&str, u8, u8)] = &[
    (".not.", 5, 6),
    ("-", 8, 9),
    ("+", 8, 9),
    (".inv.", 11, PRIMARY),
];
const LEAVES: &[&str] = &[
    "a", "e1", "real", "if", "h", "1", "2_8", "1.", ".5", "1.e0", "2d-3", "1.5_wp",
];

impl Sample {
    fn primary(source: String, tree: String) -> Self {
        Self {
            source,
            tree,
            level: PRIMARY,
        }
    }

    fn at_least(self, level: u8) -> Self {
        if self.level >= level {
            self
        } else {
            Self::primary(format!("({})", self.source), format!("({})", self.tree))
        }
    }
}

fn samples() -> impl Strategy<Value = Sample> {
    let leaf = select(LEAVES).prop_map(|text| Sample::primary(text.to_owned(), text.to_owned()));
    leaf.prop_recursive(6, 48, 2, |inner| {
        let binary = (select(BINARY), inner.clone(), inner.clone()).prop_map(
            |((operator, level, on_left, on_right), left, right)| {
                let (left, right) = (left.at_least(on_left), right.at_least(on_right));
                let source = format!("{}{operator}{}", left.source, right.source);
                Sample {
                    source,
                    tree: format!("{{{}{operator}{}}}", left.tree, right.tree),
                    level,
                }
            },
        );
        let unary =
            (select(UNARY), inner.clone()).prop_map(|((operator, level, least), operand)| {
                let Sample { source, tree, .. } = operand.at_least(least);
                Sample {
                    source: format!("{operator}{source}"),
                    tree: format!("{{{operator}{tree}}}"),
                    level,
                }
            });
        let frames = select(
            &[
                "f(@,#)",
                "f(k=@)%g(#)",
                "a(@:#)",
                "a(@::#)",
                "a(@)[#]",
                "[@,#]",
            ][..],
        );
        let framed = (frames, inner.clone(), inner).prop_map(|(frame, first, second)| {
            let fill = |first: &str, second: &str| frame.replace('@', first).replace('#', second);
            Sample::primary(
                fill(&first.source, &second.source),
                fill(&first.tree, &second.tree),
            )
        });
        prop_oneof![4 => binary, 2 => unary, 1 => framed]
    })
}

/// Statements and parts of them, to be joined at random.
const FRAGMENTS: &str = "real character type class function subroutine module procedure implicit data common \
    if then else do while concurrent forall where call read print go to end format use only interface operator \
    allocate select case is x e1 h 1 10 2h 1.e 'a' z'1' é ( ) (x) (1,2) (/ /) [ ] [1] , : :: = => * ** / // + . .. .eq. % _";

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Parsing ends, with a statement for each line or errors that lie within the text.
fn parses_or_refuses(text: &str) {
    for file in [Form::Free, Form::Fixed]
        .into_iter()
        .filter_map(|form| file(form, text))
    {
        match parse(&file) {
            Ok(statements) => assert_eq!(statements.len(), file.lines().len()),
            Err(errors) => assert!(
                errors
                    .iter()
                    .all(|error| file.logical_text().get(error.span.range()).is_some())
            ),
        }
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn printed_expressions_parse_back(sample in samples(), stride in 1..8_usize) {
        let expected = format!("x = {}", sample.tree);
        let parts = sample.source.as_bytes().chunks(stride).map(String::from_utf8_lossy).collect::<Vec<_>>();
        prop_assert_eq!(&printed(Form::Free, &format!("x = {}", parts.join("&\n&"))), &expected);
        prop_assert_eq!(&printed(Form::Fixed, &format!("X={}", parts.join(" ").to_uppercase())), &expected);
    }

    #[test]
    fn arbitrary_text_never_panics(text in "[ -~é\t\n]{0,60}") {
        parses_or_refuses(&text);
    }
}

proptest! {
    #![proptest_config(config(10_000))]

    #[test]
    fn shuffled_fortran_never_panics(
        start in select(&["", "x =", "real", "real :: x", "call f", "if (x)", "data", "print *,"][..]),
        parts in prop::collection::vec(select(FRAGMENTS.split(' ').collect::<Vec<_>>()), 0..7),
    ) {
        parses_or_refuses(&format!("{start} {}", parts.join(" ")));
    }
}
