//! Copying, setting and scaling. Nothing is summed here, so the mode does not matter.

use std::ops::Range;

use super::{Matrix, MatrixMut, Triangle, Vector, VectorMut};
use crate::table::Marker;

pub(crate) fn widen<T: Marker>(x: T::Bits) -> f32 {
    T::decode(x) as f32
}

pub(crate) fn narrow<T: Marker>(x: f32) -> T::Bits {
    T::narrow(x.into())
}

pub(crate) fn copy<A: Copy, B: Copy>(x: Vector<A>, mut y: VectorMut<B>, convert: impl Fn(A) -> B) {
    for (index, element) in x.iter().enumerate() {
        y.set(index, convert(element));
    }
}

/// The rows of a column that are in the triangle with its diagonal, or all without a triangle.
fn rows_in(triangle: Option<Triangle>, rows: usize, column: usize) -> Range<usize> {
    match triangle {
        Some(Triangle::Upper) => 0..rows.min(column + 1),
        Some(Triangle::Lower) => rows.min(column)..rows,
        None => 0..rows,
    }
}

pub(crate) fn lacpy<A: Copy, B: Copy>(
    triangle: Option<Triangle>,
    a: Matrix<A>,
    mut b: MatrixMut<B>,
    convert: impl Fn(A) -> B,
) {
    for column in 0..a.columns() {
        let rows = rows_in(triangle, a.rows(), column);
        copy(
            a.column(column).part(rows.clone()),
            b.column(column).part(rows),
            &convert,
        );
    }
}

pub(crate) fn laset<B: Copy>(
    triangle: Option<Triangle>,
    off_diagonal: B,
    diagonal: B,
    mut a: MatrixMut<B>,
) {
    for column in 0..a.columns() {
        a.column_slice(column, rows_in(triangle, a.rows(), column))
            .fill(off_diagonal);
        if column < a.rows() {
            a.set(column, column, diagonal);
        }
    }
}

/// Multiplies each column by the rounded reciprocal of its largest magnitude.
pub(crate) fn scale_columns<T: Marker>(mut a: MatrixMut<T::Bits>, mut factors: VectorMut<T::Bits>) {
    for index in 0..a.columns() {
        let mut column = a.column(index);
        let largest = column
            .view()
            .iter()
            .map(|x| T::decode(x).abs())
            .fold(0.0, f64::max);
        // A factor of zero or infinity would destroy the column.
        let factor = if largest == 0.0 || largest.is_infinite() {
            1.0
        } else {
            T::FORMAT.round(largest.recip().min(T::FORMAT.huge()))
        };
        factors.set(index, T::encode(factor));
        for row in 0..column.len() {
            column.set(row, T::narrow(factor * T::decode(column.get(row))));
        }
    }
}
