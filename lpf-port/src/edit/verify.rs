//! Reads an edited file back, so that no fault of layout can change a program unnoticed.

use std::borrow::Cow;

use super::EditError;
use super::breaks::tokens;
use super::changes::{ChangesByLine, Inserted};
use super::fragment::Code;
use crate::source::{Form, LineKind, ReadOptions, SourceFile, Span, is_blank};

/// A logical line that the edited file must have.
struct Expected<'a> {
    kind: LineKind,
    label: Option<u32>,
    text: Cow<'a, str>,
    /// The original line that it stems from or stands beside.
    origin: Span,
}

pub(super) fn reads_back(
    file: &SourceFile,
    changes: &ChangesByLine,
    bytes: &[u8],
) -> Result<(), EditError> {
    let failure = |span, cause: &str| {
        let message = format!("the edited code cannot be laid out in this source form: {cause}");
        EditError::new(span, message)
    };
    let first_change = changes
        .keys()
        .next()
        .map_or(Span::default(), |&line| file.lines()[line].span);
    let options = ReadOptions {
        form: Some(file.form()),
        line_length: Some(file.line_length()),
    };
    let edited = SourceFile::read(file.path(), bytes.to_vec(), &options)
        .map_err(|error| failure(first_change, &error.message))?;
    // A statement that is inserted may come to stand on either side of a preprocessor line.
    let mut found = edited
        .lines()
        .iter()
        .filter(|line| line.kind != LineKind::Preprocessor);
    for expected in expected_lines(file, changes) {
        let agrees = found.next().is_some_and(|line| {
            let text = edited.text(line.span);
            (line.kind, line.label) == (expected.kind, expected.label)
                && (text == expected.text || meaning(text, file) == meaning(&expected.text, file))
        });
        if !agrees {
            let cause = format!("it would not read as `{}`", expected.text);
            return Err(failure(expected.origin, &cause));
        }
    }
    found.next().map_or(Ok(()), |_| {
        Err(failure(first_change, "it would gain a statement"))
    })
}

fn expected_lines<'a>(file: &'a SourceFile, changes: &ChangesByLine<'a>) -> Vec<Expected<'a>> {
    let mut lines = Vec::with_capacity(file.lines().len());
    for (index, line) in file.lines().iter().enumerate() {
        let origin = line.span;
        let inserted = |statement: &Inserted<'a>| Expected {
            kind: statement
                .directive()
                .map_or(LineKind::Statement, |_| LineKind::Directive),
            label: None,
            text: statement
                .directive()
                .map_or_else(|| statement.text.clone(), |text| text.to_owned().into()),
            origin,
        };
        let changes = changes.get(&index);
        let text: Cow<str> = match changes.filter(|changes| changes.rewrites()) {
            Some(changes) => changes.edited(file, origin, &[origin.end]).0.into(),
            None => file.text(origin).into(),
        };
        lines.extend(
            changes
                .iter()
                .flat_map(|changes| &changes.before)
                .map(inserted),
        );
        if line.kind != LineKind::Preprocessor && !text.chars().all(is_blank) {
            lines.push(Expected {
                kind: line.kind,
                label: line.label,
                text,
                origin,
            });
        }
        lines.extend(
            changes
                .iter()
                .flat_map(|changes| &changes.after)
                .map(inserted),
        );
    }
    lines
}

/// A statement without the blanks that mean nothing.
fn meaning(statement: &str, file: &SourceFile) -> String {
    let code = Code::new(statement.to_owned(), file);
    let tokens = tokens(&code, 0..statement.len())
        .into_iter()
        .map(|token| &statement[token]);
    tokens
        .collect::<Vec<_>>()
        .join(if file.form() == Form::Free { " " } else { "" })
}
