//! Scopes and the symbols that they hold.

use std::collections::HashMap;

use super::{Location, Type, Value};
use crate::syntax::{
    Attribute, Expr, GenericSpec, Intent, Name, Operator, ProcedureHeader, UseItem,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScopeId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    Program,
    Module,
    Submodule,
    BlockData,
    Procedure,
    InterfaceBody,
    DerivedType,
    Block,
    /// `associate`, or one branch of `select type` or `select rank`.
    Association,
}

/// Whether the reals of a scope are ported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Port,
    /// The user keeps it native, or it describes code outside the port, such as a C function.
    Native,
    /// It uses the runtime already, so the reals that it has left are native on purpose.
    AlreadyPorted,
    /// It describes a routine of the runtime, whose reals have the ported type.
    Runtime,
}

#[derive(Debug)]
pub struct Scope<'a> {
    pub kind: ScopeKind,
    pub name: Option<&'a Name>,
    /// The scope around it in the text.
    pub parent: Option<ScopeId>,
    /// The scope whose names it sees: the parent, or a submodule's ancestor.
    pub host: Option<ScopeId>,
    pub children: Vec<ScopeId>,
    /// Indices into the program's statements, without those of the children.
    pub statements: Vec<usize>,
    pub treatment: Treatment,
    pub symbols: HashMap<String, SymbolId>,
    pub uses: Vec<Use<'a>>,
    /// The type of undeclared names, by first letter.
    pub implicit: [Implicit; 26],
    pub private_by_default: bool,
    /// Names that a `public` or `private` statement lists, and whether they are public.
    pub access: HashMap<String, bool>,
    /// For a module, what a `use` of it can reach. A generic name may have several symbols.
    pub exports: HashMap<String, Vec<SymbolId>>,
    /// Whether names may reach it from a module that is not among the inputs.
    pub sees_foreign_names: bool,
    /// For a derived type, the one that it extends.
    pub extends: Option<ScopeId>,
    /// For a derived type, its own components in order.
    pub components: Vec<SymbolId>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        kind: ScopeKind,
        name: Option<&'a Name>,
        parent: Option<ScopeId>,
        default_real: Type,
    ) -> Self {
        Self {
            kind,
            name,
            parent,
            host: parent,
            children: Vec::new(),
            statements: Vec::new(),
            treatment: Treatment::Port,
            symbols: HashMap::new(),
            uses: Vec::new(),
            implicit: std::array::from_fn(|letter| match b'a' + letter as u8 {
                b'i'..=b'n' => Implicit::Default(Type::INTEGER),
                _ => Implicit::Default(default_real),
            }),
            private_by_default: false,
            access: HashMap::new(),
            exports: HashMap::new(),
            sees_foreign_names: false,
            extends: None,
            components: Vec::new(),
        }
    }

    /// Whether it can have `use` and `implicit` statements at the head of a program unit.
    pub fn is_unit(&self) -> bool {
        !matches!(
            self.kind,
            ScopeKind::DerivedType | ScopeKind::Block | ScopeKind::Association
        )
    }

    pub fn implicit_rule(&self, name: &str) -> Implicit {
        let letter = name
            .bytes()
            .next()
            .and_then(|first| first.checked_sub(b'a'));
        letter
            .and_then(|letter| self.implicit.get(usize::from(letter)).copied())
            .unwrap_or(Implicit::None)
    }
}

/// How names with one first letter are typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implicit {
    None,
    /// By the language's rule, which no statement spells out.
    Default(Type),
    Stated(Type),
}

/// A `use` of a module among the inputs.
#[derive(Debug)]
pub struct Use<'a> {
    pub module: ScopeId,
    pub only: bool,
    pub items: &'a [UseItem],
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role<'a> {
    /// A variable, a named constant or a component.
    Object,
    /// A procedure that is only known by name: external, dummy or pointer.
    External,
    /// A procedure whose definition or interface body is at hand.
    Procedure(Signature<'a>),
    /// `procedure(name)`, or a type-bound procedure: one with the interface of `name`.
    Like(&'a Name),
    /// Only a generic name. Procedures and types can have specifics too.
    Generic,
    Intrinsic,
    Type(ScopeId),
    Namelist(Vec<&'a Name>),
    /// Something from a module that is not among the inputs.
    Foreign,
}

/// Where the dummy arguments and the result of a procedure are to be found.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature<'a> {
    pub scope: ScopeId,
    pub dummies: Vec<&'a str>,
    pub result: Option<&'a str>,
    /// A statement function has none.
    pub header: Option<&'a ProcedureHeader>,
}

impl Signature<'_> {
    pub fn has(&self, attribute: &Attribute) -> bool {
        self.header
            .is_some_and(|header| header.attributes.contains(attribute))
    }
}

#[derive(Debug)]
pub struct Symbol<'a> {
    pub name: String,
    pub scope: ScopeId,
    pub location: Location,
    pub role: Role<'a>,
    /// `None` leaves the type to the implicit rules.
    pub declared_type: Option<Type>,
    pub rank: usize,
    pub bounds: &'a [Expr],
    pub attributes: Vec<&'a Attribute>,
    pub is_dummy: bool,
    /// Whether it stays native in a scope that is ported.
    pub is_kept: bool,
    /// Whether it holds the result of a function or entry.
    pub is_result: bool,
    /// The names of its specific procedures, if it is generic.
    pub specifics: Vec<&'a Name>,
    /// For a named constant, its value in each of the program's lanes, where it can be computed.
    pub values: Vec<Option<Value>>,
}

impl Symbol<'_> {
    pub fn has(&self, attribute: &Attribute) -> bool {
        self.attributes.contains(&attribute)
    }

    pub fn is_constant(&self) -> bool {
        self.has(&Attribute::Parameter)
    }

    /// Whether, as a dummy argument, it promises not to change its actual argument.
    pub fn is_read_only(&self) -> bool {
        self.has(&Attribute::Intent(Intent::In)) || self.has(&Attribute::Value)
    }

    pub fn is_assumed_rank(&self) -> bool {
        matches!(
            self.bounds,
            [Expr {
                kind: crate::syntax::ExprKind::AssumedRank,
                ..
            }]
        )
    }
}

pub const ASSIGNMENT_KEY: &str = "assignment(=)";

/// The name under which a scope files a generic.
pub fn generic_key(spec: &GenericSpec) -> String {
    match spec {
        GenericSpec::Name(name) => name.text.clone(),
        GenericSpec::Operator(operator) => operator_key(operator),
        GenericSpec::Assignment => ASSIGNMENT_KEY.into(),
        GenericSpec::Transfer => "transfer(io)".into(),
    }
}

/// An operator as a `use` statement names it.
pub fn operator_key(operator: &Operator) -> String {
    let symbol = match operator {
        Operator::Plus => "+",
        Operator::Minus => "-",
        Operator::Times => "*",
        Operator::Divide => "/",
        Operator::Power => "**",
        Operator::Concatenate => "//",
        Operator::Equal => "==",
        Operator::NotEqual => "/=",
        Operator::Less => "<",
        Operator::LessEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterEqual => ">=",
        Operator::Not => ".not.",
        Operator::And => ".and.",
        Operator::Or => ".or.",
        Operator::Equivalent => ".eqv.",
        Operator::NotEquivalent => ".neqv.",
        Operator::Defined(name) => name,
    };
    format!("operator({symbol})")
}
