//! The interface module: the ported external procedures under their typed names, and a generic
//! without a prefix for each that has an argument to tell the formats apart.
//!
//! A generic takes its arrays by assumed rank, and hands on the sequence of their elements.

use std::collections::BTreeSet;

use lpf_runtime::BLAS_ROUTINES;

use super::names::{Renames, stem};
use crate::diagnostic::{Diagnostic, code};
use crate::model::{Intrinsic, Program, Role, Signature, SymbolId, Treatment, Type};
use crate::options::Target;
use crate::syntax::{Attribute, ExprKind, Selector, StatementKind as Kind};

code! {
    /// The interface module describes procedures in the style of FORTRAN 77: their arguments are
    /// numbers, default logicals, strings, arrays of these and procedures, and their results are
    /// scalar numbers or logicals. This one has something else, such as a derived type, an
    /// optional argument or an alternate return. It is ported, under its typed name.
    NOT_IN_INTERFACE = Warning("LPF173", "procedure left out of the interface module"),
    help: "write its interface yourself, or move it into a module"
}

const LINE_LENGTH: usize = 100;

/// A dummy argument.
struct Dummy<'a> {
    name: &'a str,
    /// Its type and attributes.
    spec: String,
    shape: Shape,
}

enum Shape {
    /// An array that stands for the sequence of its elements.
    Sequence,
    /// Anything that a generic declares as the specific does, with its bounds.
    Fixed(String),
}

struct Procedure<'a> {
    specific: String,
    generic: Option<String>,
    dummies: Vec<Dummy<'a>>,
    result: Option<String>,
}

/// The text of the module `name`.
pub fn interface_module(
    program: &Program<'_>,
    name: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> String {
    let target = program.options.target;
    let renames = Renames::plan(program, &mut Vec::new());
    let mut definitions: Vec<_> = program.definitions().iter().collect();
    definitions.sort_by_key(|&(name, _)| name);
    let (mut procedures, mut borrowed) = (Vec::new(), Vec::new());
    for (&original, signatures) in definitions {
        let (signature, specific) = (&signatures[0], renames.of(original));
        if program[signature.scope].treatment != Treatment::Port || specific == original {
            continue;
        }
        let generic = stem(program.options, original).unwrap_or(original.into());
        // lpf_blas_T has these too, and both modules must be usable in one scope.
        if BLAS_ROUTINES
            .iter()
            .any(|extra| extra.reference.is_none() && extra.name == generic)
        {
            borrowed.extend(target.format().map(|_| specific.to_owned()));
            borrowed.push(generic);
        } else if let Some(procedure) = describe(program, signature, specific, generic) {
            procedures.push(procedure);
        } else if let Some(header) = program.statements_of(signature.scope).next() {
            let message = format!("`{name}` cannot describe `{original}`");
            let at = header.at(header.statement.span);
            diagnostics.push(program.diagnostic(&NOT_IN_INTERFACE, at, message));
        }
    }
    let lines = lines(name, target, &procedures, &borrowed);
    lines.iter().map(|line| folded(line) + "\n").collect()
}

fn describe<'a>(
    program: &Program<'a>,
    signature: &Signature<'a>,
    specific: &str,
    generic: String,
) -> Option<Procedure<'a>> {
    let dummies = (signature.dummies.iter())
        .map(|&name| dummy(program, name, program.dummy(signature, name)?))
        .collect::<Option<Vec<_>>>()?;
    let result = match program.result(signature) {
        Some(result) if program[result].rank > 0 || program.type_of(result) == Type::Character => {
            return None;
        }
        Some(result) => Some(type_spec(program, result)?),
        None => None,
    };
    let is_telling = |name: &&str| {
        program.dummy(signature, name).is_some_and(|symbol| {
            program[symbol].role == Role::Object && program.type_of(symbol) == Type::Ported
        })
    };
    let is_generic =
        signature.dummies.iter().any(is_telling) && Intrinsic::named(&generic).is_none();
    Some(Procedure {
        specific: specific.to_owned(),
        generic: is_generic.then_some(generic),
        dummies,
        result,
    })
}

fn dummy<'a>(program: &Program<'a>, name: &'a str, id: SymbolId) -> Option<Dummy<'a>> {
    let symbol = &program[id];
    let is_assumed_shape = (symbol.bounds.iter())
        .any(|bound| matches!(bound.kind, ExprKind::Range { upper: None, .. }));
    let spec = match symbol.role {
        Role::Object => type_spec(program, id)?,
        _ if symbol.declared_type.is_some() => type_spec(program, id)? + ", external",
        _ => "external".into(),
    };
    let shape = match symbol.rank {
        0 => Shape::Fixed(String::new()),
        rank if is_assumed_shape => Shape::Fixed(format!("({})", vec![":"; rank].join(","))),
        _ if program.type_of(id) == Type::Character => Shape::Fixed("(*)".into()),
        _ => Shape::Sequence,
    };
    is_plain(program, id).then_some(Dummy { name, spec, shape })
}

fn is_plain(program: &Program<'_>, id: SymbolId) -> bool {
    use Attribute::{Allocatable, Codimension, Optional, Pointer, Value};
    let special = [Allocatable, Codimension, Optional, Pointer, Value];
    !program[id].is_assumed_rank() && !special.iter().any(|attribute| program[id].has(attribute))
}

fn type_spec(program: &Program<'_>, id: SymbolId) -> Option<String> {
    // The model does not follow the kinds of logicals.
    let has_kind = || {
        program
            .statements_of(program[id].scope)
            .any(|placed| match &placed.statement.kind {
                Kind::Declaration {
                    type_spec,
                    entities,
                    ..
                } => {
                    type_spec.selector != Selector::None
                        && entities
                            .iter()
                            .any(|entity| entity.name.text == program[id].name)
                }
                _ => false,
            })
    };
    Some(match program.type_of(id) {
        _ if !is_plain(program, id) => return None,
        Type::Ported => format!("type({})", program.options.target.type_name()),
        Type::INTEGER => "integer".into(),
        Type::Integer(kind) => format!("integer({kind})"),
        Type::Real(kind) => format!("real({kind})"),
        Type::Complex(kind) => format!("complex({kind})"),
        Type::Logical if !has_kind() => "logical".into(),
        Type::Character => "character(*)".into(),
        _ => return None,
    })
}

fn lines(
    name: &str,
    target: Target,
    procedures: &[Procedure<'_>],
    borrowed: &[String],
) -> Vec<String> {
    let ty = target.type_name();
    let mut lines = vec![
        format!(
            "!> Written by lpf-port: the interfaces of a library that it has ported to {target}."
        ),
        format!("module {name}"),
        "  use, intrinsic :: iso_c_binding, only: lpf_address => c_loc, lpf_point => c_f_pointer"
            .into(),
        format!("  use lpf_{target}, only: {ty}"),
    ];
    let borrowed = Some(borrowed.join(", ")).filter(|names| !names.is_empty());
    lines.extend(
        borrowed
            .iter()
            .map(|names| format!("  use lpf_blas_{target}, only: {names}")),
    );
    lines.extend(["  implicit none".into(), "  private".into()]);
    lines.extend(borrowed.iter().map(|names| format!("  public :: {names}")));
    for procedure in procedures {
        lines.extend(procedure.declarations(ty));
    }
    let generics = || {
        procedures
            .iter()
            .filter(|procedure| procedure.generic.is_some())
    };
    let sequences: BTreeSet<_> = generics()
        .flat_map(|procedure| &procedure.dummies)
        .filter(|dummy| matches!(dummy.shape, Shape::Sequence))
        .map(|dummy| dummy.spec.as_str())
        .collect();
    lines.extend([String::new(), "contains".into()]);
    for spec in sequences {
        let function = sequence_function(spec);
        lines.extend([
            String::new(),
            format!("  function {function}(array) result(first)"),
            format!("    {spec}, contiguous, target :: array(..)"),
            format!("    {spec}, contiguous, pointer :: first(:)"),
            "    call lpf_point(lpf_address(array), first, [1])".into(),
            format!("  end function {function}"),
        ]);
    }
    lines.extend(generics().flat_map(Procedure::wrapper));
    lines.push(format!("end module {name}"));
    lines
}

/// The function that points at the first element of an array of this type.
fn sequence_function(spec: &str) -> String {
    match spec.starts_with("type") {
        true => "lpf_sequence".into(),
        false => format!("lpf_{}_sequence", spec.replace(['(', ')'], "")),
    }
}

impl Procedure<'_> {
    fn declarations(&self, ty: &str) -> Vec<String> {
        let specific = &self.specific;
        let mut lines = vec![
            String::new(),
            format!("  public :: {specific}"),
            "  interface".into(),
        ];
        let mut body = self.unit(specific, "", "(*)");
        body.insert(1, format!("  import :: {ty}"));
        lines.extend(body.iter().map(|line| format!("    {line}")));
        lines.push("  end interface".into());
        if let Some(generic) = &self.generic {
            lines.extend([
                format!("  public :: {generic}"),
                format!("  interface {generic}"),
                format!("    module procedure lpf_any_{generic}"),
                format!("  end interface {generic}"),
            ]);
        }
        lines
    }

    fn wrapper(&self) -> Vec<String> {
        let name = format!("lpf_any_{}", self.generic.as_deref().unwrap_or_default());
        let actual = |dummy: &Dummy<'_>| match dummy.shape {
            Shape::Sequence => format!("{}({})", sequence_function(&dummy.spec), dummy.name),
            Shape::Fixed(_) => dummy.name.to_owned(),
        };
        let actuals: Vec<_> = self.dummies.iter().map(actual).collect();
        let start = if self.result.is_some() {
            "lpf_result ="
        } else {
            "call"
        };
        let mut body = self.unit(&name, ", contiguous, target", "(..)");
        let call = format!("  {start} {}({})", self.specific, actuals.join(", "));
        body.insert(body.len() - 1, call);
        let indented = body.iter().map(|line| format!("  {line}"));
        [String::new()].into_iter().chain(indented).collect()
    }

    /// The header, the declarations and the end, with these attributes and bounds for sequences.
    fn unit(&self, name: &str, attributes: &str, bounds: &str) -> Vec<String> {
        let names: Vec<_> = self.dummies.iter().map(|dummy| dummy.name).collect();
        let (form, suffix) = match self.result {
            Some(_) => ("function", " result(lpf_result)"),
            None => ("subroutine", ""),
        };
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        for Dummy { name, spec, shape } in &self.dummies {
            let (spec, entity) = match shape {
                Shape::Sequence => (format!("{spec}{attributes}"), format!("{name}{bounds}")),
                Shape::Fixed(own) => (spec.clone(), format!("{name}{own}")),
            };
            match groups.iter_mut().find(|(known, _)| *known == spec) {
                Some((_, entities)) => entities.push(entity),
                None => groups.push((spec, vec![entity])),
            }
        }
        let mut lines = vec![format!("{form} {name}({}){suffix}", names.join(", "))];
        lines.extend(
            groups
                .iter()
                .map(|(spec, entities)| format!("  {spec} :: {}", entities.join(", "))),
        );
        lines.extend(
            self.result
                .iter()
                .map(|spec| format!("  {spec} :: lpf_result")),
        );
        lines.push(format!("end {form} {name}"));
        lines
    }
}

/// Continues a long line after its commas.
fn folded(line: &str) -> String {
    let indent = " ".repeat(line.len() - line.trim_start().len() + 4);
    let (mut text, mut column) = (String::new(), 0);
    for piece in line.split_inclusive(", ") {
        if column > 0 && column + piece.len() >= LINE_LENGTH {
            text += &format!("&\n{indent}");
            column = indent.len();
        }
        text += piece;
        column += piece.len();
    }
    text
}
