//! The variables of a line of the original, as patterns for `--keep`.

use super::evidence::Place;
use crate::model::{Node, Placed, Program, SymbolId, Type, Typed};
use crate::options::Options;
use crate::port::{Input, Origin, PortedFile, parse, read};
use crate::source::ReadOptions;
use crate::syntax::StatementKind;

#[derive(Default)]
pub struct Variables {
    /// The one that the line assigns from its own old value.
    pub accumulator: Option<String>,
    /// The arrays within an intrinsic such as `sum`.
    pub reduced: Vec<String>,
    /// All that are ported.
    pub all: Vec<String>,
    pub is_of_library: bool,
}

/// Nothing for a line that cannot be understood from its own file.
pub fn variables_at(place: &Place, files: &[PortedFile], options: &Options) -> Variables {
    let Some(file) = files.iter().find(|file| file.path == place.file) else {
        return Variables::default();
    };
    let mut variables = Variables {
        is_of_library: matches!(file.origin, Origin::Library(_)),
        ..Variables::default()
    };
    let input = Input {
        path: file.path.clone(),
        bytes: file.original.clone(),
    };
    let reading = ReadOptions {
        form: Some(file.form),
        ..options.reading
    };
    let Ok(parsed) = read(input, &reading).and_then(parse) else {
        return variables;
    };
    let parsed = [parsed];
    let program = Program::build(&parsed, options);
    let is_there = |placed: &&Placed<'_>| {
        placed.file == 0 && parsed[0].source.excerpt(placed.statement.span).line == place.line
    };
    for placed in program.statements.iter().filter(is_there) {
        for statement in std::iter::successors(Some(placed.statement), |it| it.action()) {
            let values: Vec<_> = statement
                .expressions()
                .into_iter()
                .map(|expr| program.typed(placed.scope, expr))
                .collect();
            if let (StatementKind::Assignment { .. }, [target, value]) =
                (&statement.kind, values.as_slice())
            {
                let old = name_of(&program, target).filter(|name| {
                    value.any(&|part| name_of(&program, part).as_ref() == Some(name))
                });
                variables.accumulator = variables.accumulator.or(old);
            }
            values
                .iter()
                .for_each(|value| variables.gather(&program, value, false));
        }
    }
    variables
}

impl Variables {
    fn gather(&mut self, program: &Program<'_>, value: &Typed<'_>, is_reduced: bool) {
        if let Some(name) = name_of(program, value) {
            self.reduced
                .extend((is_reduced && value.rank > 0).then(|| name.clone()));
            self.all.push(name);
        }
        let reduces =
            matches!(value.node, Node::Intrinsic { intrinsic, .. } if !intrinsic.is_elemental());
        for part in value.children() {
            self.gather(program, part, is_reduced || reduces);
        }
    }
}

/// A name from another file's module has no known owner, and may well be ported.
fn name_of(program: &Program<'_>, value: &Typed<'_>) -> Option<String> {
    let qualified = |symbol: SymbolId| {
        let mut owners = program
            .scopes_around(program[symbol].scope)
            .filter_map(|scope| program[scope].name);
        let name = &program[symbol].name;
        owners
            .next()
            .map_or(name.clone(), |owner| format!("{}:{name}", owner.text))
    };
    match &value.node {
        Node::Designator { symbol, .. } if value.ty == Type::Ported => Some(qualified(*symbol)),
        Node::Unresolved(parts) if parts.is_empty() => {
            value.expr.as_name().map(|name| name.text.clone())
        }
        _ => None,
    }
}
