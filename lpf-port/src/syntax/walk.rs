//! Ways through the typed tree that do not depend on what its names mean.

use super::{
    Argument, Attribute, BaseType, DataValue, Entity, Expr, ExprKind, GenericSpec, Initialiser,
    Name, Operator, Selector, Statement, StatementKind as Kind, TypeSpec,
};

fn values(arguments: &[Argument]) -> impl Iterator<Item = &Expr> {
    arguments.iter().map(|argument| &argument.value)
}

fn data_expressions(values: &[DataValue]) -> impl Iterator<Item = &Expr> {
    values
        .iter()
        .flat_map(|value| value.repeat.iter().chain([&value.value]))
}

impl Operator {
    /// Whether it is one of `+ - * / **`.
    pub fn is_arithmetic(&self) -> bool {
        matches!(
            self,
            Self::Plus | Self::Minus | Self::Times | Self::Divide | Self::Power
        )
    }

    /// Whether it is one of the six relations.
    pub fn is_comparison(&self) -> bool {
        matches!(
            self,
            Self::Equal
                | Self::NotEqual
                | Self::Less
                | Self::LessEqual
                | Self::Greater
                | Self::GreaterEqual
        )
    }
}

impl Expr {
    /// The name, if the expression is nothing more.
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The expressions directly within this one.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Integer { kind, .. } | ExprKind::Real { kind, .. } => {
                kind.as_deref().into_iter().collect()
            }
            ExprKind::Complex(left, right) | ExprKind::Binary { left, right, .. } => {
                vec![left, right]
            }
            ExprKind::Apply { base, arguments }
            | ExprKind::Coindexed {
                base,
                indices: arguments,
            } => [&**base].into_iter().chain(values(arguments)).collect(),
            ExprKind::Component { base: inner, .. }
            | ExprKind::Unary { operand: inner, .. }
            | ExprKind::Parenthesised(inner) => {
                vec![inner]
            }
            ExprKind::Array { type_spec, items } => type_spec
                .iter()
                .flat_map(|spec| spec.parameters())
                .chain(items)
                .collect(),
            ExprKind::ImpliedDo { items, control } => items.iter().chain(&control.bounds).collect(),
            ExprKind::Range {
                lower,
                upper,
                stride,
            } => [lower, upper, stride]
                .into_iter()
                .flat_map(Option::as_deref)
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Adds every name in it that could be that of a variable or procedure.
    pub fn collect_names<'a>(&'a self, found: &mut Vec<&'a Name>) {
        match &self.kind {
            ExprKind::Name(name) => found.push(name),
            ExprKind::ImpliedDo { control, .. } => found.push(&control.variable),
            _ => {}
        }
        self.children()
            .into_iter()
            .for_each(|child| child.collect_names(found));
    }
}

impl TypeSpec {
    /// Its kind and length expressions.
    pub fn parameters(&self) -> impl Iterator<Item = &Expr> {
        values(match &self.selector {
            Selector::Parameters(arguments) => arguments,
            _ => &[],
        })
    }
}

impl Entity {
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (value, data): (_, &[_]) = match &self.initialiser {
            Some(Initialiser::Value(value) | Initialiser::Target(value)) => (Some(value), &[]),
            Some(Initialiser::Data(data)) => (None, data),
            None => (None, &[]),
        };
        self.bounds
            .iter()
            .chain(&self.length)
            .chain(value)
            .chain(data_expressions(data))
    }
}

impl Statement {
    /// The statement that an `if`, `where` or `forall` governs.
    pub fn action(&self) -> Option<&Self> {
        match &self.kind {
            Kind::Guarded { action, .. }
            | Kind::Loop {
                action: Some(action),
                ..
            } => Some(action),
            _ => None,
        }
    }

    /// The types that it spells out.
    pub fn type_specs(&self) -> Vec<&TypeSpec> {
        match &self.kind {
            Kind::Declaration { type_spec, .. } => vec![type_spec],
            Kind::Implicit(rules) => rules.iter().map(|rule| &rule.type_spec).collect(),
            Kind::Procedure(header) => header.type_spec.iter().collect(),
            Kind::ProcedureDeclaration {
                interface: spec, ..
            }
            | Kind::Allocate {
                type_spec: spec, ..
            }
            | Kind::TypeGuard(spec) => spec.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The entities that it declares or lists.
    pub fn entities(&self) -> Vec<&Entity> {
        match &self.kind {
            Kind::Declaration { entities, .. }
            | Kind::ProcedureDeclaration { entities, .. }
            | Kind::Attribute { entities, .. }
            | Kind::Enumerator(entities) => entities.iter().collect(),
            Kind::CrayPointer(pairs) => pairs.iter().map(|(_, pointee)| pointee).collect(),
            Kind::Common(groups) | Kind::Namelist(groups) => {
                groups.iter().flat_map(|group| &group.members).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The bounds of its `dimension` attribute.
    pub fn shared_bounds(&self) -> &[Expr] {
        let Kind::Declaration { attributes, .. } = &self.kind else {
            return &[];
        };
        let bounds = attributes.iter().find_map(|attribute| match attribute {
            Attribute::Dimension(bounds) => Some(bounds.as_slice()),
            _ => None,
        });
        bounds.unwrap_or_default()
    }

    /// Its outermost expressions, without those of its action.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut found: Vec<_> = self
            .type_specs()
            .into_iter()
            .flat_map(TypeSpec::parameters)
            .collect();
        found.extend(self.shared_bounds());
        found.extend(self.entities().into_iter().flat_map(Entity::expressions));
        match &self.kind {
            Kind::Equivalence(sets) => found.extend(sets.iter().flatten()),
            Kind::Data(sets) => found.extend(
                sets.iter()
                    .flat_map(|set| set.objects.iter().chain(data_expressions(&set.values))),
            ),
            Kind::Assignment {
                target: left,
                value: right,
            }
            | Kind::PointerAssignment {
                pointer: left,
                target: right,
            } => {
                found.extend([left, right]);
            }
            Kind::Call { callee, arguments } => {
                found.extend([callee].into_iter().chain(values(arguments)))
            }
            Kind::Transfer {
                controls, items, ..
            }
            | Kind::File { controls, items } => found.extend(values(controls).chain(items)),
            Kind::Allocate { arguments, .. }
            | Kind::Associate {
                selectors: arguments,
                ..
            } => found.extend(values(arguments)),
            Kind::Guarded {
                condition: value, ..
            }
            | Kind::ArithmeticIf(value)
            | Kind::RankGuard(Some(value)) => found.push(value),
            Kind::Loop {
                controls,
                condition,
                ..
            } => found.extend(
                controls
                    .iter()
                    .flat_map(|control| &control.bounds)
                    .chain(condition),
            ),
            Kind::Open { expressions, .. }
            | Kind::Branch { expressions, .. }
            | Kind::Other { expressions, .. } => found.extend(expressions),
            _ => {}
        }
        found
    }

    /// Every name in it that could be that of a variable or procedure, its action's too.
    pub fn names(&self) -> Vec<&Name> {
        let named = GenericSpec::as_name;
        let mut found: Vec<_> = self
            .entities()
            .into_iter()
            .map(|entity| &entity.name)
            .collect();
        match &self.kind {
            Kind::Program(name) | Kind::Module(name) | Kind::DerivedType { name, .. } => {
                found.push(name)
            }
            Kind::BlockData(name) | Kind::End { name, .. } => found.extend(name),
            Kind::Procedure(header) => found.extend(
                [&header.name]
                    .into_iter()
                    .chain(&header.dummies)
                    .chain(&header.result),
            ),
            Kind::ModuleProcedure(names)
            | Kind::Import(names)
            | Kind::Generic {
                specifics: names, ..
            } => found.extend(names),
            Kind::Interface { generic, .. } => found.extend(generic.iter().filter_map(named)),
            Kind::Use { items, .. } => found.extend(
                items
                    .iter()
                    .flat_map(|item| item.local.iter().chain([&item.remote]))
                    .filter_map(named),
            ),
            Kind::Access { items, .. } => found.extend(items.iter().filter_map(named)),
            Kind::Common(groups) | Kind::Namelist(groups) => {
                found.extend(groups.iter().flat_map(|group| &group.name))
            }
            Kind::Loop { controls, .. } => {
                found.extend(controls.iter().map(|control| &control.variable))
            }
            Kind::Associate { selectors, .. } => {
                found.extend(selectors.iter().flat_map(|selector| &selector.keyword))
            }
            Kind::ProcedureDeclaration {
                interface:
                    Some(TypeSpec {
                        base: BaseType::Derived { name, .. },
                        ..
                    }),
                ..
            } => found.push(name),
            _ => {}
        }
        self.expressions()
            .into_iter()
            .for_each(|expr| expr.collect_names(&mut found));
        found.extend(self.action().into_iter().flat_map(Self::names));
        found
    }
}
