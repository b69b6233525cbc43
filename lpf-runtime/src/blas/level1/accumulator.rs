//! The modes as types, so that a routine is written once for both.

use std::marker::PhantomData;

use super::passes::{Start, Term, combine};
use super::real::Real;
use crate::blas::{Vector, VectorMut};
use crate::table::{Fp32, Marker};

/// The accumulators that wide mode keeps on the stack.
const STACK_SUMS: usize = 64;

pub(crate) type Bits<A> = <<A as Accumulator>::Stored as Marker>::Bits;
pub(crate) type SumBits<A> = <<A as Accumulator>::Sum as Marker>::Bits;
pub(crate) type Sum<A> = Real<<A as Accumulator>::Sum>;
pub(crate) type Plain<A> = <<A as Accumulator>::Stored as Marker>::Plain;
/// Wide mode for the same arguments, which counts no events even in a traced build.
pub(crate) type Unwatched<A> = Wide<Plain<A>>;

pub(crate) trait Accumulator: Sized {
    /// The format of the arguments.
    type Stored: Marker;
    /// The format that every operation is rounded to.
    type Sum: Marker;
    /// Whether the terms of a sum may be added in any order.
    const MAY_REORDER: bool;

    /// Lets `work` update `y` in the format of the sums. Unless `is_read`, it must set all of `y`.
    fn accumulate(
        y: VectorMut<Bits<Self>>,
        is_read: bool,
        work: impl FnOnce(VectorMut<SumBits<Self>>),
    );

    #[inline(always)]
    fn load(bits: Bits<Self>) -> Sum<Self> {
        Real::load::<Self::Stored>(bits)
    }

    #[inline(always)]
    fn store(x: Sum<Self>) -> Bits<Self> {
        x.store::<Self::Stored>()
    }

    #[inline(always)]
    fn load_sum(bits: SumBits<Self>) -> Sum<Self> {
        Real::load::<Self::Sum>(bits)
    }

    #[inline(always)]
    fn store_sum(x: Sum<Self>) -> SumBits<Self> {
        x.store::<Self::Sum>()
    }
}

pub(crate) struct Strict<T>(PhantomData<T>);
pub(crate) struct Wide<T>(PhantomData<T>);

impl<T: Marker> Accumulator for Strict<T> {
    type Stored = T;
    type Sum = T;
    const MAY_REORDER: bool = false;

    #[inline(always)]
    fn accumulate(y: VectorMut<T::Bits>, _: bool, work: impl FnOnce(VectorMut<T::Bits>)) {
        work(y);
    }
}

impl<T: Marker> Accumulator for Wide<T> {
    type Stored = T;
    type Sum = T::Wide;
    const MAY_REORDER: bool = true;

    fn accumulate(y: VectorMut<T::Bits>, is_read: bool, work: impl FnOnce(VectorMut<i32>)) {
        let (mut few, mut many) = ([0; STACK_SUMS], Vec::new());
        let sums = few.get_mut(..y.len()).unwrap_or_else(|| {
            many.resize(y.len(), 0);
            &mut many
        });
        if is_read {
            convert::<T::Plain, Fp32>(y.view(), VectorMut::from_slice(sums));
        }
        work(VectorMut::from_slice(sums));
        convert::<T::Wide, T>(Vector::from_slice(sums), y);
    }
}

fn convert<From: Marker, To: Marker>(x: Vector<From::Bits>, y: VectorMut<To::Bits>) {
    combine::<Wide<From>, To>(Start::Nothing, &[Term::new(Real::ONE, x)], y);
}

/// Calls `function` with the accumulator of `mode`. A format wider than real32 has only its own.
macro_rules! in_mode {
    ($mode:expr, $function:ident::<$format:ty>($($argument:expr),* $(,)?)) => {{
        use $crate::blas::level1::accumulator::{Strict, Wide};
        if const { <$format>::FORMAT.storage_bits() <= 32 } && $mode == $crate::blas::Mode::Wide {
            $function::<Wide<$format>>($($argument),*)
        } else {
            $function::<Strict<$format>>($($argument),*)
        }
    }};
}
pub(crate) use in_mode;
