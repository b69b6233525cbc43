//! Follows the preprocessor's lines, ahead of the reader.
//!
//! An *open* conditional has all its branches ported. A *settled* one has only its active branch
//! ported: the rest is hidden, and comes back with an `#error` in each branch.

use std::ops::Range;

use super::condition;
use super::loader::{Loader, UNFOLLOWABLE};
use super::macros::Macros;
use super::unit::OpenConditional;
use crate::diagnostic::code;
use crate::source::{Directive, Form, Rows};
use crate::syntax::{Conditional, split_directive, split_word};

code! {
    /// The branches of a conditional cannot share one port: they give a name different types,
    /// kinds or values, repeat a unit, interrupt a statement, or hold something that cannot be
    /// ported. So the conditional is evaluated with the macros of `-D`, and only the active
    /// branch is ported. Each other branch gets an `#error`, which stops a build that selects it.
    ONE_BRANCH = Warning("LPF012", "only one configuration is ported"),
    help: "pass the macros of your build with `-D`, and port again for each other configuration"
}

code! {
    /// A conditional had to be evaluated, and with the macros of `-D` it has no value, or leads
    /// to an `#error` of the source's own.
    NO_CONFIGURATION = Error("LPF013", "macros select no configuration"),
    help: "pass the macros of your build with `-D`"
}

/// What stops a build for which the port is not right.
pub const NOT_PORTED: &str = "#error lpf-port: this configuration is not ported";

const MAX_NESTING: usize = 200;

/// One part's lines.
struct Text {
    part: usize,
    rows: Rows,
    directives: Vec<Directive>,
}

/// The indices of the directives that make up the conditional at `start`, with its `#endif`.
fn conditional_at(directives: &[Directive], start: usize) -> Option<Vec<usize>> {
    let mut marks = Vec::new();
    let mut depth = 0;
    for (index, directive) in directives.iter().enumerate().skip(start) {
        let role = Conditional::of(&directive.text);
        depth += usize::from(role == Some(Conditional::If));
        if depth == 1 && role.is_some() {
            marks.push(index);
        }
        depth = depth.checked_sub(usize::from(role == Some(Conditional::End)))?;
        if depth == 0 {
            return Some(marks);
        }
    }
    None
}

/// The macro of an include guard around all of the directives.
fn guard(directives: &[Directive]) -> Option<&str> {
    let (("ifndef", tested), ("define", defined)) = (
        split_directive(&directives.first()?.text),
        split_directive(&directives.get(1)?.text),
    ) else {
        return None;
    };
    let (name, value) = split_word(defined);
    let is_whole = conditional_at(directives, 0)? == [0, directives.len() - 1];
    let has_content = directives[1].rows.end < directives[directives.len() - 1].rows.start;
    (is_whole && has_content && name == split_word(tested).0 && matches!(value.trim(), "" | "1"))
        .then_some(name)
}

/// Whether an include guard leaves nothing of a file.
pub fn is_guarded_out(bytes: &[u8], form: Option<Form>, macros: &Macros) -> bool {
    let directives = Rows::decode(bytes)
        .map(|rows| rows.directives(form))
        .unwrap_or_default();
    guard(&directives).is_some_and(|name| macros.get(name).is_some())
}

impl Loader<'_> {
    /// Follows a part's directives. Gives the text to read, if any lines are hidden.
    pub fn follow_directives(
        &mut self,
        part: usize,
        bytes: &[u8],
        is_active: bool,
    ) -> Option<Vec<u8>> {
        if self.unit.parts[part].hidden.is_empty() && !bytes.contains(&b'#') {
            return None;
        }
        let rows = Rows::decode(bytes)?;
        let mut directives = rows.directives(self.form);
        // The lines that a library's file loses may define macros for the others.
        let hidden = &mut self.unit.parts[part].hidden;
        directives.retain(|directive| {
            let is_lost = split_directive(&directive.text).0 == "include"
                && hidden.contains_key(&directive.rows.start);
            hidden
                .extract_if(directive.rows.clone(), |_, _| !is_lost)
                .for_each(drop);
            !is_lost
        });
        let text = Text {
            part,
            rows,
            directives,
        };
        self.walk(&text, 0..text.directives.len(), is_active, (0, false));
        let hidden = &self.unit.parts[part].hidden;
        (!hidden.is_empty()).then(|| text.rows.mask(hidden))?
    }

    /// `within` is the number of conditionals around, and whether the innermost is settled.
    fn walk(
        &mut self,
        text: &Text,
        mut range: Range<usize>,
        is_active: bool,
        within: (usize, bool),
    ) {
        while let Some(index) = range.next() {
            let directive = &text.directives[index];
            let at = || text.rows.excerpt(directive.rows.start);
            match split_directive(&directive.text) {
                ("include", operand) => self.include_directive(text.part, operand, at(), is_active),
                ("error", _) if is_active && within.1 => {
                    self.report(
                        &NO_CONFIGURATION,
                        text.part,
                        at(),
                        "the macros lead to this `#error`".into(),
                    );
                }
                ("if" | "ifdef" | "ifndef", _) => {
                    let marks =
                        conditional_at(&text.directives, index).filter(|_| within.0 < MAX_NESTING);
                    let Some(marks) = marks else {
                        let message = format!(
                            "this conditional has no `#endif`, or is nested more than {MAX_NESTING} deep"
                        );
                        return self.report(&UNFOLLOWABLE, text.part, at(), message);
                    };
                    range.start = marks[marks.len() - 1] + 1;
                    self.conditional(text, &marks, is_active, within.0 + 1);
                }
                _ if is_active => drop(self.active_macros.follow(&directive.text)),
                _ => {}
            }
        }
    }

    fn conditional(&mut self, text: &Text, marks: &[usize], is_active: bool, depth: usize) {
        let lines: Vec<_> = marks.iter().map(|&mark| &text.directives[mark]).collect();
        let heads = &lines[..lines.len() - 1];
        let rows = lines[0].rows.start..lines[heads.len()].rows.end;
        let is_refused = |head: &&Directive| text.rows.get(head.rows.end) == NOT_PORTED;
        let was_settled = heads.iter().any(is_refused);
        let holds = |head: &&Directive| match was_settled {
            true => Some(!is_refused(head)),
            false => condition::holds(&head.text, &self.active_macros),
        };
        let first = heads
            .iter()
            .map(holds)
            .enumerate()
            .find(|(_, holds)| *holds != Some(false));
        let active = first
            .filter(|(_, holds)| holds.is_some())
            .map(|(index, _)| index);
        let is_fixed = was_settled
            || heads.iter().all(|head| condition::is_constant(&head.text))
            || text.part > 0 && marks[0] == 0 && guard(&text.directives).is_some();
        let part = &mut self.unit.parts[text.part];
        let is_settled = is_fixed
            || self
                .setting
                .settled
                .contains(&(part.identity.clone(), rows.start));
        if is_settled {
            let ported = active.map_or(0..0, |active| {
                lines[active].rows.end..lines[active + 1].rows.start
            });
            for row in rows.filter(|row| !ported.contains(row)) {
                part.hidden
                    .entry(row)
                    .or_insert_with(|| Some(text.rows.get(row).to_owned()));
            }
        } else {
            let branches = heads.iter().map(|head| head.rows.start).collect();
            part.conditionals.push(OpenConditional {
                rows,
                branches,
                active,
            });
        }
        if is_settled && !is_fixed {
            self.refuse_others(text, &lines, active);
            if let Some((index, None)) = first {
                let at = text.rows.excerpt(heads[index].rows.start);
                self.report(
                    &NO_CONFIGURATION,
                    text.part,
                    at,
                    "this condition has no value".into(),
                );
            }
        }
        for (index, pair) in marks.windows(2).enumerate() {
            if !is_settled || active == Some(index) {
                let is_active = is_active && active == Some(index);
                self.walk(
                    text,
                    pair[0] + 1..pair[1],
                    is_active,
                    (depth, is_settled && !is_fixed),
                );
            }
        }
    }

    /// Puts an `#error` into each branch but the active one, and says so.
    fn refuse_others(&mut self, text: &Text, lines: &[&Directive], active: Option<usize>) {
        let (end, heads) = (lines[lines.len() - 1], &lines[..lines.len() - 1]);
        let hidden = &mut self.unit.parts[text.part].hidden;
        let others = heads
            .iter()
            .enumerate()
            .filter(|&(index, _)| Some(index) != active);
        for row in others.map(|(_, head)| head.rows.end - 1) {
            hidden.insert(row, Some(format!("{}\n{NOT_PORTED}", text.rows.get(row))));
        }
        if active.is_some()
            && !heads
                .iter()
                .any(|head| split_directive(&head.text).0 == "else")
        {
            let row = end.rows.start;
            hidden.insert(
                row,
                Some(format!("#else\n{NOT_PORTED}\n{}", text.rows.get(row))),
            );
        }
        let message = match active {
            Some(_) => "only this branch of the conditional is ported",
            None => "no branch of this conditional is ported",
        };
        let at = text.rows.excerpt(heads[active.unwrap_or(0)].rows.start);
        self.report(&ONE_BRANCH, text.part, at, message.into());
    }
}
