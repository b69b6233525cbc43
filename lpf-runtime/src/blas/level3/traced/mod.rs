//! Level 3 in a traced build, for the formats that fit real32.
//!
//! Strict mode has loops of its own in [`strict`]. Wide mode runs the ordinary kernels, since their
//! order decides its results, and a [`Watcher`] sees the sums that they round.

mod strict;

use std::sync::{Mutex, PoisonError};

use super::block::{Block, blocks, referenced_rows, strips};
use super::engine::Engine;
use super::threads::{self, Workspace};
use super::watch::Watch;
use super::{
    Product, Triangular, Update, engine, external, general, reference, symmetric, triangular,
};
use crate::Format;
use crate::blas::level1::worst;
use crate::blas::{Matrix, MatrixMut, Mode, Side, Triangle};
use crate::table::Marker;
use crate::trace::{self, Event, Lanes, Tally};

/// The rows and columns of a task.
const SIDE: usize = 256;

/// What the threads of a call have counted.
struct Gathered(Mutex<Tally>);

impl Gathered {
    fn new() -> Self {
        Self(Mutex::new(Tally::EMPTY))
    }

    fn absorb(&self, tally: &Tally) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.absorb(tally);
    }

    fn all(self) -> Tally {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Watcher {
    format: Format,
    /// The worst gravity among the operands.
    worst: u8,
    rounded: Gathered,
    /// The sums that real32 could not hold.
    failed: Gathered,
}

impl Watch for Watcher {
    fn sums(&self, sums: &[f32]) {
        trace::count_stored(sums);
        let mut lanes = Lanes::new(self.format);
        lanes.round(&mut sums.to_vec());
        self.rounded.absorb(&lanes.tally);
        if !sums.iter().fold(true, |all, sum| all & sum.is_finite()) {
            let mut tally = Tally::EMPTY;
            for &sum in sums {
                tally.add_finished_sum(sum.into(), self.worst);
            }
            self.failed.absorb(&tally);
        }
    }
}

impl Watcher {
    fn new(format: Format, operands: &[u8]) -> Self {
        Self {
            format,
            worst: operands.iter().copied().max().unwrap_or(0),
            rounded: Gathered::new(),
            failed: Gathered::new(),
        }
    }

    /// If rounded results were operands in their turn, an overflow among them explains the failures.
    fn finish(self, reuses_results: bool) {
        let rounded = self.rounded.all();
        trace::gather(&rounded);
        if !(reuses_results && rounded.has(Event::Overflow)) {
            trace::gather(&self.failed.all());
        }
    }
}

#[inline(never)]
fn worst_of<T: Marker>(matrix: Matrix<T::Bits>, triangle: Option<Triangle>) -> u8 {
    let matrix = match matrix.row_stride() {
        1 => matrix,
        _ => matrix.transposed(),
    };
    let columns = (0..matrix.columns()).map(|j| {
        let rows = referenced_rows(triangle, matrix.rows(), j..j + 1);
        worst::<T>(matrix.column_slice(j, rows).iter().copied())
    });
    columns.max().unwrap_or(0)
}

fn worst_of_update<U: Marker>(update: &Update<U::Bits>) -> u8 {
    let scalars = trace::gravity(update.alpha).max(trace::gravity(update.beta));
    match update.beta == 0.0 {
        true => scalars,
        false => scalars.max(worst_of::<U>(update.c.view(), update.triangle)),
    }
}

/// The ordinary engine, of which strict mode takes the threads and the conversions.
fn converter<T: Marker>(sizes: [usize; 3]) -> Engine<T, T> {
    Engine::new(
        Mode::Strict,
        sizes.into_iter().fold(1, usize::saturating_mul),
    )
}

/// One task of strict mode: `compute` gets `beta C` unless beta is zero, and finishes it.
fn update_block<U: Marker>(
    update: Update<U::Bits>,
    is_first: bool,
    gathered: &Gathered,
    output: &mut Block,
    compute: &mut dyn FnMut(&mut strict::Task),
) {
    let Update { c, triangle, .. } = update;
    let engine = converter::<U>([0; 3]);
    match update.beta == 0.0 {
        true => output.fill(c.rows(), c.columns(), 0.0),
        false => engine.load(c.view(), triangle, output),
    }
    let mut task = strict::Task::new(U::FORMAT, output, triangle, update.alpha, update.beta);
    if update.alpha != 0.0 {
        compute(&mut task);
    }
    gathered.absorb(&task.finish(is_first));
    engine.store(output, c, triangle);
}

/// gemm, gemmtr, syrk and syr2k. Here and below, the formats are the plain ones.
pub(super) fn multiply<T: Marker, U: Marker>(
    mode: Mode,
    product: Product<T::Bits>,
    mut update: Update<U::Bits>,
) {
    if let Some(engine) = update.engine::<T, U>(mode, product.depth())
        && engine.is_wide
    {
        let [left, right] = [product.left, product.right].map(|it| worst_of::<T>(it, None));
        let watcher = Watcher::new(U::FORMAT, &[left, right, worst_of_update::<U>(&update)]);
        if !external::multiply::<T, U>(product, &mut update, &watcher) {
            general::multiply(engine, product, update, &watcher);
        }
        return watcher.finish(false);
    }
    let (alpha, beta, triangle) = (update.alpha, update.beta, update.triangle);
    let engine = converter::<T>([update.c.rows(), update.c.columns(), product.depth()]);
    let gathered = Gathered::new();
    let tasks = blocks(update.c, SIDE, SIDE);
    threads::share(engine.threads, tasks, |(top, first, c), workspace| {
        match triangle {
            Some(Triangle::Upper) if top > first => return,
            Some(Triangle::Lower) if top < first => return,
            _ => (),
        }
        let is_first = top == triangle.map_or(0, |_| first);
        let triangle = triangle.filter(|_| top == first);
        let lines = [top..top + c.rows(), first..first + c.columns()];
        let load = |factor: usize, line: usize, depth, block: &mut Block| {
            let matrix = [product.left, product.right][factor];
            engine.load(matrix.part(lines[line].clone(), depth), None, block);
        };
        let update = Update {
            alpha,
            beta,
            c,
            triangle,
        };
        let Workspace { output, sum, .. } = workspace;
        update_block::<U>(update, is_first, &gathered, output, &mut |task| {
            task.multiply(product.form, product.transa, product.depth(), &load, sum);
        });
    });
    trace::gather(&gathered.all());
}

pub(super) fn symm<T: Marker>(
    mode: Mode,
    side: Side,
    uplo: Triangle,
    a: Matrix<T::Bits>,
    b: Matrix<T::Bits>,
    update: Update<T::Bits>,
) {
    if let Some(engine) = update.engine::<T, T>(mode, a.rows())
        && engine.is_wide
    {
        let (left, right) = (worst_of::<T>(a, Some(uplo)), worst_of::<T>(b, None));
        let watcher = Watcher::new(T::FORMAT, &[left, right, worst_of_update::<T>(&update)]);
        symmetric::multiply(engine, side, uplo, a, b, update, &watcher);
        return watcher.finish(false);
    }
    let (alpha, beta, triangle) = (update.alpha, update.beta, None);
    let (b, c) = match side {
        Side::Left => (b.transposed(), update.c.transposed()),
        Side::Right => (b, update.c),
    };
    let element = |i: usize, j: usize| match (i < j) == (uplo == Triangle::Upper) {
        true => T::decode(a.get(i, j)) as f32,
        false => T::decode(a.get(j, i)) as f32,
    };
    let (engine, gathered) = (
        converter::<T>([c.rows(), a.rows(), a.rows()]),
        Gathered::new(),
    );
    threads::share(engine.threads, strips(c, SIDE), |(top, c), workspace| {
        let Workspace { output, sum, .. } = workspace;
        let b = b.part(top..top + c.rows(), 0..a.rows());
        let update = Update {
            alpha,
            beta,
            c,
            triangle,
        };
        update_block::<T>(update, top == 0, &gathered, output, &mut |task| {
            engine.load(b, None, sum);
            task.symm(side, uplo, &element, sum);
        });
    });
    trace::gather(&gathered.all());
}

/// trsm if `solves`, else trmm.
pub(super) fn triangular<T: Marker>(
    mode: Mode,
    solves: bool,
    matrix: Triangular<T::Bits>,
    b: MatrixMut<T::Bits>,
) {
    let sizes = [b.rows(), b.columns(), matrix.a.rows().div_ceil(2)];
    if matrix.alpha == 0.0 || sizes.contains(&0) {
        // Either routine only clears B.
        return reference::trmm::<T>(matrix, b);
    }
    if let Some(engine) = engine::<T, T>(mode, matrix.alpha, sizes)
        && engine.is_wide
    {
        let (left, right) = (
            worst_of::<T>(matrix.a, Some(matrix.uplo)),
            worst_of::<T>(b.view(), None),
        );
        let watcher = Watcher::new(T::FORMAT, &[left, right, trace::gravity(matrix.alpha)]);
        match solves {
            true => triangular::solve(engine, matrix, b, &watcher),
            false => triangular::multiply(engine, matrix, b, &watcher),
        }
        return watcher.finish(solves);
    }
    let b = match matrix.side {
        Side::Left => b.transposed(),
        Side::Right => b,
    };
    let element = |i: usize, j: usize| match i == j {
        true => matrix.pivot::<T>(j) as f32,
        false => T::decode(matrix.a.get(i, j)) as f32,
    };
    let shape = strict::Shape::new(matrix.side, matrix.uplo, matrix.transa, &element);
    let (engine, gathered) = (converter::<T>(sizes), Gathered::new());
    threads::share(engine.threads, strips(b, SIDE), |(top, c), workspace| {
        let update = Update {
            alpha: matrix.alpha,
            beta: 1.0,
            c,
            triangle: None,
        };
        update_block::<T>(
            update,
            top == 0,
            &gathered,
            &mut workspace.output,
            &mut |task| match solves {
                true => task.trsm(&shape),
                false => task.trmm(&shape),
            },
        );
    });
    trace::gather(&gathered.all());
}
