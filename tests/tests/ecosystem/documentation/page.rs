//! As much of Markdown as the manual uses.

use std::fs;
use std::iter;
use std::sync::LazyLock;

use lpf_tests::repository;

/// The paths of the checkout's files, from its root.
pub static FILES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let is_ours = |entry: &walkdir::DirEntry| {
        // Cargo leaves its tag only in a directory that it has made itself.
        entry.file_name() != ".git"
            && entry.file_name() != "target"
            && !entry.path().join("CACHEDIR.TAG").exists()
    };
    let entries = walkdir::WalkDir::new(repository()).sort_by_file_name();
    let paths = entries.into_iter().filter_entry(is_ours).flatten();
    let files = paths.filter(|entry| entry.file_type().is_file());
    let name =
        |path: &std::path::Path| Some(path.strip_prefix(repository()).ok()?.to_str()?.into());
    files.filter_map(|entry| name(entry.path())).collect()
});

/// The README, then the pages under `docs/`.
pub static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
    let manual = FILES.iter().map(String::as_str);
    let manual = manual.filter(|name| name.starts_with("docs/") && name.ends_with(".md"));
    let read = |name| Page::new(name, &fs::read_to_string(repository().join(name)).unwrap());
    iter::once("README.md").chain(manual).map(read).collect()
});

#[derive(Default)]
pub struct Page {
    pub name: String,
    /// All but the fenced blocks and the comments.
    pub prose: String,
    pub blocks: Vec<Block>,
    /// The tables that have a comment.
    pub tables: Vec<Table>,
}

pub struct Block {
    pub language: String,
    /// The name that follows the language.
    pub file: Option<String>,
    pub text: String,
    /// The HTML comment just above it.
    pub comment: Option<String>,
}

pub struct Table {
    pub comment: String,
    pub rows: Vec<Vec<String>>,
}

impl Page {
    pub fn new(name: &str, text: &str) -> Self {
        let mut page = Self {
            name: name.into(),
            ..Self::default()
        };
        let mut lines = text.lines().peekable();
        let mut comment = None;
        while let Some(line) = lines.next() {
            if let Some(first) = line.strip_prefix("<!-- ") {
                let mut text = first.to_owned();
                while !text.ends_with("-->") {
                    text.extend(["\n", lines.next().expect("a closed comment")]);
                }
                comment = Some(text.trim_end_matches("-->").trim_end().to_owned());
            } else if let Some(heading) = line.trim_start().strip_prefix("```") {
                let mut words = heading.split_whitespace().map(String::from);
                let body = lines.by_ref().take_while(|line| line.trim() != "```");
                page.blocks.push(Block {
                    language: words.next().unwrap_or_default(),
                    file: words.next(),
                    text: body.flat_map(|line| [line, "\n"]).collect(),
                    comment: comment.take(),
                });
            } else if let Some(comment) = comment.take_if(|_| line.starts_with('|')) {
                let rows = iter::from_fn(|| lines.next_if(|line| line.starts_with('|')));
                let rows = Vec::from_iter(iter::once(line).chain(rows));
                page.prose.extend(rows.iter().flat_map(|row| [row, "\n"]));
                let cells = |row: &&str| row[1..].split('|').map(|it| it.trim().into()).collect();
                let rows = rows[2..].iter().map(cells).collect();
                page.tables.push(Table { comment, rows });
            } else {
                assert!(
                    line.is_empty() || comment.is_none(),
                    "{name}: no example follows {comment:?}"
                );
                page.prose.extend([line, "\n"]);
            }
        }
        page
    }

    /// The inline code, and the commands in the blocks.
    pub fn commands(&self) -> Vec<String> {
        let inline = code_spans(&self.prose).map(|span| span.replace('\n', " "));
        let mut commands = Vec::from_iter(inline);
        for block in &self.blocks {
            let text = block.text.replace("\\\n", "");
            let lines = text.lines().filter_map(|line| match &*block.language {
                "sh" => Some(line),
                "console" => line.strip_prefix("$ "),
                _ => None,
            });
            commands.extend(lines.map(String::from));
        }
        commands
    }
}

pub fn code_spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// Whether the texts have the same lines, where `...` stands for any number of them.
pub fn shows(shown: &str, whole: &str) -> bool {
    fn matches(shown: &[&str], whole: &[&str]) -> bool {
        match shown.split_first() {
            None => whole.is_empty(),
            Some((line, rest)) if line.trim() == "..." => {
                (0..=whole.len()).any(|skipped| matches(rest, &whole[skipped..]))
            }
            Some((line, rest)) => whole.first() == Some(line) && matches(rest, &whole[1..]),
        }
    }
    let [shown, whole] = [shown, whole].map(|text| Vec::from_iter(text.lines()));
    matches(&shown, &whole)
}

/// As [`shows`], for a part of the whole at any indentation.
pub fn is_excerpt(shown: &str, whole: &str) -> bool {
    let flush = |text: &str| String::from_iter(text.lines().flat_map(|line| [line.trim(), "\n"]));
    shows(&format!("...\n{}...", flush(shown)), &flush(whole))
}

#[test]
fn only_dots_leave_lines_out() {
    assert!(shows("a\n...\nd", "a\nb\nc\nd") && is_excerpt("b\nc", "a\n  b\n  c\nd"));
    assert!(!shows("a\nb", "a\nb\nc") && !is_excerpt("a\nc", "a\nb\nc"));
}
