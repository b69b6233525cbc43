//! The native variables that stand in a namelist for ported ones, and for types that hold some.

use super::items::{Mode, subscripted};
use crate::model::{DEFAULT_KIND, Program, ScopeId, SymbolId, Type};
use crate::rules::Rewriter;
use crate::syntax::{Direction, Expr, ExprKind};

/// The parts of the internal procedure that does one namelist statement.
pub struct Procedure {
    pub host: ScopeId,
    pub mode: Mode,
    pub dummies: Vec<String>,
    pub actuals: Vec<String>,
    pub uses: Vec<String>,
    pub dummy_declarations: Vec<String>,
    pub declarations: Vec<String>,
    pub before: Vec<String>,
    pub after: Vec<String>,
    /// The derived types that have a native twin, with its name.
    twins: Vec<(ScopeId, String)>,
}

impl Procedure {
    pub fn new(host: ScopeId, mode: Mode) -> Self {
        Self {
            host,
            mode,
            dummies: Vec::new(),
            actuals: Vec::new(),
            uses: Vec::new(),
            dummy_declarations: Vec::new(),
            declarations: Vec::new(),
            before: Vec::new(),
            after: Vec::new(),
            twins: Vec::new(),
        }
    }

    fn real_type(&self, program: &Program<'_>) -> Type {
        match self.mode.direction {
            Direction::Read => Type::DOUBLE,
            Direction::Write => program.native_real(),
        }
    }

    fn add_on_both_sides(&mut self, line: String) {
        if self.mode.direction == Direction::Read {
            self.after.push(line.clone());
        }
        self.before.push(line);
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Runs `action` as if the statement at hand stood in `scope`, which then gets its imports.
    pub(super) fn in_scope<T>(&mut self, scope: ScopeId, action: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.at.scope, scope);
        let result = action(self);
        self.at.scope = own;
        result
    }

    /// Declares `name` as a native copy of `source`, and copies to it and back.
    pub(super) fn mirror(
        &mut self,
        name: &str,
        symbol: SymbolId,
        source: &str,
        procedure: &mut Procedure,
    ) -> Result<(), String> {
        let rank = self.program[symbol].rank;
        let first = subscripted(source, &vec!["1"; rank]);
        let spec = self.twin_spec(self.program.type_of(symbol), &first, procedure)?;
        if rank == 0 {
            procedure.declarations.push(format!("{spec} :: {name}"));
        } else {
            let shape = vec![":"; rank].join(", ");
            let declaration = self.fill("{}, allocatable :: {}({})", &[&spec, name, &shape]);
            procedure.declarations.push(declaration);
            let bounds = |dimension| {
                let arguments = format!("{source}, {dimension}");
                self.fill("lbound({}):ubound({})", &[&arguments, &arguments])
            };
            let bounds: Vec<_> = (1..=rank).map(bounds).collect();
            let allocation = self.fill("allocate ({}({}))", &[name, &bounds.join(", ")]);
            procedure.before.push(allocation);
        }
        self.copy_twin(name, symbol, source, procedure)
    }

    /// The specifier of an intrinsic type. `sample` is a scalar that has the type.
    pub(super) fn native_spec(&mut self, ty: Type, sample: &str) -> Result<String, String> {
        Ok(match ty {
            Type::Real(_) => self.real_spec(ty),
            Type::Integer(DEFAULT_KIND) => self.cased("integer"),
            Type::Integer(kind) => self.cased(&format!("integer({kind})")),
            Type::Complex(kind) => self.cased(&format!("complex({kind})")),
            Type::Logical => self.fill("logical(kind({}))", &[sample]),
            Type::Character => self.fill("character(len({}))", &[sample]),
            _ => {
                return Err(format!(
                    "a namelist with a member that is {}",
                    ty.describe()
                ));
            }
        })
    }

    fn twin_spec(
        &mut self,
        ty: Type,
        sample: &str,
        procedure: &mut Procedure,
    ) -> Result<String, String> {
        let definition = match ty {
            Type::Ported => return Ok(self.real_spec(procedure.real_type(self.program))),
            Type::Derived(definition) => definition,
            _ => return self.native_spec(ty, sample),
        };
        if self.has_own_transfer(definition, procedure.mode) {
            return Err("a namelist in which only part of a variable has its own procedure".into());
        }
        if let Some((_, twin)) = procedure.twins.iter().find(|twin| twin.0 == definition) {
            return Ok(self.fill("type({})", &[twin]));
        }
        let name = self.program[definition].name.map_or("", |name| &name.text);
        let twin = self.temporary(&format!("native_{name}"), "");
        let mut lines = vec![self.fill("type {}", &[&twin])];
        for component in self.data_components(definition)? {
            let name = self.cased_name(&self.program[component].name);
            let bounds = self.constant_bounds(component);
            let bounds =
                bounds.ok_or(format!("a namelist, as the size of `{name}` is not known"))?;
            let (first, shape): (Vec<_>, Vec<_>) = bounds
                .iter()
                .map(|(lower, upper)| (lower.to_string(), format!("{lower}:{upper}")))
                .unzip();
            let sample = format!("{sample}%{}", subscripted(&name, &first));
            let spec = self.twin_spec(self.program.type_of(component), &sample, procedure)?;
            lines.push(format!("{spec} :: {}", subscripted(&name, &shape)));
        }
        lines.push(self.cased("end type"));
        procedure.declarations.extend(lines);
        procedure.twins.push((definition, twin.clone()));
        Ok(self.fill("type({})", &[&twin]))
    }

    /// The bounds of each dimension of an array, if they are constants.
    pub(super) fn constant_bounds(&self, array: SymbolId) -> Option<Vec<(i64, i64)>> {
        let program = self.program;
        let array = &program[array];
        let value = |expr: &'a Expr| {
            let value = program.evaluate(&program.typed(array.scope, expr), program.native_lane());
            value?.integer()
        };
        let bounds = array.bounds.iter().map(|bound| match &bound.kind {
            ExprKind::Range { lower, upper, .. } => {
                Some((value(lower.as_ref()?)?, value(upper.as_ref()?)?))
            }
            _ => Some((1, value(bound)?)),
        });
        bounds
            .collect::<Option<Vec<_>>>()
            .filter(|bounds| bounds.len() == array.rank)
    }

    fn copy_twin(
        &mut self,
        twin: &str,
        symbol: SymbolId,
        source: &str,
        procedure: &mut Procedure,
    ) -> Result<(), String> {
        let (host, real_type) = (procedure.host, procedure.real_type(self.program));
        let is_read = procedure.mode.direction == Direction::Read;
        match self.program.type_of(symbol) {
            Type::Ported => {
                let cast = self.in_scope(host, |rewriter| rewriter.cast_to(real_type));
                procedure.before.push(format!("{twin} = {cast}({source})"));
                if is_read {
                    let update =
                        self.in_scope(host, |rewriter| rewriter.import_function("lpf_update"));
                    let update = self.fill("call {}({}, {})", &[&update, source, twin]);
                    procedure.after.push(update);
                }
            }
            Type::Derived(definition) => {
                let rank = self.program[symbol].rank;
                let indices: Vec<_> = (0..rank).map(|_| self.temporary("i", "")).collect();
                for (dimension, index) in indices.iter().enumerate().rev() {
                    procedure
                        .declarations
                        .push(self.fill("integer :: {}", &[index]));
                    let array = format!("{twin}, {}", dimension + 1);
                    let head =
                        self.fill("do {} = lbound({}), ubound({})", &[index, &array, &array]);
                    procedure.add_on_both_sides(head);
                }
                for component in self.data_components(definition)? {
                    let name = self.cased_name(&self.program[component].name);
                    let [twin, source] = [twin, source]
                        .map(|whole| format!("{}%{name}", subscripted(whole, &indices)));
                    self.copy_twin(&twin, component, &source, procedure)?;
                }
                (0..rank).for_each(|_| procedure.add_on_both_sides(self.cased("end do")));
            }
            _ => {
                procedure.before.push(format!("{twin} = {source}"));
                procedure
                    .after
                    .extend(is_read.then(|| format!("{source} = {twin}")));
            }
        }
        Ok(())
    }
}
