use std::path::Path;

use proptest::prelude::*;

use crate::edit::{Edit, Layout, Side, apply};
use crate::source::tests::generate::{CARD, COMMENT, Dice, Program, Statement, locate, seeded};
use crate::source::{Form, LineKind, LogicalLine, SourceFile, Span};

const LONGEST: &str = "fp8_e4m3";

/// Adds random edits of one statement, and returns the statements that must come of them.
fn edit_at_random(
    dice: &mut Dice,
    file: &SourceFile,
    line: &LogicalLine,
    statement: &Statement,
    edits: &mut Vec<Edit>,
) -> Vec<Statement> {
    let (line, old) = (line.span, &statement.tokens);
    let ranges = locate(file.form(), file.text(line), old).unwrap();
    let span = |first: usize, last: usize| {
        Span::new(
            line.start + ranges[first].start as u32,
            line.start + ranges[last].end as u32,
        )
    };
    let mut tokens = old[..3].to_vec();
    let mut next = 3;
    while next < old.len() {
        let mut last = next + 2 * dice.below(((old.len() - next) / 2).min(4));
        match dice.below(9) {
            0 => {
                let text = dice.operand();
                tokens.push(text.clone());
                edits.push(Edit::Replace {
                    span: span(next, last),
                    text,
                });
            }
            1 if last + 2 < old.len() => {
                edits.push(Edit::Replace {
                    span: span(next, last + 1),
                    text: String::new(),
                });
                next = last + 2;
                continue;
            }
            2 => {
                let name = dice.pick(&["DT", "a_function_with_a_long_name"]);
                tokens.extend([name.into(), "(".into()]);
                tokens.extend_from_slice(&old[next..=last]);
                tokens.push(")".into());
                edits.push(Edit::Wrap {
                    span: span(next, last),
                    before: format!("{name}("),
                    after: ")".into(),
                });
            }
            3 if old[next].starts_with("'a") => {
                last = next;
                let (start, text) = (span(next, next).start + 1, "b ".repeat(dice.below(50)));
                tokens.push(format!("'{text}{}", &old[next][2..]));
                edits.push(Edit::Replace {
                    span: Span::new(start, start + 1),
                    text,
                });
            }
            _ => {
                last = next;
                tokens.push(old[next].clone());
            }
        }
        tokens.push(old[last + 1].clone());
        next = last + 2;
    }
    let mut statements = vec![Statement {
        tokens,
        ..*statement
    }];
    if statement.label.is_none() && dice.one_in(8) {
        edits.push(Edit::Remove { line });
        statements.clear();
    }
    for (side, at) in [(Side::After, statements.len()), (Side::Before, 0)] {
        if dice.one_in(6) {
            let tokens = dice.statement();
            edits.push(Edit::Insert {
                line,
                side,
                indent_like: line,
                text: tokens.concat(),
            });
            statements.insert(
                at,
                Statement {
                    label: None,
                    conditional: false,
                    tokens,
                },
            );
        }
    }
    edits.extend(dice.one_in(6).then_some(Edit::Quote { line }));
    statements
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn edits_read_back_within_the_limit(seed: u64) {
        let mut dice = Dice(seed);
        let program = Program::new(&mut dice);
        let read = |text: &str| SourceFile::read(Path::new("a"), text.into(), &program.options()).unwrap();
        let file = read(&program.text);
        let layout = Layout { macro_growth: Some(("DT", LONGEST.len())) };
        prop_assert_eq!(apply(&file, &[], &layout).unwrap(), program.text.as_bytes());

        let (mut edits, mut expected) = (Vec::new(), Vec::new());
        for (line, statement) in file.lines().iter().zip(&program.statements) {
            expected.extend(edit_at_random(&mut dice, &file, line, statement, &mut edits));
        }
        let edited = apply(&file, &edits, &layout);
        let edited = edited.unwrap_or_else(|error| panic!("{error}\n{}\n{edits:?}", program.text));
        let edited = String::from_utf8(edited).unwrap();
        let report = format!("\n{}\n{edited}", program.text);
        let code = || edited.lines().filter(|line| !line.contains("!lpf was: "));
        prop_assert_eq!(code().filter(|line| line.contains(COMMENT)).count(), program.comments, "{}", report);
        prop_assert!(code().all(|line| line.find(CARD).is_none_or(|at| at == 72)), "{}", report);
        let bare_line_ends = edited.replace("\r\n", "").contains('\n');
        prop_assert!(!(program.text.contains('\r') && bare_line_ends), "{}", report);

        for expansion in ["bf16", LONGEST] {
            let expanded = edited.replace("DT", expansion);
            for line in expanded.lines().filter(|line| !line.contains("!lpf was: ")) {
                let code = line.split(COMMENT).next().unwrap().trim_end_matches(CARD).trim_end();
                prop_assert!(code.len() <= program.limit, "{}", report);
                prop_assert!(program.form == Form::Fixed || code.trim() != "&", "{}", report);
            }
            let found = read(&expanded);
            prop_assert_eq!(found.lines().len(), expected.len(), "{}", report);
            for (line, statement) in found.lines().iter().zip(&expected) {
                let tokens: Vec<_> = statement.tokens.iter().map(|t| t.replace("DT", expansion)).collect();
                let text = found.text(line.span);
                prop_assert!(locate(program.form, text, &tokens).is_some(), "{}\n{}{}", text, tokens.concat(), report);
                prop_assert_eq!(line.label, statement.label);
                prop_assert_eq!(line.kind == LineKind::Conditional, statement.conditional);
                prop_assert!(!line.interrupted, "{}", report);
            }
        }
    }
}
