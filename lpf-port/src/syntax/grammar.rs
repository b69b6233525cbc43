//! Runs tree-sitter on canonical texts, and remembers the shape that it finds for each.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use tree_sitter::{Node, Parser};

use super::canonical::Canonical;
use super::error::{Parsed, SyntaxError};

/// The cache starts afresh when the texts in it have this many symbols.
const CACHE_CAPACITY: usize = 1 << 18;

/// A symbol and the blank after it, which keeps `(` and `/` from reading as `(/`.
const SYMBOL_WIDTH: usize = 2;

/// A node of the grammar, reduced to what lowering needs.
#[derive(Debug)]
pub(super) struct Shape {
    pub kind: ShapeKind,
    pub pieces: Range<usize>,
    pub children: Vec<Shape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ShapeKind {
    /// A name or a literal.
    Leaf,
    Star,
    /// The children are the operands; every piece between them is an operator.
    Operations,
    /// A base, then argument lists and component names.
    Designator,
    Arguments,
    Keyword,
    Range,
    Parenthesised,
    Complex,
    Array,
    ImpliedDo,
    LoopControl,
    /// A name, then bounds or a length or both.
    SizedDeclarator,
    Length,
    /// A declarator, then an expression or [`ShapeKind::DataValues`].
    InitialisedDeclarator,
    DataValues,
}

/// The smallest program in which a canonical text can stand.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    Argument,
    Declarator,
}

impl Frame {
    fn text(self) -> (&'static str, &'static str) {
        match self {
            Self::Argument => ("v=v(", ")\nend\n"),
            Self::Declarator => ("real::", "\nend\n"),
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Argument => "expression",
            Self::Declarator => "item of a declaration",
        }
    }

    /// The node of the framed text, if the program around it came out as intended.
    fn content(self, root: Node<'_>) -> Option<Node<'_>> {
        let statement = root.named_child(0)?.named_child(0)?;
        match self {
            Self::Argument => statement
                .child_by_field_name("right")?
                .named_child(1)?
                .named_child(0),
            Self::Declarator => statement.child_by_field_name("declarator"),
        }
    }
}

enum Refusal {
    Invalid,
    Unsupported(String),
}

#[derive(Default)]
struct Grammar {
    parser: Option<Parser>,
    /// One cache for each frame.
    shapes: [HashMap<String, Rc<Shape>>; 2],
    cached_symbols: usize,
}

thread_local! {
    static GRAMMAR: RefCell<Grammar> = RefCell::default();
}

pub(super) fn shape(canonical: &Canonical, frame: Frame) -> Parsed<Rc<Shape>> {
    GRAMMAR.with_borrow_mut(|grammar| grammar.shape(canonical, frame))
}

impl Grammar {
    fn shape(&mut self, canonical: &Canonical, frame: Frame) -> Parsed<Rc<Shape>> {
        let symbols = canonical.symbols.as_str();
        if let Some(shape) = self.shapes[frame as usize].get(symbols) {
            return Ok(Rc::clone(shape));
        }
        canonical.check_neighbours()?;
        let shape = Rc::new(self.parse(symbols, frame).map_err(|refusal| {
            let message = match refusal {
                Refusal::Invalid => format!("this is not a valid {}", frame.noun()),
                Refusal::Unsupported(message) => message,
            };
            SyntaxError::new(canonical.span(), message)
        })?);
        if self.cached_symbols > CACHE_CAPACITY {
            self.shapes = Default::default();
            self.cached_symbols = 0;
        }
        self.cached_symbols += symbols.len();
        self.shapes[frame as usize].insert(symbols.to_owned(), Rc::clone(&shape));
        Ok(shape)
    }

    fn parser(&mut self) -> Result<&mut Parser, Refusal> {
        let parser = self.parser.get_or_insert_with(Parser::new);
        if parser.language().is_none() {
            parser
                .set_language(&tree_sitter_fortran::LANGUAGE.into())
                .map_err(|error| {
                    Refusal::Unsupported(format!("cannot load the grammar: {error}"))
                })?;
        }
        Ok(parser)
    }

    fn parse(&mut self, symbols: &str, frame: Frame) -> Result<Shape, Refusal> {
        let (head, tail) = frame.text();
        let mut text = head.as_bytes().to_vec();
        text.extend(symbols.bytes().flat_map(|symbol| [symbol, b' ']));
        text.extend(tail.bytes());

        let tree = self.parser()?.parse(text, None);
        let tree = tree
            .filter(|tree| !tree.root_node().has_error())
            .ok_or(Refusal::Invalid)?;

        let content = frame.content(tree.root_node()).ok_or(Refusal::Invalid)?;
        let shape = reduce(content, head.len())?;
        if shape.pieces == (0..symbols.len()) {
            Ok(shape)
        } else {
            Err(Refusal::Invalid)
        }
    }
}

fn classify(node: Node) -> Result<ShapeKind, Refusal> {
    Ok(match node.kind() {
        "identifier" | "type_member" => ShapeKind::Leaf,
        "assumed_size" => ShapeKind::Star,
        "math_expression" | "unary_expression" => ShapeKind::Operations,
        "call_expression" | "derived_type_member_expression" => ShapeKind::Designator,
        "argument_list" | "size" => ShapeKind::Arguments,
        "keyword_argument" => ShapeKind::Keyword,
        "extent_specifier" | "assumed_shape" => ShapeKind::Range,
        "parenthesized_expression" => ShapeKind::Parenthesised,
        "complex_literal" => ShapeKind::Complex,
        "array_literal" => ShapeKind::Array,
        "implied_do_loop_expression" => ShapeKind::ImpliedDo,
        "loop_control_expression" => ShapeKind::LoopControl,
        "sized_declarator" => ShapeKind::SizedDeclarator,
        "character_length" => ShapeKind::Length,
        "init_declarator" | "data_declarator" => ShapeKind::InitialisedDeclarator,
        "data_value" => ShapeKind::DataValues,
        other => {
            let what = other.replace('_', " ");
            return Err(Refusal::Unsupported(format!(
                "this reads as a {what}, which is not supported here"
            )));
        }
    })
}

/// Chains of operators and of subscripts become flat, so this recurses only into brackets.
fn reduce(node: Node, head_length: usize) -> Result<Shape, Refusal> {
    let kind = classify(node)?;
    let is_chain = matches!(kind, ShapeKind::Operations | ShapeKind::Designator);
    let mut children = Vec::new();
    let mut pending = Vec::new();
    push_children(node, &mut pending);
    while let Some(child) = pending.pop() {
        if is_chain && classify(child)? == kind {
            push_children(child, &mut pending);
        } else {
            children.push(reduce(child, head_length)?);
        }
    }
    let piece = |byte: usize| byte.saturating_sub(head_length).div_ceil(SYMBOL_WIDTH);
    Ok(Shape {
        kind,
        pieces: piece(node.start_byte())..piece(node.end_byte()),
        children,
    })
}

/// Pushes the children so that the first is on top.
fn push_children<'tree>(node: Node<'tree>, stack: &mut Vec<Node<'tree>>) {
    if node.named_child_count() > 0 {
        let base = stack.len();
        stack.extend(node.named_children(&mut node.walk()));
        stack[base..].reverse();
    }
}
