//! Trigonometry in degrees and half turns, and `atan2`.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::format::power_of_two;

/// A point of the unit circle. Its zeros have the signs of IEEE 754's sinPi and cosPi, and their
/// quotients then have those of tanPi.
pub(super) struct Point {
    pub sin: f64,
    pub cos: f64,
}

impl Point {
    pub fn at_degrees(angle: f64) -> Self {
        Self::at(angle, 90.0)
    }

    pub fn at_half_turns(angle: f64) -> Self {
        Self::at(angle, 0.5)
    }

    pub fn tan(&self) -> f64 {
        self.sin / self.cos
    }

    pub fn cotan(&self) -> f64 {
        self.cos / self.sin
    }

    fn at(angle: f64, right_angle: f64) -> Self {
        // Both the remainder and the difference are exact.
        let within_turn = libm::fmod(angle.abs(), 4.0 * right_angle);
        let quadrant = libm::round(within_turn / right_angle);
        let offset = within_turn - quadrant * right_angle;
        let (mut sin, cos) = libm::sincos(offset / right_angle * FRAC_PI_2);
        // The rational values, sin 30° and tan 45°, come out exact in real64 constants too.
        if 3.0 * offset.abs() == right_angle {
            sin = 0.5f64.copysign(offset);
        } else if 2.0 * offset.abs() == right_angle {
            sin = cos.copysign(offset);
        }
        // Unlike negation, subtracting from zero never gives -0.
        let (sin, cos) = match quadrant as u8 % 4 {
            0 => (sin, cos),
            1 => (cos, 0.0 - sin),
            2 => (0.0 - sin, -cos),
            _ => (-cos, sin),
        };
        Self {
            sin: sin * angle.signum(),
            cos,
        }
    }
}

pub(super) fn half_turns(radians: f64) -> f64 {
    radians / PI
}

pub(super) fn degrees(radians: f64) -> f64 {
    half_turns(radians) * 180.0
}

/// 30 is a tie in a format of three digits, so it must be exact.
pub(super) fn asind(x: f64) -> f64 {
    if x.abs() == 0.5 {
        60.0 * x
    } else {
        degrees(libm::asin(x))
    }
}

/// So must 60 and 120.
pub(super) fn acosd(x: f64) -> f64 {
    if x.abs() == 0.5 {
        90.0 - asind(x)
    } else {
        degrees(libm::acos(x))
    }
}

/// A tiny `y/x` can be a tie between subnormals. Its arctangent is smaller, by less than `f64` shows.
pub(super) fn atan2(y: f64, x: f64) -> f64 {
    let ratio = y.abs() / x;
    if ratio > 0.0 && ratio < power_of_two(-25) {
        ratio.next_down().copysign(y)
    } else {
        libm::atan2(y, x)
    }
}
