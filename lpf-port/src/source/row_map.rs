//! Which physical line of a text each line of its rewritten form comes from.

/// The rows that did not become exactly one row. All count from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct RowMap(Vec<Resized>);

#[derive(Clone, Debug)]
struct Resized {
    row: usize,
    /// The rows that took its place.
    new: std::ops::Range<usize>,
}

impl RowMap {
    /// Notes that `row`, which follows those noted so far, has become `count` rows.
    pub fn resize(&mut self, row: usize, count: usize) {
        if count != 1 {
            let start = self
                .0
                .last()
                .map_or(row, |last| last.new.end + (row - last.row - 1));
            self.0.push(Resized {
                row,
                new: start..start + count,
            });
        }
    }

    pub fn origin(&self, new: usize) -> usize {
        let before = self.0.partition_point(|resized| resized.new.start <= new);
        match self.0[..before].last() {
            None => new,
            Some(last) if last.new.contains(&new) => last.row,
            Some(last) => last.row + 1 + (new - last.new.end),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::RowMap;

    #[test]
    fn follows_rows_that_grow_and_vanish() {
        let counts = [3, 1, 0, 0, 2, 1, 1, 0, 1];
        let mut map = RowMap::default();
        let mut origins = Vec::new();
        for (row, count) in counts.into_iter().enumerate() {
            map.resize(row, count);
            origins.extend([row].repeat(count));
        }
        let found: Vec<_> = (0..origins.len()).map(|new| map.origin(new)).collect();
        assert_eq!(found, origins);
    }
}
