//! List items taken apart, with whole derived types spelled out as their components.

use super::text::{Text, key};
use crate::model::{Node, Program, Role, ScopeId, SymbolId, Type, Typed, generic_key};
use crate::rules::Rewriter;
use crate::syntax::{Attribute, Direction, Expr, ExprKind, GenericSpec};

#[derive(Clone)]
pub enum Subscript {
    Scalar(Text),
    Vector(Text),
    Range {
        lower: Option<Text>,
        upper: Option<Text>,
        stride: Option<Text>,
    },
}

impl Subscript {
    pub const ALL: Self = Self::Range {
        lower: None,
        upper: None,
        stride: None,
    };

    pub fn text(&self) -> Text {
        match self {
            Self::Scalar(text) | Self::Vector(text) => text.clone(),
            Self::Range {
                lower,
                upper,
                stride,
            } => {
                let given = |end: &Option<Text>| end.clone().unwrap_or_default().text;
                let step = stride.iter().map(|stride| format!(":{}", stride.text));
                let text = format!("{}:{}", given(lower), given(upper)) + &step.collect::<String>();
                Text::made_of(text, [lower, upper, stride].into_iter().flatten())
            }
        }
    }
}

/// One name of a designator. A whole array has a `:` for each dimension.
#[derive(Clone)]
pub struct Part {
    pub name: String,
    pub symbol: Option<SymbolId>,
    pub subscripts: Vec<Subscript>,
}

impl Part {
    fn whole(program: &Program<'_>, name: String, symbol: SymbolId) -> Self {
        Self {
            name,
            symbol: Some(symbol),
            subscripts: vec![Subscript::ALL; program[symbol].rank],
        }
    }

    /// Whether its bounds can differ from one element of its parent to the next.
    pub fn is_deferred(&self, program: &Program<'_>) -> bool {
        self.symbol
            .is_some_and(|symbol| is_deferred(program, symbol))
    }
}

pub fn is_deferred(program: &Program<'_>, symbol: SymbolId) -> bool {
    program[symbol].has(&Attribute::Allocatable) || program[symbol].has(&Attribute::Pointer)
}

/// `name(subscripts)`, or the name alone if that says the same.
pub fn subscripted(name: &str, subscripts: &[impl AsRef<str>]) -> String {
    let subscripts: Vec<_> = subscripts.iter().map(AsRef::as_ref).collect();
    if subscripts.iter().all(|&subscript| subscript == ":") {
        name.to_owned()
    } else {
        format!("{name}({})", subscripts.join(", "))
    }
}

pub fn designator(parts: &[Part]) -> Text {
    let mut used = Vec::new();
    let mut names = Vec::new();
    for part in parts {
        let subscripts: Vec<_> = part.subscripts.iter().map(Subscript::text).collect();
        let texts: Vec<_> = subscripts.iter().map(|subscript| &subscript.text).collect();
        names.push(subscripted(&part.name, &texts));
        used.extend(subscripts);
    }
    Text::made_of(names.join("%"), &used)
}

/// The control of an implied do.
#[derive(Clone)]
pub struct Loop {
    pub variable: String,
    pub is_integer: bool,
    /// First, last and perhaps step.
    pub bounds: Vec<Text>,
}

impl Loop {
    pub fn around(&self, items: &str) -> String {
        let bounds: Vec<_> = self.bounds.iter().map(|bound| &*bound.text).collect();
        format!("({items}, {} = {})", self.variable, bounds.join(", "))
    }
}

pub enum Item {
    /// A variable of the ported type.
    Ported(Vec<Part>),
    /// Anything else, with the variables that reading it defines.
    Native(Text, Vec<String>),
    Loop(Loop, Vec<Item>),
}

/// What decides whether a type's own procedure transfers it.
#[derive(Clone, Copy)]
pub struct Mode {
    pub direction: Direction,
    pub is_formatted: bool,
    /// False for a format that is known to have no DT descriptor.
    pub may_call_procedures: bool,
}

impl<'a> Rewriter<'_, 'a> {
    /// Whether a value of this type has ported reals that no procedure of its own transfers.
    pub(super) fn shows_ported(&self, ty: Type, mode: Mode) -> bool {
        match ty {
            Type::Derived(definition) => {
                self.program.holds_ported(ty) && !self.has_own_transfer(definition, mode)
            }
            _ => ty == Type::Ported,
        }
    }

    pub fn has_own_transfer(&self, definition: ScopeId, mode: Mode) -> bool {
        let program = self.program;
        let key = generic_key(&GenericSpec::Transfer);
        let specifics = |generic: SymbolId| program[generic].specifics.iter();
        let bound = program
            .members(definition, &key)
            .flat_map(specifics)
            .filter_map(|name| program.members(definition, &name.text).next());
        let free = program.lookup_all(self.at.scope, &key).flat_map(|generic| {
            specifics(generic)
                .filter_map(move |name| program.lookup(program[generic].scope, &name.text))
        });
        // The four kinds of procedure differ in their number of dummies and in the first's intent.
        let suits = |specific: SymbolId| {
            let signature = program.signature_of(specific)?;
            let object = program.dummy(signature, signature.dummies.first()?)?;
            let mut lineage = program.lineage(definition).map(Type::Derived);
            Some(
                lineage.any(|ty| ty == program.type_of(object))
                    && (signature.dummies.len() == 6) == mode.is_formatted
                    && program[object].is_read_only() == (mode.direction == Direction::Write),
            )
        };
        mode.may_call_procedures && bound.chain(free).any(|one| suits(one) == Some(true))
    }

    /// The keys of what an assignment to `variable` defines.
    pub(super) fn defined_keys(&self, variable: &Typed<'a>) -> Vec<String> {
        match &variable.node {
            Node::Designator { symbol, .. } => self.keys_within(*symbol),
            Node::ImpliedDo { .. } | Node::Literal => Vec::new(),
            _ => {
                let mut names = Vec::new();
                variable.expr.collect_names(&mut names);
                names.iter().map(|name| name.text.clone()).collect()
            }
        }
    }

    fn keys_within(&self, symbol: SymbolId) -> Vec<String> {
        let mut symbols = vec![symbol];
        let mut next = 0;
        while let Some(&symbol) = symbols.get(next) {
            if let Type::Derived(definition) = self.program.type_of(symbol) {
                let mut components = self.program.components(definition);
                components.retain(|component| !symbols.contains(component));
                symbols.extend(components);
            }
            next += 1;
        }
        let keys = symbols.into_iter().map(|symbol| key(self.program, symbol));
        keys.collect()
    }

    /// The items that `value` stands for.
    pub(super) fn items_of(&mut self, value: &Typed<'a>, mode: Mode) -> Result<Vec<Item>, String> {
        if let Node::ImpliedDo {
            items,
            variable,
            bounds,
        } = &value.node
            && let ExprKind::ImpliedDo { control, .. } = &value.expr.kind
        {
            let ty = variable.map(|variable| self.program.type_of(variable));
            if ty == Some(Type::Ported) {
                return Err("a loop with a real variable".into());
            }
            let control = Loop {
                variable: self.repeated(control.variable.span).replace(' ', ""),
                is_integer: matches!(ty, Some(Type::Integer(_))),
                bounds: bounds.iter().map(|bound| self.native_text(bound)).collect(),
            };
            let mut within = Vec::new();
            for item in items {
                within.extend(self.items_of(item, mode)?);
            }
            return Ok(vec![Item::Loop(control, within)]);
        }
        let is_cast = value.ty == Type::Ported && mode.direction == Direction::Write;
        if is_cast || !self.shows_ported(value.ty, mode) {
            let item = Item::Native(self.native_text(value), self.defined_keys(value));
            return Ok(vec![item]);
        }
        let parts = self.parts(value.expr).ok_or(match mode.direction {
            Direction::Read => "reading into a coindexed variable or a function's result",
            Direction::Write => "an expression of a derived type within an implied do",
        })?;
        self.spell_out(parts, value.ty, mode)
    }

    pub(super) fn parts(&mut self, expr: &'a Expr) -> Option<Vec<Part>> {
        let value = self.typed(expr);
        let Node::Designator { symbol, .. } = value.node else {
            return None;
        };
        if self.program.overlays.aliases.contains_key(&symbol) {
            return Some(vec![self.part_of_owner(&value, symbol)]);
        }
        let (mut parts, name) = match &expr.kind {
            ExprKind::Name(name) => (Vec::new(), name),
            ExprKind::Component { base, name } => (self.parts(base)?, name),
            ExprKind::Apply { base, arguments } => {
                let mut parts = self.parts(base)?;
                let subscripts = arguments.iter().map(|one| self.subscript(&one.value));
                parts.last_mut()?.subscripts = subscripts.collect();
                return Some(parts);
            }
            _ => return None,
        };
        let name = self.repeated(name.span).replace(' ', "");
        parts.push(Part::whole(self.program, name, symbol));
        Some(parts)
    }

    /// A variable in an EQUIVALENCE has become a scalar, or an element or section of a vector.
    fn part_of_owner(&mut self, alias: &Typed<'a>, symbol: SymbolId) -> Part {
        let mut reference = self.text_by(Self::expression, alias);
        reference.uses.remove(0);
        let (name, rest) = reference
            .text
            .split_once('(')
            .unwrap_or((&reference.text, ""));
        let piece = |text: &str| Text::made_of(text.to_owned(), [&reference]);
        let subscript = rest.strip_suffix(')').map(|inner| {
            let mut ends = inner.split(':').map(piece);
            match alias.rank {
                0 => Subscript::Scalar(piece(inner)),
                _ => Subscript::Range {
                    lower: ends.next(),
                    upper: ends.next(),
                    stride: ends.next(),
                },
            }
        });
        Part {
            name: name.to_owned(),
            symbol: Some(symbol),
            subscripts: Vec::from_iter(subscript),
        }
    }

    fn subscript(&mut self, expr: &'a Expr) -> Subscript {
        if let ExprKind::Range {
            lower,
            upper,
            stride,
        } = &expr.kind
        {
            let [lower, upper, stride] = [lower, upper, stride]
                .map(|end| end.as_deref().map(|end| self.native_text(&self.typed(end))));
            return Subscript::Range {
                lower,
                upper,
                stride,
            };
        }
        let value = self.typed(expr);
        match value.rank {
            0 => Subscript::Scalar(self.native_text(&value)),
            _ => Subscript::Vector(self.native_text(&value)),
        }
    }

    /// A variable as the items of intrinsic or ported type that it consists of, in their order.
    pub(super) fn spell_out(
        &mut self,
        mut parts: Vec<Part>,
        ty: Type,
        mode: Mode,
    ) -> Result<Vec<Item>, String> {
        let definition = match ty {
            Type::Ported => return Ok(vec![Item::Ported(parts)]),
            Type::Derived(definition) if self.shows_ported(ty, mode) => definition,
            _ => {
                let symbol = parts.last().and_then(|part| part.symbol);
                let keys = symbol.map(|symbol| self.keys_within(symbol));
                let item = Item::Native(designator(&parts), keys.unwrap_or_default());
                return Ok(vec![item]);
            }
        };
        if designator(&parts).has_call {
            return Err("a whole derived type whose subscripts call a function".into());
        }
        let loops = self.loop_over_elements(&mut parts)?;
        let mut items = Vec::new();
        for component in self.data_components(definition)? {
            let name = self.cased_name(&self.program[component].name);
            let mut parts = parts.clone();
            parts.push(Part::whole(self.program, name, component));
            items.extend(self.spell_out(parts, self.program.type_of(component), mode)?);
        }
        let nest = |items, control| vec![Item::Loop(control, items)];
        Ok(loops.into_iter().fold(items, nest))
    }

    /// A name of the program's in the case of the statement, unless that is the type's macro.
    pub(super) fn cased_name(&self, name: &str) -> String {
        match name {
            "dt" => name.to_owned(),
            _ => self.cased(name),
        }
    }

    pub fn data_components(&self, definition: ScopeId) -> Result<Vec<SymbolId>, String> {
        let mut components = self.program.components(definition);
        components.retain(|&component| self.program[component].role == Role::Object);
        if components.iter().any(|&one| is_deferred(self.program, one)) {
            return Err("input or output of a type with allocatable or pointer components".into());
        }
        Ok(components)
    }

    /// Turns an array into one of its elements, and returns the loops over them, innermost first.
    fn loop_over_elements(&mut self, parts: &mut [Part]) -> Result<Vec<Loop>, String> {
        let mut loops = Vec::new();
        for part in 0..parts.len() {
            for dimension in 0..parts[part].subscripts.len() {
                let (lower, upper, stride) = match parts[part].subscripts[dimension].clone() {
                    Subscript::Scalar(_) => continue,
                    Subscript::Vector(_) => {
                        return Err("a whole derived type with a vector subscript".into());
                    }
                    Subscript::Range {
                        lower,
                        upper,
                        stride,
                    } => (lower, upper, stride),
                };
                let bound = |which| self.array_bound(which, &parts[..=part], dimension);
                let first = lower.unwrap_or_else(|| bound("lbound"));
                let last = upper.unwrap_or_else(|| bound("ubound"));
                let variable = self.new_index();
                parts[part].subscripts[dimension] = Subscript::Scalar(Text::variable(&variable));
                loops.push(Loop {
                    variable,
                    is_integer: true,
                    bounds: [first, last].into_iter().chain(stride).collect(),
                });
            }
        }
        Ok(loops)
    }

    pub(super) fn new_index(&mut self) -> String {
        let index = self.temporary("i", "");
        let declaration = self.fill("integer :: {}", &[&index]);
        self.expansion.declarations.push(declaration);
        index
    }

    /// `lbound` or `ubound` of the last part's array. Where any parent will do, it is the first.
    pub(super) fn array_bound(&self, which: &str, parts: &[Part], dimension: usize) -> Text {
        let mut parts = parts.to_vec();
        let last = parts.len() - 1;
        let matter = parts.iter().rposition(|one| one.is_deferred(self.program));
        for part in matter.unwrap_or(0)..last {
            let first = |dimension| {
                Subscript::Scalar(self.array_bound("lbound", &parts[..=part], dimension))
            };
            parts[part].subscripts = (0..parts[part].subscripts.len()).map(first).collect();
        }
        parts[last].subscripts.clear();
        let array = designator(&parts);
        let text = format!("{}({}, {})", self.cased(which), array.text, dimension + 1);
        Text::made_of(text, [&array])
    }
}
