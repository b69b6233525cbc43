//! Takes the edits of each unit back to the files that it is spliced from.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::conflicts::binding_macros;
use super::directives::NOT_PORTED;
use super::loader::included_name;
use super::macros::words;
use super::unit::{Part, Unit, VariableMacro};
use crate::diagnostic::{Diagnostic, code};
use crate::edit::{Edit, Side};
use crate::model::{ParsedFile, RuntimeModule};
use crate::options::{Direction, Options, Target};
use crate::port::{Origin, PortedFile, UNWRITABLE, at, edited};
use crate::source::{Form, LineKind, ReadOptions, Rows, SourceFile, Span};
use crate::syntax::{split_directive, split_word};

code! {
    /// An included file is ported once, for all that include it. Here two of them need different
    /// text: a name has another type or kind in each, or one of them stays native.
    INCLUDERS_DISAGREE = Error("LPF014", "includers need different ports of one file"),
    help: "give each includer a copy of its own, or port them in separate runs"
}

code! {
    /// Statements are ported with their macros expanded, and the macros stay in the text. That
    /// works where the changes lie around a macro or replace all of it. This change lies within
    /// the expansion, and the definition is shared with the macro's other uses.
    CHANGE_WITHIN_MACRO = Error("LPF015", "port would change a macro's expansion"),
    help: "write the expansion out here, or port the preprocessor's output"
}

type Written = Result<Vec<PortedFile>, Vec<Diagnostic>>;

/// One file for each unit, then one for each file that they include.
pub fn write(
    units: &[Unit],
    files: &[ParsedFile],
    edits: &[Vec<Edit>],
    options: &Options,
    tick: &(dyn Fn() + Sync),
) -> Written {
    // The included files from whose ends new statements move out, because their includers differ.
    let mut contested = HashSet::new();
    loop {
        let write = |((unit, file), edits): ((&Unit, &ParsedFile), &Vec<Edit>)| {
            tick();
            Writer {
                unit,
                source: &file.source,
                options,
                contested: &contested,
            }
            .write(file, edits)
        };
        let written: Vec<_> = units.par_iter().zip(files).zip(edits).map(write).collect();
        let errors: Vec<_> = written
            .iter()
            .filter_map(|unit| unit.as_ref().err())
            .flatten()
            .cloned()
            .collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let disagreements = match merge(units, files, written.into_iter().flatten()) {
            Ok(files) => return Ok(files),
            Err(disagreements) => disagreements,
        };
        let known = contested.len();
        contested.extend(disagreements.keys().cloned());
        if contested.len() == known {
            return Err(disagreements.into_values().collect());
        }
    }
}

/// Keeps one port of each included file, if all of them are the same.
fn merge(
    units: &[Unit],
    files: &[ParsedFile],
    written: impl Iterator<Item = Vec<PortedFile>>,
) -> Result<Vec<PortedFile>, HashMap<PathBuf, Diagnostic>> {
    let (mut sources, mut includes) = (Vec::new(), Vec::<PortedFile>::new());
    let mut first_seen: HashMap<&Path, (usize, &Path)> = HashMap::new();
    let mut disagreements = HashMap::new();
    for ((unit, file), ports) in units.iter().zip(files).zip(written) {
        let mut ports = unit.parts.iter().zip(ports);
        let Some((root, mut source)) = ports.next() else {
            continue;
        };
        for (part, port) in ports {
            let (index, other) = *first_seen
                .entry(&part.identity)
                .or_insert((includes.len(), &root.path));
            if index == includes.len() {
                includes.push(port);
            } else if let Some((includer, line)) = part
                .includer
                .filter(|_| includes[index].ported != port.ported)
            {
                let is_break = |byte: &u8| *byte == b'\n';
                let lines = includes[index]
                    .ported
                    .split(is_break)
                    .zip(port.ported.split(is_break));
                let (theirs, ours) = lines.into_iter().find(|(a, b)| a != b).unwrap_or_default();
                let [theirs, ours] =
                    [theirs, ours].map(|line| String::from_utf8_lossy(line.trim_ascii()));
                let message = format!(
                    "{} needs `{ours}` here, but `{theirs}` for {}",
                    part.path.display(),
                    other.display()
                );
                let error = at(
                    file.source.part(includer),
                    &INCLUDERS_DISAGREE,
                    line,
                    message,
                );
                disagreements.entry(part.identity.clone()).or_insert(error);
            }
            if let Some(mut inclusion) = part.inclusion.clone() {
                inclusion.file.clone_from(&includes[index].path);
                if !source.includes.contains(&inclusion) {
                    source.includes.push(inclusion);
                }
            }
        }
        sources.push(source);
    }
    sources.append(&mut includes);
    if disagreements.is_empty() {
        Ok(sources)
    } else {
        Err(disagreements)
    }
}

/// The modules that the source uses, and those that its port adds.
fn required_modules(file: &ParsedFile, edits: &[Edit]) -> Vec<String> {
    let texts = edits.iter().filter_map(|edit| match edit {
        Edit::Insert { text, .. }
        | Edit::Replace { text, .. }
        | Edit::Wrap { before: text, .. } => Some(text),
        _ => None,
    });
    let added = texts.flat_map(|text| text.lines()).filter_map(|line| {
        let (keyword, rest) = split_word(line);
        let module = split_word(rest).0.to_ascii_lowercase();
        (keyword.eq_ignore_ascii_case("use") && !module.is_empty()).then_some(module)
    });
    let mut modules: Vec<_> = added.chain(file.requires()).collect();
    modules.sort();
    modules.dedup();
    modules
}

/// A new line that its macros would push beyond the last column, where fixed form silently ends.
fn overlong_line(part: &Part, source: &SourceFile, ported: &[u8]) -> Option<Diagnostic> {
    if part.growth.is_empty() || source.form() != Form::Fixed {
        return None;
    }
    let (before, after) = (Rows::decode(source.bytes())?, Rows::decode(ported)?);
    let old: HashSet<_> = (0..before.count()).map(|row| before.get(row)).collect();
    let is_overlong = |line: &str| {
        let code = line.get(..source.line_length()).unwrap_or(line);
        let code = if code.contains(['\'', '"']) {
            code
        } else {
            code.split('!').next().unwrap_or(code)
        };
        let growth: usize = words(code)
            .into_iter()
            .filter_map(|word| part.growth.get(&code[word]))
            .sum();
        code.trim_end().len() + growth > source.line_length()
            && !line.starts_with('!')
            && !old.contains(line)
    };
    let row = (0..after.count()).find(|&row| is_overlong(after.get(row)))?;
    let message = "the port, shown here, would pass the last column once its macros are expanded";
    Some(Diagnostic::new(
        &UNWRITABLE,
        &part.path,
        Some(after.excerpt(row)),
        message.into(),
    ))
}

struct Writer<'a> {
    unit: &'a Unit,
    source: &'a SourceFile,
    options: &'a Options,
    contested: &'a HashSet<PathBuf>,
}

impl Writer<'_> {
    fn write(&self, file: &ParsedFile, edits: &[Edit]) -> Written {
        let mut by_part = vec![Vec::new(); self.unit.parts.len()];
        let mut errors = Vec::new();
        for edit in edits {
            match self.relocated(edit.clone()) {
                Ok((part, edit)) => by_part[part].push(edit),
                Err(error) => errors.push(error),
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let pins = self.pins(edits);
        let parts = by_part.iter().enumerate();
        let ports = parts.map(|(index, edits)| {
            self.write_part(index, edits, if index == 0 { &pins } else { &[] })
        });
        let mut ports = ports.collect::<Written>()?;
        ports[0].origin = self
            .unit
            .library_place
            .clone()
            .map_or(Origin::Input, Origin::Library);
        (ports[0].provides, ports[0].requires) = (file.provides(), required_modules(file, edits));
        Ok(ports)
    }

    /// An edit of the spliced text as one of a part.
    fn relocated(&self, mut edit: Edit) -> Result<(usize, Edit), Diagnostic> {
        let whole_line = |span: Span| self.source.origin(self.source.line_of(span).span);
        let part = match &mut edit {
            Edit::Replace { span, .. } | Edit::Wrap { span, .. } => {
                let origin = self.source.origin(*span);
                if origin.cuts_expansion {
                    let message = format!(
                        "the port changes `{}`, which lies within this expansion",
                        self.source.text(*span)
                    );
                    return Err(at(self.source, &CHANGE_WITHIN_MACRO, *span, message));
                }
                *span = origin.span;
                origin.part
            }
            Edit::Remove { line } | Edit::Quote { line } => {
                let origin = whole_line(*line);
                *line = origin.span;
                origin.part
            }
            Edit::Insert {
                line,
                side,
                indent_like,
                text,
            } => {
                let (origin, model) = (whole_line(*line), whole_line(*indent_like));
                let mut part = origin.part;
                *line = origin.span;
                while let Some(outer) = self.moved_out(part, *line, *side, text) {
                    (part, *line) = outer;
                }
                *indent_like = self.in_part(part, model.part, model.span).unwrap_or(*line);
                part
            }
        };
        Ok((part, edit))
    }

    /// A line of part `inner`, or the line of `part` that includes it.
    fn in_part(&self, part: usize, inner: usize, line: Span) -> Option<Span> {
        let mut outwards = std::iter::successors(Some((inner, line)), |&(inner, _)| {
            self.unit.parts[inner].includer
        });
        let (_, line) = outwards.find(|&(outer, _)| outer == part)?;
        (self.source.part(part).line_of(line).kind != LineKind::Preprocessor).then_some(line)
    }

    /// The includer's line beside which a new statement at an end of an included file goes.
    fn moved_out(&self, part: usize, line: Span, side: Side, text: &str) -> Option<(usize, Span)> {
        let Part {
            identity, includer, ..
        } = &self.unit.parts[part];
        let includer = (*includer)?;
        let source = self.source.part(part);
        let (before, after) = source.lines().split_at(source.line_index(line));
        let beyond = if side == Side::Before {
            before
        } else {
            &after[1..]
        };
        let is_at_end = beyond.iter().all(|line| {
            line.kind == LineKind::Preprocessor
                && matches!(
                    split_directive(source.text(line.span)).0,
                    "define" | "undef"
                )
        });
        let keyword = split_word(text).0.to_ascii_lowercase();
        let is_heading = keyword == "use" || keyword == "implicit";
        (is_at_end && (is_heading || self.contested.contains(identity))).then_some(includer)
    }

    /// Directives that hold a build to the values of `-D` on which the port rests.
    fn pins(&self, edits: &[Edit]) -> Vec<String> {
        let pin = |used: &VariableMacro| {
            let (name, value) = (&used.name, &used.value);
            // The uses of a macro for the type or its modules go along with the type.
            if self.options.direction != Direction::Forward
                && (value.parse::<Target>().is_ok() || RuntimeModule::named(value).is_some())
            {
                return None;
            }
            if value.parse::<i64>().is_ok() {
                return Some(format!(
                    "#if !defined({name}) || {name} != {value}\n{NOT_PORTED}\n#endif\n"
                ));
            }
            // Text cannot be compared, but a compiler reports a definition that differs.
            let is_it = |given: &&String| split_word(given).0 == name;
            let given = self.options.macros.iter().rfind(is_it)?;
            Some(format!(
                "#define {}\n",
                given.replacen('=', " ", 1).trim_end()
            ))
        };
        let mut pins: Vec<_> = binding_macros(self.unit, edits).filter_map(pin).collect();
        pins.sort();
        pins.dedup();
        pins
    }

    fn write_part(
        &self,
        index: usize,
        edits: &[Edit],
        pins: &[String],
    ) -> Result<PortedFile, Vec<Diagnostic>> {
        let (part, source) = (&self.unit.parts[index], self.source.part(index));
        let refusal = |source: &SourceFile, span, message: &str| {
            vec![at(source, &UNWRITABLE, span, message.into())]
        };
        if let (Some(inclusion), Some((includer, line))) = (&part.inclusion, part.includer)
            && inclusion.place.is_absolute()
            && !edits.is_empty()
        {
            return Err(refusal(
                self.source.part(includer),
                line,
                "this absolute path would lead to the original of a file that is ported",
            ));
        }
        let original = part
            .original
            .clone()
            .unwrap_or_else(|| source.bytes().to_vec());
        let (mut ported, rows) = edited(source, edits, self.options)?;
        let mut steps = vec![rows];
        if let Some(line) = overlong_line(part, source, &ported) {
            return Err(vec![line]);
        }
        let unwritable = || {
            refusal(
                source,
                Span::default(),
                "the port cannot be written around the file's preprocessor lines",
            )
        };
        if self.options.written() == Target::Generic
            && !matches!(self.options.direction, Direction::Back(_))
            && self.unit.parts.len() > 1
        {
            ported = self
                .with_preprocessed_includes(index, ported)
                .ok_or_else(unwritable)?;
        }
        if !part.hidden.is_empty() || !pins.is_empty() {
            let text = String::from_utf8_lossy(&original).replace('\r', "");
            let heading: String = pins
                .iter()
                .filter(|pin| !text.contains(*pin))
                .map(String::as_str)
                .collect();
            let (unmasked, rows) = Rows::decode(&ported)
                .and_then(|rows| rows.unmask(&part.hidden, &heading))
                .ok_or_else(unwritable)?;
            ported = unmasked;
            steps.push(rows);
        }
        Ok(PortedFile {
            path: part.path.clone(),
            original,
            ported,
            form: source.form(),
            is_preprocessed: source.is_preprocessed() || part.hidden.values().any(Option::is_some),
            origin: Origin::Include,
            includes: Vec::new(),
            provides: Vec::new(),
            requires: Vec::new(),
            steps,
            unreached: (part.hidden.iter())
                .filter_map(|(&row, text)| text.is_none().then_some(row))
                .collect(),
        })
    }

    /// gfortran does not preprocess what INCLUDE brings, which a generic port depends on.
    fn with_preprocessed_includes(&self, index: usize, ported: Vec<u8>) -> Option<Vec<u8>> {
        let source = self.source.part(index);
        let includers = self.unit.parts.iter().filter_map(|part| part.includer);
        let own = includers.filter(|&(includer, _)| includer == index);
        let names: HashSet<_> = own
            .filter_map(|(_, line)| included_name(source.text(line)))
            .collect();
        let rows = Rows::decode(&ported)?;
        let reading = ReadOptions {
            form: Some(source.form()),
            line_length: Some(source.line_length()),
        };
        let port = SourceFile::read(source.path(), ported, &reading).ok()?;
        let statements = port
            .lines()
            .iter()
            .filter(|line| line.kind == LineKind::Statement);
        let directives = statements.filter_map(|line| {
            let name = included_name(port.text(line.span)).filter(|name| names.contains(name))?;
            Some((
                port.excerpt(line.span).line - 1,
                format!("#include \"{name}\""),
            ))
        });
        let mut directives: HashMap<_, _> = directives.collect();
        rows.rewrite(|row| {
            directives
                .remove(&row)
                .or_else(|| Some(rows.get(row).to_owned()))
        })
    }
}
