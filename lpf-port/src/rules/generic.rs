//! What only a generic port needs: constants for every format, and text that survives the
//! preprocessor.

use super::Rewriter;
use super::imports::Import;
use crate::diagnostic::code;
use crate::edit::Edit;
use crate::model::Placed;
use crate::options::{TYPE_MACRO, Target};
use crate::source::{Comment, Span};
use crate::syntax::StatementKind as Kind;

code! {
    /// A generic port goes through the C preprocessor, which the original did not. To that, `/*`
    /// begins a comment even within a Fortran comment, a backslash at the end of a line joins the
    /// next line to it, and `DT` is the type even in Hollerith text. Each can change the program
    /// without a word from the compiler.
    PREPROCESSOR_HAZARD = Error("LPF140", "text that the preprocessor would change"),
    help: "reword that text, or port to one type instead of `generic`"
}

impl<'a> Rewriter<'_, 'a> {
    /// A constant expression that yields, of one spelling per format, that of the format in use.
    pub fn select(&mut self, spellings: Vec<&str>) -> String {
        if spellings.iter().all(|spelling| *spelling == spellings[0]) {
            return spellings[0].to_owned();
        }
        if spellings[0] == ".true." || spellings[0] == ".false." {
            let numbers = spellings
                .iter()
                .map(|&spelling| if spelling == ".true." { "1" } else { "0" });
            return format!("({} == 1)", self.select(numbers.collect()));
        }
        let selector = format!("lpf_of{}", spellings.len());
        let text = format!(
            "{}({selector}%{TYPE_MACRO}, [{}])",
            self.cased("dot_product"),
            spellings.join(",")
        );
        self.import(Import::Selector(selector));
        text
    }

    /// Keeps the preprocessor away from the source's own `DT`, by writing it in lower case.
    pub fn prepare_for_preprocessor(&mut self, statements: &[Placed<'a>]) {
        if self.program.options.written() != Target::Generic {
            return;
        }
        for &placed in statements
            .iter()
            .filter(|placed| placed.statement.kind != Kind::Preprocessor)
        {
            self.at = placed;
            for word in self.bare_words(placed.statement.span, TYPE_MACRO) {
                if self.is_in_hollerith(word) {
                    self.report(
                        &PREPROCESSOR_HAZARD,
                        word,
                        format!("this `{TYPE_MACRO}` would be replaced by the name of the type"),
                    );
                } else if !self.is_rewritten(word) {
                    self.replace(word, TYPE_MACRO.to_ascii_lowercase());
                }
            }
        }
        if !self.program.source(self.at.file).is_preprocessed() && !self.edits.is_empty() {
            self.check_c_syntax(statements);
        }
    }

    fn check_c_syntax(&mut self, statements: &[Placed<'a>]) {
        for &placed in statements {
            self.at = placed;
            if let Some(&opening) = self.bare_words(placed.statement.span, "/*").first() {
                self.report(
                    &PREPROCESSOR_HAZARD,
                    opening,
                    "this `/*` would begin a C comment".into(),
                );
            }
        }
        let source = self.program.source(self.at.file);
        let precedes_code = |comment: &Comment<'_>| {
            let next = source
                .lines()
                .get(comment.line)
                .map(|line| source.excerpt(line.span).line);
            comment.trailing || next.is_some_and(|next| next <= comment.excerpt().line + 1)
        };
        for comment in source.comments() {
            let opens_comment = comment
                .text
                .rfind("/*")
                .is_some_and(|start| !comment.text[start + 2..].contains("*/"));
            let effect = match () {
                () if opens_comment => "the `/*` in this comment would begin a C comment",
                () if comment.text.trim_end().ends_with('\\') && precedes_code(&comment) => {
                    "the backslash would join the next line to this comment"
                }
                () => continue,
            };
            let diagnostic = crate::diagnostic::Diagnostic::new(
                &PREPROCESSOR_HAZARD,
                source.path(),
                Some(comment.excerpt()),
                effect.into(),
            );
            self.diagnostics.push(diagnostic);
        }
    }

    /// Where `word` stands outside quotes, and not as part of a longer name.
    pub fn bare_words(&self, within: Span, word: &str) -> Vec<Span> {
        words_in(self.text(within), within.start, word)
    }

    pub fn is_in_hollerith(&self, word: Span) -> bool {
        fn covers(expr: &crate::syntax::Expr, word: Span) -> bool {
            expr.span.contains(word)
                && (expr.kind == crate::syntax::ExprKind::Hollerith
                    || expr.children().into_iter().any(|child| covers(child, word)))
        }
        let statement = self.at.statement;
        let before = self
            .text(Span::new(statement.span.start, word.start))
            .as_bytes();
        let follows_hollerith = before
            .windows(2)
            .any(|pair| pair[0].is_ascii_digit() && pair[1].eq_ignore_ascii_case(&b'h'));
        let expressions = statement.expressions().into_iter().chain(
            statement
                .action()
                .into_iter()
                .flat_map(|action| action.expressions()),
        );
        matches!(statement.kind, Kind::Format(_)) && follows_hollerith
            || expressions.into_iter().any(|expr| covers(expr, word))
    }

    fn is_rewritten(&self, word: Span) -> bool {
        self.edits.iter().any(|edit| matches!(edit, Edit::Replace { span, .. } | Edit::Remove { line: span } if span.contains(word)))
    }
}

/// [`Rewriter::bare_words`] for a text that begins at the offset `origin`.
pub fn words_in(text: &str, origin: u32, word: &str) -> Vec<Span> {
    let is_name_character = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let is_whole = |start: usize| {
        !word.starts_with(is_name_character)
            || !(text[..start].ends_with(is_name_character)
                || text[start + word.len()..].starts_with(is_name_character))
    };
    let is_quoted = |start: usize| {
        let toggle = |open: Option<char>, c: char| match open {
            Some(quote) => (quote != c).then_some(quote),
            None => matches!(c, '\'' | '"').then_some(c),
        };
        text[..start].chars().fold(None, toggle).is_some()
    };
    let starts = text
        .match_indices(word)
        .map(|(start, _)| start)
        .filter(|&start| is_whole(start) && !is_quoted(start));
    starts
        .map(|start| Span::new(origin + start as u32, origin + (start + word.len()) as u32))
        .collect()
}
