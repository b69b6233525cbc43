//! Follows a format back through constants, variables and arguments to the strings it is made of.

use super::strings::{Definition, Source, Strings, is_substring};
use super::text::Text;
use crate::model::{Call, Callee, Node, Placed, Program, SymbolId, Type, Typed};
use crate::rules::io::{Sequence, label_of};
use crate::syntax::format::{Descriptor, parse_format};
use crate::syntax::{Expr, Operator, StatementKind as Kind};

/// Beyond this many, the alternatives of two strings are no longer joined in every combination.
const MOST_TEXTS: usize = 256;
/// Bounds the work on strings that are built from each other.
const MOST_VISITS: usize = 2000;

pub struct Follower<'p, 'a> {
    program: &'p Program<'a>,
    /// Gathered when the first format is not a literal.
    strings: Option<Strings<'a>>,
    path: Vec<SymbolId>,
    visits: usize,
}

impl<'p, 'a> Follower<'p, 'a> {
    pub fn new(program: &'p Program<'a>) -> Self {
        Self {
            program,
            strings: None,
            path: Vec::new(),
            visits: 0,
        }
    }

    /// Each text that the format of the program's statement number `index` can have.
    pub fn format(&mut self, index: usize, format: &'a Expr) -> Vec<Text> {
        self.visits = 0;
        let at = self.program.statements[index];
        let variable = self.program.typed(at.scope, format).whole_symbol();
        match variable.and_then(|variable| Some((variable, self.latest(variable, index)?))) {
            Some((variable, latest)) => self.defined_by(at, variable, &[latest]),
            None => self.specification(at, format),
        }
    }

    fn strings(&mut self) -> &Strings<'a> {
        let program = self.program;
        self.strings.get_or_insert_with(|| Strings::of(program))
    }

    fn definitions(&mut self, variable: SymbolId) -> Vec<Definition<'a>> {
        let definitions = self.strings().definitions.get(&variable);
        definitions.cloned().unwrap_or_default()
    }

    /// The definition that every path to a statement passes last, if that is plain to see.
    fn latest(&mut self, variable: SymbolId, index: usize) -> Option<Definition<'a>> {
        let definitions = self.definitions(variable);
        let symbol = &self.program[variable];
        let is_alone = symbol.rank == 0 && self.program[symbol.scope].is_unit();
        for pair in self.program.statements[..=index].windows(2).rev() {
            let (before, after) = (pair[0].statement, pair[1].statement);
            let is_plain = matches!(before.kind, Kind::Assignment { .. } | Kind::Transfer { .. });
            (is_alone && is_plain && after.label.is_none()).then_some(())?;
            let mut own = definitions.iter();
            if let Some(own) = own.find(|one| std::ptr::eq(one.at.statement, before)) {
                return (!own.is_partial).then_some(*own);
            }
        }
        None
    }

    fn specification(&mut self, at: Placed<'a>, format: &'a Expr) -> Vec<Text> {
        let program = self.program;
        let Some(label) = label_of(format) else {
            return self.texts(at, &program.typed(at.scope, format));
        };
        let unit = program.unit_of(at.scope);
        let scopes = program.scopes_within(unit).into_iter();
        let own = scopes.filter(|&scope| program.unit_of(scope) == unit);
        let text = |placed: Placed<'a>| match placed.statement.kind {
            Kind::Format(span) if placed.statement.label == Some(label) => {
                let text = program.source(placed.file).text(span);
                Some(Text::written(text, placed.at(span), placed.statement.span))
            }
            _ => None,
        };
        let statements = own.flat_map(|scope| program.statements_of(scope));
        statements.filter_map(text).collect()
    }

    fn texts(&mut self, at: Placed<'a>, value: &Typed<'a>) -> Vec<Text> {
        let place = at.at(value.span());
        let unknown = || vec![Text::unknown(place)];
        match &value.node {
            _ if value.ty != Type::Character => unknown(),
            Node::Literal => {
                let text = self.program.source(at.file).text(place.span);
                let literal = Text::written(text, place, at.statement.span);
                let string = literal.string_in(0..text.len());
                string.map_or_else(unknown, |(string, _)| vec![string])
            }
            Node::Parenthesised(inner) => self.texts(at, inner),
            Node::Binary(Operator::Concatenate, left, right) => {
                joined(self.texts(at, left), self.texts(at, right))
            }
            Node::Array { items, .. } => self.one_of(at, items.iter()),
            Node::Intrinsic {
                name, arguments, ..
            } => {
                let values = arguments.iter().map(|actual| &actual.value);
                let mut strings = values.filter(|value| value.ty == Type::Character);
                match name.text.as_str() {
                    "merge" => self.one_of(at, strings),
                    "trim" | "adjustl" | "adjustr" => {
                        (strings.next()).map_or_else(unknown, |string| self.texts(at, string))
                    }
                    "repeat" => {
                        let once = strings.next().map(|string| self.texts(at, string));
                        joined(once.unwrap_or_default(), unknown())
                    }
                    _ => unknown(),
                }
            }
            Node::Designator { symbol, .. } => {
                let mut texts = self.variable(at, *symbol);
                if is_substring(self.program, at.scope, value.expr) {
                    texts.iter_mut().for_each(Text::stiffen);
                    texts = joined(texts, unknown());
                }
                texts
            }
            Node::Call(Call {
                callee: Callee::Known(signature),
                ..
            }) => (self.program.result(signature))
                .map_or_else(unknown, |result| self.variable(at, result)),
            _ => unknown(),
        }
    }

    /// Strings that must all have one length.
    fn one_of<'t>(&mut self, at: Placed<'a>, all: impl Iterator<Item = &'t Typed<'a>>) -> Vec<Text>
    where
        'a: 't,
    {
        let mut texts: Vec<_> = all.flat_map(|one| self.texts(at, one)).collect();
        texts.iter_mut().for_each(Text::stiffen);
        texts
    }

    fn variable(&mut self, at: Placed<'a>, variable: SymbolId) -> Vec<Text> {
        let definitions = self.definitions(variable);
        self.defined_by(at, variable, &definitions)
    }

    fn defined_by(
        &mut self,
        at: Placed<'a>,
        variable: SymbolId,
        definitions: &[Definition<'a>],
    ) -> Vec<Text> {
        let unknown = Text::unknown(at.at(at.statement.span));
        self.visits += 1;
        if definitions.is_empty() || self.path.contains(&variable) || self.visits > MOST_VISITS {
            return vec![unknown];
        }
        self.path.push(variable);
        let mut texts = Vec::new();
        for &Definition { at, source, .. } in definitions {
            texts.extend(match source {
                Source::Value(value) => self.texts(at, &self.program.typed(at.scope, value)),
                Source::Written(format, items) => self.written(at, format, items),
                // A dummy on the path has this variable's value already.
                Source::Dummy(dummy) if self.path.contains(&dummy) => Vec::new(),
                Source::Dummy(dummy) => self.variable(at, dummy),
                Source::Input => vec![unknown.clone()],
            });
        }
        self.path.pop();
        if let Some(&length) = self.strings().lengths.get(&variable) {
            texts.iter_mut().for_each(|text| text.confine(length));
        }
        if definitions.iter().any(|definition| definition.is_partial) {
            texts.iter_mut().for_each(Text::stiffen);
            texts = joined(texts, vec![unknown]);
        }
        texts
    }

    /// What an internal WRITE gives: the strings of its format, and its items among them.
    fn written(
        &mut self,
        at: Placed<'a>,
        format: Option<&'a Expr>,
        items: &'a [Expr],
    ) -> Vec<Text> {
        let item = |item| self.texts(at, &self.program.typed(at.scope, item));
        let items: Vec<_> = items.iter().map(item).collect();
        let formats = format.map_or_else(
            || vec![Text::default()],
            |format| self.specification(at, format),
        );
        let write = |format: Text| {
            let parsed = parse_format(&format.spelling()).unwrap_or_default();
            let mut items = items.iter().cloned();
            let mut texts = vec![Text::default()];
            for step in Sequence::steps_of(&parsed).unwrap_or_default() {
                let next = match step.edit {
                    Descriptor::Other => match format.string_in(step.range.clone()) {
                        Some((string, _)) => vec![string],
                        None => continue,
                    },
                    Descriptor::Data | Descriptor::Real { .. } => match items.next() {
                        Some(item) => item,
                        None => break,
                    },
                    _ => continue,
                };
                texts = joined(texts, next);
            }
            items.fold(texts, joined)
        };
        formats.into_iter().flat_map(write).collect()
    }
}

/// Each first text before each second one. Where those are too many, each text still occurs.
fn joined(firsts: Vec<Text>, seconds: Vec<Text>) -> Vec<Text> {
    if firsts.len() * seconds.len() > MOST_TEXTS {
        let open_ended = |text: Text| {
            let unknown = Text::unknown(text.0.last()?.place);
            Some(text.followed_by(&unknown))
        };
        let all = firsts.into_iter().chain(seconds);
        return all.filter_map(open_ended).collect();
    }
    let pairs = firsts
        .iter()
        .flat_map(|first| seconds.iter().map(|second| first.followed_by(second)));
    pairs.collect()
}
