//! What becomes of each quote.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::draft::{Draft, Quoted};
use super::structure::is_of_sequence;
use super::{QuoteId, blas};

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// It takes the place of its group.
    Restored {
        /// How many of the group's doubtful lines have turned out to be the user's.
        spared: usize,
    },
    /// Nothing speaks against it, but it cannot come back. It is deleted.
    Spent,
    /// It is not true, perhaps for what is said here of its bits. It stays as a comment.
    Stale(Option<String>),
    /// It belongs to another of the runtime's types, and stays for that one's pass.
    Foreign,
}

impl Verdict {
    pub fn is_restored(&self) -> bool {
        matches!(self, Self::Restored { .. })
    }
}

#[derive(Clone)]
pub struct Verdicts {
    by_file: Vec<Vec<Verdict>>,
    /// The sets of quotes that come back together or not at all.
    ties: Vec<Vec<QuoteId>>,
}

impl PartialEq for Verdicts {
    fn eq(&self, other: &Self) -> bool {
        self.by_file == other.by_file
    }
}

impl Verdicts {
    /// Every quote counts as true that has a group.
    pub fn new(files: &[Quoted], drafts: &[Draft]) -> Self {
        let first = |group: &Option<_>| {
            group
                .as_ref()
                .map_or(Verdict::Stale(None), |_| Verdict::Restored { spared: 0 })
        };
        let by_file = files
            .iter()
            .map(|file| file.groups.iter().map(first).collect())
            .collect();
        let (mut ties, mut sequences) = (Vec::new(), Vec::new());
        for (file, quoted) in files.iter().enumerate() {
            ties.extend(quoted.ties.iter().map(|&(a, b)| vec![(file, a), (file, b)]));
            let mut by_routine: HashMap<_, Vec<_>> = HashMap::new();
            for (index, quote) in quoted.quotes.iter().enumerate() {
                sequences.extend(is_of_sequence(quote).then_some((file, index)));
                for routine in blas::routines(quote) {
                    by_routine.entry(routine).or_default().push((file, index));
                }
            }
            ties.extend(by_routine.into_values());
        }
        ties.push(sequences);
        let mut verdicts = Self { by_file, ties };
        verdicts.fit_to(files, drafts);
        verdicts
    }

    /// Gives up the quotes for which these drafts have no place.
    pub fn fit_to(&mut self, files: &[Quoted], drafts: &[Draft]) {
        let restored = self.restored().into_par_iter();
        let has_no_place = |&(file, index): &QuoteId| {
            drafts[file].groups[index].is_none()
                || blas::displaced(drafts, file, &files[file].quotes[index]).is_none()
        };
        for id in restored.filter(has_no_place).collect::<Vec<_>>() {
            self[id] = Verdict::Spent;
        }
        self.settle();
    }

    pub fn iter(&self) -> impl Iterator<Item = (QuoteId, &Verdict)> {
        let files = self.by_file.iter().enumerate();
        files.flat_map(|(file, verdicts)| {
            verdicts
                .iter()
                .enumerate()
                .map(move |(index, verdict)| ((file, index), verdict))
        })
    }

    pub fn restored(&self) -> Vec<QuoteId> {
        self.iter()
            .filter(|it| it.1.is_restored())
            .map(|it| it.0)
            .collect()
    }

    pub fn stale_count(&self) -> usize {
        self.iter()
            .filter(|it| matches!(it.1, Verdict::Stale(_)))
            .count()
    }

    pub fn tie(&mut self, members: &[QuoteId]) {
        self.ties.push(members.to_vec());
    }

    /// Gives up the quotes that are tied to one which does not come back.
    pub fn settle(&mut self) {
        loop {
            let is_out = |&id: &QuoteId| matches!(self[id], Verdict::Spent | Verdict::Stale(_));
            let broken = self.ties.iter().filter(|tie| tie.iter().any(is_out));
            let followers: Vec<_> = broken
                .flatten()
                .copied()
                .filter(|&id| self[id].is_restored())
                .collect();
            if followers.is_empty() {
                return;
            }
            followers
                .into_iter()
                .for_each(|id| self[id] = Verdict::Spent);
        }
    }
}

impl Index<QuoteId> for Verdicts {
    type Output = Verdict;

    fn index(&self, (file, index): QuoteId) -> &Verdict {
        &self.by_file[file][index]
    }
}

impl IndexMut<QuoteId> for Verdicts {
    fn index_mut(&mut self, (file, index): QuoteId) -> &mut Verdict {
        &mut self.by_file[file][index]
    }
}
