//! EQUIVALENCE of ported reals: the statement goes, and every reference goes to the one variable
//! that the model has chosen to own the storage.

use super::Rewriter;
use super::statements::NOT_COVERED;
use crate::edit::{Edit, Side};
use crate::model::{Alias, Node, Owner, Redirection, Type, Typed};
use crate::source::Span;
use crate::syntax::{Expr, ExprKind, Group, Statement, StatementKind as Kind};

impl<'p, 'a> Rewriter<'p, 'a> {
    pub fn equivalence(&mut self, sets: &'a [Vec<Expr>]) {
        let (overlays, line) = (&self.program.overlays, self.at.statement.span);
        let file = self.at.file;
        for &(symbol, at) in &overlays.obstacles {
            if self.program[symbol].scope == self.at.scope {
                let message = "cannot port this use of a real in an EQUIVALENCE".into();
                self.diagnostics
                    .push(self.program.diagnostic(&NOT_COVERED, at, message));
            }
        }
        let item = |set: &'a Vec<Expr>| {
            let (first, last) = (set.first()?, set.last()?);
            let open = self
                .text(Span::new(line.start, first.span.start))
                .rfind('(')?;
            let close = self.text(Span::new(last.span.end, line.end)).find(')')?;
            let span = Span::new(line.start + open as u32, last.span.end + close as u32 + 1);
            Some((span, self.typed(first).ty == Type::Ported))
        };
        let items: Vec<_> = sets.iter().filter_map(item).collect();
        if items.iter().all(|item| !item.1) {
            return;
        }
        self.quote_statement();
        if items.iter().all(|item| item.1) {
            self.edits.push(Edit::Remove { line });
        } else {
            self.remove_items(&items);
        }
        for owner in &overlays.owners {
            if (owner.statement.file, owner.statement.statement.span) == (file, line) {
                self.declare_owner(owner);
            }
        }
    }

    fn declare_owner(&mut self, owner: &Owner<'a>) {
        let (name, line) = (self.cased(&owner.name), self.at.statement.span);
        let declaration = match owner.symbol.map(|symbol| &self.program[symbol]) {
            None => {
                let length = owner.length.unwrap_or(1);
                Some(format!("{} {name}({length})", self.ported_spec()))
            }
            // The EQUIVALENCE may have been all that kept it from being a variable of the host.
            Some(it) if it.declared_type.is_none() && self.program[it.scope].host.is_some() => {
                Some(format!("{} {name}", self.ported_spec()))
            }
            Some(_) => None,
        };
        let save = owner
            .needs_save
            .then(|| format!("{} {name}", self.cased("save")));
        for text in declaration.into_iter().chain(save) {
            self.edits.push(Edit::Insert {
                line,
                side: Side::After,
                indent_like: line,
                text,
            });
        }
    }

    /// An owner takes the place of the members of a common block that it lies over.
    pub fn common(&mut self, groups: &'a [Group]) {
        let owners = self.program.overlays.owners.iter();
        let owners: Vec<_> = owners
            .filter(|it| it.statement.scope == self.at.scope)
            .collect();
        for group in groups {
            let mut items = Vec::new();
            for member in &group.members {
                let owner = owners.iter().find(|it| it.replaces.contains(&member.span));
                let is_first = owner.is_some_and(|owner| owner.replaces[0] == member.span);
                match owner {
                    Some(owner) if is_first => {
                        self.quote_statement();
                        self.replace(member.span, self.cased(&owner.name));
                    }
                    Some(_) => {}
                    None => self.entities(vec![member]),
                }
                items.push((member.span, owner.is_some() && !is_first));
            }
            self.remove_items(&items);
        }
    }

    /// Redirects the references that no other rule has looked at, such as the objects of DATA.
    pub fn redirect_aliases(&mut self, statement: &'a Statement) {
        if self.program.overlays.references.is_empty() {
            return;
        }
        let mut pending = statement.expressions();
        while let Some(expr) = pending.pop() {
            let redirection = self.redirection_at(expr);
            if redirection.is_some() {
                let reference = self.typed(expr);
                self.redirect(&reference);
                self.check_not_repeated(&reference);
            }
            if let (Some(Redirection::Assigned), Kind::Assignment { target, value }) =
                (redirection, &statement.kind)
                && target.span == expr.span
            {
                let pack = format!("{}(", self.added_intrinsic("pack"));
                self.wrap(value.span, pack, format!(", {})", self.cased(".true.")));
            }
            match &expr.kind {
                ExprKind::Apply { arguments, .. } if redirection.is_some() => {
                    pending.extend(arguments.iter().map(|argument| &argument.value))
                }
                _ => pending.extend(expr.children()),
            }
        }
        if let Some(action) = statement.action() {
            self.redirect_aliases(action);
        }
    }

    /// The name of an intrinsic that the port adds, which must not be the program's own.
    pub fn added_intrinsic(&mut self, name: &str) -> String {
        let symbol = self.program.lookup(self.at.scope, name);
        if symbol.is_some_and(|symbol| self.program[symbol].role != crate::model::Role::Intrinsic) {
            let what = format!("a statement that needs the intrinsic `{name}`, which is hidden");
            self.not_covered(self.at.statement.span, &what);
        }
        self.cased(name)
    }

    fn redirection_at(&self, expr: &Expr) -> Option<Redirection> {
        let references = &self.program.overlays.references;
        let is_designator = matches!(expr.kind, ExprKind::Name(_) | ExprKind::Apply { .. });
        let redirection = references.get(&(self.at.file, expr.span.start));
        redirection.copied().filter(|_| is_designator)
    }

    /// The alias is still declared, so text that names it would compile and miss the storage.
    fn check_not_repeated(&mut self, reference: &Typed<'a>) {
        let Node::Designator { root, .. } = reference.node else {
            return;
        };
        let name = &self.program[root].name;
        let of_edits = self
            .edits_of_statement()
            .iter()
            .flat_map(|edit| match edit {
                Edit::Replace { text, .. } | Edit::Insert { text, .. } => vec![text],
                Edit::Wrap { before, after, .. } => vec![before, after],
                _ => Vec::new(),
            });
        let texts = of_edits
            .chain(&self.expansion.before)
            .chain(&self.expansion.after);
        let is_repeated = texts
            .flat_map(|text| text.split(['\'', '"']).step_by(2))
            .flat_map(|code| code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'))
            .any(|word| word.eq_ignore_ascii_case(name));
        if is_repeated {
            self.not_covered(reference.span(), "this use of a variable in an EQUIVALENCE");
        }
    }

    fn alias_of(&self, reference: &Typed<'a>) -> Option<(&'p Alias, &'p Owner<'a>)> {
        let overlays = &self.program.overlays;
        let Node::Designator { root, .. } = &reference.node else {
            return None;
        };
        let alias = overlays.aliases.get(root)?;
        self.redirection_at(reference.expr)?;
        Some((alias, &overlays.owners[alias.owner]))
    }

    /// For an alias, does what [`Self::use_copy`] does for other variables.
    pub fn use_copy_of_owner(&mut self, variable: &Typed<'a>, ty: Type, may_change: bool) -> bool {
        let Some((_, owner)) = self.alias_of(variable) else {
            return false;
        };
        let original = self.cased(&owner.name);
        let known = self.expansion.temporary_for(&original).map(str::to_owned);
        let copy = known.unwrap_or_else(|| {
            let copy = self.temporary(owner.name.trim_start_matches("lpf_"), &original);
            let last = owner.length.map(|length| owner.lower + length - 1);
            let bounds = last.map_or(String::new(), |last| format!("({}:{last})", owner.lower));
            let declaration = format!("{} :: {copy}{bounds}", self.real_spec(ty));
            self.expansion.declarations.push(declaration);
            let conversion = self.cast_to(ty);
            self.expansion
                .before
                .push(format!("{copy} = {conversion}({original})"));
            copy
        });
        if may_change {
            let (call, update) = (self.cased("call"), self.import_function("lpf_update"));
            let update = format!("{call} {update}({original}, {copy})");
            if !self.expansion.after.contains(&update) {
                self.expansion.after.push(update);
            }
        }
        variable
            .children()
            .into_iter()
            .for_each(|part| self.as_native(part));
        self.redirect_to(variable, Some(copy));
        true
    }

    /// Turns a reference to an alias into one to its owner, unless its text is replaced already.
    pub fn redirect(&mut self, reference: &Typed<'a>) {
        self.redirect_to(reference, None);
    }

    fn redirect_to(&mut self, reference: &Typed<'a>, copy_of_owner: Option<String>) {
        let (Some((alias, owner)), Some(redirection), Node::Designator { subscripts, .. }) = (
            self.alias_of(reference),
            self.redirection_at(reference.expr),
            &reference.node,
        ) else {
            return;
        };
        let span = reference.span();
        if self.is_replaced(Span::new(span.start, span.start + 1)) {
            return;
        }
        self.quote_statement();
        let name = copy_of_owner.unwrap_or_else(|| self.cased(&owner.name));
        let extents = alias.dimensions.iter().map(|bounds| bounds.1);
        let count = extents.clone().product::<usize>() as i64;
        let all = match owner.length {
            None => name.clone(),
            Some(_) if alias.dimensions.is_empty() => format!("{name}({})", alias.first),
            Some(_) => format!("{name}({}:{})", alias.first, alias.first + count - 1),
        };
        let text = match redirection {
            Redirection::Sequence | Redirection::Assigned => all,
            Redirection::Shaped => {
                let shape: Vec<_> = extents.collect();
                format!("{}({all}, {shape:?})", self.added_intrinsic("reshape"))
            }
            Redirection::Section => format!("{name}({})", self.section(alias, subscripts)),
            Redirection::Element
                if subscripts.iter().all(|it| matches!(it.node, Node::Literal)) =>
            {
                format!("{name}({})", self.position(alias, subscripts, None))
            }
            Redirection::Element => return self.element(&name, alias, span, subscripts),
        };
        self.replace(span, text);
    }

    /// `a(i, j)` becomes `v(i + 2*(j) - 2)`. The subscripts stay in place, for their own edits.
    fn element(&mut self, owner: &str, alias: &Alias, span: Span, subscripts: &[Typed<'a>]) {
        let (mut start, mut closing) = (span.start, "");
        for (subscript, stride) in subscripts.iter().zip(strides(alias)) {
            let is_simple = matches!(
                subscript.expr.kind,
                ExprKind::Name(_) | ExprKind::Integer { .. }
            );
            let is_first = start == span.start;
            let opening = match (is_first, is_simple) {
                (true, _) => format!("{owner}("),
                (false, true) => format!("{closing} + {stride}*"),
                (false, false) => format!("{closing} + {stride}*("),
            };
            self.replace(Span::new(start, subscript.span().start), opening);
            closing = if is_first || is_simple { "" } else { ")" };
            start = subscript.span().end;
        }
        let end = format!("{closing}{})", added(origin(alias)));
        self.replace(Span::new(start, span.end), end);
    }

    fn section(&self, alias: &Alias, subscripts: &[Typed<'a>]) -> String {
        let mut dimensions = subscripts.iter().zip(&alias.dimensions).zip(strides(alias));
        let range = dimensions.find_map(|((subscript, &(first, extent)), apart)| {
            let ExprKind::Range {
                lower,
                upper,
                stride,
            } = &subscript.expr.kind
            else {
                return None;
            };
            let end = |given: &'a Option<Box<Expr>>, default| {
                let end = given.as_deref().ok_or(default);
                self.position(alias, subscripts, Some(end))
            };
            let step = match (stride, apart) {
                (None, 1) => String::new(),
                (None, _) => format!(":{apart}"),
                (Some(stride), _) => format!(":{}", self.term(stride, apart)),
            };
            let last = first + extent as i64 - 1;
            Some(format!("{}:{}{step}", end(lower, first), end(upper, last)))
        });
        range.unwrap_or_default()
    }

    /// The owner's subscript, with `end` as an expression or a number in place of the range.
    fn position(
        &self,
        alias: &Alias,
        subscripts: &[Typed<'a>],
        end: Option<Result<&'a Expr, i64>>,
    ) -> String {
        let (mut terms, mut constant) = (Vec::new(), origin(alias));
        for (subscript, stride) in subscripts.iter().zip(strides(alias)) {
            let index = end.filter(|_| matches!(subscript.node, Node::Range(_)));
            let literal = |expr: &'a Expr| {
                matches!(expr.kind, ExprKind::Integer { .. }).then_some(())?;
                self.program
                    .evaluate(&self.typed(expr), self.program.native_lane())?
                    .integer()
            };
            match index
                .unwrap_or(Ok(subscript.expr))
                .and_then(|it| literal(it).map_or(Ok(it), Err))
            {
                Ok(expr) => terms.push(self.term(expr, stride)),
                Err(number) => constant = constant.wrapping_add(number.wrapping_mul(stride)),
            }
        }
        if terms.is_empty() {
            constant.to_string()
        } else {
            terms.join(" + ") + &added(constant)
        }
    }

    fn term(&self, expr: &Expr, factor: i64) -> String {
        let text = match expr.kind {
            ExprKind::Name(_) | ExprKind::Integer { .. } => self.text(expr.span).to_owned(),
            _ => format!("({})", self.text(expr.span)),
        };
        match factor {
            1 => text,
            _ => format!("{factor}*{text}"),
        }
    }
}

/// How far a step along each dimension moves in the owner.
fn strides(alias: &Alias) -> impl Iterator<Item = i64> {
    let step = |stride: &mut i64, &(_, extent): &(i64, usize)| {
        Some(std::mem::replace(
            stride,
            stride.wrapping_mul(extent as i64),
        ))
    };
    alias.dimensions.iter().scan(1, step)
}

/// The owner's subscript for the element whose own subscripts are all zero.
fn origin(alias: &Alias) -> i64 {
    let dimensions = alias.dimensions.iter().zip(strides(alias));
    dimensions.fold(alias.first, |origin, (&(lower, _), stride)| {
        origin.wrapping_sub(lower.wrapping_mul(stride))
    })
}

fn added(constant: i64) -> String {
    match constant {
        0 => String::new(),
        1.. => format!(" + {constant}"),
        _ => format!(" - {}", constant.unsigned_abs()),
    }
}
