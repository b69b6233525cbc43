//! Plane rotations, ordinary and modified: making them, and applying them.

use super::accumulator::{Accumulator, Bits, in_mode};
use super::passes::transform;
use super::real::Real;
use crate::blas::{Mode, Vector, VectorMut};
use crate::table::Marker;

pub(crate) fn rot<T: Marker>(
    mode: Mode,
    x: VectorMut<T::Bits>,
    y: VectorMut<T::Bits>,
    c: T::Bits,
    s: T::Bits,
) {
    fn run<A: Accumulator>(x: VectorMut<Bits<A>>, y: VectorMut<Bits<A>>, c: Bits<A>, s: Bits<A>) {
        let (c, s) = (A::load(c), A::load(s));
        // The reference writes `y` first, which shows when the two are one vector.
        transform::<A>([[c, -s], [s, c]], y, x);
    }
    in_mode!(mode, run::<T>(x, y, c, s));
}

/// The new values of `a`, `b`, `c` and `s`.
pub(crate) fn rotg<T: Marker>(mode: Mode, a: T::Bits, b: T::Bits) -> [T::Bits; 4] {
    fn run<A: Accumulator>(a: Bits<A>, b: Bits<A>) -> [Bits<A>; 4] {
        rotation(A::load(a), A::load(b)).map(A::store)
    }
    in_mode!(mode, run::<T>(a, b))
}

fn rotation<F: Marker>(a: Real<F>, b: Real<F>) -> [Real<F>; 4] {
    let (zero, one) = (Real::ZERO, Real::ONE);
    if b.is_zero() {
        return [a, zero, one, zero];
    }
    if a.is_zero() {
        return [b, one, zero, one];
    }
    let least = const { Real::constant(F::FORMAT.tiny()) };
    let greatest = const { Real::power_of_two(F::FORMAT.max_exponent() - 1) };
    let scale = a.abs().max(b.abs()).max(least).min(greatest);
    let a_leads = a.abs() > b.abs();
    let length = scale * ((a / scale).squared() + (b / scale).squared()).sqrt();
    let r = length.copysign(if a_leads { a } else { b });
    let (c, s) = (a / r, b / r);
    let z = if a_leads {
        s
    } else if c.is_zero() {
        one
    } else {
        one / c
    };
    [r, z, c, s]
}

/// Which entries of a modified rotation's matrix are stored. `param(1)` holds this number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flag {
    Identity = -2,
    Full = -1,
    /// The diagonal is 1, 1.
    OffDiagonal = 0,
    /// The other diagonal is 1 above and -1 below.
    Diagonal = 1,
}

impl Flag {
    fn of(value: f64) -> Self {
        match value {
            -2.0 => Flag::Identity,
            ..0.0 => Flag::Full,
            0.0 => Flag::OffDiagonal,
            _ => Flag::Diagonal,
        }
    }

    /// The row, the column and the index in `param` of each stored entry.
    fn entries(self) -> impl Iterator<Item = (usize, usize, usize)> {
        let all = [(0, 0, 1), (1, 0, 2), (0, 1, 3), (1, 1, 4)].into_iter();
        all.filter(move |(row, column, _)| match self {
            Flag::Identity => false,
            Flag::Full => true,
            Flag::OffDiagonal => row != column,
            Flag::Diagonal => row == column,
        })
    }
}

pub(crate) fn rotm<T: Marker>(
    mode: Mode,
    x: VectorMut<T::Bits>,
    y: VectorMut<T::Bits>,
    param: Vector<T::Bits>,
) {
    fn run<A: Accumulator>(x: VectorMut<Bits<A>>, y: VectorMut<Bits<A>>, param: Vector<Bits<A>>) {
        let flag = Flag::of(<A::Stored>::decode(param.get(0)));
        if flag == Flag::Identity {
            return;
        }
        // Multiplying by the implied entries is exact.
        let mut h = [[Real::ONE, Real::ONE], [-Real::ONE, Real::ONE]];
        for (row, column, index) in flag.entries() {
            h[row][column] = A::load(param.get(index));
        }
        transform::<A>(h, x, y);
    }
    in_mode!(mode, run::<T>(x, y, param));
}

/// Sets `param`, and returns the new values of `d1`, `d2` and `x1`.
pub(crate) fn rotmg<T: Marker>(
    mode: Mode,
    d1: T::Bits,
    d2: T::Bits,
    x1: T::Bits,
    y1: T::Bits,
    param: VectorMut<T::Bits>,
) -> [T::Bits; 3] {
    fn run<A: Accumulator>(inputs: [Bits<A>; 4], mut param: VectorMut<Bits<A>>) -> [Bits<A>; 3] {
        let [d1, d2, x1, y1] = inputs.map(A::load);
        let mut rotation = Modified::eliminating([d1, d2], x1, y1);
        if rotation.flag != Flag::Identity {
            rotation = rotation.rescaled(0).rescaled(1);
        }
        let Modified { flag, h, d, x1 } = rotation;
        for (row, column, index) in flag.entries() {
            param.set(index, A::store(h[row][column]));
        }
        param.set(0, <A::Stored>::encode(f64::from(flag as i8)));
        [d[0], d[1], x1].map(A::store)
    }
    in_mode!(mode, run::<T>([d1, d2, x1, y1], param))
}

/// A modified rotation, with the weights and the first component that it leaves.
struct Modified<F> {
    flag: Flag,
    h: [[Real<F>; 2]; 2],
    d: [Real<F>; 2],
    x1: Real<F>,
}

impl<F: Marker> Modified<F> {
    fn eliminating([d1, d2]: [Real<F>; 2], x1: Real<F>, y1: Real<F>) -> Self {
        let (zero, one) = (Real::ZERO, Real::ONE);
        let new = |flag, h, d, x1| Self { flag, h, d, x1 };
        let failure = new(Flag::Full, [[zero; 2]; 2], [zero; 2], zero);
        let (p1, p2) = (d1 * x1, d2 * y1);
        let (q1, q2) = (p1 * x1, p2 * y1);
        if d1 < zero {
            failure
        } else if p2.is_zero() {
            new(Flag::Identity, [[one, zero], [zero, one]], [d1, d2], x1)
        } else if q1.abs() > q2.abs() {
            let (h12, h21) = (p2 / p1, -y1 / x1);
            let u = one - h12 * h21;
            if u > zero {
                new(
                    Flag::OffDiagonal,
                    [[one, h12], [h21, one]],
                    [d1 / u, d2 / u],
                    x1 * u,
                )
            } else {
                failure
            }
        } else if q2 < zero {
            failure
        } else {
            let (h11, h22) = (p1 / p2, x1 / y1);
            let u = one + h11 * h22;
            new(
                Flag::Diagonal,
                [[h11, one], [-one, h22]],
                [d2 / u, d1 / u],
                y1 * u,
            )
        }
    }

    /// Brings a weight into the reference's range, whose bounds narrow formats cannot hold. Where
    /// the reference would go on for ever, the weight stays as it is.
    fn rescaled(self, row: usize) -> Self {
        let gamma = const { Real::<F>::constant(4096.0) };
        let (low, high) = const { (Real::constant(5.96046e-8), Real::constant(1.67772e7)) };
        let Self {
            mut flag,
            mut h,
            mut d,
            mut x1,
        } = self;
        if d[row].is_zero() {
            return self;
        }
        loop {
            let weight = d[row];
            let size = if row == 0 { weight } else { weight.abs() };
            let (next, rescale): (_, fn(_, _) -> _) = if size <= low {
                (weight * gamma.squared(), |x, gamma| x / gamma)
            } else if size >= high {
                (weight / gamma.squared(), |x, gamma| x * gamma)
            } else {
                return Self { flag, h, d, x1 };
            };
            if next == weight {
                return self;
            }
            if flag != Flag::OffDiagonal {
                // The reference does so in every round, even when these entries are stored.
                (h[0][1], h[1][0]) = (Real::ONE, -Real::ONE);
            }
            flag = Flag::Full;
            d[row] = next;
            h[row] = h[row].map(|entry| rescale(entry, gamma));
            if row == 0 {
                x1 = rescale(x1, gamma);
            }
        }
    }
}
