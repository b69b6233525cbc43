//! From the reference's arguments to a kernel's: one function for each routine of the table.
//!
//! Each makes the reference's checks in their order, then takes its views, which refuses an array
//! that is too small, and only then calls the kernel.

// The reference fixes the parameters.
#![allow(clippy::too_many_arguments)]

mod extras;
mod level1;
mod level2;
mod level3;

pub(super) use extras::*;
pub(super) use level1::*;
pub(super) use level2::*;
pub(super) use level3::*;

use super::{Diagonal, Side, Transpose, Triangle};

/// The position of an illegal argument, from 1.
#[derive(Clone, Copy)]
pub(crate) struct Illegal(pub(crate) i32);

pub(crate) type Checked<R = ()> = Result<R, Illegal>;

#[derive(Clone, Copy)]
pub(crate) struct Integer {
    value: i64,
    position: i32,
}

impl Integer {
    pub(crate) fn new(value: i64, position: i32) -> Self {
        Self { value, position }
    }

    fn size(self) -> Checked<usize> {
        self.value.try_into().or(Err(Illegal(self.position)))
    }

    /// A size of which the reference takes a negative one for zero.
    fn count(self) -> usize {
        self.size().unwrap_or(0)
    }

    /// An increment of level 2, where zero is illegal.
    fn increment(self) -> Checked<i64> {
        (self.value != 0)
            .then_some(self.value)
            .ok_or(Illegal(self.position))
    }

    /// The leading dimension of a matrix with these rows.
    fn leading(self, rows: usize) -> Checked<usize> {
        let leading = self.size()?;
        (leading >= rows.max(1))
            .then_some(leading)
            .ok_or(Illegal(self.position))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Letter {
    upper_case: u8,
    position: i32,
}

impl Letter {
    pub(crate) fn new(letter: u8, position: i32) -> Self {
        Self {
            upper_case: letter.to_ascii_uppercase(),
            position,
        }
    }

    fn choose<Choice: Copy>(self, choices: &[(u8, Choice)]) -> Checked<Choice> {
        let chosen = choices
            .iter()
            .find(|(letter, _)| *letter == self.upper_case);
        chosen
            .map(|&(_, choice)| choice)
            .ok_or(Illegal(self.position))
    }

    fn transpose(self) -> Checked<Transpose> {
        self.choose(&[
            (b'N', Transpose::No),
            (b'T', Transpose::Yes),
            (b'C', Transpose::Yes),
        ])
    }

    fn triangle(self) -> Checked<Triangle> {
        self.choose(&[(b'U', Triangle::Upper), (b'L', Triangle::Lower)])
    }

    fn diagonal(self) -> Checked<Diagonal> {
        self.choose(&[(b'N', Diagonal::NonUnit), (b'U', Diagonal::Unit)])
    }

    fn side(self) -> Checked<Side> {
        self.choose(&[(b'L', Side::Left), (b'R', Side::Right)])
    }
}

/// The shape of `op(A)` from that of `A`, or the other way round.
fn oriented(transpose: Transpose, rows: usize, columns: usize) -> (usize, usize) {
    match transpose {
        Transpose::No => (rows, columns),
        Transpose::Yes => (columns, rows),
    }
}
