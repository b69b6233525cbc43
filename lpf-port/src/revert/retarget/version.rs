//! One version of a file, cut into its program units.

use std::ops::Range;

use super::places::words;
use crate::options::{Options, Target};
use crate::port::PortedFile;
use crate::revert::sheet::{Sheet, quoted};
use crate::source::{LineKind, Span};

/// How the statements begin whose number and lists depend on the type.
pub const USE: &str = "uselpf_";
pub const INTRINSIC: &str = "intrinsic";

/// The functions by which a port caps a threshold or guards an integer.
const REPAIRS: [&str; 4] = ["min", "lpf_min", "lpf_index", "lpf_size"];

pub struct Version {
    pub sheet: Sheet,
    /// The logical lines of each. Units that share a row count as one.
    pub units: Vec<Range<usize>>,
}

impl Version {
    pub fn read(file: &PortedFile, bytes: &[u8], options: &Options) -> Option<Self> {
        let sheet = Sheet::read(&file.path, bytes, file.form, options)?;
        let mut nested = sheet.units();
        nested.pop();
        let mut outermost: Vec<Range<usize>> = Vec::new();
        for unit in nested {
            outermost.retain(|inner| inner.start < unit.start);
            outermost.push(unit);
        }
        let (mut units, mut start) = (Vec::new(), 0);
        for unit in outermost {
            // From here on the procedures may be those of a main program without a header.
            if (start..unit.start).any(|line| matches!(sheet.code(line), "contains" | "interface"))
            {
                break;
            }
            if !sheet.shares_row(unit.end) && unit.end < sheet.codes.len() {
                units.push(start..unit.end);
                start = unit.end;
            }
        }
        units.push(start..sheet.codes.len());
        Some(Self { sheet, units })
    }

    /// The rows of a unit, with the comments above it.
    pub fn rows(&self, unit: usize) -> Range<usize> {
        let end_of = |unit: usize| match self.units[unit].end {
            end if end == self.sheet.codes.len() => self.sheet.rows.count(),
            end => self.sheet.rows_of(end - 1).end,
        };
        unit.checked_sub(1).map_or(0, end_of)..end_of(unit)
    }

    /// The lines of a unit that it has in any type.
    pub fn body(&self, unit: usize) -> Vec<usize> {
        let is_heading = |line| {
            [USE, INTRINSIC]
                .iter()
                .any(|start| self.sheet.code(line).starts_with(start))
        };
        self.units[unit]
            .clone()
            .filter(|&line| !is_heading(line))
            .collect()
    }

    /// Each line of a unit, with its counterpart in a version that has another type.
    pub fn paired(&self, other: &Self, unit: usize) -> Vec<(usize, usize)> {
        let (own, theirs) = (self.body(unit), other.body(unit));
        let are_alike = own.len() == theirs.len();
        own.into_iter().zip(theirs).filter(|_| are_alike).collect()
    }

    /// Whether a statement has its rows to itself.
    pub fn stands_alone(&self, line: usize) -> bool {
        let logical = self.sheet.source.lines()[line];
        logical.kind != LineKind::Preprocessor
            && !logical.interrupted
            && !self.sheet.shares_row(line)
            && !self.sheet.shares_row(line + 1)
    }

    pub fn repairs(&self, line: usize) -> usize {
        let words = words(&self.sheet, line);
        words
            .iter()
            .filter(|word| REPAIRS.contains(&word.as_str()))
            .count()
    }

    /// The lines of a unit that begin with [`USE`] or [`INTRINSIC`].
    pub fn headings(&self, unit: usize, start: &str) -> Vec<usize> {
        let lines = self.units[unit].clone();
        lines
            .filter(|&line| self.sheet.code(line).starts_with(start))
            .collect()
    }

    pub fn text(&self, line: usize) -> &str {
        self.sheet.source.text(self.span(line))
    }

    pub fn span(&self, line: usize) -> Span {
        self.sheet.source.lines()[line].span
    }

    /// The rows of a statement, and of the quotes directly above it.
    pub fn quoted_rows(&self, line: usize) -> Range<usize> {
        let own = self.sheet.rows_of(line);
        let above = (0..own.start).rev();
        own.start
            - above
                .take_while(|&row| quoted(self.sheet.rows.get(row)).is_some())
                .count()..own.end
    }

    pub fn has_bits(&self, line: usize, of: Target) -> bool {
        let code = self.sheet.code(line);
        let mut constructors = code.match_indices("(value=");
        constructors.any(|(at, _)| code[..at].ends_with(&of.type_name().to_ascii_lowercase()))
    }
}
