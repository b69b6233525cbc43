//! The mathematical functions according to MPFR.

use rug::Float;
use rug::float::Constant;

use crate::oracle::{Spec, exact};

const TURN: u32 = 360;

/// For the functions that take MPFR more than one operation.
const WIDE_BITS: u32 = 128;

pub fn unary(spec: &Spec, name: &str, argument: f64) -> f64 {
    let x = &exact(argument);
    match name {
        "acos" => spec.round(x.acos_ref()),
        "acosd" => spec.round(x.acos_u_ref(TURN)),
        "acosh" => spec.round(x.acosh_ref()),
        "acospi" => spec.round(x.acos_pi_ref()),
        "asin" => spec.round(x.asin_ref()),
        "asind" => spec.round(x.asin_u_ref(TURN)),
        "asinh" => spec.round(x.asinh_ref()),
        "asinpi" => spec.round(x.asin_pi_ref()),
        "atan" => spec.round(x.atan_ref()),
        "atand" => spec.round(x.atan_u_ref(TURN)),
        "atanh" => spec.round(x.atanh_ref()),
        "atanpi" => spec.round(x.atan_pi_ref()),
        "bessel_j0" => of_order(spec, "bessel_jn", 0, argument),
        "bessel_j1" => of_order(spec, "bessel_jn", 1, argument),
        "bessel_y0" => of_order(spec, "bessel_yn", 0, argument),
        "bessel_y1" => of_order(spec, "bessel_yn", 1, argument),
        "cos" => spec.round(x.cos_ref()),
        "cosd" => spec.round(x.cos_u_ref(TURN)),
        "cosh" => spec.round(x.cosh_ref()),
        "cospi" => spec.round(x.cos_pi_ref()),
        "cotan" => spec.round(x.cot_ref()),
        "cotand" => spec.round(Float::with_val(WIDE_BITS, x.tan_u_ref(TURN)).recip_ref()),
        "erf" => spec.round(x.erf_ref()),
        "erfc" => spec.round(x.erfc_ref()),
        "erfc_scaled" => erfc_scaled(spec, argument),
        "exp" => spec.round(x.exp_ref()),
        "gamma" => spec.round(x.gamma_ref()),
        "log" => spec.round(x.ln_ref()),
        "log10" => spec.round(x.log10_ref()),
        "log_gamma" => spec.round(&Float::with_val(WIDE_BITS, x).ln_abs_gamma().0),
        "sin" => spec.round(x.sin_ref()),
        "sind" => spec.round(x.sin_u_ref(TURN)),
        "sinh" => spec.round(x.sinh_ref()),
        "sinpi" => spec.round(x.sin_pi_ref()),
        "tan" => spec.round(x.tan_ref()),
        "tand" => spec.round(x.tan_u_ref(TURN)),
        "tanh" => spec.round(x.tanh_ref()),
        "tanpi" => spec.round(x.tan_pi_ref()),
        _ => panic!("no reference for {name}"),
    }
}

pub fn binary(spec: &Spec, name: &str, first: f64, second: f64) -> f64 {
    let (first, second) = (&exact(first), &exact(second));
    match name {
        "atan2" => spec.round(first.atan2_ref(second)),
        "atan2d" => spec.round(first.atan2_u_ref(second, TURN)),
        "atan2pi" => spec.round(first.atan2_pi_ref(second)),
        "hypot" => spec.round(first.hypot_ref(second)),
        _ => panic!("no reference for {name}"),
    }
}

pub fn of_order(spec: &Spec, name: &str, n: i32, x: f64) -> f64 {
    match name {
        // MPFR gives +0 at both infinities, where C keeps the function odd.
        "bessel_jn" if n % 2 == 1 && x == f64::NEG_INFINITY => -0.0,
        "bessel_jn" => spec.round(exact(x).jn_ref(n)),
        "bessel_yn" => spec.round(exact(x).yn_ref(n)),
        _ => panic!("no reference for {name}"),
    }
}

fn erfc_scaled(spec: &Spec, x: f64) -> f64 {
    let wide = Float::with_val(WIDE_BITS, x);
    let square = wide.clone().square();
    if x > 100.0 {
        // Beyond MPFR's range of exponents, the function still lies between these two bounds.
        let pi = Float::with_val(WIDE_BITS, Constant::Pi);
        let bound = |shift: Float| {
            let denominator: Float = pi.clone().sqrt() * ((shift + &square).sqrt() + &wide) / 2;
            spec.round(denominator.recip_ref())
        };
        let (lower, upper) = (bound(exact(2)), bound(4 / pi.clone()));
        if lower == upper {
            return lower;
        }
        assert!(x < 25_000.0, "erfc_scaled({x}) is in doubt");
    }
    spec.round(&(square.exp() * wide.erfc()))
}
