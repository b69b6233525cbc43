//! Joins the `use` lines of a unit whose statements come partly from the rules, and partly from
//! the new port of its original.

use super::version::{INTRINSIC, USE, Version};
use crate::edit::{Edit, Side};
use crate::options::Target;
use crate::revert::sheet::squeezed;

/// The versions of one file: the user's, the rules', and the ports of its original to both types.
#[derive(Clone, Copy)]
pub struct Four<'v> {
    pub port: &'v Version,
    pub rules: &'v Version,
    pub old: &'v Version,
    pub new: &'v Version,
}

/// The headings of the new port that take the place of the rules'.
#[derive(Default)]
pub struct Headings {
    /// Each line of the rules' version with the new port's.
    pub pairs: Vec<(usize, usize)>,
    /// What the new port's lists gain for the sake of the other statements.
    pub edits: Vec<Edit>,
}

/// A `use` up to its list, and the items of that.
fn listed(version: &Version, line: usize) -> Option<(&str, Vec<&str>)> {
    let text = version.text(line);
    let (head, items) = text.split_at(text.find(':')? + 1);
    squeezed(head)
        .ends_with(",only:")
        .then(|| (head, items.split(',').map(str::trim).collect()))
}

fn local_name(item: &str) -> String {
    squeezed(item.split("=>").next().unwrap_or(item))
}

/// The place of an item in a list that `convert` writes.
fn rank(item: &str, to: Target) -> (u8, String) {
    let remote = squeezed(item.rsplit("=>").next().unwrap_or(item));
    match remote {
        name if name.eq_ignore_ascii_case(to.type_name()) => (0, name),
        name if name.starts_with("lpf_of") => (1, name),
        name if name.contains('(') => (2, name),
        name => (3, name),
    }
}

impl Four<'_> {
    /// Nothing unless the unit imports where and how `convert` does.
    pub fn headings(self, unit: usize, to: Target) -> Option<Headings> {
        let mut headings = Headings::default();
        for [port, rules, old, new] in self.lines(unit, INTRINSIC)? {
            (self.port.sheet.code(port) == self.old.sheet.code(old)).then_some(())?;
            headings.pairs.push((rules, new));
        }
        for [port, rules, old, new] in self.lines(unit, USE)? {
            let (own, before) = (listed(self.port, port)?, listed(self.old, old)?);
            let (head, mut items) =
                listed(self.new, new).filter(|_| squeezed(own.0) == squeezed(before.0))?;
            // No statement gains a routine of BLAS with its type.
            let is_blas = squeezed(head).starts_with("uselpf_blas");
            if is_blas && self.port.sheet.code(port) != self.old.sheet.code(old) {
                continue;
            }
            let known: Vec<_> = before
                .1
                .iter()
                .chain(&items)
                .map(|item| local_name(item))
                .collect();
            let count = items.len();
            items.extend(
                listed(self.rules, rules)?
                    .1
                    .into_iter()
                    .filter(|item| !item.is_empty() && !known.contains(&local_name(item))),
            );
            if items.len() > count {
                items.sort_by_key(|item| rank(item, to));
                let text = format!("{head} {}", items.join(", "));
                let (line, side) = (self.new.span(new), Side::After);
                let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
                headings.edits.extend([
                    Edit::Remove { line },
                    Edit::Insert {
                        line,
                        side,
                        indent_like: line,
                        text,
                    },
                ]);
            }
            headings.pairs.push((rules, new));
        }
        Some(headings)
    }

    /// The headings of one kind, if all versions have as many, in the same procedures.
    fn lines(self, unit: usize, start: &str) -> Option<Vec<[usize; 4]>> {
        let versions = [self.port, self.rules, self.old, self.new];
        let lines = versions.map(|version| version.headings(unit, start));
        let places = |index: usize| {
            let procedures = versions[index].sheet.units();
            let place = |line: &usize| procedures.iter().position(|it| it.contains(line));
            lines[index].iter().map(place).collect::<Vec<_>>()
        };
        let first = places(0);
        let stand_alone = |index: usize| {
            lines[index]
                .iter()
                .all(|&line| versions[index].stands_alone(line))
        };
        let are_alike = (1..4).all(|index| places(index) == first && stand_alone(index));
        are_alike.then(|| {
            (0..first.len())
                .map(|at| [0, 1, 2, 3].map(|index| lines[index][at]))
                .collect()
        })
    }
}
