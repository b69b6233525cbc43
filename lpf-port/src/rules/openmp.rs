//! OpenMP directives: their expressions, reductions, and the constructs that take intrinsic
//! types only.

use super::Rewriter;
use super::imports::Import;
use crate::diagnostic::code;
use crate::edit::{Edit, Side};
use crate::model::{Node, Placed, Porting, Type, Typed};
use crate::source::Span;
use crate::syntax::{Clause, Expr, Name, Operator, StatementKind as Kind, TypeSpec};

code! {
    /// A reduction over a ported real is a user-defined one. The runtime declares those for
    /// gfortran's OpenMP. flang 22 cannot compile them, and OpenACC has none. Where the compiler
    /// ignores the directives, the port is not affected. Each file is reported once.
    REDUCTION_NEEDS_GFORTRAN = Warning("LPF160", "reduction that only gfortran's OpenMP compiles"),
    help: "use gfortran, build without `-fopenmp` or `-fopenacc`, or keep the variable native"
}

/// One lock for all former atomics, since any two of them may be about the same storage.
const CRITICAL: &str = "critical (lpf_atomic)";

impl<'p, 'a> Rewriter<'p, 'a> {
    pub fn directive(&mut self, directive: Span) {
        let clauses = &self.at.statement.clauses;
        for clause in clauses {
            match clause {
                Clause::Expression(expr) => self.as_native(&self.typed(expr)),
                Clause::Reduction {
                    operator,
                    variables,
                } => self.reduction(operator, variables),
                Clause::Combiner(types, action) => self.combiner(types, action),
                Clause::Initialiser(action) => self.reduction_action(action),
                Clause::Unreadable if self.names_ported(directive) => {
                    self.not_covered(directive, "a directive that cannot be read")
                }
                Clause::Unreadable => {}
            }
        }
        let words = self.words_of(self.at);
        if words.starts_with("ompatomic") {
            self.atomic();
        } else if words.starts_with("ompworkshare") || words.starts_with("ompparallelworkshare") {
            self.workshare();
        } else if words.starts_with("accatomic") && self.has_ported(&self.following()[..1]) {
            self.not_covered(directive, "an OpenACC atomic on a ported real");
        }
    }

    /// The text of a directive, in lower case and without blanks. Other statements have none.
    pub fn words_of(&self, placed: Placed<'a>) -> String {
        if placed.statement.kind != Kind::Directive {
            return String::new();
        }
        let text = self.program.source(placed.file).text(placed.statement.span);
        text.to_ascii_lowercase().split_whitespace().collect()
    }

    fn names_ported(&self, directive: Span) -> bool {
        let text = self.text(directive).to_ascii_lowercase();
        text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .filter_map(|word| self.program.lookup(self.at.scope, word))
            .any(|symbol| self.program.type_of(symbol) == Type::Ported)
    }

    /// gfortran loads a reduction along with the operator or function of its name.
    fn reduction(&mut self, operator: &Name, variables: &'a [Expr]) {
        let variables: Vec<_> = variables.iter().map(|it| self.typed(it)).collect();
        variables.iter().for_each(|it| self.expression(it));
        if variables.iter().all(|it| it.ty != Type::Ported) {
            return;
        }
        self.import(Import::Type);
        match operator.text.as_str() {
            "+" => self.import_operator(&Operator::Plus),
            "-" => self.import_operator(&Operator::Minus),
            "*" => self.import_operator(&Operator::Times),
            name @ ("max" | "min") => {
                let local = self.import_function(if name == "max" { "max" } else { "min" });
                if !local.eq_ignore_ascii_case(name) {
                    self.own_extremum(operator, &variables);
                }
            }
            _ => {}
        }
        let is_known = |it: &crate::diagnostic::Diagnostic| it.code == &REDUCTION_NEEDS_GFORTRAN;
        if !self.diagnostics.iter().any(is_known) {
            let message =
                "with flang or OpenACC, this reduction over a ported real does not compile";
            self.report(&REDUCTION_NEEDS_GFORTRAN, operator.span, message.into());
        }
    }

    /// Where the runtime's `max` or `min` is imported under another name, its reduction is not.
    fn own_extremum(&mut self, operator: &Name, variables: &[Typed<'a>]) {
        let (name, beats) = match operator.text.as_str() {
            "max" => ("lpf_greatest", Operator::Greater),
            _ => ("lpf_least", Operator::Less),
        };
        let sign = if beats == Operator::Less { '<' } else { '>' };
        self.import_operator(&beats);
        let (ty, merge) = (self.type_name(), self.added_intrinsic("merge"));
        self.declare_local(format!(
            "!$omp declare reduction({name}: {ty}: omp_out = {merge}(omp_in, omp_out, \
             omp_in {sign} omp_out)) initializer(omp_priv = omp_orig)"
        ));
        self.quote_statement();
        let is_ported = |variable: &Typed<'a>| variable.ty == Type::Ported;
        if is_ported(&variables[0]) {
            self.replace(operator.span, name);
        }
        for pair in variables.windows(2) {
            if is_ported(&pair[0]) != is_ported(&pair[1]) {
                let name = if is_ported(&pair[1]) {
                    name
                } else {
                    &operator.text
                };
                let gap = Span::new(pair[0].span().end, pair[1].span().start);
                self.replace(gap, self.cased(&format!(") reduction({name}: ")));
            }
        }
    }

    fn combiner(&mut self, types: &'a [TypeSpec], action: &'a Kind) {
        let directive = self.at.statement;
        let type_of = |spec| self.program.resolve_spec(self.at.scope, spec);
        match types {
            [spec] if type_of(spec) == Type::Ported => {
                let name = self.type_name();
                // A real starts from zero, and a derived type from nothing.
                if !matches!(directive.clauses.last(), Some(Clause::Initialiser(_))) {
                    let zero = format!(" initializer(omp_priv = {name}(value=0))");
                    self.wrap(directive.span, "", zero);
                }
                self.replace(spec.span, name);
            }
            [_, _, ..]
                if types
                    .iter()
                    .any(|it| self.program.holds_ported(type_of(it))) =>
            {
                return self.not_covered(directive.span, "one reduction for several types");
            }
            _ => {}
        }
        self.reduction_action(action);
    }

    fn reduction_action(&mut self, action: &'a Kind) {
        match action {
            Kind::Assignment { target, value } => {
                let value = self.typed(value);
                let is_generic = |part: &Typed<'a>| match &part.node {
                    Node::Intrinsic { intrinsic, .. } => {
                        matches!(
                            intrinsic.porting,
                            Porting::Overloaded | Porting::SpecificOf(_)
                        ) && part.children().iter().any(|it| it.ty == Type::Ported)
                    }
                    _ => false,
                };
                if value.any(&is_generic) {
                    let what = "an intrinsic in `declare reduction`; call a function of your own";
                    return self.not_covered(value.span(), what);
                }
                self.as_type(&value, self.typed(target).ty)
            }
            Kind::Call { callee, arguments } => {
                self.expression(&self.program.typed_call(self.at.scope, callee, arguments))
            }
            _ => {}
        }
    }

    /// The statements after the directive at hand. The built-in files see to it that there are some.
    fn following(&self) -> &'p [Placed<'a>] {
        let all = &self.program.statements;
        let first = self.program[self.at.scope].statements.first();
        let is_here = |placed: &Placed<'a>| std::ptr::eq(placed.statement, self.at.statement);
        let start = first.copied().unwrap_or(0);
        let position = all[start..].iter().position(is_here);
        &all[position.map_or(all.len() - 1, |position| start + position + 1)..]
    }

    fn has_ported(&self, statements: &[Placed<'a>]) -> bool {
        statements.iter().any(|placed| {
            let action = placed.statement.action().into_iter();
            let mut expressions = action
                .chain([placed.statement])
                .flat_map(|it| it.expressions());
            expressions.any(|expr| {
                let value = self.program.typed(placed.scope, expr);
                value.any(&|part| part.ty == Type::Ported)
            })
        })
    }

    /// A derived type cannot be atomic, so the construct becomes a critical section.
    fn atomic(&mut self) {
        let (directive, following) = (self.at, self.following());
        let is_end = |placed: &Placed<'a>| self.words_of(*placed).starts_with("ompendatomic");
        let is_statement = |placed: &&Placed<'a>| placed.statement.kind != Kind::Directive;
        let count = following.iter().take_while(is_statement).take(5).count();
        let end = following.get(count).filter(|placed| is_end(placed));
        let body = &following[..if end.is_some() { count } else { 1 }];
        if !body
            .iter()
            .any(|placed| self.is_atomic_on_ported(*placed, body))
        {
            return;
        }
        self.rewrite_directive(CRITICAL);
        match end {
            Some(&end) => {
                self.at = end;
                self.rewrite_directive(&format!("end {CRITICAL}"));
            }
            None => {
                let sentinel = self.cased("!$omp");
                let text = format!("{sentinel} {}", self.cased(&format!("end {CRITICAL}")));
                self.at = body[0];
                self.follow_statement_with(text, directive.statement.span);
            }
        }
        self.at = directive;
    }

    /// A location that is native must stay atomic, or it would race with its other atomics.
    fn is_atomic_on_ported(&self, placed: Placed<'a>, body: &[Placed<'a>]) -> bool {
        let Kind::Assignment { target, value } = &placed.statement.kind else {
            return false;
        };
        let words = self.words_of(self.at);
        let value = self.typed(value);
        let is_read =
            words.contains("read") || (body.len() > 1 && self.program.is_variable(&value));
        let location = if is_read { value } else { self.typed(target) };
        location.ty == Type::Ported
    }

    fn follow_statement_with(&mut self, text: String, indent_like: Span) {
        let line = self.at.statement.span;
        if self.at.statement.label.is_some() {
            self.wrap(line, "", format!("\n{text}"));
            self.has_grown = true;
            return self.finish_expansion();
        }
        self.edits.push(Edit::Insert {
            line,
            side: Side::After,
            indent_like,
            text,
        });
    }

    /// Replaces all of the directive at hand but its sentinel.
    fn rewrite_directive(&mut self, text: &str) {
        let span = self.at.statement.span;
        self.quote_statement();
        let rest = self.text(span).get("omp".len()..).unwrap_or_default();
        let start = span.end - rest.trim_start().len() as u32;
        self.replace(Span::new(start, span.end), self.cased(text));
    }

    /// `workshare` takes no defined assignment or operation. One section means the same.
    fn workshare(&mut self) {
        let (directive, following) = (self.at, self.following());
        let is_end = |placed: &Placed<'a>| {
            let words = self.words_of(*placed);
            words.starts_with("ompendworkshare") || words.starts_with("ompendparallelworkshare")
        };
        let Some(end) = following.iter().position(is_end) else {
            return;
        };
        if !self.has_ported(&following[..end]) {
            return;
        }
        for placed in [following[end], directive] {
            self.at = placed;
            let span = placed.statement.span;
            match self.text(span).to_ascii_lowercase().find("workshare") {
                Some(at) => {
                    let start = span.start + at as u32;
                    self.quote_statement();
                    let word = Span::new(start, start + "workshare".len() as u32);
                    self.replace(word, self.cased("sections"));
                }
                None => self.not_covered(span, "a keyword that is split"),
            }
        }
    }
}
