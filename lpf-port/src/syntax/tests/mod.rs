//! Expected trees are written from the standard, in the compact form of [`print`].

mod errors;
mod expressions;
mod formats;
mod print;
mod properties;
mod statements;

use std::path::Path;

use super::{Statement, SyntaxError, parse};
use crate::source::{Form, ReadOptions, SourceFile};

/// A file of the given lines. In fixed form they go onto cards, a leading label into its field.
fn file(form: Form, lines: &str) -> Option<SourceFile> {
    let text = match form {
        Form::Free => lines.to_owned(),
        Form::Fixed => lines.lines().map(cards).collect(),
    };
    let options = ReadOptions {
        form: Some(form),
        ..ReadOptions::default()
    };
    SourceFile::read(Path::new("test"), text.into_bytes(), &options).ok()
}

fn cards(line: &str) -> String {
    if line.starts_with('#') {
        return format!("{line}\n");
    }
    let (label, statement) = line.split_at(line.bytes().take_while(u8::is_ascii_digit).count());
    let characters: Vec<char> = statement.chars().collect();
    let rows: Vec<String> = characters.chunks(66).map(String::from_iter).collect();
    format!("{label:6}{}\n", rows.join("\n     +"))
}

fn parsed(form: Form, lines: &str) -> (SourceFile, Vec<Statement>) {
    let file = file(form, lines).expect("the lines are readable");
    let statements = parse(&file).unwrap_or_else(|errors| panic!("{lines}: {errors:?}"));
    (file, statements)
}

/// The first error, and the text that it points at.
fn refusal(form: Form, lines: &str) -> (String, String) {
    let file = file(form, lines).expect("the lines are readable");
    let Err(errors) = parse(&file) else {
        panic!("{lines} is accepted")
    };
    let SyntaxError { span, message } = &errors[0];
    (message.clone(), file.text(*span).to_owned())
}

/// The last statement, printed.
fn printed(form: Form, lines: &str) -> String {
    let (file, statements) = parsed(form, lines);
    print::Printer(&file).statement(statements.last().expect("there is a statement"))
}

/// The rows of a table of `source ==> expected`.
fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = table.trim().lines();
    lines
        .map(|row| row.split_once("==>").expect("a row has an arrow"))
        .map(|(source, expected)| (source.trim(), expected.trim()))
}

#[track_caller]
fn check(form: Form, table: &str) {
    for (source, expected) in rows(table) {
        assert_eq!(printed(form, source), expected, "{form:?} form: {source}");
    }
}

/// Checks free form, and fixed form as written, without blanks, and with blanks everywhere.
#[track_caller]
fn check_all_forms(table: &str) {
    check(Form::Free, table);
    for (source, expected) in rows(table) {
        let spread: String = source
            .chars()
            .flat_map(|character| [character, ' '])
            .collect();
        let has_text = source.contains(['\'', '"']);
        let respelt = [source.replace(' ', "").to_uppercase(), spread];
        for source in respelt
            .iter()
            .map(String::as_str)
            .filter(|_| !has_text)
            .chain([source])
        {
            assert_eq!(
                printed(Form::Fixed, source),
                expected,
                "fixed form: {source}"
            );
        }
    }
}
