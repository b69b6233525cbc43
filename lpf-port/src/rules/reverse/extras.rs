//! The procedures that only the runtime has, each with its standard equivalent if there is one.

use super::expressions::Binding;
use crate::model::{Call, Node, ScopeKind, Type, Typed};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::Name;

// In the bodies, `@` is the type and `#` the type of the integer.

const WALL_TIME: &str = "\
    use, intrinsic :: iso_fortran_env, only: int64
    double precision :: seconds
    integer(int64) :: ticks, rate
    intrinsic :: dble, system_clock
    call system_clock(ticks, rate)
    seconds = dble(ticks)/dble(rate)";

const IS_INFINITE: &str = "\
    @, intent(in) :: x
    logical :: answer
    intrinsic :: abs, huge
    answer = abs(x) > huge(x)";

const INDEX: &str = "\
    #, intent(in) :: n
    character(*), intent(in) :: routine
    # :: r
    @ :: x
    intrinsic :: dble
    r = n
    x = n
    if (dble(x) /= n) error stop routine//': an index does not fit in a real'";

const SIZE: &str = "\
    #, intent(in) :: n
    logical, intent(in) :: is_query
    character(*), intent(in) :: routine
    # :: r, largest, step
    @ :: top
    intrinsic :: bit_size, digits, huge, int, leadz, max, min, shiftl, shiftr
    top = huge(top)
    largest = huge(n) - shiftr(huge(n), min(digits(top), digits(n)))
    if (top < largest) largest = int(top)
    if (n > largest .and. is_query) error stop routine//': a workspace size does not fit in a real'
    r = min(n, largest)
    step = 1
    step = shiftl(step, max(0, int(bit_size(r)) - leadz(r) - digits(top)))
    if (r > 0) r = ((r - 1)/step + 1)*step";

impl<'a> Rewriter<'_, 'a> {
    /// Reverts the call if it is about the type at hand, and says whether it was.
    pub(super) fn revert_extra(
        &mut self,
        procedure: &str,
        name: &Name,
        value: &Typed<'a>,
        call: &Call<'a>,
        binding: Binding,
    ) -> bool {
        let arguments: Vec<_> = call.arguments.iter().map(|actual| &actual.value).collect();
        let is_ours = value.ty == Type::Ported || arguments.iter().any(|it| it.ty == Type::Ported);
        let has_keywords = call.arguments.iter().any(|actual| actual.keyword.is_some());
        match (procedure, arguments.as_slice()) {
            ("lpf_get_wtime", []) => {
                let own =
                    self.contain_helper("wall_time", "function @() result(seconds)", WALL_TIME);
                self.replace(name.span, own);
            }
            (
                "lpf_set_accumulate"
                | "lpf_get_accumulate"
                | "xerbla_set_function_f77"
                | "xerbla_set_function_f90",
                _,
            ) if self.keeps_runtime_blas() || self.reverse.others_remain => return false,
            ("isinf" | "lpf_update" | "lpf_index" | "lpf_size", _)
                if !is_ours && self.reverse.others_remain =>
            {
                return false;
            }
            _ if procedure.ends_with("_saturated") && !is_ours => return false,
            ("isinf", [x]) if !has_keywords => self.revert_isinf(name, value, x),
            ("lpf_update", [variable, copy]) if !has_keywords => {
                self.revert_update(name, variable, copy)
            }
            ("lpf_index" | "lpf_size", [n, mold, ..]) if !has_keywords => {
                self.revert_guard(procedure, name, value, [n, mold], binding)
            }
            _ => self.no_equivalent(name.span, &format!("the runtime's `{procedure}`")),
        }
        true
    }

    /// Has the outermost unit contain a procedure, and gives its name. `@` in the header is that.
    pub(super) fn contain_helper(&mut self, stem: &str, header: &str, body: &str) -> String {
        let unit = &self.program[self.program.outermost(self.at.scope)];
        // A module hands its names on, where those of another could meet them.
        let name = match unit
            .name
            .filter(|_| matches!(unit.kind, ScopeKind::Module | ScopeKind::Submodule))
        {
            Some(module) => self.generated_name(&format!("{stem}_of_{}", module.text)),
            None => self.generated_name(stem),
        };
        // The procedure sees the names of the outermost unit, not those of the statement at hand.
        let at = self.at;
        self.at.scope = self.program.outermost(at.scope);
        let spec = if body.contains('@') {
            self.kind_spec()
        } else {
            String::new()
        };
        self.at = at;
        let form = if header.contains("function") {
            "function"
        } else {
            "subroutine"
        };
        let mut lines = vec![self.cased(header).replace('@', &name)];
        lines.extend(body.lines().map(|line| {
            self.cased(line.strip_prefix("    ").unwrap_or(line))
                .replace('@', &spec)
        }));
        lines.push(format!("{} {name}", self.cased(&format!("end {form}"))));
        self.contain(lines);
        name
    }

    fn revert_isinf(&mut self, name: &Name, call: &Typed<'a>, x: &Typed<'a>) {
        self.revert(x, Binding::NONE);
        if self.is_hidden("abs") || self.is_hidden("huge") {
            let own = self.contain_helper(
                "isinf",
                "elemental function @(x) result(answer)",
                IS_INFINITE,
            );
            return self.replace(name.span, own);
        }
        let bound = format!(" > {}({}))", self.cased("huge"), self.kind_literal("1.0"));
        self.replace(name.span, self.cased("abs"));
        self.wrap(call.span(), "(", bound);
    }

    /// Only what the procedure changed goes back, since the variable may be more precise than its
    /// copy, or be a constant of the caller's.
    fn revert_update(&mut self, name: &Name, variable: &Typed<'a>, copy: &Typed<'a>) {
        let is_action = self.at.statement.action().is_some();
        let keyword = self
            .text(Span::new(self.at.statement.span.start, name.span.start))
            .to_ascii_lowercase()
            .rfind("call");
        let is_plain = |value: &Typed<'a>| {
            matches!(value.node, Node::Designator { .. })
                && !value
                    .any(&|it| it.ty == Type::Ported && !matches!(it.node, Node::Designator { .. }))
        };
        let Some(keyword) = keyword.filter(|_| is_plain(variable) && is_plain(copy)) else {
            return self.no_equivalent(name.span, "this form of `lpf_update`");
        };
        let (old, new) = (self.text(variable.span()), self.text(copy.span()));
        let converted = match copy.ty {
            Type::Real(kind) => format!("{}({old}, {kind})", self.visible("real")),
            _ => {
                let (function, rest) = self.kind_conversion(variable.ty);
                format!("{function}({old}{rest})")
            }
        };
        let guard = self.cased(if variable.rank > 0 { "where" } else { "if" });
        let update = format!("{guard} ({converted} /= {new}) {old} = {new}");
        let text = match is_action {
            true => format!(
                "{}\n  {update}\n{}",
                self.cased("then"),
                self.cased("end if")
            ),
            false => update,
        };
        let span = self.at.statement.span;
        self.replace(Span::new(span.start + keyword as u32, span.end), text);
    }

    /// A kind of 32 bits has the integers that the original had.
    fn revert_guard(
        &mut self,
        guard: &str,
        name: &Name,
        call: &Typed<'a>,
        [n, mold]: [&Typed<'a>; 2],
        binding: Binding,
    ) {
        if self.reverse.kind.is_wide() {
            let binding = self.unwrap(call, n, binding);
            return self.revert(n, binding);
        }
        let (header, body) = match guard {
            "lpf_index" => ("pure function @(n, routine) result(r)", INDEX),
            _ => ("pure function @(n, is_query, routine) result(r)", SIZE),
        };
        let (integer, suffix) = if n.ty == Type::Integer(8) {
            ("integer(8)", "8")
        } else {
            ("integer", "")
        };
        let own = self.contain_helper(
            &format!("{}{suffix}", &guard["lpf_".len()..]),
            header,
            &body.replace('#', integer),
        );
        self.replace(name.span, own);
        self.replace(Span::new(n.span().end, mold.span().end), "");
        self.revert_all(
            call.children()
                .into_iter()
                .filter(|it| it.span() != mold.span()),
        );
    }
}
