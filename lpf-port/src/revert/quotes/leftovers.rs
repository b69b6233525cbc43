//! Removes what was generated for statements that have come back.

use std::collections::HashSet;
use std::ops::Range;

use crate::edit::Edit;
use crate::model::{Intrinsic, Porting};
use crate::revert::sheet::{Sheet, generated_names, unit_around};
use crate::syntax::{Attribute, Statement, StatementKind as Kind};

/// Finds the generated declarations and procedures of one file that nothing needs any more.
pub struct Sweeper<'a> {
    sheet: &'a Sheet,
    units: Vec<Range<usize>>,
    /// The generated names that may go.
    freed: &'a HashSet<String>,
    /// Whether a specific intrinsic takes the kind that the ported type becomes.
    restores_intrinsics: bool,
    removed: Vec<bool>,
    edits: Vec<Edit>,
}

impl<'a> Sweeper<'a> {
    pub fn edits(
        sheet: &'a Sheet,
        freed: &'a HashSet<String>,
        restores_intrinsics: bool,
    ) -> Vec<Edit> {
        let mut sweeper = Self {
            sheet,
            units: sheet.units(),
            freed,
            restores_intrinsics,
            removed: vec![false; sheet.codes.len()],
            edits: Vec::new(),
        };
        for unit in sweeper.units.clone() {
            sweeper.procedure(unit);
        }
        for line in 0..sheet.codes.len() {
            sweeper.declaration(line);
        }
        sweeper.edits
    }

    fn kind(&self, line: usize) -> Option<&'a Kind> {
        Some(&self.sheet.statements().get(line)?.as_ref()?.kind)
    }

    fn remove(&mut self, lines: Range<usize>) {
        self.removed[lines.clone()].fill(true);
        let lines = &self.sheet.source.lines()[lines];
        self.edits
            .extend(lines.iter().map(|line| Edit::Remove { line: line.span }));
    }

    /// The lines around `own`, within its unit, that mention a generated name.
    fn mentions(&self, name: &str, own: &Range<usize>) -> Vec<usize> {
        let is_mention = |line: &usize| {
            !own.contains(line)
                && !self.removed[*line]
                && generated_names(self.sheet.code(*line)).any(|other| other == name)
        };
        unit_around(&self.units, own.start)
            .filter(is_mention)
            .collect()
    }

    fn declaration(&mut self, line: usize) {
        let code = self.sheet.code(line);
        let names: Vec<_> = match self.kind(line) {
            Some(Kind::Declaration { entities, .. }) => entities
                .iter()
                .map(|entity| entity.name.text.as_str())
                .collect(),
            _ if code.starts_with("ompdeclarereduction(lpf_") => {
                generated_names(code).take(1).collect()
            }
            _ => return,
        };
        let is_idle = |name: &str| {
            self.freed.contains(name) && self.mentions(name, &(line..line + 1)).is_empty()
        };
        if !self.removed[line] && names.into_iter().all(is_idle) {
            self.remove(line..line + 1);
        }
    }

    fn procedure(&mut self, lines: Range<usize>) {
        let Some(Kind::Procedure(header)) = self.kind(lines.start) else {
            return;
        };
        let name = header.name.text.as_str();
        if !self.freed.contains(name) || lines == (0..self.sheet.codes.len()) {
            return;
        }
        let mentions = self.mentions(name, &lines);
        if !mentions.is_empty() && self.pass_intrinsic(name, &lines, &mentions).is_none() {
            return;
        }
        self.remove(lines.clone());
        let before = (0..lines.start).rfind(|&line| !self.removed[line]);
        if let Some(before) = before.filter(|&line| self.kind(line) == Some(&Kind::Contains))
            && matches!(self.kind(lines.end), Some(Kind::End { .. }))
        {
            self.remove(before..before + 1);
        }
    }

    /// Names the intrinsic itself where `lpf_sin_of_solve` stands in for it, if all that the
    /// function does is still to call it.
    fn pass_intrinsic(
        &mut self,
        name: &str,
        function: &Range<usize>,
        mentions: &[usize],
    ) -> Option<()> {
        let intrinsic = passed_intrinsic(name).filter(|_| self.restores_intrinsics)?;
        let generic = match intrinsic.porting {
            Porting::SpecificOf(generic) => generic,
            _ => intrinsic.name,
        };
        let formulas = [
            format!("z={generic}(x)"),
            format!("z={generic}(x,y)"),
            "z=dble(x)*dble(y)".into(),
        ];
        let formulas = if intrinsic.name == "dprod" {
            &formulas[2..]
        } else {
            &formulas[..2]
        };
        let mut body = (function.start + 1..function.end - 1).filter(|&line| {
            !matches!(
                self.kind(line),
                Some(Kind::Use { .. } | Kind::Declaration { .. })
            )
        });
        let is_plain = body.next().is_some_and(|line| {
            formulas
                .iter()
                .any(|formula| formula == self.sheet.code(line))
        });
        (is_plain && body.next().is_none()).then_some(())?;
        let mut edits = Vec::new();
        for &line in mentions {
            self.declares_intrinsic(line, intrinsic.name)
                .then_some(())?;
            let statement = self.sheet.statements()[line].as_ref()?;
            for mention in statement.names().into_iter().filter(|it| it.text == name) {
                let is_upper = self.sheet.source.text(mention.span).starts_with('L');
                let text = if is_upper {
                    intrinsic.name.to_ascii_uppercase()
                } else {
                    intrinsic.name.to_owned()
                };
                edits.push(Edit::Replace {
                    span: mention.span,
                    text,
                });
            }
        }
        self.edits.extend(edits);
        Some(())
    }

    /// Whether an INTRINSIC of this name holds at a line.
    fn declares_intrinsic(&self, line: usize, name: &str) -> bool {
        let declares = |other: usize| {
            let is_intrinsic = match self.kind(other) {
                Some(Kind::Attribute { attribute, .. }) => *attribute == Attribute::Intrinsic,
                Some(Kind::Declaration { attributes, .. }) => {
                    attributes.contains(&Attribute::Intrinsic)
                }
                _ => false,
            };
            let mut entities = self.sheet.statements()[other]
                .iter()
                .flat_map(Statement::entities);
            is_intrinsic
                && entities.any(|entity| entity.name.text == name)
                && unit_around(&self.units, other).contains(&line)
        };
        (0..line).any(declares)
    }
}

/// The `sin` of `lpf_sin_of_solve`.
pub fn passed_intrinsic(name: &str) -> Option<&'static Intrinsic> {
    Intrinsic::named(name.strip_prefix("lpf_")?.split_once("_of_")?.0)
}
