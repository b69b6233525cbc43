//! The procedures that stand in for array intrinsics which flang lacks in its 16-bit kinds.
//!
//! Each rounds every step in the runtime's order. It has the intrinsic's keywords, so only the
//! name of a call changes, and it declares the intrinsics that it calls, which its host may hide.

use crate::model::{Actual, ScopeKind, argument};
use crate::rules::Rewriter;

/// The form of a call of `sum`, `product` or `norm2`.
struct Reduction<'f> {
    function: &'f str,
    rank: usize,
    has_dim: bool,
    mask_rank: Option<usize>,
}

impl<'a> Rewriter<'_, 'a> {
    /// Adds the procedure that takes the place of an intrinsic in this call, and gives its name.
    pub(super) fn narrow_procedure(&mut self, function: &str, arguments: &[Actual<'a>]) -> String {
        let rank = |dummy| argument(arguments, dummy).map(|value| value.rank);
        match function {
            "random_number" => self.contain_narrow(function, RANDOM_NUMBER),
            "dot_product" => self.contain_narrow(function, DOT_PRODUCT),
            "matmul" => {
                let [a, b] = ["matrix_a", "matrix_b"].map(|dummy| rank(dummy).unwrap_or(2));
                self.contain_narrow(&format!("matmul_{a}{b}"), &matmul(a, b))
            }
            _ => {
                let reduction = Reduction {
                    function,
                    rank: rank("array").or(rank("x")).unwrap_or(1).max(1),
                    has_dim: rank("dim").is_some(),
                    mask_rank: rank("mask"),
                };
                let mut text = reduction.text();
                if function == "norm2" {
                    let shorten = self.contain_narrow("shorten", SHORTEN);
                    text = text.replace("SHORTEN", &shorten.to_lowercase());
                }
                self.contain_narrow(&reduction.stem(), &text)
            }
        }
    }

    /// The function that narrows a real32 extremum. That of no element must stay finite.
    pub(super) fn limiting_function(&mut self) -> String {
        self.contain_narrow("extremum", EXTREMUM)
    }

    /// In `text`, `NAME` stands for the procedure's name and `KIND` for the kind.
    fn contain_narrow(&mut self, stem: &str, text: &str) -> String {
        let unit = &self.program[self.program.outermost(self.at.scope)];
        let kind = self.narrow_kind().unwrap_or_default().to_string();
        let mut stem = format!("{stem}_k{kind}");
        // A module hands its procedures on to units that have their own.
        if let (ScopeKind::Module, Some(module)) = (unit.kind, unit.name) {
            stem += &format!("_of_{}", module.text);
        }
        let name = self.generated_name(&stem);
        let text = text.replace("KIND", &kind);
        let text = text.replace("NAME", &name.to_lowercase());
        if self
            .program
            .lookup(self.at.scope, &name.to_lowercase())
            .is_none()
        {
            self.contain(text.lines().map(|line| self.cased(line)).collect());
        }
        name
    }
}

const RANDOM_NUMBER: &str = "\
impure elemental subroutine NAME(harvest)
intrinsic :: nearest, random_number, real
real(KIND), intent(out) :: harvest
real :: draw
call random_number(draw)
harvest = real(draw, KIND)
if (harvest > draw) harvest = nearest(harvest, -1._KIND)
end subroutine NAME";

const EXTREMUM: &str = "\
elemental function NAME(x) result(r)
intrinsic :: abs, huge, real, sign
real, intent(in) :: x
real(KIND) :: r
r = real(x, KIND)
if (abs(x) == huge(x)) r = sign(huge(r), r)
end function NAME";

/// Rounds to the kind's digits, with an unlimited exponent.
const SHORTEN: &str = "\
elemental function NAME(x) result(r)
intrinsic :: dble, exponent, fraction, huge, real, scale
double precision, intent(in) :: x
double precision :: r
r = x
if (x <= huge(x)) r = scale(dble(real(fraction(x), KIND)), exponent(x))
end function NAME";

const DOT_PRODUCT: &str = "\
pure function NAME(vector_a, vector_b) result(r)
intrinsic :: size
real(KIND), intent(in) :: vector_a(:), vector_b(:)
real(KIND) :: r
integer :: i
r = 0
do i = 1, size(vector_a)
  r = r + vector_a(i)*vector_b(i)
end do
end function NAME";

fn matmul(a: usize, b: usize) -> String {
    let (extents, step) = match (a, b) {
        (1, _) => ("size(matrix_b, 2)", "r = r + matrix_a(i)*matrix_b(i, :)"),
        (_, 1) => ("size(matrix_a, 1)", "r = r + matrix_a(:, i)*matrix_b(i)"),
        _ => (
            "size(matrix_a, 1), size(matrix_b, 2)",
            "do j = 1, size(r, 2)\n    r(:, j) = r(:, j) + matrix_a(:, i)*matrix_b(i, j)\n  end do",
        ),
    };
    let indices = if a == b { "i, j" } else { "i" };
    format!(
        "pure function NAME(matrix_a, matrix_b) result(r)\n\
         intrinsic :: size\n\
         real(KIND), intent(in) :: matrix_a{}, matrix_b{}\n\
         real(KIND) :: r({extents})\n\
         integer :: {indices}\n\
         r = 0\n\
         do i = 1, size(matrix_b, 1)\n  {step}\nend do\n\
         end function NAME",
        section(a, None),
        section(b, None),
    )
}

/// `(:, i, :)`: all of an array, but for the index `i` in one dimension.
fn section(rank: usize, indexed: Option<usize>) -> String {
    let subscript = |dimension| if Some(dimension) == indexed { "i" } else { ":" };
    let subscripts: Vec<_> = (1..=rank).map(subscript).collect();
    match rank {
        0 => String::new(),
        _ => format!("({})", subscripts.join(", ")),
    }
}

impl Reduction<'_> {
    fn stem(&self) -> String {
        let dim = if self.has_dim { "_dim" } else { "" };
        let mask = match self.mask_rank {
            None => "",
            Some(0) => "_if",
            Some(_) => "_mask",
        };
        format!("{}_{}d{dim}{mask}", self.function, self.rank)
    }

    fn is_norm(&self) -> bool {
        self.function == "norm2"
    }

    fn gives_array(&self) -> bool {
        self.has_dim && self.rank > 1
    }

    fn array(&self) -> &'static str {
        if self.is_norm() { "x" } else { "array" }
    }

    fn text(&self) -> String {
        let mut lines = self.declarations();
        lines.extend(self.computation());
        lines.push("end function NAME".into());
        lines.join("\n")
    }

    fn declarations(&self) -> Vec<String> {
        let (array, shape) = (self.array(), section(self.rank, None));
        let mut dummies = vec![array];
        let mut lines = vec![format!("real(KIND), intent(in) :: {array}{shape}")];
        if self.has_dim {
            dummies.push("dim");
            lines.push("integer, intent(in) :: dim".into());
        }
        if let Some(rank) = self.mask_rank {
            dummies.push("mask");
            let shape = section(rank, None);
            lines.push(format!("logical, intent(in), optional :: mask{shape}"));
        }
        let extents: Vec<_> = (1..self.rank)
            .map(|n| format!("size({array}, merge({}, {n}, dim <= {n}))", n + 1))
            .collect();
        let (extents, terms) = match self.gives_array() {
            true => (format!("({})", extents.join(", ")), shape),
            false => (String::new(), section(1, None)),
        };
        lines.push(format!("real(KIND) :: r{extents}"));
        if self.is_norm() {
            lines.push(format!("double precision :: total{extents}"));
        }
        lines.push(format!("real(KIND), allocatable :: terms{terms}"));
        lines.push("integer :: i".into());
        let heading = format!("pure function NAME({}) result(r)", dummies.join(", "));
        let intrinsics = match (self.is_norm(), self.mask_rank) {
            (true, _) => "dble, merge, real, size, sqrt",
            (_, Some(_)) => "merge, present, size",
            (_, None) => "merge, size",
        };
        [vec![heading, format!("intrinsic :: {intrinsics}")], lines].concat()
    }

    fn computation(&self) -> Vec<String> {
        let array = self.array();
        let (total, neutral) = match self.function {
            "product" => ("r", 1),
            "sum" => ("r", 0),
            _ => ("total", 0),
        };
        let step = |section: String| match self.function {
            "product" => format!("r = r*terms{section}"),
            "sum" => format!("r = r + terms{section}"),
            _ => format!("total = SHORTEN(total + SHORTEN(dble(terms{section})**2))"),
        };
        let terms = |values: &str| match self.gives_array() {
            true => format!("terms = {values}"),
            false => format!("terms = [{values}]"),
        };
        let mut lines = vec![terms(array)];
        if self.mask_rank.is_some() {
            let selected = terms(&format!("merge({array}, {neutral}._KIND, mask)"));
            lines.push(format!("if (present(mask)) {selected}"));
        }
        lines.push(format!("{total} = {neutral}"));
        if self.gives_array() {
            lines.push("do i = 1, size(terms, dim)".into());
            lines.extend(
                (1..=self.rank)
                    .map(|n| format!("  if (dim == {n}) {}", step(section(self.rank, Some(n))))),
            );
        } else {
            lines.push("do i = 1, size(terms)".into());
            lines.push(format!("  {}", step(section(1, Some(1)))));
        }
        lines.push("end do".into());
        if self.is_norm() {
            lines.push("r = real(sqrt(total), KIND)".into());
        }
        lines
    }
}
