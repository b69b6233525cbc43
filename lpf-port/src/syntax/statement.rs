//! The typed view of statements. A file is a flat list of them; the model does the nesting.
#![allow(
    missing_docs,
    reason = "the fields are named after the standard's grammar"
)]

use super::{Argument, Clause, Expr, LoopControl, Name, Operator, TypeSpec};
use crate::source::Span;

/// One statement. Its span leaves out the label but includes a construct name.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub label: Option<u32>,
    /// Only a directive has any.
    pub clauses: Box<[Clause]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Program(Name),
    Module(Name),
    Submodule {
        ancestor: Name,
        parent: Option<Name>,
        name: Name,
    },
    BlockData(Option<Name>),
    /// `subroutine`, `function` or `entry`.
    Procedure(Box<ProcedureHeader>),
    /// `module procedure a, b`: specifics in an interface block, else the start of a body.
    ModuleProcedure(Vec<Name>),
    Interface {
        generic: Option<GenericSpec>,
        is_abstract: bool,
    },
    DerivedType {
        name: Name,
        extends: Option<Name>,
        attributes: Vec<Attribute>,
    },
    Enum,
    Contains,
    /// `end`, `end do`, `end subroutine name`, and so on.
    End {
        construct: Option<Construct>,
        name: Option<Name>,
    },

    Use {
        module: Name,
        only: bool,
        items: Vec<UseItem>,
    },
    Import(Vec<Name>),
    /// `implicit none` has no rules. `implicit none (external)` is an [`StatementKind::Other`].
    Implicit(Vec<ImplicitRule>),
    Declaration {
        type_spec: TypeSpec,
        attributes: Vec<Attribute>,
        entities: Vec<Entity>,
    },
    /// `procedure(interface), attributes :: a => b`, type-bound ones too. A name between the
    /// parentheses is a `BaseType::Derived`.
    ProcedureDeclaration {
        interface: Option<TypeSpec>,
        attributes: Vec<Attribute>,
        entities: Vec<Entity>,
    },
    /// `generic :: spec => specifics`.
    Generic {
        spec: GenericSpec,
        specifics: Vec<Name>,
    },
    /// `dimension`, `external`, `intrinsic`, `save`, `intent`, `parameter (a = 1)`, and so on.
    /// Common block names in the list are left out.
    Attribute {
        attribute: Attribute,
        entities: Vec<Entity>,
    },
    /// `public` or `private`, with or without a list.
    Access {
        public: bool,
        items: Vec<GenericSpec>,
    },
    Enumerator(Vec<Entity>),
    /// Pairs of a pointer and its pointee.
    CrayPointer(Vec<(Name, Entity)>),
    Common(Vec<Group>),
    Namelist(Vec<Group>),
    Equivalence(Vec<Vec<Expr>>),
    Data(Vec<DataSet>),
    /// The span of the specification, with its parentheses.
    Format(Span),
    /// `include 'path'`.
    Include(String),

    /// Also a statement function, which only the model can tell from an assignment.
    Assignment {
        target: Expr,
        value: Expr,
    },
    PointerAssignment {
        pointer: Expr,
        target: Expr,
    },
    /// The callee is a name or a component.
    Call {
        callee: Expr,
        arguments: Vec<Argument>,
    },
    /// `read`, `write` or `print`. `print f, x` and `read f, x` have one control, keyword `fmt`.
    Transfer {
        direction: Direction,
        controls: Vec<Argument>,
        items: Vec<Expr>,
    },
    /// `open`, `inquire`, `rewind` and the like. Only `inquire (iolength=n)` has items.
    File {
        controls: Vec<Argument>,
        items: Vec<Expr>,
    },
    /// The objects, then options such as `source=`.
    Allocate {
        type_spec: Option<TypeSpec>,
        arguments: Vec<Argument>,
    },
    /// `if (condition) action` and `where (condition) action`.
    Guarded {
        construct: Construct,
        condition: Expr,
        action: Box<Statement>,
    },
    ArithmeticIf(Expr),
    /// Any loop: counted, `while`, `concurrent`, endless or `forall`. The condition is that of
    /// `while`, or the mask. A `forall` statement has an action and needs no end.
    Loop {
        construct: Construct,
        end_label: Option<u32>,
        controls: Vec<LoopControl>,
        condition: Option<Expr>,
        action: Option<Box<Statement>>,
    },
    /// `associate`, `select type` and `select rank`; the name before `=>` is the keyword.
    Associate {
        construct: Construct,
        selectors: Vec<Argument>,
    },
    /// `type is (t)` or `class is (t)`; `class default` has no type.
    TypeGuard(Option<TypeSpec>),
    /// `rank (n)`; `rank default` has no value.
    RankGuard(Option<Expr>),
    /// The start of any other construct: `if … then`, `where`, `select case`, `block`, `critical`.
    Open {
        construct: Construct,
        expressions: Vec<Expr>,
    },
    /// `else`, `else if`, `elsewhere` or `case`.
    Branch {
        construct: Construct,
        expressions: Vec<Expr>,
    },
    /// Any other statement, with every expression that it holds: `stop`, `go to`, `deallocate`.
    Other {
        executable: bool,
        expressions: Vec<Expr>,
    },

    /// A preprocessor line. Its text is that of the span.
    Preprocessor,
    /// An OpenMP or OpenACC directive. Its text, without the sentinel, is that of the span.
    Directive,
}

/// What an `end` statement can close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Program,
    Module,
    Submodule,
    BlockData,
    Subroutine,
    Function,
    Procedure,
    Interface,
    Type,
    Enum,
    If,
    Do,
    Where,
    Forall,
    Select,
    Associate,
    Block,
    Critical,
    Team,
}

impl Construct {
    /// Whether it is a program unit or a procedure.
    pub(crate) fn is_unit(self) -> bool {
        use Construct::{BlockData, Function, Module, Procedure, Program, Submodule, Subroutine};
        matches!(
            self,
            Program | Module | Submodule | BlockData | Subroutine | Function | Procedure
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ProcedureHeader {
    pub form: ProcedureForm,
    pub name: Name,
    /// An alternate return is a dummy named `*`.
    pub dummies: Vec<Name>,
    pub result: Option<Name>,
    pub type_spec: Option<TypeSpec>,
    /// Prefixes such as `elemental`, and `bind(c)`.
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcedureForm {
    Subroutine,
    Function,
    Entry,
}

#[derive(Clone, Debug, PartialEq)]
pub enum GenericSpec {
    Name(Name),
    Operator(Operator),
    Assignment,
    /// `write(formatted)` and its siblings.
    Transfer,
}

impl GenericSpec {
    /// The name, if it is one.
    pub fn as_name(&self) -> Option<&Name> {
        match self {
            Self::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// `remote`, or `local => remote`.
#[derive(Clone, Debug, PartialEq)]
pub struct UseItem {
    pub local: Option<GenericSpec>,
    pub remote: GenericSpec,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ImplicitRule {
    pub type_spec: TypeSpec,
    /// Inclusive ranges of lower-case letters.
    pub letters: Vec<(char, char)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    Allocatable,
    Bind,
    /// In a `dimension` statement the bounds are the entities' and this list is empty.
    Dimension(Vec<Expr>),
    Elemental,
    External,
    Intent(Intent),
    Intrinsic,
    /// The prefix of a separate module procedure.
    Module,
    NoPass,
    Optional,
    Parameter,
    Pass(Option<Name>),
    Pointer,
    Private,
    Public,
    /// `pure` or `simple`.
    Pure,
    Save,
    Target,
    Value,
    Codimension,
    /// One that says nothing about types or calls: `volatile`, `recursive`, `contiguous`.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    In,
    Out,
    InOut,
}

/// One item of a declaration. The span covers all of `a(n)*8 = 1`.
#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    pub name: Name,
    /// One per dimension; empty for none.
    pub bounds: Vec<Expr>,
    /// What follows the `*` in `c*8` or `x*(n)`.
    pub length: Option<Expr>,
    pub initialiser: Option<Initialiser>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Initialiser {
    /// `= value`.
    Value(Expr),
    /// `=> target`.
    Target(Expr),
    /// `/ values /`, an extension in the style of DATA.
    Data(Vec<DataValue>),
}

/// A common block or a namelist group. Blank common has no name.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub name: Option<Name>,
    pub members: Vec<Entity>,
}

/// `objects / values /`.
#[derive(Clone, Debug, PartialEq)]
pub struct DataSet {
    pub objects: Vec<Expr>,
    pub values: Vec<DataValue>,
}

/// `value` or `repeat*value`.
#[derive(Clone, Debug, PartialEq)]
pub struct DataValue {
    pub repeat: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
}
