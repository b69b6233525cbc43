use std::path::Path;

use proptest::prelude::*;

use super::generate::{Dice, Program, locate, seeded};
use super::try_read;
use crate::edit::{Edit, Layout, Side, apply};
use crate::source::{LineKind, SourceFile, Span};

/// Bytes that often mean something to the reader.
fn near_fortran() -> impl Strategy<Value = Vec<u8>> {
    const PARTS: [&str; 34] = [
        "\n",
        "\n",
        "\n      ",
        "\n      ",
        "\n     &",
        "\n\t1",
        "\r\n",
        "\r",
        "\t",
        " ",
        "&",
        "&\n",
        "!",
        ";",
        "'",
        "\"",
        "!$ ",
        "\n!$omp ",
        "\nD",
        "#",
        "\\\n",
        "/*",
        "*/",
        "(3H",
        "10",
        "x",
        "=",
        "é",
        "\x0C",
        "\x1A",
        "\nc",
        "                                 ",
        "a_name_that_is_long_enough_to_matter",
        "DT",
    ];
    let part = prop_oneof![
        50 => prop::sample::select(&PARTS[..]).prop_map(|part| part.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop::collection::vec(part, 0..24)
        .prop_map(|parts| [b"      ".to_vec(), parts.concat()].concat())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_bytes_are_read_and_edited_or_refused(
        bytes in prop_oneof![9 => near_fortran(), 1 => any::<Vec<u8>>()],
        seed: u64,
    ) {
        let mut dice = Dice(seed);
        for name in ["a.f", "a.f90", "a.inc"] {
            let Ok(file) = try_read(name, &bytes) else { continue };
            let joined: String = file.lines().iter().map(|line| format!("{}\n", file.text(line.span))).collect();
            prop_assert_eq!(joined, file.logical_text());
            prop_assert_eq!(&file.decoded().encoding.encode(file.decoded().as_str()).unwrap(), &bytes);
            for comment in file.comments() {
                let excerpt = comment.excerpt();
                prop_assert!(excerpt.text[excerpt.range].ends_with(comment.text));
            }
            for line in file.lines().iter().map(|line| line.span) {
                let start = line.start + dice.below(line.range().len()) as u32;
                let span = Span::new(start, start + 1 + dice.below((line.end - start) as usize) as u32);
                let excerpt = file.excerpt(span);
                prop_assert!(excerpt.text.get(excerpt.range).is_some());
                let text = dice.operand();
                let edits = [
                    Edit::Quote { line },
                    Edit::Insert { line, side: Side::After, indent_like: line, text: text.clone() },
                    Edit::Replace { span, text },
                    Edit::Remove { line },
                ];
                let layout = Layout { macro_growth: Some(("DT", 8)) };
                if let Err(error) = apply(&file, &edits[..=dice.below(4)], &layout) {
                    prop_assert!(error.span.end as usize <= file.logical_text().len());
                }
            }
        }
    }

    #[test]
    fn any_layout_reads_back_the_same(seed: u64) {
        let program = Program::new(&mut Dice(seed));
        let file = SourceFile::read(Path::new("a"), program.text.clone().into(), &program.options());
        let file = file.unwrap_or_else(|error| panic!("{error}\n{}", program.text));
        prop_assert_eq!(file.lines().len(), program.statements.len(), "{}", program.text);
        for (line, statement) in file.lines().iter().zip(&program.statements) {
            let text = file.text(line.span);
            prop_assert!(locate(program.form, text, &statement.tokens).is_some(), "{}\n{}", text, program.text);
            prop_assert_eq!(line.label, statement.label);
            prop_assert_eq!(line.kind == LineKind::Conditional, statement.conditional);
        }
        prop_assert_eq!(file.comments().count(), program.comments);
    }
}
