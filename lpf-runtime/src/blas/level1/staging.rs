//! Hands the passes to the vector kernels. Strided operands go through buffers, a piece at a time.

use std::array;

use super::accumulator::{Accumulator, Bits, Sum};
use super::combination::Combine;
use super::lanes::{Reduce, ReduceColumns, Transform};
use super::passes::{MAX_COLUMNS, Start, Summand, Term, blocks};
use super::real::Real;
use crate::blas::{Vector, VectorMut};
use crate::simd::{Multiple, dispatch};
use crate::table::Marker;

pub(super) const PIECE: usize = 256;

/// Room for a piece of a vector. It costs nothing until it is needed.
pub(super) struct Buffer<B>(Option<[B; PIECE]>);

impl<B: Copy> Buffer<B> {
    #[inline(always)]
    pub fn new() -> Self {
        Self(None)
    }

    #[inline(never)]
    fn gather(&mut self, piece: Vector<B>) -> &mut [B] {
        let elements = &mut self.0.get_or_insert_with(|| [piece.get(0); PIECE])[..piece.len()];
        elements
            .iter_mut()
            .zip(piece.iter())
            .for_each(|(to, from)| *to = from);
        elements
    }

    #[inline(always)]
    pub fn read<'a>(&'a mut self, piece: Vector<'a, B>) -> &'a [B] {
        piece.as_slice().unwrap_or_else(|| self.gather(piece))
    }

    #[inline(always)]
    pub fn update(&mut self, mut piece: VectorMut<B>, work: impl FnOnce(&mut [B])) {
        if let Some(elements) = piece.as_mut_slice() {
            return work(elements);
        }
        let elements = self.gather(piece.view());
        work(elements);
        (0..piece.len())
            .zip(elements)
            .for_each(|(i, element)| piece.set(i, *element));
    }
}

/// The length of the pieces, for operands with these strides.
#[inline(always)]
fn piece_len(len: usize, strides: impl IntoIterator<Item = isize>) -> usize {
    if strides.into_iter().all(|stride| stride == 1) {
        len
    } else {
        PIECE
    }
}

pub(super) fn combine<A: Accumulator, Y: Marker, const ROOM: usize>(
    start: Start<Sum<A>>,
    terms: &[Term<Sum<A>, Bits<A>>],
    mut y: VectorMut<Y::Bits>,
) {
    let (mut buffers, mut y_buffer) = (
        array::from_fn::<_, ROOM, _>(|_| Buffer::new()),
        Buffer::new(),
    );
    let strides = terms
        .iter()
        .map(|term| term.vector.stride())
        .chain([y.stride()]);
    for piece in blocks(y.len(), piece_len(y.len(), strides)) {
        let mut parts = [Multiple {
            factor: 0.0,
            elements: &[],
        }; ROOM];
        for ((part, term), buffer) in parts.iter_mut().zip(terms).zip(&mut buffers) {
            part.factor = term.factor.to_f32();
            part.elements = buffer.read(term.vector.part(piece.clone()));
        }
        let terms = &parts[..terms.len()];
        y_buffer.update(y.part(piece), |y| {
            dispatch(Combine::<A, Y> { start, terms, y })
        });
    }
}

pub(super) fn transform<A: Accumulator>(
    rows: [[Sum<A>; 2]; 2],
    mut x: VectorMut<Bits<A>>,
    mut y: VectorMut<Bits<A>>,
) {
    let rows = rows.map(|row| row.map(Real::to_f32));
    let (mut x_buffer, mut y_buffer) = (Buffer::new(), Buffer::new());
    for piece in blocks(x.len(), piece_len(x.len(), [x.stride(), y.stride()])) {
        x_buffer.update(x.part(piece.clone()), |x| {
            y_buffer.update(y.part(piece), |y| dispatch(Transform::<A> { rows, x, y }));
        });
    }
}

pub(super) fn reduce<A: Accumulator, X: Marker>(
    start: Sum<A>,
    summand: Summand,
    a: Vector<Bits<A>>,
    x: Vector<X::Bits>,
) -> Sum<A> {
    let (mut a_buffer, mut x_buffer) = (Buffer::new(), Buffer::new());
    let pieces = blocks(a.len(), piece_len(a.len(), [a.stride(), x.stride()]));
    Real::from_f32(pieces.fold(start.to_f32(), |start, piece| {
        let (a, x) = (
            a_buffer.read(a.part(piece.clone())),
            x_buffer.read(x.part(piece)),
        );
        dispatch(Reduce::<A, X> {
            start,
            summand,
            a,
            x,
        })
    }))
}

pub(super) fn reduce_columns<A: Accumulator>(
    sums: &mut [Sum<A>],
    columns: &[Vector<Bits<A>>],
    x: Vector<Bits<A>>,
) {
    let mut lanes: [f32; MAX_COLUMNS] =
        array::from_fn(|k| sums.get(k).map_or(0.0, |sum| sum.to_f32()));
    let mut buffer = Buffer::new();
    for piece in blocks(x.len(), piece_len(x.len(), [x.stride()])) {
        let mut parts = [&[][..]; MAX_COLUMNS];
        for (part, column) in parts.iter_mut().zip(columns) {
            *part = column
                .part(piece.clone())
                .as_slice()
                .expect("columns are contiguous");
        }
        dispatch(ReduceColumns::<A> {
            sums: &mut lanes[..columns.len()],
            columns: &parts[..columns.len()],
            x: buffer.read(x.part(piece)),
        });
    }
    sums.iter_mut()
        .zip(lanes)
        .for_each(|(sum, lane)| *sum = Real::from_f32(lane));
}
