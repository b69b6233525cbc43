//! A file as a compiler sees it, with its includes in place and its macros expanded.
//!
//! The model and the rules take it for one file. Only excerpts and edits go back to its parts.

use std::path::Path;

use super::joiner::Joined;
use super::{LogicalLine, SourceFile, Span, is_blank};

/// Spliced text that comes from one place.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    text: Span,
    part: usize,
    /// What it is a copy of, or the use of the macro that it is the expansion of.
    origin: Span,
    is_expansion: bool,
}

/// Where the text of a spliced file comes from.
#[derive(Clone, Debug, Default)]
pub(super) struct Splicing {
    pub parts: Vec<SourceFile>,
    stretches: Vec<Stretch>,
    /// For each part, the index in the spliced file of each of its lines, and of its end.
    pub line_indices: Vec<Vec<usize>>,
}

/// The place in one of the parts that a span of a spliced file stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub part: usize,
    pub span: Span,
    /// Whether the span begins or ends within an expansion, so that no text stands for just it.
    pub cuts_expansion: bool,
}

/// Builds a spliced file line by line.
#[derive(Default)]
pub(crate) struct Splicer {
    joined: Joined,
    splicing: Splicing,
}

impl Splicer {
    pub fn length(&self) -> usize {
        self.joined.logical.len()
    }

    /// Passes over a part's next line, or its end.
    pub fn skip(&mut self, part: usize) {
        let indices = &mut self.splicing.line_indices;
        indices.resize(indices.len().max(part + 1), Vec::new());
        indices[part].push(self.joined.lines.len());
    }

    /// Adds a part's next line, with the given expansions in the place of their spans.
    pub fn add(
        &mut self,
        part: usize,
        file: &SourceFile,
        line: LogicalLine,
        expansions: &[(Span, String)],
    ) {
        self.skip(part);
        let start = self.length();
        let mut copied = line.span.start;
        for (span, text) in expansions {
            let before = Span::new(copied, span.start);
            self.push(part, before, file.text(before), false);
            self.push(part, *span, text, true);
            copied = span.end;
        }
        let rest = Span::new(copied, line.span.end);
        self.push(part, rest, file.text(rest), false);
        let text = &self.joined.logical[start..];
        let first = self.length() - text.trim_start_matches(is_blank).len();
        let end = start + text.trim_end_matches(is_blank).len();
        if first < end {
            let span = Span::new(first as u32, end as u32);
            self.joined.lines.push(LogicalLine { span, ..line });
        }
        self.joined.logical.push('\n');
    }

    fn push(&mut self, part: usize, origin: Span, text: &str, is_expansion: bool) {
        let start = self.length() as u32;
        self.joined.logical.push_str(text);
        if !text.is_empty() {
            let text = Span::new(start, self.length() as u32);
            self.splicing.stretches.push(Stretch {
                text,
                part,
                origin,
                is_expansion,
            });
        }
    }

    /// The first part is the file that includes the others.
    pub fn finish(mut self, parts: Vec<SourceFile>) -> SourceFile {
        let mut file = parts[0].clone();
        self.joined.limit = file.joined.limit;
        self.splicing.parts = parts;
        file.joined = self.joined;
        file.splicing = Some(Box::new(self.splicing));
        file
    }
}

impl SourceFile {
    /// One of the files that this one is spliced from. Any other file is its own only part.
    pub(crate) fn part(&self, index: usize) -> &Self {
        self.splicing
            .as_ref()
            .map_or(self, |splicing| &splicing.parts[index])
    }

    /// The file, included or not, in which a span is written.
    pub(crate) fn path_of(&self, span: Span) -> &Path {
        self.part(self.origin(span).part).path()
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        let stretches = self
            .splicing
            .as_ref()
            .map_or(&[][..], |splicing| &splicing.stretches);
        let holding = |offset: u32| {
            let after = stretches.partition_point(|stretch| stretch.text.start <= offset);
            stretches.get(after.saturating_sub(1))
        };
        let last_offset = span.end.saturating_sub(1).max(span.start);
        let (Some(first), Some(last)) = (holding(span.start), holding(last_offset)) else {
            return Origin {
                part: 0,
                span,
                cuts_expansion: false,
            };
        };
        let last = if last.part == first.part { last } else { first };
        let copied = |stretch: &Stretch, offset: u32| {
            (stretch.origin.start + offset.saturating_sub(stretch.text.start))
                .min(stretch.origin.end)
        };
        let start = if first.is_expansion {
            first.origin.start
        } else {
            copied(first, span.start)
        };
        let end = if last.is_expansion {
            last.origin.end
        } else {
            copied(last, span.end)
        };
        Origin {
            part: first.part,
            span: Span::new(start, end.max(start)),
            cuts_expansion: first.is_expansion && span.start != first.text.start
                || last.is_expansion && span.end != last.text.end,
        }
    }

    /// Whether a macro brought some of this text.
    pub(crate) fn is_expansion(&self, span: Span) -> bool {
        let origin = self.origin(span);
        origin.cuts_expansion || self.part(origin.part).text(origin.span) != self.text(span)
    }
}
