//! What the fast routines share: adding a sequence of products to a block of sums.
//!
//! Vectors run down the rows of a block, whose sums are independent. So each sum gets its terms
//! one by one, in any order that a routine asks for.

use std::marker::PhantomData;
use std::ops::Range;

use super::block::{Block, PANEL, STRIP, pieces, referenced_rows};
use super::packing::{Apply, Pack, Step, Unpack};
use super::rounded::AddToColumn;
use super::wide::{AddToPanel, Pair};
use super::{Update, threads};
use crate::blas::{Matrix, MatrixMut, Mode, Triangle};
use crate::simd::KernelPath;
use crate::table::{Fp32, Marker};

/// Block sizes, each a multiple of [`PANEL`].
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// Rows and columns of a block of sums.
    pub side: usize,
    /// Terms that are packed at once.
    pub depth: usize,
    /// Unknowns that strict trsm keeps packed.
    pub unknowns: usize,
}

impl Sizes {
    /// The blocks of one thread fit a second-level cache of 1 MB.
    pub const TUNED: Self = Self {
        side: 256,
        depth: 256,
        unknowns: 2048,
    };
}

/// The settings of one call, whose factors are in `T` and whose output is in `U`.
pub(super) struct Engine<T, U> {
    pub is_wide: bool,
    pub sizes: Sizes,
    pub threads: usize,
    path: KernelPath,
    formats: PhantomData<fn(T, U)>,
}

/// The terms that the reference leaves out. It shows with infinities, NaN and signed zeros.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Skip {
    Nothing,
    LeftZero,
    RightZero,
    /// Both terms of an interleaved pair, if both their right factors are zero.
    RightZeroPair,
}

/// The terms `k` that column `j` takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    All,
    Before,
    After,
}

impl Reach {
    /// The part of `depth` that all of `columns` take.
    pub fn common(self, depth: &Range<usize>, columns: &Range<usize>) -> Range<usize> {
        match self {
            Reach::All => depth.clone(),
            Reach::Before => depth.start..columns.start.clamp(depth.start, depth.end),
            Reach::After => columns.end.clamp(depth.start, depth.end)..depth.end,
        }
    }
}

/// A matrix with a column for each term.
#[derive(Clone, Copy)]
pub(super) struct Factor<'a, B> {
    pub matrix: Matrix<'a, B>,
    /// Supplies every second term.
    pub interleaved: Option<Matrix<'a, B>>,
    pub scale: f32,
    /// Its diagonal divides the nonzero elements of each column. For left factors only.
    pub divisors: Option<Matrix<'a, B>>,
}

/// The products `left(i, k) * right(j, k)` for the sum in row `i` and column `j`.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a, B> {
    pub left: Factor<'a, B>,
    pub right: Factor<'a, B>,
    pub reach: Reach,
    pub descending: bool,
    pub skip: Skip,
    /// The part of a square block of sums that is wanted, if not all.
    pub triangle: Option<Triangle>,
}

impl<'a, B: Copy> Terms<'a, B> {
    pub fn new(left: Matrix<'a, B>, right: Matrix<'a, B>) -> Self {
        let factor = |matrix| Factor {
            matrix,
            interleaved: None,
            scale: 1.0,
            divisors: None,
        };
        Self {
            left: factor(left),
            right: factor(right),
            reach: Reach::All,
            descending: false,
            skip: Skip::Nothing,
            triangle: None,
        }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.left.matrix.columns() << usize::from(self.left.interleaved.is_some())
    }
}

/// A packed factor.
#[derive(Default)]
pub(super) struct Operand {
    pub values: Block,
    /// What a [`Skip`] tests, as scaling can make a zero.
    pub unscaled: Block,
    pairs: Block,
    pub is_paired: bool,
}

/// Some terms of a block of sums on the left, and of one panel of it on the right.
#[derive(Default)]
pub(super) struct Operands {
    pub left: Operand,
    pub right: Operand,
}

/// A panel of a block of sums, and the terms that are packed for it.
pub(super) struct Panel {
    /// In the whole output.
    pub columns: Range<usize>,
    /// The first of them in the block.
    pub first: usize,
    pub depth: Range<usize>,
}

impl Panel {
    fn packed(&self, terms: Range<usize>) -> Range<usize> {
        terms.start - self.depth.start..terms.end - self.depth.start
    }
}

impl<T: Marker, U: Marker> Engine<T, U> {
    pub fn new(mode: Mode, products: usize) -> Self {
        let is_wide = mode == Mode::Wide;
        // Starting a thread takes about as long as a tenth of this many.
        let products_per_thread = if is_wide { 1 << 24 } else { 1 << 22 };
        let (sizes, threads) = (
            Sizes::TUNED,
            threads::at_most(products / products_per_thread),
        );
        #[cfg(test)]
        let (sizes, threads) = super::tests::SETTINGS.get().unwrap_or((sizes, threads));
        Self {
            is_wide,
            sizes,
            threads,
            path: KernelPath::current(),
            formats: PhantomData,
        }
    }

    /// The side of blocks, made smaller until `count` gives each thread some.
    pub fn side(&self, count: impl Fn(usize) -> usize) -> usize {
        let mut side = self.sizes.side;
        while self.threads > 1 && side > STRIP && count(side) < 2 * self.threads {
            side /= 2;
        }
        side
    }

    /// `x` as an operation of this mode leaves it.
    pub fn round(&self, x: f64) -> f32 {
        if self.is_wide {
            x as f32
        } else {
            U::FORMAT.round(x) as f32
        }
    }

    pub fn apply(&self, step: Step, elements: &mut [f32]) {
        match step {
            Step::Times(1.0) | Step::Over(1.0) => (),
            _ if self.is_wide => self.path.run(Apply::<Fp32>(step, elements, PhantomData)),
            _ => self.path.run(Apply::<U>(step, elements, PhantomData)),
        }
    }

    pub fn round_to_output(&self, elements: &mut [f32]) {
        self.path
            .run(Apply::<U>(Step::Times(1.0), elements, PhantomData));
    }

    pub fn load(&self, from: Matrix<U::Bits>, triangle: Option<Triangle>, block: &mut Block) {
        block.reshape(from.rows(), from.columns());
        let stride = block.stride;
        self.path.run(Pack::<U> {
            from,
            triangle,
            to: block.all_mut(),
            stride,
            height: stride,
        });
    }

    pub fn store(&self, from: &Block, to: MatrixMut<U::Bits>, triangle: Option<Triangle>) {
        self.path.run(Unpack::<U> { from, to, triangle });
    }

    /// Loads `beta*C`, or `zero` without reading C.
    pub fn load_scaled(&self, update: &Update<U::Bits>, zero: f32, block: &mut Block) {
        if update.beta == 0.0 {
            return block.fill(update.c.rows(), update.c.columns(), zero);
        }
        self.load(update.c.view(), update.triangle, block);
        self.apply(Step::Times(update.beta as f32), block.all_mut());
    }

    /// Adds the terms in `depth` to `sum`, whose columns are those of the output from `first` on.
    /// Unless they reach all columns, `first` and the start of `depth` are multiples of [`PANEL`].
    pub fn add(
        &self,
        sum: &mut Block,
        first: usize,
        terms: &Terms<T::Bits>,
        depth: Range<usize>,
        operands: &mut Operands,
    ) {
        let columns = first..first + sum.columns;
        let depth = match terms.reach {
            Reach::All => depth,
            Reach::Before => depth.start..depth.end.min(columns.end),
            Reach::After => depth.start.max(first)..depth.end,
        };
        for depth in pieces(depth, self.sizes.depth, terms.descending) {
            self.pack_left(terms, depth.clone(), &mut operands.left);
            for columns in pieces(columns.clone(), PANEL, false) {
                let panel = Panel {
                    first: columns.start - first,
                    columns,
                    depth: depth.clone(),
                };
                self.begin_panel(sum, &panel, terms, operands);
                for j in panel.columns.clone() {
                    self.finish_column(sum, &panel, j, terms, operands);
                }
            }
        }
    }

    /// Packs the right factor. Wide mode also adds the terms that all columns take.
    pub fn begin_panel(
        &self,
        sum: &mut Block,
        panel: &Panel,
        terms: &Terms<T::Bits>,
        operands: &mut Operands,
    ) {
        let Operands { left, right } = operands;
        self.pack_right(terms, panel, right);
        let depth = panel.packed(terms.reach.common(&panel.depth, &panel.columns));
        if !self.is_wide || depth.is_empty() {
            return;
        }
        let (rows, first) = (wanted_rows(sum, panel, terms.triangle), panel.first);
        if left.is_paired && self.pair(right, depth.clone()) {
            let (left, right, depth) = (
                &left.pairs,
                &right.pairs,
                depth.start / 2..depth.end.div_ceil(2),
            );
            self.path.run(AddToPanel::<true> {
                sum,
                rows,
                first,
                left,
                right,
                depth,
            });
        } else {
            let (left, right) = (&left.values, &right.values);
            self.path.run(AddToPanel::<false> {
                sum,
                rows,
                first,
                left,
                right,
                depth,
            });
        }
    }

    /// Adds the terms of column `j` that [`Self::begin_panel`] has left.
    pub fn finish_column(
        &self,
        sum: &mut Block,
        panel: &Panel,
        j: usize,
        terms: &Terms<T::Bits>,
        operands: &Operands,
    ) {
        let mut depth = terms.reach.common(&panel.depth, &(j..j + 1));
        if self.is_wide {
            let added = terms.reach.common(&panel.depth, &panel.columns);
            depth = if terms.reach == Reach::After {
                depth.start..added.start
            } else {
                added.end..depth.end
            };
        }
        if depth.is_empty() {
            return;
        }
        let (rows, column) = (
            wanted_rows(sum, panel, terms.triangle),
            j - panel.columns.start,
        );
        let (sum, depth) = (sum.column_mut(panel.first + column), panel.packed(depth));
        let Terms {
            descending, skip, ..
        } = *terms;
        let kernel = AddToColumn::<U> {
            sum,
            rows,
            operands,
            column,
            depth,
            descending,
            skip,
            format: PhantomData,
        };
        if self.is_wide {
            self.path.run(kernel.rounding_to::<Fp32>())
        } else {
            self.path.run(kernel)
        }
    }

    fn pair(&self, operand: &mut Operand, depth: Range<usize>) -> bool {
        let is_bfloat16 = T::FORMAT.digits() <= 8;
        is_bfloat16
            && self.path.run(Pair {
                from: &operand.values,
                depth,
                to: &mut operand.pairs,
            })
    }

    /// Packs `rows` and `depth` of a factor into the columns of `block` from `first` on.
    fn pack(
        &self,
        factor: &Factor<T::Bits>,
        rows: Range<usize>,
        depth: Range<usize>,
        block: &mut Block,
        first: usize,
    ) {
        if depth.is_empty() {
            return;
        }
        let (height, to) = (block.stride, block.span_mut(first..first + depth.len()));
        let ways = 1 + usize::from(factor.interleaved.is_some());
        for (way, matrix) in [factor.matrix]
            .into_iter()
            .chain(factor.interleaved)
            .enumerate()
        {
            let from = matrix.part(rows.clone(), depth.start / ways..depth.end / ways);
            let to = &mut to[way * height..];
            self.path.run(Pack::<T> {
                from,
                triangle: None,
                to,
                stride: ways * height,
                height,
            });
        }
    }

    fn pack_left(&self, terms: &Terms<T::Bits>, depth: Range<usize>, left: &mut Operand) {
        let (factor, rows) = (&terms.left, terms.left.matrix.rows());
        left.values.reshape(rows, depth.len());
        self.pack(factor, 0..rows, depth.clone(), &mut left.values, 0);
        if terms.skip == Skip::LeftZero {
            left.unscaled.copy_from(&left.values);
        }
        self.apply(Step::Times(factor.scale), left.values.all_mut());
        if let Some(divisors) = factor.divisors {
            for k in depth.clone() {
                let divisor = T::decode(divisors.get(k, k)) as f32;
                self.apply(
                    Step::NonZeroOver(divisor),
                    left.values.column_mut(k - depth.start),
                );
            }
        }
        left.is_paired = self.is_wide && self.pair(left, 0..depth.len());
    }

    fn pack_right(&self, terms: &Terms<T::Bits>, panel: &Panel, right: &mut Operand) {
        let (Panel { columns, depth, .. }, values) = (panel, &mut right.values);
        values.reshape_to(columns.len(), depth.len(), PANEL);
        let common = terms.reach.common(depth, columns);
        let mut used = panel.packed(common.clone());
        self.pack(&terms.right, columns.clone(), common, values, used.start);
        if terms.reach != Reach::All && depth.contains(&columns.start) {
            // The other half of the square on the diagonal is not ours to read.
            let mut square = [T::encode(0.0); PANEL * PANEL];
            for (row, j) in columns.clone().enumerate() {
                for k in terms.reach.common(columns, &(j..j + 1)) {
                    square[(k - columns.start) * PANEL + row] = terms.right.matrix.get(j, k);
                }
            }
            let square = Factor {
                matrix: Matrix::from_slice(&square, PANEL, PANEL),
                ..terms.right
            };
            let place = panel.packed(columns.clone());
            self.pack(&square, 0..PANEL, 0..place.len(), values, place.start);
            used = used.start.min(place.start)..used.end.max(place.end);
        }
        if matches!(terms.skip, Skip::RightZero | Skip::RightZeroPair) {
            right
                .unscaled
                .reshape_to(values.rows, values.columns, PANEL);
            right
                .unscaled
                .span_mut(used.clone())
                .copy_from_slice(values.span(used.clone()));
        }
        self.apply(Step::Times(terms.right.scale), values.span_mut(used));
    }
}

fn wanted_rows(sum: &Block, panel: &Panel, triangle: Option<Triangle>) -> Range<usize> {
    referenced_rows(
        triangle,
        sum.rows,
        panel.first..panel.first + panel.columns.len(),
    )
}
