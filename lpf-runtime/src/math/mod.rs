//! The mathematical intrinsics. One list drives the C ABI, the Fortran modules and the tests.
//!
//! Each is computed in `f64`, with the `libm` crate so that all machines agree, and rounded once.
//! That rounds correctly unless a result is within a few `f64` ulps of a tie. The definitions
//! settle the cases in which it is, and the tests show that there are no others.

mod abi;
mod angles;
mod special;

/// Hands the list to the macro `$consumer`, after any further tokens.
///
/// A row is `name(keywords) = Variant(definition)`, with a variant of [`Definition`].
macro_rules! with_functions {
    ($consumer:ident $($context:tt)*) => {
        $consumer! {
            $($context)*
            acos(x) = Unary(libm::acos);
            acosd(x) = Unary(angles::acosd);
            acosh(x) = Unary(special::acosh);
            acospi(x) = Unary(|x| angles::half_turns(libm::acos(x)));
            asin(x) = Unary(libm::asin);
            asind(x) = Unary(angles::asind);
            asinh(x) = Unary(libm::asinh);
            asinpi(x) = Unary(|x| angles::half_turns(libm::asin(x)));
            atan(x) = Unary(libm::atan);
            atan2(y, x) = Binary(angles::atan2);
            atan2d(y, x) = Binary(|y, x| angles::degrees(libm::atan2(y, x)));
            atan2pi(y, x) = Binary(|y, x| angles::half_turns(libm::atan2(y, x)));
            atand(x) = Unary(|x| angles::degrees(libm::atan(x)));
            atanh(x) = Unary(libm::atanh);
            atanpi(x) = Unary(|x| angles::half_turns(libm::atan(x)));
            bessel_j0(x) = Unary(libm::j0);
            bessel_j1(x) = Unary(|x| special::bessel_jn(1, x));
            bessel_jn(n, x) = OfOrder(special::bessel_jn);
            bessel_y0(x) = Unary(libm::y0);
            bessel_y1(x) = Unary(libm::y1);
            bessel_yn(n, x) = OfOrder(special::bessel_yn);
            cos(x) = Unary(libm::cos);
            cosd(x) = Unary(|x| angles::Point::at_degrees(x).cos);
            cosh(x) = Unary(libm::cosh);
            cospi(x) = Unary(|x| angles::Point::at_half_turns(x).cos);
            cotan(x) = Unary(|x| 1.0 / libm::tan(x));
            cotand(x) = Unary(|x| angles::Point::at_degrees(x).cotan());
            erf(x) = Unary(libm::erf);
            erfc(x) = Unary(libm::erfc);
            erfc_scaled(x) = Unary(special::erfc_scaled);
            exp(x) = Unary(libm::exp);
            gamma(x) = Unary(libm::tgamma);
            hypot(x, y) = Binary(libm::hypot);
            log(x) = Unary(libm::log);
            log10(x) = Unary(libm::log10);
            log_gamma(x) = Unary(libm::lgamma);
            sin(x) = Unary(libm::sin);
            sind(x) = Unary(|x| angles::Point::at_degrees(x).sin);
            sinh(x) = Unary(libm::sinh);
            sinpi(x) = Unary(|x| angles::Point::at_half_turns(x).sin);
            tan(x) = Unary(libm::tan);
            tand(x) = Unary(|x| angles::Point::at_degrees(x).tan());
            tanh(x) = Unary(libm::tanh);
            tanpi(x) = Unary(|x| angles::Point::at_half_turns(x).tan());
        }
    };
}
use with_functions;

/// A mathematical intrinsic of Fortran.
///
/// ```
/// use lpf_runtime::{Definition, Format, MathFunction};
///
/// let Definition::Unary(exp) = MathFunction::named("exp").unwrap().definition else { panic!() };
/// assert_eq!(Format::named("bf16").unwrap().round(exp(1.0)), 2.71875);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MathFunction {
    /// Its name, in lower case.
    pub name: &'static str,
    /// The keywords of its arguments.
    pub keywords: &'static [&'static str],
    /// How it is computed.
    pub definition: Definition,
}

/// A function whose result, passed to [`crate::Format::round`], is the runtime's.
#[derive(Clone, Copy, Debug)]
pub enum Definition {
    /// Of one real.
    Unary(fn(f64) -> f64),
    /// Of two reals.
    Binary(fn(f64, f64) -> f64),
    /// Of an integer order and a real.
    OfOrder(fn(i64, f64) -> f64),
}

impl MathFunction {
    /// The function of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        MATH_FUNCTIONS
            .iter()
            .find(|function| function.name.eq_ignore_ascii_case(name))
    }

    /// The function that this name stands for when it has two arguments: `atan2` for `atan`.
    pub fn with_two_arguments(&self) -> Option<&'static Self> {
        Self::named(&format!("atan2{}", self.name.strip_prefix("atan")?))
    }
}

macro_rules! define_functions {
    ($($name:ident($($keyword:ident),*) = $variant:ident($definition:expr);)*) => {
        /// Every mathematical intrinsic, in alphabetical order.
        pub static MATH_FUNCTIONS: &[MathFunction] = &[$(MathFunction {
            name: stringify!($name),
            keywords: &[$(stringify!($keyword)),*],
            definition: Definition::$variant($definition),
        }),*];
    };
}
with_functions!(define_functions);
