//! What is known of the kind that the type becomes.

use lpf_runtime::{FORMATS, Format};

use crate::diagnostic::{Diagnostic, code};
use crate::model::{DEFAULT_KIND, DOUBLE_KIND, Program, RuntimeModule, ScopeKind, Type};
use crate::options::Target;
use crate::precision::Precision;
use crate::revert::NativeKind;
use crate::syntax::{Expr, StatementKind};

code! {
    /// `--to native` gives each type the compiler's kind of the same format: flang has fp16 as kind
    /// 2 and bf16 as kind 3. No compiler has a kind of 8 bits yet, and generic code does not say
    /// which type it has.
    NO_SUCH_KIND = Error("LPF302", "type has no native kind"),
    help: "name a kind with `--to kind=EXPR`; for generic code, `-D DT=bf16` picks the type"
}

#[derive(Clone, Debug)]
pub struct Kind {
    pub asked: NativeKind,
    /// Its number, if the inputs tell.
    pub number: Option<u8>,
    /// For `kind=EXPR`, whose value the user may well change later.
    pub expression: Option<Expr>,
}

impl Default for Kind {
    fn default() -> Self {
        Self {
            asked: NativeKind::Real32,
            number: Some(DEFAULT_KIND),
            expression: None,
        }
    }
}

impl Kind {
    /// Fails with nothing to say if the inputs do not use the runtime.
    pub fn of(program: &Program<'_>, asked: &NativeKind) -> Result<Self, Option<Diagnostic>> {
        let first_use = program
            .statements
            .iter()
            .find_map(|placed| match &placed.statement.kind {
                StatementKind::Use { module, .. } if !program.is_built_in(placed.scope) => {
                    let format = RuntimeModule::named(&module.text)?.format();
                    (format.is_none()
                        || format == program.options.target.format()
                        || program.options.target == Target::Generic)
                        .then_some(placed.at(module.span))
                }
                _ => None,
            });
        let at = first_use.ok_or(None)?;
        let expression = asked.expression();
        let number = match (asked, &expression) {
            (NativeKind::Real32, _) => Some(DEFAULT_KIND),
            (NativeKind::Real64, _) => Some(DOUBLE_KIND),
            (_, Some(expression)) => value_of(program, expression),
            _ if program.types_in_use().is_empty() => Some(DEFAULT_KIND),
            _ => {
                let target = program.options.target;
                let message = match target {
                    Target::Generic => {
                        "generic code has a native kind only once `-D DT=TYPE` picks its type"
                            .into()
                    }
                    _ => format!(
                        "no compiler has a kind for {target}; choose one with `--to kind=EXPR`"
                    ),
                };
                let number = target.format().and_then(NativeKind::number_of);
                Some(number.ok_or_else(|| program.diagnostic(&NO_SUCH_KIND, at, message))?)
            }
        };
        Ok(Self {
            asked: asked.clone(),
            number,
            expression,
        })
    }

    /// The kind for a program that is native again, and whose port had the type `ported`.
    pub fn for_original(program: &Program<'_>, asked: &NativeKind, ported: Target) -> Self {
        let expression = asked.expression();
        let number = match &expression {
            Some(expression) => value_of(program, expression),
            None => asked
                .precision(ported)
                .map(Precision::kind)
                .or(ported.format().and_then(NativeKind::number_of)),
        };
        Self {
            asked: asked.clone(),
            number,
            expression,
        }
    }

    /// Its number, if the text that is written can rely on that.
    pub fn fixed(&self) -> Option<u8> {
        self.number.filter(|_| self.expression.is_none())
    }

    pub fn is(&self, ty: Type) -> bool {
        self.fixed().is_some_and(|kind| ty == Type::Real(kind))
    }

    /// Whether Fortran converts a real of this type to the kind, and exactly, where the two meet.
    pub fn holds(&self, ty: Type) -> bool {
        matches!((self.fixed(), ty), (Some(kind), Type::Real(other)) if (DEFAULT_KIND..=kind).contains(&other))
    }

    /// Whether it is known to have fewer than 32 bits.
    pub fn is_narrow(&self) -> bool {
        self.number.is_some_and(|kind| kind < DEFAULT_KIND)
    }

    /// Whether it is known to have at least 32 bits.
    pub fn is_wide(&self) -> bool {
        self.number.is_some_and(|kind| kind >= DEFAULT_KIND)
    }

    pub fn format(&self) -> Option<&'static Format> {
        let number = self.number?;
        FORMATS
            .iter()
            .find(|format| NativeKind::number_of(format) == Some(number))
    }

    /// The precision of the BLAS and LAPACK routines that take it.
    pub fn precision(&self) -> Option<Precision> {
        let precisions = [Precision::Real32, Precision::Real64];
        precisions
            .into_iter()
            .find(|it| Some(it.kind()) == self.number)
    }
}

/// The one value that the expression has wherever it has any.
fn value_of<'e>(program: &Program<'e>, expression: &'e Expr) -> Option<u8> {
    let is_place = |&scope: &crate::model::ScopeId| {
        program[scope].is_unit()
            && (!program.is_built_in(scope) || program[scope].kind == ScopeKind::Module)
    };
    let mut values = program
        .scopes()
        .filter(is_place)
        .filter_map(|scope| program.constant_integer(scope, expression));
    let first = values.next()?;
    u8::try_from(first)
        .ok()
        .filter(|_| values.all(|value| value == first))
}
