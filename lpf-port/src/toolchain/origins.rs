//! Which line of which port each line in the scratch folder is.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::project::normalised;
use crate::{Inclusion, PortedFile};

/// Consecutive lines of one port.
#[derive(Clone, Debug, PartialEq)]
struct Run {
    /// The first of them in the text, from 0.
    start: usize,
    port: PathBuf,
    /// The same line in the port.
    row: usize,
}

/// A text for the compiler, made of ports.
#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    pub bytes: Vec<u8>,
    runs: Vec<Run>,
    rows: usize,
}

impl Text {
    pub fn of(port: &PortedFile) -> Self {
        let mut text = Self {
            bytes: port.ported.clone(),
            ..Self::default()
        };
        text.begin_run(port, 0);
        text
    }

    /// The sources in a row, each with the text of its included files in place.
    ///
    /// flang gives included statements no line, so a traced build cannot leave this to it.
    pub fn flattened(sources: &[&PortedFile], ports: &HashMap<&PathBuf, &PortedFile>) -> Self {
        let mut text = Self::default();
        for source in sources {
            text.append(source, &mut vec![&source.path], &source.includes, ports);
        }
        text
    }

    fn begin_run(&mut self, port: &PortedFile, row: usize) {
        self.runs.push(Run {
            start: self.rows,
            port: port.path.clone(),
            row,
        });
    }

    /// `open` has the paths at which `port` and the files that include it were found.
    fn append<'a>(
        &mut self,
        port: &PortedFile,
        open: &mut Vec<&'a PathBuf>,
        inclusions: &'a [Inclusion],
        ports: &HashMap<&PathBuf, &PortedFile>,
    ) {
        self.begin_run(port, 0);
        let bytes = port.ported.strip_prefix("\u{feff}".as_bytes());
        let lines = bytes
            .unwrap_or(&port.ported)
            .split_inclusive(|&byte| byte == b'\n');
        for (row, line) in lines.enumerate() {
            let inclusion = inclusion(line, open[open.len() - 1], inclusions);
            if let Some(inclusion) = inclusion.filter(|it| !open.contains(&&it.found)) {
                open.push(&inclusion.found);
                self.append(ports[&inclusion.file], open, inclusions, ports);
                open.pop();
                self.begin_run(port, row + 1);
            } else {
                self.bytes.extend(line);
                self.bytes.extend((!line.ends_with(b"\n")).then_some(b'\n'));
                self.rows += 1;
            }
        }
    }
}

/// The file that a line of `includer` includes.
fn inclusion<'a>(line: &[u8], includer: &Path, known: &'a [Inclusion]) -> Option<&'a Inclusion> {
    static LINE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?i-u)^[ \t]*#?[ \t]*include[ \t]*["'<]([^"'>]+)["'>]"#).expect("a pattern")
    });
    known.first()?;
    let name = Path::new(str::from_utf8(LINE.captures(line)?.get(1)?.as_bytes()).ok()?);
    let beside = normalised(&includer.with_file_name(name));
    let is_beside = |it: &&Inclusion| normalised(&it.found) == beside;
    let mut elsewhere = known.iter().filter(|it| it.found.ends_with(name));
    known.iter().find(is_beside).or_else(|| elsewhere.next())
}

/// The texts in a scratch folder, by their paths within it.
#[derive(Debug, Default)]
pub(super) struct Origins(HashMap<PathBuf, Vec<Run>>);

impl Origins {
    pub fn insert(&mut self, file: &Path, text: Text) {
        self.0.insert(file.to_owned(), text.runs);
    }

    /// The path of a port and a line in it. Lines count from 1.
    pub fn find(&self, file: &Path, line: usize) -> Option<(&Path, usize)> {
        let runs = self.0.get(file).or_else(|| self.included_as(file))?;
        let run = runs[..runs.partition_point(|run| run.start < line)].last()?;
        Some((&run.port, run.row + line - run.start))
    }

    /// gfortran names an included file as its INCLUDE line does, which may fit several.
    fn included_as(&self, name: &Path) -> Option<&Vec<Run>> {
        let parts = name.components().rev();
        let parts = parts.take_while(|part| matches!(part, Component::Normal(_)));
        let ending = PathBuf::from_iter(Vec::from_iter(parts).into_iter().rev());
        let fitting = self.0.iter().filter(|(path, _)| path.ends_with(&ending));
        let mut fitting = fitting.map(|(_, runs)| runs);
        let first = fitting.next()?;
        fitting.all(|runs| runs == first).then_some(first)
    }
}
