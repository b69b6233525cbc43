//! Times stay native. In a few digits, the difference of two clock readings is zero.

use std::collections::{HashMap, HashSet};

use super::Findings;
use crate::model::{Callee, Node, Porting, Program, SymbolId, Type, Typed};

/// Library functions that read a clock.
const CLOCKS: [&str; 2] = ["omp_get_wtime", "mpi_wtime"];

/// How values move between real variables.
#[derive(Default)]
pub(super) struct Flow {
    /// Variables that a clock is read into.
    pub sources: Vec<SymbolId>,
    /// A variable, and the real variables from which one assignment computes it.
    assignments: Vec<(SymbolId, Vec<SymbolId>)>,
    /// A dummy and its actual argument.
    arguments: Vec<(SymbolId, SymbolId)>,
}

impl Flow {
    pub fn merge(&mut self, other: Self) {
        self.sources.extend(other.sources);
        self.assignments.extend(other.assignments);
        self.arguments.extend(other.arguments);
    }

    pub fn note_argument(&mut self, dummy: SymbolId, actual: SymbolId) {
        self.arguments.push((dummy, actual));
    }

    pub fn note_assignment<'a>(
        &mut self,
        program: &Program<'a>,
        target: &Typed<'a>,
        value: &Typed<'a>,
    ) {
        let Some(target) = program
            .variable_of(target)
            .filter(|_| target.ty == Type::Ported)
        else {
            return;
        };
        let reads_clock = |part: &Typed<'a>| match &part.node {
            Node::Intrinsic { intrinsic, .. } => intrinsic.porting == Porting::Stores,
            Node::Call(call) => CLOCKS.contains(&call.name.as_str()),
            _ => false,
        };
        if value.any(&reads_clock) {
            return self.sources.push(target);
        }
        let mut operands = Vec::new();
        collect_operands(program, value, &mut operands);
        operands.retain(|&operand| operand != target);
        self.assignments.push((target, operands));
    }
}

/// The real variables and functions in an expression, and the counts of `system_clock`.
fn collect_operands<'a>(program: &Program<'a>, value: &Typed<'a>, operands: &mut Vec<SymbolId>) {
    match &value.node {
        Node::Designator { symbol, .. } if program.is_variable(value) => operands.push(*symbol),
        Node::Call(call) => {
            if let Callee::Known(signature) = &call.callee {
                operands.extend(program.result(signature));
            }
        }
        _ => value
            .children()
            .into_iter()
            .for_each(|child| collect_operands(program, child, operands)),
    }
}

impl Program<'_> {
    /// The variables that hold a clock's reading, or nothing but what is computed from readings.
    pub(super) fn timers(&self, findings: &Findings) -> Vec<SymbolId> {
        let flow = &findings.timers;
        let mut timers: HashSet<_> = flow.sources.iter().copied().collect();
        let mut assignments: HashMap<_, Vec<_>> = HashMap::new();
        for (target, operands) in flow.assignments.iter().filter(|_| !timers.is_empty()) {
            assignments.entry(*target).or_default().push(operands);
        }
        let same = findings
            .ties
            .iter()
            .filter(|tie| tie.2.is_none())
            .map(|tie| (tie.0, tie.1));
        let is_filled_by_callee =
            |&&(dummy, _): &&(SymbolId, SymbolId)| !self[dummy].is_read_only();
        let passed: Vec<_> = flow
            .arguments
            .iter()
            .filter(is_filled_by_callee)
            .copied()
            .chain(same)
            .collect();
        loop {
            let is_time = |operands: &&Vec<SymbolId>| {
                let is_other_real = |operand: &SymbolId| {
                    !timers.contains(operand) && self.type_of(*operand).is_real()
                };
                operands.iter().any(|operand| timers.contains(operand))
                    && !operands.iter().any(is_other_real)
            };
            let holds_only_times = |all: &[&Vec<SymbolId>]| {
                all.iter().any(is_time)
                    && all
                        .iter()
                        .all(|operands| operands.is_empty() || is_time(operands))
            };
            let computed = assignments
                .iter()
                .filter(|(_, all)| holds_only_times(all))
                .map(|(&target, _)| target);
            let handed_on = passed
                .iter()
                .filter(|(from, _)| timers.contains(from))
                .map(|&(_, to)| to);
            let new: Vec<_> = computed
                .chain(handed_on)
                .filter(|symbol| !timers.contains(symbol))
                .collect();
            if new.is_empty() {
                let mut timers: Vec<_> = timers.into_iter().collect();
                timers.sort();
                return timers;
            }
            timers.extend(new);
        }
    }
}
