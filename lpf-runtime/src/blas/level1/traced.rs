//! The passes of a traced build: pieces are widened to real32, where [`Lanes`] count events.

use std::cell::Cell;
use std::ops::Range;

use super::accumulator::{Accumulator, Bits, Sum, Unwatched};
use super::passes::{self, MAX_COLUMNS, MAX_TERMS, Start, Summand, Term, blocks};
use super::real::Real;
use super::staging::{Buffer, PIECE};
use crate::blas::{Vector, VectorMut};
use crate::simd::{Formats, Kernel, Simd, dispatch};
use crate::table::Marker;
use crate::trace::{self, Event, Lanes, Multiple, Tally, gravity};

type Piece = [f32; PIECE];

/// Lends room for the sums, their old values and each term. Clearing it anew would be slow.
fn with_pieces(work: &mut dyn FnMut(&mut [Piece; 2], &mut [Piece])) {
    thread_local!(static PIECES: Cell<Vec<Piece>> = const { Cell::new(Vec::new()) });
    // The thread's storage is gone if an exit handler calls us.
    let mut pieces = PIECES.try_with(Cell::take).unwrap_or_default();
    pieces.resize(2 + MAX_TERMS.max(MAX_COLUMNS), [0.0; PIECE]);
    if let Some((own, others)) = pieces.split_first_chunk_mut() {
        work(own, others);
    }
    let _ = PIECES.try_with(|kept| kept.set(pieces));
}

struct Widen<'a, T: Marker>(&'a [T::Bits], &'a mut [f32]);

impl<T: Marker> Kernel for Widen<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for (from, to) in self.0.chunks(S::LANES).zip(self.1.chunks_mut(S::LANES)) {
            simd.store_f32(simd.load::<T>(from), to);
        }
    }
}

struct Narrow<'a, T: Marker>(&'a [f32], &'a mut [T::Bits]);

impl<T: Marker> Kernel for Narrow<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for (from, to) in self.0.chunks(S::LANES).zip(self.1.chunks_mut(S::LANES)) {
            simd.store::<T>(simd.load_f32(from), to);
        }
    }
}

#[inline(never)]
fn widen<'a, T: Marker>(from: Vector<T::Bits>, to: &'a mut Piece) -> &'a mut [f32] {
    dispatch(Widen::<T::Plain>(Buffer::new().read(from), to));
    &mut to[..from.len()]
}

/// Stores `sums`, which are in the format `S`. `old` is what they add to, if they do.
#[inline(never)]
fn store<S: Marker, Y: Marker>(sums: &mut [f32], old: Option<&[f32]>, to: VectorMut<Y::Bits>) {
    trace::count_stored(sums);
    if S::FORMAT != Y::FORMAT {
        round(Lanes::new(Y::FORMAT), sums, old);
    }
    Buffer::new().update(to, |to| dispatch(Narrow::<Y::Plain>(sums, to)));
}

/// A sum that changed in real32 but is rounded to its old value has lost its terms.
fn round(mut lanes: Lanes, sums: &mut [f32], old: Option<&[f32]>) {
    let unchanged = |sums: &[f32]| {
        let pairs = sums.iter().zip(old.unwrap_or_default());
        pairs
            .filter(|&(sum, &old)| *sum == old && old != 0.0)
            .count()
    };
    let before = unchanged(sums);
    lanes.round(sums);
    let lost = unchanged(sums) - before;
    lanes.tally.add(Event::LostOperand, lost as u64, None);
    trace::gather(&lanes.tally);
}

/// The same for one sum.
pub(super) fn count_if_lost<F: Marker>([old, sum, rounded]: [Real<F>; 3]) {
    if sum != old && rounded == old && !old.is_zero() {
        let mut tally = Tally::EMPTY;
        tally.add(Event::LostOperand, 1, None);
        trace::gather(&tally);
    }
}

pub(super) fn combine<A: Accumulator, Y: Marker>(
    start: Start<Sum<A>>,
    terms: &[Term<Sum<A>, Bits<A>>],
    mut y: VectorMut<Y::Bits>,
) {
    let mut lanes = Lanes::new(<A::Sum>::FORMAT);
    with_pieces(&mut |[sums, old], others| {
        for piece in blocks(y.len(), PIECE) {
            let mut parts = [Multiple::new(0.0, &[]); MAX_TERMS];
            for ((part, term), room) in parts.iter_mut().zip(terms).zip(&mut *others) {
                let elements = widen::<A::Stored>(term.vector.part(piece.clone()), room);
                *part = Multiple::new(term.factor.to_f32(), elements);
            }
            let y = y.part(piece);
            match start {
                Start::Nothing => sums[..y.len()].fill(-0.0),
                Start::Itself => _ = widen::<Y>(y.view(), sums),
                Start::Times(factor) => lanes.scale(widen::<Y>(y.view(), sums), factor.to_f32()),
            }
            let old = (A::MAY_REORDER && matches!(start, Start::Itself))
                .then(|| &*widen::<Y>(y.view(), old));
            lanes.add_products(&mut sums[..y.len()], &parts[..terms.len()]);
            store::<A::Sum, Y>(&mut sums[..y.len()], old, y);
        }
    });
    trace::gather(&lanes.tally);
}

pub(super) fn transform<A: Accumulator>(
    rows: [[Sum<A>; 2]; 2],
    mut x: VectorMut<Bits<A>>,
    mut y: VectorMut<Bits<A>>,
) {
    let mut lanes = Lanes::new(<A::Sum>::FORMAT);
    with_pieces(&mut |[old_x, old_y], others| {
        for piece in blocks(x.len(), PIECE) {
            let (x, y) = (x.part(piece.clone()), y.part(piece));
            let old_x = widen::<A::Stored>(x.view(), old_x);
            let old_y = widen::<A::Stored>(y.view(), old_y);
            for ([left, right], to) in rows.into_iter().zip([x, y]) {
                let sums = &mut others[0][..to.len()];
                sums.copy_from_slice(old_x);
                lanes.scale(sums, left.to_f32());
                lanes.add_products(sums, &[Multiple::new(right.to_f32(), old_y)]);
                store::<A::Sum, A::Stored>(sums, None, to);
            }
        }
    });
    trace::gather(&lanes.tally);
}

/// The worst [`gravity`] among `elements`.
pub(crate) fn worst<T: Marker>(elements: impl Iterator<Item = T::Bits>) -> u8 {
    let magnitudes = elements.map(|bits| bits.into() as u32 & (T::FORMAT.sign_bit() - 1) as u32);
    gravity(T::FORMAT.decode(magnitudes.max().unwrap_or(0).into()))
}

/// The order of a wide sum is the ordinary kernel's secret, so only its result is looked at.
#[inline(never)]
fn finish_sum<A: Accumulator, X: Marker>(
    [start, sum]: [Sum<A>; 2],
    a: Vector<Bits<A>>,
    x: Vector<X::Bits>,
) {
    let mut tally = Tally::EMPTY;
    tally.operations = 2 * a.len() as u64;
    let [start, sum] = [start, sum].map(Real::to_f64);
    if gravity(sum) > gravity(start) {
        tally.add_finished_sum(sum, worst::<A::Stored>(a.iter()).max(worst::<X>(x.iter())));
    }
    trace::gather(&tally);
}

/// For wide mode only.
pub(super) fn reduce<A: Accumulator, X: Marker>(
    start: Sum<A>,
    summand: Summand,
    a: Vector<Bits<A>>,
    x: Vector<X::Bits>,
) -> Sum<A> {
    let sum = passes::reduce::<Unwatched<A>, X::Plain>(start.cast(), summand, a, x).cast();
    finish_sum::<A, X>([start, sum], a, x);
    sum
}

pub(super) fn reduce_columns<A: Accumulator>(
    sums: &mut [Sum<A>],
    columns: &[Vector<Bits<A>>],
    x: Vector<Bits<A>>,
) {
    if A::MAY_REORDER {
        let mut plain = [Real::ZERO; MAX_COLUMNS];
        for (plain, sum) in plain.iter_mut().zip(&*sums) {
            *plain = sum.cast();
        }
        passes::reduce_columns::<Unwatched<A>>(&mut plain[..sums.len()], columns, x);
        for ((sum, plain), &column) in sums.iter_mut().zip(plain).zip(columns) {
            finish_sum::<A, A::Stored>([*sum, plain.cast()], column, x);
            *sum = plain.cast();
        }
        return;
    }
    let mut lanes = [0.0; MAX_COLUMNS];
    for (lane, sum) in lanes.iter_mut().zip(&*sums) {
        *lane = sum.to_f32();
    }
    let load = |column: usize, rows, room: &mut Piece| {
        widen::<A::Stored>(columns.get(column).unwrap_or(&x).part(rows), room);
    };
    let arithmetic = Lanes::new(<A::Sum>::FORMAT);
    add_rows(arithmetic, &mut lanes[..sums.len()], x.len(), &load);
    for (sum, lane) in sums.iter_mut().zip(lanes) {
        *sum = Real::from_f32(lane);
    }
}

/// Each sum has a lane. `load` gives rows of its column, or after the last column their factors.
fn add_rows(
    mut lanes: Lanes,
    sums: &mut [f32],
    len: usize,
    load: &dyn Fn(usize, Range<usize>, &mut Piece),
) {
    const ROWS: usize = 64;
    with_pieces(&mut |[factors, column], others| {
        let rows: &mut [[f32; MAX_COLUMNS]] = others.as_flattened_mut().as_chunks_mut().0;
        for piece in blocks(len, PIECE) {
            for lane in 0..sums.len() {
                load(lane, piece.clone(), column);
                for (row, &element) in rows.iter_mut().zip(&column[..piece.len()]) {
                    row[lane] = element;
                }
            }
            load(sums.len(), piece.clone(), factors);
            for part in blocks(piece.len(), ROWS) {
                let mut terms = [Multiple::new(0.0, &[]); ROWS];
                for (term, row) in terms.iter_mut().zip(part.clone()) {
                    *term = Multiple::new(factors[row], &rows[row]);
                }
                lanes.add_products(sums, &terms[..part.len()]);
            }
        }
    });
    trace::gather(&lanes.tally);
}
