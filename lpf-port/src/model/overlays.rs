//! Plans how ported reals do without their EQUIVALENCE, which no compiler allows them.
//!
//! One scalar or vector, the owner, holds the storage of a class. Each reference to another member,
//! an alias, becomes one to the owner. Unlike a pointer, that needs no statement to run first, so
//! it serves DATA, COMMON, modules and ENTRY too, and an element still begins a sequence.

use std::collections::{HashMap, HashSet};

use super::equivalence::Class;
use super::{Location, Placed, Program, ScopeId, SymbolId, Type};
use crate::source::Span;
use crate::syntax::{Attribute, StatementKind as Kind};

/// The longest name that Fortran allows.
const LONGEST_NAME: usize = 63;

/// The variable that holds the storage of a class.
#[derive(Debug)]
pub struct Owner<'a> {
    /// `None` if the port must declare it.
    pub symbol: Option<SymbolId>,
    pub name: String,
    /// The number of elements, or `None` for a scalar.
    pub length: Option<i64>,
    pub lower: i64,
    pub needs_save: bool,
    /// The EQUIVALENCE statement at whose place it is declared.
    pub statement: Placed<'a>,
    /// The members of a common block whose place it takes.
    pub replaces: Vec<Span>,
}

#[derive(Debug)]
pub struct Alias {
    /// An index into the owners.
    pub owner: usize,
    /// The owner's subscript for the first element.
    pub first: i64,
    /// The lower bound and extent of each dimension.
    pub dimensions: Vec<(i64, usize)>,
    pub is_in_common: bool,
}

/// How one reference to an alias is written in terms of the owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redirection {
    /// The whole alias, where only the order of its elements counts.
    Sequence,
    /// The value of the whole alias, in its shape.
    Shaped,
    /// The whole alias, as the target of an array of its shape.
    Assigned,
    /// Subscripts without a range.
    Element,
    /// Subscripts with one range, whose text can be repeated.
    Section,
}

#[derive(Debug, Default)]
pub struct Overlays<'a> {
    pub owners: Vec<Owner<'a>>,
    pub aliases: HashMap<SymbolId, Alias>,
    /// By the file and the start of each reference.
    pub references: HashMap<(usize, u32), Redirection>,
    /// The ported reals that cannot do without their EQUIVALENCE, each with the place that shows it.
    pub obstacles: Vec<(SymbolId, Location)>,
}

impl<'a> Program<'a> {
    /// The plan for the types as they are now. It holds once it has no obstacles.
    pub(super) fn plan_overlays(&self) -> Overlays<'a> {
        let mut plan = Overlays::default();
        let mut planned = Vec::new();
        for class in self.equivalence_classes() {
            let members = class.members.iter().map(|member| member.0);
            let ported: Vec<_> = members
                .filter(|&member| self.holds_ported(self.type_of(member)))
                .collect();
            if ported.is_empty() {
                continue;
            }
            match self.add_owner(&class, &mut plan) {
                Some(()) => planned.push(ported),
                None => {
                    let obstacles = ported.iter().map(|&member| (member, class.location));
                    plan.obstacles.extend(obstacles);
                }
            }
        }
        let mut failed = HashSet::new();
        for (owner, location) in self.redirect_references(&mut plan) {
            if failed.insert(owner) {
                let obstacles = planned[owner].iter().map(|&member| (member, location));
                plan.obstacles.extend(obstacles);
            }
        }
        plan
    }

    fn add_owner(&self, class: &Class<'a>, plan: &mut Overlays<'a>) -> Option<()> {
        let members = || class.members.iter().map(|member| member.0);
        let is_ported = |member| self.type_of(member) == Type::Ported;
        (class.is_exact && members().all(is_ported) && self.fits_its_block(class)).then_some(())?;
        let scope = class.statement.scope;
        let first = members().next()?;
        let (size, bytes) = (self.element_bytes(first)?, self.end_of(class));
        let is_in_common = |member| class.in_common.iter().any(|it| it.symbol == member);
        let has_vectors = members().any(|member| self[member].rank > 0);
        let can_own = |&member: &SymbolId| {
            self[member].rank == usize::from(has_vectors) && self.byte_size(member) == Some(bytes)
        };
        let claim = |&member: &SymbolId| (!self.is_special(member), !is_in_common(member));
        let symbol = members().filter(can_own).min_by_key(claim);
        let others = || members().filter(|&member| Some(member) != symbol);
        if others().any(|member| self.is_special(member)) {
            return None;
        }
        let lower = match symbol {
            Some(owner) => self.extents(owner)?.first().map_or(1, |bounds| bounds.0),
            None => 1,
        };
        let mut aliases = Vec::new();
        for &(member, offset) in class.members.iter().filter(|it| Some(it.0) != symbol) {
            let alias = Alias {
                owner: plan.owners.len(),
                first: lower + offset / size,
                dimensions: self.extents(member)?,
                is_in_common: is_in_common(member),
            };
            aliases.push((member, alias));
        }
        let is_saved = |member: SymbolId| self[member].has(&Attribute::Save);
        let replaced = class.in_common.iter();
        plan.aliases.extend(aliases);
        plan.owners.push(Owner {
            symbol,
            name: symbol.map_or_else(|| self.new_name(scope, first), |it| self[it].name.clone()),
            length: has_vectors.then_some(bytes / size),
            lower,
            needs_save: others().any(is_saved) && !symbol.is_some_and(is_saved),
            statement: class.statement,
            replaces: replaced
                .filter(|member| Some(member.symbol) != symbol)
                .map(|member| member.entity.span)
                .collect(),
        });
        Some(())
    }

    /// Whether the declaration says something about the storage that an alias would lose.
    fn is_special(&self, member: SymbolId) -> bool {
        let symbol = &self[member];
        let entities = self
            .statements_of(symbol.scope)
            .flat_map(|placed| placed.statement.entities());
        let mut own = entities.filter(|entity| entity.name.text == symbol.name);
        symbol.has(&Attribute::Other) || own.any(|entity| entity.initialiser.is_some())
    }

    /// The members that the owner replaces must be in one list. What it adds to the block must be
    /// ported in every other unit too.
    fn fits_its_block(&self, class: &Class<'a>) -> bool {
        let Some(first) = class.in_common.first() else {
            return true;
        };
        let mut views = self.scopes().flat_map(|scope| self.common_members(scope));
        class
            .in_common
            .iter()
            .all(|member| std::ptr::eq(member.group, first.group))
            && (!class.extends_block
                || views
                    .all(|it| it.block != first.block || self.type_of(it.symbol) == Type::Ported))
    }

    fn new_name(&self, scope: ScopeId, member: SymbolId) -> String {
        let mut name = format!("lpf_all_{}", self[member].name);
        name.truncate(LONGEST_NAME - 1);
        if self.lookup(scope, &name).is_some() {
            name.push('_');
        }
        name
    }

    /// Whether the name of the owner means the owner at a place that refers to one of its aliases.
    pub(super) fn sees_owner(&self, scope: ScopeId, owner: &Owner<'a>) -> bool {
        let is_within = || self.hosts(scope).any(|host| host == owner.statement.scope);
        self.lookup(scope, &owner.name) == owner.symbol && (owner.symbol.is_some() || is_within())
    }

    /// The names in a statement that must stay names, since no subscript can follow them there.
    pub(super) fn bare_names(&self, placed: Placed<'a>) -> Vec<String> {
        let statement = placed.statement;
        match &statement.kind {
            Kind::Namelist(_) => {
                let members = statement.entities().into_iter();
                members.map(|member| member.name.text.clone()).collect()
            }
            Kind::Loop { controls, .. } => {
                let variables = controls.iter().map(|control| &control.variable);
                variables.map(|name| name.text.clone()).collect()
            }
            Kind::Directive | Kind::Preprocessor => {
                let text = self.source(placed.file).text(statement.span);
                let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
                words.map(str::to_ascii_lowercase).collect()
            }
            _ => Vec::new(),
        }
    }
}
