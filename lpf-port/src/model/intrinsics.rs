//! The intrinsic procedures: their arguments, their results, and what a port does with them.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::typing::Meaning;
use super::{
    Actual, DEFAULT_KIND, DOUBLE_KIND, Node, Program, ScopeId, Type, Typed, argument, bind,
};
use crate::precision::Precision;
use crate::syntax::Name;

#[derive(Debug)]
pub struct Intrinsic {
    pub name: &'static str,
    dummies: &'static str,
    result: Yields,
    shape: Shape,
    pub porting: Porting,
}

/// What a port does when an argument is a ported real.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Porting {
    /// The runtime extends the generic name.
    Overloaded,
    /// A specific name, which gives way to its generic one.
    SpecificOf(&'static str),
    /// It moves values of any one type.
    Moves,
    /// It looks at an object but not at its value.
    Inspects,
    /// It gets the exact native value. A real result is then rounded once.
    Native,
    /// It makes a real, as the type's constructor does.
    Converts,
    /// It takes or gives a kind.
    Kind,
    /// It stores a native real in its argument.
    Stores,
    /// It combines the values that a variable has on all images.
    Collects,
    /// It depends on how a value is stored.
    Reinterprets,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Yields {
    /// The common type of the value arguments.
    Common,
    /// The same, but the part type of a complex value.
    Part,
    /// A real of the `kind` argument, of a complex argument's kind, or else of this kind.
    Real(u8),
    Complex(u8),
    Integer,
    Fixed(Type),
    /// The type of `mold`.
    Mold,
    Subroutine,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Elemental,
    Scalar,
    Vector,
    /// That of the first argument.
    First,
    /// A scalar, or with `dim` one rank less.
    Reduced,
    /// A vector, or with `dim` one rank less.
    Located,
    /// A vector, or with `dim` a scalar.
    Bound,
    /// A rule of its own, found by name.
    Special,
}

/// Dummies that steer a procedure. All others carry the values that it works on.
const CONTROLS: &[&str] = &[
    "dim", "mask", "kind", "back", "i", "n", "n1", "n2", "shape", "order", "shift", "ncopies",
    "class", "size",
];

const LOGICAL: Yields = Yields::Fixed(Type::Logical);
const CHARACTER: Yields = Yields::Fixed(Type::Character);
const SINGLE: Yields = Yields::Real(DEFAULT_KIND);
const DOUBLE: Yields = Yields::Real(DOUBLE_KIND);

/// GNU's integer functions that ask the system. A program may well have its own of these names.
const SYSTEM_FUNCTIONS: &str = "access chdir chmod fget fgetc fnum fput fputc fstat getcwd getgid \
    getuid hostnm ierrno kill link long lstat mclock rename short signal stat symlnk system umask unlink";

/// Names, their dummies, result, shape and porting.
#[rustfmt::skip]
const TABLE: &[(&str, &str, Yields, Shape, Porting)] = {
    use self::{Porting::*, Shape::*, Yields::*};
    &[
        ("acos acosd acosh asin asind asinh atanh bessel_j0 bessel_j1 bessel_y0 bessel_y1 cos cosd cosh \
          cotan cotand erf erfc erfc_scaled exp fraction gamma log log10 log_gamma rrspacing sin sind sinh \
          spacing sqrt tan tand tanh", "x", Common, Elemental, Overloaded),
        ("abs", "a", Part, Elemental, Overloaded),
        ("aint anint", "a kind", Common, Elemental, Overloaded),
        ("acospi asinpi cospi sinpi tanpi", "x", Common, Elemental, Overloaded),
        ("atan atan2 atan2d atan2pi atand atanpi", "y x", Common, Elemental, Overloaded),
        ("dim hypot", "x y", Common, Elemental, Overloaded),
        ("mod modulo", "a p", Common, Elemental, Overloaded),
        ("sign", "a b", Common, Elemental, Overloaded),
        ("max min", "", Common, Elemental, Overloaded),
        ("nearest", "x s", Common, Elemental, Overloaded),
        ("scale set_exponent", "x i", Common, Elemental, Overloaded),
        ("bessel_jn bessel_yn", "n x", Common, Special, Overloaded),
        ("ceiling floor int nint", "a kind", Integer, Elemental, Overloaded),
        ("exponent", "x", Integer, Elemental, Overloaded),
        ("isnan", "x", LOGICAL, Elemental, Overloaded),
        ("epsilon huge tiny", "x", Common, Scalar, Overloaded),
        ("digits maxexponent minexponent precision radix range", "x", Integer, Scalar, Overloaded),
        ("maxval minval product sum", "array dim mask", Common, Reduced, Overloaded),
        ("norm2", "x dim", Common, Reduced, Overloaded),
        ("maxloc minloc", "array dim mask kind back", Integer, Located, Overloaded),
        ("findloc", "array value dim mask kind back", Integer, Located, Overloaded),
        ("dot_product", "vector_a vector_b", Common, Scalar, Overloaded),
        ("matmul", "matrix_a matrix_b", Common, Special, Overloaded),
        ("random_number", "harvest", Subroutine, Scalar, Overloaded),
        ("ieee_is_finite ieee_is_nan ieee_is_negative ieee_is_normal ieee_signbit", "x", LOGICAL, Elemental, Overloaded),
        ("ieee_class", "x", Fixed(Type::Opaque), Elemental, Overloaded),
        ("ieee_value", "x class", Common, Elemental, Overloaded),
        ("ieee_unordered", "x y", LOGICAL, Elemental, Overloaded),
        ("ieee_copy_sign ieee_next_after ieee_rem", "x y", Common, Elemental, Overloaded),
        ("ieee_logb ieee_rint", "x", Common, Elemental, Overloaded),
        ("ieee_scalb", "x i", Common, Elemental, Overloaded),
        ("ieee_support_datatype ieee_support_denormal ieee_support_divide ieee_support_inf ieee_support_nan \
          ieee_support_sqrt ieee_support_standard ieee_support_subnormal", "x", LOGICAL, Scalar, Overloaded),

        ("alog", "x", Common, Elemental, SpecificOf("log")),
        ("alog10", "x", Common, Elemental, SpecificOf("log10")),
        ("algama lgamma", "x", Common, Elemental, SpecificOf("log_gamma")),
        ("amax1", "", Common, Elemental, SpecificOf("max")),
        ("amin1", "", Common, Elemental, SpecificOf("min")),
        ("amod", "a p", Common, Elemental, SpecificOf("mod")),
        ("besj0", "x", Common, Elemental, SpecificOf("bessel_j0")),
        ("besj1", "x", Common, Elemental, SpecificOf("bessel_j1")),
        ("besy0", "x", Common, Elemental, SpecificOf("bessel_y0")),
        ("besy1", "x", Common, Elemental, SpecificOf("bessel_y1")),
        ("besjn", "n x", Common, Elemental, SpecificOf("bessel_jn")),
        ("besyn", "n x", Common, Elemental, SpecificOf("bessel_yn")),
        ("ifix", "a", Integer, Elemental, SpecificOf("int")),

        ("merge", "tsource fsource mask", Common, Elemental, Moves),
        ("cshift", "array shift dim", Common, First, Moves),
        ("eoshift", "array shift boundary dim", Common, First, Moves),
        ("transpose", "matrix", Common, First, Moves),
        ("pack", "array mask vector", Common, Vector, Moves),
        ("unpack", "vector mask field", Common, Special, Moves),
        ("reshape", "source shape pad order", Common, Special, Moves),
        ("spread", "source dim ncopies", Common, Special, Moves),
        ("move_alloc", "from to stat errmsg", Subroutine, Scalar, Moves),
        ("co_broadcast", "a source_image stat errmsg", Subroutine, Scalar, Inspects),

        ("allocated associated extends_type_of is_contiguous present same_type_as", "", LOGICAL, Scalar, Inspects),
        ("size", "array dim kind", Integer, Scalar, Inspects),
        ("shape", "source kind", Integer, Vector, Inspects),
        ("lbound lcobound ubound ucobound", "array dim kind", Integer, Bound, Inspects),
        ("image_index rank this_image", "", Integer, Scalar, Inspects),
        ("storage_size", "a kind", Integer, Scalar, Inspects),
        ("null", "mold", Mold, First, Inspects),

        ("real", "a kind", SINGLE, Elemental, Converts),
        ("float sngl", "a", SINGLE, Elemental, Converts),
        ("dble dfloat", "a", DOUBLE, Elemental, Converts),
        ("kind", "x", Integer, Scalar, Kind),
        ("ieee_selected_real_kind selected_real_kind", "p r radix", Integer, Scalar, Kind),
        ("selected_int_kind", "r", Integer, Scalar, Kind),

        ("amax0 amin0", "", SINGLE, Elemental, Native),
        ("ran rand", "flag", SINGLE, Scalar, Native),
        ("aimag cabs cdabs dimag dreal imag imagpart realpart zabs", "z", Part, Elemental, Native),
        ("ccos cdcos cdexp cdlog cdsin cdsqrt cexp clog conjg csin csqrt dconjg zcos zexp zlog zsin zsqrt",
            "z", Common, Elemental, Native),
        ("cmplx", "x y kind", Complex(DEFAULT_KIND), Elemental, Native),
        ("complex", "x y", Complex(DEFAULT_KIND), Elemental, Native),
        ("dcmplx", "x y", Complex(DOUBLE_KIND), Elemental, Native),
        ("dprod", "x y", DOUBLE, Elemental, Native),
        ("iabs idim int2 int8 isign max0 max1 min0 min1", "", Integer, Elemental, Native),
        ("and dshiftl dshiftr iand ibclr ibits ibset ieor ior ishft ishftc lshift merge_bits not or rshift shifta \
          shiftl shiftr xor", "x i n n1", Common, Elemental, Native),
        ("iachar ichar len_trim maskl maskr", "x kind", Integer, Elemental, Native),
        ("index scan verify", "string substring back kind", Integer, Elemental, Native),
        ("leadz lnblnk popcnt poppar trailz", "", Integer, Elemental, Native),
        ("len", "string kind", Integer, Scalar, Native),
        ("bit_size command_argument_count getpid iargc irand num_images selected_char_kind time time8",
            "", Integer, Scalar, Native),
        (SYSTEM_FUNCTIONS, "", Integer, Scalar, Native),
        ("ftell malloc mclock8", "", Fixed(Type::Integer(8)), Scalar, Native),
        ("image_status team_number", "", Integer, Scalar, Native),
        ("failed_images stopped_images", "team kind", Integer, Vector, Native),
        ("ctime fdate ttynam", "", CHARACTER, Scalar, Native),
        ("ieee_support_flag ieee_support_halting ieee_support_io ieee_support_rounding \
          ieee_support_underflow_control isatty", "", LOGICAL, Scalar, Native),
        ("count", "mask dim kind", Integer, Reduced, Native),
        ("iall iany iparity", "array dim mask", Common, Reduced, Native),
        ("all any parity", "mask dim", LOGICAL, Reduced, Native),
        ("bge bgt ble blt btest is_iostat_end is_iostat_eor lge lgt lle llt logical", "", LOGICAL, Elemental, Native),
        ("c_associated", "", LOGICAL, Scalar, Native),
        ("achar adjustl adjustr char", "", CHARACTER, Elemental, Native),
        ("compiler_options compiler_version new_line repeat trim", "", CHARACTER, Scalar, Native),
        ("abort date_and_time execute_command_line exit flush get_command get_command_argument \
          get_environment_variable getarg getenv idate itime mvbits random_init random_seed sleep srand",
            "", Subroutine, Scalar, Native),

        ("dtime etime secnds second", "", Fixed(Type::SINGLE), Scalar, Stores),
        ("co_max co_min co_sum", "", Subroutine, Scalar, Collects),
        ("co_reduce cpu_time system_clock", "", Subroutine, Scalar, Stores),

        ("transfer", "source mold size", Mold, Special, Reinterprets),
        ("c_funloc c_loc", "x", Fixed(Type::Opaque), Scalar, Reinterprets),
        ("c_sizeof loc sizeof", "x", Fixed(Type::Integer(8)), Scalar, Reinterprets),
        ("c_f_pointer c_f_procpointer", "", Subroutine, Scalar, Reinterprets),
        ("ieee_fma ieee_max_num ieee_min_num ieee_next_down ieee_next_up", "", Common, Elemental, Reinterprets),
        ("out_of_range", "", LOGICAL, Elemental, Reinterprets),
    ]
};

/// The specific names for double precision, each with its generic one.
const DOUBLE_SPECIFICS: &str = "dabs:abs dacos:acos dacosd:acosd dacosh:acosh dasin:asin dasind:asind \
    dasinh:asinh datan:atan datan2:atan2 datan2d:atan2d datand:atand datanh:atanh dbesj0:bessel_j0 \
    dbesj1:bessel_j1 dbesjn:bessel_jn dbesy0:bessel_y0 dbesy1:bessel_y1 dbesyn:bessel_yn dcos:cos \
    dcosd:cosd dcosh:cosh dcotan:cotan dcotand:cotand ddim:dim derf:erf derfc:erfc dexp:exp \
    dgamma:gamma dint:aint dlgama:log_gamma dlog:log dlog10:log10 dmax1:max dmin1:min dmod:mod \
    dnint:anint dsign:sign dsin:sin dsind:sind dsinh:sinh dsqrt:sqrt dtan:tan dtand:tand dtanh:tanh \
    idint:int idnint:nint";

fn double_specifics() -> impl Iterator<Item = (&'static str, &'static str)> {
    DOUBLE_SPECIFICS
        .split_whitespace()
        .filter_map(|pair| pair.split_once(':'))
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::by_name().get(name)
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        Self::by_name().values()
    }

    fn by_name() -> &'static HashMap<&'static str, Self> {
        static BY_NAME: LazyLock<HashMap<&str, Intrinsic>> = LazyLock::new(|| {
            let rows = TABLE
                .iter()
                .flat_map(|&(names, dummies, result, shape, porting)| {
                    names.split_whitespace().map(move |name| {
                        (
                            name,
                            Intrinsic {
                                name,
                                dummies,
                                result,
                                shape,
                                porting,
                            },
                        )
                    })
                });
            let mut all: HashMap<_, _> = rows.collect();
            for (name, generic) in double_specifics() {
                let porting = Porting::SpecificOf(generic);
                all.insert(
                    name,
                    Intrinsic {
                        name,
                        porting,
                        ..all[generic]
                    },
                );
            }
            all
        });
        &BY_NAME
    }

    /// The keywords of the form that takes `count` arguments.
    fn dummies_for(&self, count: usize) -> &'static str {
        match (self.dummies, count) {
            ("n x", 3) => "n1 n2 x",
            (dummies, _) => dummies,
        }
    }

    /// The arguments in the order of the dummies, unless keywords leave that in doubt.
    pub(super) fn in_order<'s, 'a>(
        &self,
        arguments: &'s [Actual<'a>],
    ) -> Option<Vec<&'s Actual<'a>>> {
        let mut dummies = self.dummies_for(arguments.len());
        if dummies.is_empty()
            && arguments.len() > 1
            && !self.name.contains("max")
            && !self.name.contains("min")
        {
            // The table has no keywords for the specific names of native types.
            dummies = Self::named(self.name.get(1..)?).map_or("", |generic| generic.dummies);
            if dummies.is_empty() && arguments.iter().any(|actual| actual.keyword.is_some()) {
                return None;
            }
        }
        let mut ordered: Vec<_> = arguments.iter().collect();
        // Arguments without a keyword come first already, and the sort is stable.
        ordered.sort_by_key(|actual| {
            actual
                .keyword
                .and_then(|_| dummies.split(' ').position(|dummy| actual.is_for(dummy)))
        });
        Some(ordered)
    }

    /// The specific name of this generic one for double precision.
    pub fn double_specific(&self) -> Option<&'static str> {
        double_specifics()
            .find(|pair| pair.1 == self.name)
            .map(|pair| pair.0)
    }

    pub fn is_subroutine(&self) -> bool {
        self.result == Yields::Subroutine
    }

    pub(super) fn is_of_the_system(&self) -> bool {
        SYSTEM_FUNCTIONS
            .split_whitespace()
            .any(|name| name == self.name)
    }

    pub fn is_elemental(&self) -> bool {
        self.shape == Shape::Elemental
    }

    /// Whether, as an actual argument, it is a function of reals of this precision.
    pub fn takes(&self, precision: Precision) -> bool {
        match precision {
            Precision::Real32 => {
                matches!(self.porting, Porting::Overloaded | Porting::SpecificOf(_))
                    && self.name != "mod"
                    && !self.takes(Precision::Real64)
            }
            Precision::Real64 => double_specifics().any(|(name, _)| name == self.name),
        }
    }

    /// Whether its result depends on the type of its argument and not on the value.
    pub fn is_inquiry(&self) -> bool {
        self.dummies == "x" && self.shape == Shape::Scalar
    }
}

impl Actual<'_> {
    /// Whether an intrinsic works on this argument's value, rather than being steered by it.
    pub fn is_value(&self) -> bool {
        self.value.ty == Type::Ported
            || !self
                .dummy
                .as_deref()
                .is_some_and(|dummy| CONTROLS.contains(&dummy))
    }
}

/// The type in which an intrinsic works on its arguments.
pub fn common_argument_type(program: &Program<'_>, arguments: &[Actual<'_>]) -> Type {
    let types = arguments
        .iter()
        .filter(|actual| actual.is_value())
        .map(|actual| actual.value.ty);
    let combine = |common: Type, ty: Type| {
        if common.is_numeric() && ty != Type::Typeless {
            program.promote(common, ty)
        } else {
            common
        }
    };
    types.reduce(combine).unwrap_or(Type::Unknown)
}

impl<'a> Program<'a> {
    /// For an intrinsic that takes ported reals when it is an actual argument: their number, and
    /// its result.
    pub fn passed_form(&self, intrinsic: &Intrinsic) -> Option<(usize, Type)> {
        if intrinsic.name == "dprod" {
            return (self.real(DEFAULT_KIND) == Type::Ported).then_some((2, Type::DOUBLE));
        }
        let takes_two =
            matches!(intrinsic.dummies, "x y" | "a p" | "a b") || intrinsic.name.ends_with("atan2");
        let result = match intrinsic.result {
            Yields::Integer => Type::INTEGER,
            _ => Type::Ported,
        };
        intrinsic
            .takes(self.options.from)
            .then_some((1 + usize::from(takes_two), result))
    }

    pub(super) fn intrinsic_call(
        &self,
        scope: ScopeId,
        intrinsic: &'static Intrinsic,
        name: &'a Name,
        mut arguments: Vec<Actual<'a>>,
    ) -> Meaning<'a> {
        // `sum(a, mask)` and its like leave `dim` out without using a keyword.
        let dim_position = intrinsic
            .dummies
            .split(' ')
            .position(|dummy| dummy == "dim");
        let skips_dim = dim_position
            .and_then(|position| arguments.get(position))
            .is_some_and(|actual| actual.value.ty == Type::Logical);
        let dummies = intrinsic.dummies_for(arguments.len());
        bind(
            &mut arguments,
            dummies
                .split_whitespace()
                .filter(|&dummy| !(skips_dim && dummy == "dim")),
        );
        let ty = self.intrinsic_type(scope, intrinsic, &arguments);
        let rank = self.intrinsic_rank(intrinsic, &arguments);
        (
            ty,
            rank,
            Node::Intrinsic {
                intrinsic,
                name,
                arguments,
            },
        )
    }

    fn intrinsic_type(
        &self,
        scope: ScopeId,
        intrinsic: &Intrinsic,
        arguments: &[Actual<'a>],
    ) -> Type {
        let common = self.as_treated(scope, common_argument_type(self, arguments));
        let kind = argument(arguments, "kind");
        match (intrinsic.result, common, kind) {
            (Yields::Common | Yields::Real(_), _, Some(kind)) => self.real_of_kind(scope, kind),
            (Yields::Part | Yields::Real(DEFAULT_KIND), Type::Complex(kind), _) => Type::Real(kind),
            (DOUBLE, Type::Complex(DOUBLE_KIND), _) => Type::DOUBLE,
            (Yields::Common | Yields::Part, ..) => common,
            (Yields::Real(kind), ..) => self.as_treated(scope, self.real(kind)),
            (Yields::Complex(default), _, kind) => kind
                .map_or(Some(default), |kind| self.kind_value(kind))
                .map_or(Type::Unknown, Type::Complex),
            (Yields::Integer, _, kind) => Type::Integer(
                kind.and_then(|kind| self.kind_value(kind))
                    .unwrap_or(DEFAULT_KIND),
            ),
            (Yields::Fixed(ty), ..) => ty,
            (Yields::Mold, ..) => argument(arguments, "mold").map_or(Type::Typeless, |mold| {
                if intrinsic.name == "transfer" {
                    self.original(mold.ty)
                } else {
                    mold.ty
                }
            }),
            (Yields::Subroutine, ..) => Type::Typeless,
        }
    }

    fn intrinsic_rank(&self, intrinsic: &Intrinsic, arguments: &[Actual<'a>]) -> usize {
        let rank = |dummy| argument(arguments, dummy).map_or(0, |value: &Typed<'a>| value.rank);
        let first = rank(intrinsic.dummies.split(' ').next().unwrap_or_default());
        let has = |dummy| argument(arguments, dummy).is_some();
        let elemental = arguments
            .iter()
            .map(|actual| actual.value.rank)
            .max()
            .unwrap_or(0);
        match intrinsic.shape {
            Shape::Elemental => elemental,
            Shape::Reduced | Shape::Located if has("dim") => first.saturating_sub(1),
            Shape::Bound if has("dim") => 0,
            Shape::Scalar | Shape::Reduced => 0,
            Shape::Vector | Shape::Located | Shape::Bound => 1,
            Shape::First => first,
            Shape::Special => match intrinsic.name {
                "matmul" => (first + rank("matrix_b")).saturating_sub(2),
                "spread" => first + 1,
                "unpack" => rank("mask"),
                "reshape" => argument(arguments, "shape")
                    .and_then(|shape| self.vector_length(shape))
                    .unwrap_or(2),
                "transfer" => usize::from(has("size") || rank("mold") > 0),
                _ if arguments.len() == 3 => 1,
                _ => elemental,
            },
        }
    }

    /// How many elements a rank-one expression has, if that is plain to see.
    fn vector_length(&self, vector: &Typed<'a>) -> Option<usize> {
        match &vector.node {
            Node::Array { items, .. } if items.iter().all(|item| item.rank == 0) => {
                Some(items.len())
            }
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } if intrinsic.name == "shape" => Some(arguments.first()?.value.rank),
            _ => self
                .extents(vector.whole_symbol()?)?
                .first()
                .map(|&(_, extent)| extent),
        }
    }
}
