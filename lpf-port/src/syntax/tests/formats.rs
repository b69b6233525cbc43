use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::syntax::format::{Descriptor, FormatItem, parse_format};

fn shown(text: &str, items: &[FormatItem]) -> String {
    let show = |item: &FormatItem| match &item.edit {
        Descriptor::Group(items) => format!("{}[{}]", item.repeat, shown(text, items)),
        Descriptor::Unlimited(items) => format!("*[{}]", shown(text, items)),
        Descriptor::Real { .. } => format!("{}<{}>", item.repeat, &text[item.range.clone()]),
        other => format!("{other:?}"),
    };
    items.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[test]
fn formats_are_taken_apart() {
    for (text, expected) in [
        ("()", ""),
        ("(1 2 f 8 . 3 )", "12<f 8 . 3>"),
        (
            "(5Hf8.3),1PE12.4E3/2/)",
            "Other Mode 1<E12.4E3> NewRecord NewRecord",
        ),
        (
            "('it''s (f8.3',2(i3,es9.2):a)",
            "Other 2[Data 1<es9.2>] Other Data",
        ),
        ("(t3,tl1,tr2,3x,$)", "Tab Tab Other Other NoAdvance"),
        (
            "(dc,d9.2,dt'a'(1,-2),bz,b8)",
            "Mode 1<d9.2> Derived Other Data",
        ),
        ("(*(g0,g0.3))", "*[Data 1<g0.3>]"),
    ] {
        assert_eq!(shown(text, &parse_format(text).unwrap()), expected);
    }
}

#[test]
fn doubtful_formats_are_not_understood() {
    let deep = "(".repeat(100_000);
    for text in [
        "",
        "(f8.3",
        "(f8.3) x",
        "(f8.)",
        "(f8.3'a')",
        "(i3,,i3)",
        "(i3,)",
        "(<n>f8.3)",
        "(9Hab)",
        "(0f8.3)",
        "(-2f8.3)",
        "('a)",
        "(2Hé)",
        &deep,
    ] {
        assert_eq!(parse_format(text), None, "{text}");
    }
}

/// Items lie in order within their group, and the text of each is that item again.
fn check_ranges(text: &str, items: &[FormatItem], mut done: usize, end: usize) {
    for item in items {
        assert!(done < item.range.start && item.range.start < item.range.end);
        assert!(item.range.end < end);
        let own = &text[item.range.clone()];
        match &item.edit {
            Descriptor::Group(inner) | Descriptor::Unlimited(inner) => {
                check_ranges(text, inner, item.range.start, item.range.end);
            }
            real @ Descriptor::Real { .. } => {
                assert_eq!(parse_format(&format!("({own})")).unwrap()[0].edit, *real);
            }
            _ => {}
        }
        done = item.range.end - 1;
    }
}

const PIECES: &[&str] = &[
    ",",
    ",",
    ",",
    "f8.3,",
    "2es9.2e2,",
    "i3,",
    "2(g9.2),",
    "(",
    ")",
    "*",
    "/",
    ":",
    " ",
    "1",
    "0",
    "99999999999",
    "h",
    "2h",
    "'",
    "\"",
    "'é',",
    "é",
    ".",
    "-",
    "p",
    "x",
    "t",
    "dt",
    "e",
    "f",
    "$",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_format_gives_valid_ranges_or_nothing(
        pieces in prop::collection::vec(select(PIECES), 0..8),
        ending in select(&["a)", ")", ""][..]),
    ) {
        let text = format!("({}{ending}", pieces.concat());
        if let Some(items) = parse_format(&text) {
            check_ranges(&text, &items, 0, text.len());
        }
    }
}
