//! From return addresses to lines of the original source.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use addr2line::gimli::{self, Dwarf, EndianSlice, NativeEndian};
use addr2line::{Context, Location};
use lpf_runtime::trace_file::KEY_FRAMES;
use object::{Object, ObjectSection, ObjectSymbol};

use crate::PortedFile;
use crate::compare::evidence::Place;
use crate::source::{ReadOptions, SourceFile};
use crate::toolchain::Program;

type Tables<'a> = Context<EndianSlice<'a, NativeEndian>>;

pub(super) struct Places<'a> {
    /// None if the executable has none that can be read.
    tables: Option<Tables<'a>>,
    /// The code that the compiler writes to call the main program.
    startup: Range<u64>,
    program: &'a Program,
    files: HashMap<&'a Path, &'a PortedFile>,
    /// For each file, the first line of the statement that each continuation line belongs to.
    beginnings: HashMap<&'a Path, HashMap<usize, usize>>,
    known: HashMap<u64, Vec<Option<Place>>>,
}

impl<'a> Places<'a> {
    pub fn new(executable: &'a [u8], program: &'a Program, files: &'a [PortedFile]) -> Self {
        let file = object::File::parse(executable).ok();
        let main = file.as_ref().and_then(|file| file.symbol_by_name("main"));
        Self {
            tables: file.as_ref().and_then(tables),
            startup: main.map_or(0..0, |main| main.address()..main.address() + main.size()),
            program,
            files: files.iter().map(|file| (&*file.path, file)).collect(),
            beginnings: HashMap::new(),
            known: HashMap::new(),
        }
    }

    /// The line that called the runtime, whose own code has no lines.
    pub fn innermost(&mut self, frames: &[u64]) -> Option<Place> {
        // Only these frames are the same for all events of an entry.
        let mut frames = frames.iter().take(KEY_FRAMES);
        frames.find_map(|&frame| self.of(frame).first().cloned())?
    }

    /// Every line that can be named, innermost first.
    pub fn all(&mut self, frames: &[u64]) -> Vec<Place> {
        let places = frames.iter().flat_map(|&frame| self.of(frame).to_vec());
        places.flatten().collect()
    }

    /// The line of a call, then those of the calls through which it was inlined.
    fn of(&mut self, return_address: u64) -> &[Option<Place>] {
        if !self.known.contains_key(&return_address) {
            let origins = self.origins(return_address - 1).into_iter();
            let places = origins.map(|origin| self.place(origin?)).collect();
            self.known.insert(return_address, places);
        }
        &self.known[&return_address]
    }

    fn origins(&self, address: u64) -> Vec<Option<(&'a Path, usize)>> {
        let origin = |location: Option<Location>| {
            let Location { file, line, .. } = location?;
            self.program.origin(file?.as_ref(), line? as usize)
        };
        let tables = self.tables.as_ref();
        let mut frames = tables.and_then(|it| it.find_frames(address).skip_all_loads().ok());
        let frames = std::iter::from_fn(|| frames.as_mut()?.next().ok()?);
        let mut origins = Vec::from_iter(frames.map(|frame| origin(frame.location)));
        if self.startup.contains(&address) {
            origins.pop();
        }
        origins
    }

    fn place(&mut self, (path, line): (&'a Path, usize)) -> Option<Place> {
        let file = *self.files.get(path)?;
        let line = file.original_line(line);
        let beginnings = self.beginnings.entry(path);
        let beginnings = beginnings.or_insert_with(|| statement_beginnings(file));
        Some(Place {
            file: file.path.clone(),
            line: beginnings.get(&line).copied().unwrap_or(line),
        })
    }
}

fn tables<'a>(file: &object::File<'a>) -> Option<Tables<'a>> {
    let dwarf = Dwarf::load(|section| {
        let section = file.section_by_name(section.name());
        let bytes = section.and_then(|it| it.data().ok()).unwrap_or_default();
        Ok::<_, gimli::Error>(EndianSlice::new(bytes, NativeEndian))
    });
    Context::from_dwarf(dwarf.ok()?).ok()
}

fn statement_beginnings(file: &PortedFile) -> HashMap<usize, usize> {
    let options = ReadOptions {
        form: Some(file.form),
        line_length: None,
    };
    let source = SourceFile::read(&file.path, file.original.clone(), &options);
    let pieces = source.as_ref().map_or(&[][..], SourceFile::pieces);
    // Where a statement begins on the last line of another, the later one counts.
    let statements = pieces.chunk_by(|one, next| one.line == next.line);
    let lines = statements.flat_map(|all| all.iter().map(|piece| (piece.row + 1, all[0].row + 1)));
    lines.collect()
}
