//! Expressions with their types, and with every name resolved.

use super::{Callee, Intrinsic, ScopeId, SymbolId, Type};
use crate::source::Span;
use crate::syntax::{Argument, Expr, Name, Operator, TypeSpec};

#[derive(Debug)]
pub struct Typed<'a> {
    pub expr: &'a Expr,
    pub ty: Type,
    pub rank: usize,
    pub node: Node<'a>,
}

#[derive(Debug)]
pub enum Node<'a> {
    /// A literal constant, or a mark such as `*`.
    Literal,
    Complex(Vec<Typed<'a>>),
    /// A variable or named constant, or a part of one.
    Designator {
        /// The last name: the component, if there is one.
        symbol: SymbolId,
        /// The first name.
        root: SymbolId,
        subscripts: Vec<Typed<'a>>,
    },
    /// A procedure that is named but not called.
    Procedure(SymbolId),
    Intrinsic {
        intrinsic: &'static Intrinsic,
        name: &'a Name,
        arguments: Vec<Actual<'a>>,
    },
    /// A call of a user's function, by name or by a defined operator.
    Call(Call<'a>),
    Structure {
        definition: ScopeId,
        arguments: Vec<Actual<'a>>,
    },
    Unary(&'a Operator, Box<Typed<'a>>),
    Binary(&'a Operator, Box<Typed<'a>>, Box<Typed<'a>>),
    Parenthesised(Box<Typed<'a>>),
    Array {
        type_spec: Option<&'a TypeSpec>,
        items: Vec<Typed<'a>>,
    },
    ImpliedDo {
        items: Vec<Typed<'a>>,
        variable: Option<SymbolId>,
        bounds: Vec<Typed<'a>>,
    },
    /// The parts of a range that are given.
    Range(Vec<Typed<'a>>),
    /// Something that the inputs do not explain, with the expressions within it.
    Unresolved(Vec<Typed<'a>>),
}

#[derive(Debug)]
pub struct Call<'a> {
    pub callee: Callee<'a>,
    /// The procedure's name or operator, for messages.
    pub name: String,
    pub span: Span,
    /// The object of a type-bound call.
    pub object: Option<Box<Typed<'a>>>,
    pub arguments: Vec<Actual<'a>>,
}

impl<'a> Call<'a> {
    /// Whether another argument may overlap this one, or change what its subscripts select.
    pub fn is_entangled(&self, value: &Typed<'a>) -> bool {
        let root = |value: &Typed<'a>| match value.node {
            Node::Designator { root, .. } => Some(root),
            _ => None,
        };
        let others = self
            .arguments
            .iter()
            .filter(|other| other.value.span() != value.span())
            .filter_map(|other| root(&other.value));
        others
            .into_iter()
            .any(|other| value.any(&|part| root(part) == Some(other)))
    }
}

/// An actual argument, and the name of the dummy or component that it is for.
#[derive(Debug)]
pub struct Actual<'a> {
    pub value: Typed<'a>,
    pub keyword: Option<&'a Name>,
    pub dummy: Option<String>,
}

impl Actual<'_> {
    /// The argument with its keyword.
    pub fn span(&self) -> Span {
        self.keyword.map_or(self.value.span(), |keyword| {
            keyword.span.to(self.value.span())
        })
    }

    pub fn is_for(&self, dummy: &str) -> bool {
        self.dummy.as_deref() == Some(dummy)
    }
}

/// The argument for `dummy`, if it is present.
pub fn argument<'t, 'a>(arguments: &'t [Actual<'a>], dummy: &str) -> Option<&'t Typed<'a>> {
    arguments
        .iter()
        .find(|actual| actual.is_for(dummy))
        .map(|actual| &actual.value)
}

/// Names the dummy of each argument, by its keyword or else by its position.
pub(super) fn bind<'d>(arguments: &mut [Actual<'_>], dummies: impl IntoIterator<Item = &'d str>) {
    let mut dummies = dummies.into_iter();
    for actual in arguments {
        let by_position = dummies.next();
        actual.dummy = actual
            .keyword
            .map(|keyword| keyword.text.as_str())
            .or(by_position)
            .map(str::to_owned);
    }
}

impl<'a> Typed<'a> {
    pub fn span(&self) -> Span {
        self.expr.span
    }

    /// The expressions directly within this one.
    pub fn children(&self) -> Vec<&Self> {
        fn values<'t, 'a>(arguments: &'t [Actual<'a>]) -> impl Iterator<Item = &'t Typed<'a>> {
            arguments.iter().map(|actual| &actual.value)
        }
        match &self.node {
            Node::Literal | Node::Procedure(_) => Vec::new(),
            Node::Complex(parts)
            | Node::Designator {
                subscripts: parts, ..
            }
            | Node::Array { items: parts, .. }
            | Node::Range(parts)
            | Node::Unresolved(parts) => parts.iter().collect(),
            Node::Intrinsic { arguments, .. } | Node::Structure { arguments, .. } => {
                values(arguments).collect()
            }
            Node::Call(call) => call
                .object
                .as_deref()
                .into_iter()
                .chain(values(&call.arguments))
                .collect(),
            Node::Unary(_, operand) | Node::Parenthesised(operand) => vec![operand],
            Node::Binary(_, left, right) => vec![left, right],
            Node::ImpliedDo { items, bounds, .. } => items.iter().chain(bounds).collect(),
        }
    }

    /// Whether this expression, or one within it, passes the test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    /// Whether its text is valid native code as it stands: it names nothing that is ported.
    pub fn is_free_of_ported_data(&self) -> bool {
        !self.any(&|part| match &part.node {
            Node::Designator { .. } => part.ty == Type::Ported,
            Node::Intrinsic { intrinsic, .. } => intrinsic.is_inquiry(),
            Node::Call(_) | Node::Structure { .. } | Node::Unresolved(_) => true,
            _ => false,
        })
    }

    /// The symbol, if the expression is a whole variable or component without subscripts.
    pub fn whole_symbol(&self) -> Option<SymbolId> {
        match (&self.node, &self.expr.kind) {
            (_, crate::syntax::ExprKind::Apply { .. }) => None,
            (Node::Designator { symbol, .. }, _) => Some(*symbol),
            _ => None,
        }
    }
}

impl<'a> super::Program<'a> {
    /// Types a list of arguments. Their dummies are not known yet.
    pub fn actuals(&self, scope: ScopeId, arguments: &'a [Argument]) -> Vec<Actual<'a>> {
        let actual = |argument: &'a Argument| Actual {
            value: self.typed(scope, &argument.value),
            keyword: argument.keyword.as_ref(),
            dummy: None,
        };
        arguments.iter().map(actual).collect()
    }

    /// Whether a procedure could change the value through an argument.
    pub fn is_variable(&self, value: &Typed<'a>) -> bool {
        matches!(value.node, Node::Designator { root, .. } if !self[root].is_constant())
    }
}
