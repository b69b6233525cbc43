//! Integers that are kept in reals. A workspace size is rounded up, and an index must be exact.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{TO_INTEGER, alternatives, argument_of, converted_integer};
use crate::diagnostic::code;
use crate::model::{Node, Placed, ScopeId, SymbolId, Type, Typed};
use crate::rules::Rewriter;
use crate::syntax::{Attribute, Expr, ExprKind, Operator, Statement, StatementKind as Kind};

code! {
    /// A real holds an index or a workspace size, and a narrow format has few integers: the first
    /// that it lacks is 257 in bf16, 2049 in fp16, 17 in fp8_e4m3 and 9 in fp8_e5m2. The port
    /// rounds a size up. It stops with a message if an index is not exact, or if the answer to a
    /// workspace query lies beyond the format. LAPACK gets the same guards without a note.
    GUARDED_INTEGER = Note("LPF170", "integer kept in a real"),
    help: "keep it in an integer variable to lift the limit"
}

/// Where LAPACK keeps exact integers in arrays that hold other things too: the routine, the
/// array, and the elements unless any is meant.
const EXACT: &[(&str, &str, &[i64])] = &[
    ("gebal", "scale", &[]),
    ("gelq", "t", &[2, 3]),
    ("geqr", "t", &[2, 3]),
    ("gesvdq", "rwork", &[2]),
    ("gesvj", "work", &[2, 3]),
    ("ggbal", "lscale", &[]),
    ("ggbal", "rscale", &[]),
    ("laqps", "vn2", &[]),
];

/// The arguments by which LAPACK is asked for a size, beside those that begin with L.
const OTHER_QUERIES: [&str; 2] = ["tsize", "nzc"];

enum Guard {
    Index,
    /// With the condition under which the caller has asked for the size.
    Size(String),
}

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn guard_stored_integer(&mut self, target: &Typed<'a>, value: &Typed<'a>) {
        for part in alternatives(value) {
            let Some(integer) = self.stored_integer(part) else {
                continue;
            };
            let guard = match self.lapack_routine() {
                _ if integer.rank > 0 || self.always_fits(integer) => None,
                Some(routine) => self.lapack_guard(routine, target, part, integer),
                None => self.general_guard(target),
            };
            if let Some(guard) = guard {
                self.apply_guard(integer, guard);
            }
        }
    }

    /// The integer that a real value stands for.
    fn stored_integer<'t>(&self, value: &'t Typed<'a>) -> Option<&'t Typed<'a>> {
        let integer = match self.lapack_call(value) {
            Some(("roundup_lwork", size)) => size,
            _ => converted_integer(value).unwrap_or(value),
        };
        matches!(integer.ty, Type::Integer(4 | 8)).then_some(integer)
    }

    fn always_fits(&self, integer: &Typed<'a>) -> bool {
        self.program.target_lanes().all(|lane| {
            self.program.evaluate(integer, lane).is_some_and(|value| {
                lane.convert_all(value.clone(), Type::Ported)
                    == lane.convert_all(value, Type::DOUBLE)
            })
        })
    }

    fn lapack_guard(
        &self,
        routine: &str,
        target: &Typed<'a>,
        value: &Typed<'a>,
        integer: &Typed<'a>,
    ) -> Option<Guard> {
        let name_of = |value: &Typed<'a>| match value.node {
            Node::Designator { symbol, .. } => self.program[symbol].name.as_str(),
            _ => "",
        };
        let element = self.fixed_element(target);
        let is_exact = |&(owner, array, elements): &(&str, &str, &[i64])| {
            (owner, array) == (routine, name_of(target))
                && (elements.is_empty() || element.is_some_and(|index| elements.contains(&index)))
        };
        // This routine answers a query in TB(1), and later leaves its block size there.
        let is_block_size = routine == "sytrf_aa_2stage" && name_of(integer) == "nb";
        if is_block_size || EXACT.iter().any(is_exact) {
            return Some(Guard::Index);
        }
        if routine == "roundup_lwork" {
            return Some(Guard::Size(".true.".into()));
        }
        element?;
        let query = self.query(|name| name.starts_with('l') || OTHER_QUERIES.contains(&name));
        let mere_report = || self.lapack_call(value).map(|_| ".false.".into());
        query.or_else(mere_report).map(Guard::Size)
    }

    /// Other code answers queries as LAPACK does, in `work(1)` if `lwork == -1`.
    fn general_guard(&mut self, target: &Typed<'a>) -> Option<Guard> {
        let Node::Designator { symbol, .. } = target.node else {
            return None;
        };
        let array = &self.program[symbol].name;
        let query = self
            .fixed_element(target)
            .filter(|&index| index == 1)
            .and_then(|_| self.query(|name| name.strip_prefix('l') == Some(array)));
        let (guard, message) = match query {
            Some(query) => (
                Guard::Size(query),
                format!("the workspace size in `{array}` is rounded up"),
            ),
            None if self.is_carrier(symbol) => (
                Guard::Index,
                format!("the port stops if this index does not fit in `{array}`"),
            ),
            None => return None,
        };
        self.report(&GUARDED_INTEGER, target.span(), message);
        Some(guard)
    }

    fn apply_guard(&mut self, integer: &Typed<'a>, guard: Guard) {
        let (function, condition) = match guard {
            Guard::Index => ("lpf_index", String::new()),
            Guard::Size(query) => ("lpf_size", self.cased(&query) + ", "),
        };
        let unit = self.program[self.program.unit_of(self.at.scope)].name;
        let routine = unit.map_or("MAIN".into(), |name| name.text.to_ascii_uppercase());
        let (function, ty) = (self.import_function(function), self.type_name());
        self.quote_statement();
        self.wrap(
            integer.span(),
            format!("{function}("),
            format!(", {ty}(0), {condition}'{routine}')"),
        );
    }

    /// The first subscript of an element of a dummy array, if that is constant.
    fn fixed_element(&self, target: &Typed<'a>) -> Option<i64> {
        match &target.node {
            Node::Designator {
                symbol, subscripts, ..
            } if self.program[*symbol].is_dummy && target.rank == 0 => self
                .program
                .evaluate(subscripts.first()?, self.program.native_lane())?
                .integer(),
            _ => None,
        }
    }

    /// The unit's own tests for a query, such as `lwork == -1`, as one condition.
    fn query(&self, is_length: impl Fn(&str) -> bool) -> Option<String> {
        let unit = self.program.unit_of(self.at.scope);
        let mut pending: Vec<_> = self
            .program
            .statements_of(unit)
            .flat_map(|placed| placed.statement.expressions())
            .collect();
        let mut tests = BTreeSet::new();
        while let Some(expr) = pending.pop() {
            tests.extend(query_test(expr).filter(|(name, _)| is_length(name)));
            pending.extend(expr.children());
        }
        let is_argument = |name: &str| {
            let symbol = self.program.lookup(self.at.scope, name);
            symbol
                .map(|symbol| &self.program[symbol])
                .is_some_and(|symbol| {
                    symbol.is_dummy && symbol.rank == 0 && !symbol.has(&Attribute::Optional)
                })
        };
        tests
            .into_iter()
            .filter(|(name, _)| is_argument(name))
            .map(|(name, digits)| format!("{name} == -{digits}"))
            .reduce(|all, test| format!("{all} .or. {test}"))
    }

    /// Whether a real is only ever given integers, and is read back as a subscript or a loop bound.
    fn is_carrier(&mut self, symbol: SymbolId) -> bool {
        let unit = self.program.outermost(self.at.scope);
        if !self.lapack.carriers.contains_key(&unit) {
            let carriers = self.carriers_in(unit);
            self.lapack.carriers.insert(unit, carriers);
        }
        self.lapack.carriers[&unit].contains(&symbol)
    }

    fn carriers_in(&self, unit: ScopeId) -> HashSet<SymbolId> {
        let mut flow = Flow::default();
        for scope in self.program.scopes_within(unit) {
            for placed in self.program.statements_of(scope) {
                self.trace(placed, placed.statement, &mut flow);
            }
        }
        let mut carriers = HashSet::new();
        while let Some(symbol) = flow.indices.pop() {
            if !flow.mixed.contains(&symbol) && carriers.insert(symbol) {
                flow.indices
                    .extend(flow.sources.get(&symbol).into_iter().flatten());
            }
        }
        carriers
    }

    fn trace(&self, placed: Placed<'a>, statement: &'a Statement, flow: &mut Flow) {
        let typed = |expr: &'a Expr| self.program.typed(placed.scope, expr);
        match &statement.kind {
            Kind::Assignment { target, value } => {
                let (target, value) = (typed(target), typed(value));
                let lane = self.program.native_lane();
                let is_whole = self.stored_integer(&value).is_some()
                    || (self.program.evaluate(&value, lane))
                        .is_some_and(|constant| constant.real().is_some_and(|x| x.fract() == 0.0));
                match variable(&target) {
                    Some(symbol) if target.ty.is_real() && !is_whole => {
                        flow.mixed.insert(symbol);
                    }
                    Some(symbol) => flow
                        .sources
                        .entry(symbol)
                        .or_default()
                        .extend(variable(&value)),
                    None => {}
                }
            }
            Kind::Call { arguments, .. } => {
                let actuals = arguments.iter().map(|argument| typed(&argument.value));
                let reals = actuals.filter(|actual| actual.ty.is_real());
                flow.mixed.extend(reals.filter_map(|real| variable(&real)));
            }
            Kind::Loop { controls, .. } => {
                let bounds = controls.iter().flat_map(|control| &control.bounds);
                flow.indices
                    .extend(bounds.filter_map(|bound| variable(&typed(bound))));
            }
            Kind::Transfer { .. }
            | Kind::Guarded { .. }
            | Kind::Open { .. }
            | Kind::Branch { .. } => {}
            _ => return,
        }
        for expr in statement.expressions() {
            flow.add_subscripts(&typed(expr));
        }
        if let Some(action) = statement.action() {
            self.trace(placed, action, flow);
        }
    }
}

/// How integers travel through the variables of a unit.
#[derive(Default)]
struct Flow {
    /// The variables that serve as subscripts or loop bounds.
    indices: Vec<SymbolId>,
    /// For each variable, those that are copied to it.
    sources: HashMap<SymbolId, Vec<SymbolId>>,
    /// The reals that may hold other numbers than integers.
    mixed: HashSet<SymbolId>,
}

impl Flow {
    fn add_subscripts(&mut self, value: &Typed<'_>) {
        if let Node::Designator { subscripts, .. } = &value.node {
            self.indices.extend(subscripts.iter().filter_map(variable));
        }
        for part in value.children() {
            self.add_subscripts(part);
        }
    }
}

/// The variable in `x`, `x(i)` or `nint(x(i))`.
fn variable(value: &Typed<'_>) -> Option<SymbolId> {
    match argument_of(value, &TO_INTEGER).unwrap_or(value).node {
        Node::Designator { symbol, .. } => Some(symbol),
        _ => None,
    }
}

/// The name and the digits in `lwork == -1` or `lwork == -2`.
fn query_test(expr: &Expr) -> Option<(&str, &str)> {
    let ExprKind::Binary {
        operator: Operator::Equal | Operator::NotEqual,
        left,
        right,
    } = &expr.kind
    else {
        return None;
    };
    let ExprKind::Unary {
        operator: Operator::Minus,
        operand,
    } = &right.kind
    else {
        return None;
    };
    match (&left.kind, &operand.kind) {
        (ExprKind::Name(name), ExprKind::Integer { digits, .. })
            if digits == "1" || digits == "2" =>
        {
            Some((&name.text, digits))
        }
        _ => None,
    }
}
