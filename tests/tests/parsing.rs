//! The parser on BLAS, single-precision LAPACK and ARPACK.
//!
//! A misread keyword shows as constructs that do not balance, and a dropped or misplaced part of an
//! expression as a tree that does not spell its source.

use std::fs;
use std::path::Path;

use lpf_port::source::{ReadOptions, SourceFile, Span};
use lpf_port::syntax::{Construct, Expr, ExprKind, ProcedureForm, Statement, StatementKind, parse};
use lpf_tests::{arpack_source, netlib_source};

#[test]
fn blas() {
    assert!(check_directory(&netlib_source().join("BLAS/SRC"), "") > 150);
}

#[test]
fn single_precision_lapack() {
    assert!(check_directory(&netlib_source().join("SRC"), "s") > 500);
}

#[test]
fn arpack() {
    let checked = ["SRC", "UTIL", "EXAMPLES/SIMPLE"]
        .map(|name| check_directory(&arpack_source().join(name), ""));
    assert!(checked.iter().sum::<usize>() > 90, "{checked:?}");
}

/// Checks the Fortran files whose names start with `prefix`, and counts them.
fn check_directory(directory: &Path, prefix: &str) -> usize {
    let mut count = 0;
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy().to_lowercase();
        if name.starts_with(prefix) && (name.ends_with(".f") || name.ends_with(".f90")) {
            check_file(&path);
            count += 1;
        }
    }
    count
}

fn check_file(path: &Path) {
    let file = SourceFile::read(path, fs::read(path).unwrap(), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let statements = parse(&file).unwrap_or_else(|errors| {
        let line = file.text(file.line_of(errors[0].span).span);
        panic!("{path:?}: {}: {line}", errors[0])
    });
    let spans: Vec<_> = statements.iter().map(|statement| statement.span).collect();
    assert!(
        file.lines().iter().map(|line| line.span).eq(spans),
        "{path:?}"
    );
    assert!(balances(&statements), "{path:?}");
    for statement in &statements {
        if let StatementKind::Assignment { target, value } = &statement.kind {
            assert_eq!(
                between(&file, statement.span, &[target, value]),
                "=",
                "{path:?}"
            );
        }
    }
}

/// Whether every unit and construct is closed by its own kind of end.
fn balances(statements: &[Statement]) -> bool {
    let mut open = Vec::new();
    for statement in statements {
        let mut closes_loop = false;
        while statement.label.is_some() && open.last() == Some(&(Construct::Do, statement.label)) {
            closes_loop = open.pop().is_some();
        }
        match &statement.kind {
            StatementKind::Program(_) => open.push((Construct::Program, None)),
            StatementKind::Module(_) => open.push((Construct::Module, None)),
            StatementKind::Interface { .. } => open.push((Construct::Interface, None)),
            StatementKind::Procedure(header) => match header.form {
                ProcedureForm::Subroutine => open.push((Construct::Subroutine, None)),
                ProcedureForm::Function => open.push((Construct::Function, None)),
                ProcedureForm::Entry => {}
            },
            StatementKind::Open { construct, .. } => open.push((*construct, None)),
            StatementKind::Loop {
                construct,
                end_label,
                action: None,
                ..
            } => open.push((*construct, *end_label)),
            StatementKind::End { construct, .. } if !closes_loop => match open.pop() {
                Some((innermost, _)) if construct.is_none_or(|named| named == innermost) => {}
                _ => return false,
            },
            _ => {}
        }
    }
    open.is_empty()
}

/// The text of `span` that lies outside `parts`, without blanks. Checks the parts on the way.
fn between(file: &SourceFile, span: Span, parts: &[&Expr]) -> String {
    let mut text = String::new();
    let mut start = span.start;
    for part in parts {
        check_spelling(file, part);
        text += file.text(Span::new(start, part.span.start));
        start = part.span.end;
    }
    text += file.text(Span::new(start, span.end));
    text.replace(' ', "").to_lowercase()
}

/// Outside its children, a node covers its own token or punctuation and nothing else.
fn check_spelling(file: &SourceFile, expr: &Expr) {
    let own = |parts: &[&Expr]| between(file, expr.span, parts);
    let is_operator = |text: String| {
        let word = text
            .strip_prefix('.')
            .and_then(|rest| rest.strip_suffix('.'));
        word.is_some_and(|word| word.chars().all(char::is_alphabetic))
            || matches!(
                &*text,
                "+" | "-" | "*" | "/" | "**" | "//" | "==" | "/=" | "<" | "<=" | ">" | ">="
            )
    };
    let is_spelt = match &expr.kind {
        ExprKind::Name(name) => own(&[]) == name.text,
        ExprKind::Integer { digits, kind: None } | ExprKind::Real { digits, kind: None } => {
            own(&[]) == *digits
        }
        ExprKind::Parenthesised(inner) => own(&[inner]) == "()",
        ExprKind::Unary { operand, .. } => is_operator(own(&[operand])),
        ExprKind::Binary { left, right, .. } => is_operator(own(&[left, right])),
        ExprKind::Apply { base, arguments } => {
            let values = arguments.iter().map(|argument| &argument.value);
            let keywords = arguments.iter().map(|argument| {
                argument
                    .keyword
                    .iter()
                    .map(|name| format!("{}=", name.text))
                    .collect()
            });
            let parts: Vec<&Expr> = [&**base].into_iter().chain(values).collect();
            own(&parts) == format!("({})", keywords.collect::<Vec<String>>().join(","))
        }
        _ => true,
    };
    assert!(is_spelt, "{:?}: {}", file.path(), file.text(expr.span));
}
