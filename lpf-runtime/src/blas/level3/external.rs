//! Hands wide bf16 gemm to a BLAS that the program is linked with, if `LPF_EXTERNAL_GEMM` says so.

// This is a C ABI, seen from the caller's side.
#![allow(unsafe_code)]

use std::env;
use std::ffi::{CStr, c_int, c_void};
use std::io::{self, Write};
use std::mem::transmute_copy;
use std::sync::OnceLock;

use super::block::{Block, blocks};
use super::engine::Engine;
use super::packing::Step;
use super::watch::Watch;
use super::{Product, Update};
use crate::blas::{Matrix, Mode};
use crate::table::{Bf16, Marker};

const VARIABLE: &str = "LPF_EXTERNAL_GEMM";
/// Both take the arguments of `cblas_sgemm`, but with A and B in bfloat16.
const LIBRARIES: [(&str, &CStr); 2] = [
    ("mkl", c"cblas_gemm_bf16bf16f32"),
    ("openblas", c"cblas_sbgemm"),
];
/// The side of a block of real32 sums: large, so that the library can share it among its threads.
const SIDE: usize = 2048;
const COLUMN_MAJOR: c_int = 102;
const AS_STORED: c_int = 111;
const TRANSPOSED: c_int = 112;

#[rustfmt::skip]
type Gemm = unsafe extern "C" fn(
    layout: c_int, transa: c_int, transb: c_int, m: c_int, n: c_int, k: c_int, alpha: f32,
    a: *const c_void, lda: c_int, b: *const c_void, ldb: c_int, beta: f32, c: *mut f32, ldc: c_int,
);

/// The function of this name in the program's shared libraries.
///
/// # Safety
/// `F` must be the type of a pointer to it.
pub(super) unsafe fn linked_function<F>(name: &CStr) -> Option<F> {
    // SAFETY: the name ends in a null.
    let address = unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) };
    // SAFETY: the caller promises the type.
    (!address.is_null()).then(|| unsafe { transmute_copy(&address) })
}

fn chosen() -> Option<Gemm> {
    let wanted = env::var_os(VARIABLE).filter(|name| !name.is_empty())?;
    let fault = match LIBRARIES
        .iter()
        .find(|(name, _)| wanted.eq_ignore_ascii_case(name))
    {
        // SAFETY: both libraries declare their function so.
        Some((_, symbol)) => match unsafe { linked_function(symbol) } {
            Some(gemm) => return Some(gemm),
            None => format!("but no library of this program has {symbol:?}"),
        },
        None => "not mkl or openblas".to_owned(),
    };
    let _ = writeln!(
        io::stderr(),
        "lpf: {VARIABLE} is {wanted:?}, {fault}; using the built-in gemm"
    );
    None
}

/// The option and the leading dimension that describe a view, if they fit the library's integers.
fn layout<B: Copy>(matrix: Matrix<B>) -> Option<(c_int, c_int)> {
    let (option, leading) =
        match matrix.row_stride() == 1 && matrix.column_stride() >= matrix.rows() {
            true => (AS_STORED, matrix.column_stride()),
            false => (TRANSPOSED, matrix.row_stride()),
        };
    Some((option, leading.try_into().ok()?))
}

/// Gives false, with nothing done, if the call is not for the library.
pub(super) fn multiply<T: Marker, U: Marker>(
    product: Product<T::Bits>,
    update: &mut Update<U::Bits>,
    watch: &impl Watch,
) -> bool {
    static GEMM: OnceLock<Option<Gemm>> = OnceLock::new();
    let Update {
        alpha,
        beta,
        triangle,
        ..
    } = *update;
    if T::FORMAT != Bf16::FORMAT || triangle.is_some() || alpha == 0.0 {
        return false;
    }
    let (a, b) = (product.left, product.right.transposed());
    let arguments = (
        *GEMM.get_or_init(chosen),
        layout(a),
        layout(b),
        c_int::try_from(product.depth()),
    );
    let (Some(gemm), Some((transa, lda)), Some((transb, ldb)), Ok(k @ 1..)) = arguments else {
        return false;
    };
    let engine = Engine::<T, U>::new(Mode::Wide, 0);
    let (mut sum, mut output) = (Block::default(), Block::default());
    for (top, first, c) in blocks(update.c.reborrow(), SIDE, SIDE) {
        let (rows, columns) = (c.rows(), c.columns());
        let a = a.part(top..top + rows, 0..a.columns()).as_ptr().cast();
        let b = b.part(0..b.rows(), first..first + columns).as_ptr().cast();
        sum.fill(rows, columns, 0.0);
        let [m, n, ldc] = [rows, columns, sum.stride].map(|size| size as c_int);
        let sums = sum.all_mut().as_mut_ptr();
        // SAFETY: the sizes and leading dimensions are those of the two views and of the block.
        unsafe {
            gemm(
                COLUMN_MAJOR,
                transa,
                transb,
                m,
                n,
                k,
                1.0,
                a,
                lda,
                b,
                ldb,
                0.0,
                sums,
                ldc,
            )
        };
        let update = Update {
            alpha,
            beta,
            c,
            triangle,
        };
        engine.load_scaled(&update, -0.0, &mut output);
        engine.apply(Step::PlusTimes(alpha as f32, sum.all()), output.all_mut());
        watch.block(&output, None);
        engine.store(&output, update.c, None);
    }
    true
}
