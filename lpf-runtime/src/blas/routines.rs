//! The table of BLAS routines. The C ABI, the Fortran modules and the porting tool follow it.

/// A routine of `lpf_blas_T`, where its specific name is `T_` and `name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlasRoutine {
    /// The name without a prefix, such as `gemm` or `iamax`.
    pub name: &'static str,
    /// The name in the single-precision reference BLAS, if that has the routine.
    pub reference: Option<&'static str>,
    /// The generic that it belongs to.
    pub generic: &'static str,
    /// The dummy arguments, in order.
    pub parameters: &'static [BlasParameter],
    /// What a function returns.
    pub result: BlasResult,
}

/// A dummy argument of a [`BlasRoutine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlasParameter {
    /// Its keyword.
    pub name: &'static str,
    /// Its type, and whether it is an array.
    pub kind: BlasKind,
    /// Whether the routine may change it.
    pub is_written: bool,
}

/// What a [`BlasParameter`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlasKind {
    /// A size, a stride, a leading dimension or a status.
    Integer,
    /// An option, of which the first letter counts.
    Letter,
    /// A number of the format.
    Scalar,
    /// An array of the format.
    Array,
    /// A real32, whatever the format.
    Real32Scalar,
    /// An array of real32, whatever the format.
    Real32Array,
}

/// What a [`BlasRoutine`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlasResult {
    /// It is a subroutine.
    None,
    /// A number of the format.
    T,
    /// An index.
    Integer,
    /// A real64.
    Real64,
}

/// Hands the table to the macro `$consumer`, after any tokens that it is to get first.
///
/// A row is `name = reference in generic (parameter: Kind, ...) -> Result`, and `mut` marks what is
/// written. The generic is the name unless it is given.
macro_rules! with_routines {
    ($consumer:ident $($first:tt)*) => {
        $consumer! {
            $($first)*
            asum = sasum (n: Integer, x: Array, incx: Integer) -> T;
            axpy = saxpy (
                n: Integer, alpha: Scalar, x: Array, incx: Integer, y: Array mut, incy: Integer
            );
            copy = scopy (n: Integer, x: Array, incx: Integer, y: Array mut, incy: Integer);
            dot = sdot (n: Integer, x: Array, incx: Integer, y: Array, incy: Integer) -> T;
            sdsdot = sdsdot in dot (
                n: Integer, b: Scalar, x: Array, incx: Integer, y: Array, incy: Integer
            ) -> T;
            dsdot = dsdot (n: Integer, x: Array, incx: Integer, y: Array, incy: Integer) -> Real64;
            iamax = isamax (n: Integer, x: Array, incx: Integer) -> Integer;
            nrm2 = snrm2 (n: Integer, x: Array, incx: Integer) -> T;
            rot = srot (
                n: Integer, x: Array mut, incx: Integer, y: Array mut, incy: Integer, c: Scalar,
                s: Scalar
            );
            rotg = srotg (a: Scalar mut, b: Scalar mut, c: Scalar mut, s: Scalar mut);
            rotm = srotm (
                n: Integer, x: Array mut, incx: Integer, y: Array mut, incy: Integer, param: Array
            );
            rotmg = srotmg (
                d1: Scalar mut, d2: Scalar mut, x1: Scalar mut, y1: Scalar, param: Array mut
            );
            scal = sscal (n: Integer, alpha: Scalar, x: Array mut, incx: Integer);
            swap = sswap (n: Integer, x: Array mut, incx: Integer, y: Array mut, incy: Integer);
            gbmv = sgbmv (
                trans: Letter, m: Integer, n: Integer, kl: Integer, ku: Integer, alpha: Scalar,
                a: Array, lda: Integer, x: Array, incx: Integer, beta: Scalar, y: Array mut,
                incy: Integer
            );
            gemv = sgemv (
                trans: Letter, m: Integer, n: Integer, alpha: Scalar, a: Array, lda: Integer,
                x: Array, incx: Integer, beta: Scalar, y: Array mut, incy: Integer
            );
            ger = sger (
                m: Integer, n: Integer, alpha: Scalar, x: Array, incx: Integer, y: Array,
                incy: Integer, a: Array mut, lda: Integer
            );
            sbmv = ssbmv (
                uplo: Letter, n: Integer, k: Integer, alpha: Scalar, a: Array, lda: Integer,
                x: Array, incx: Integer, beta: Scalar, y: Array mut, incy: Integer
            );
            spmv = sspmv (
                uplo: Letter, n: Integer, alpha: Scalar, ap: Array, x: Array, incx: Integer,
                beta: Scalar, y: Array mut, incy: Integer
            );
            spr = sspr (
                uplo: Letter, n: Integer, alpha: Scalar, x: Array, incx: Integer, ap: Array mut
            );
            spr2 = sspr2 (
                uplo: Letter, n: Integer, alpha: Scalar, x: Array, incx: Integer, y: Array,
                incy: Integer, ap: Array mut
            );
            symv = ssymv (
                uplo: Letter, n: Integer, alpha: Scalar, a: Array, lda: Integer, x: Array,
                incx: Integer, beta: Scalar, y: Array mut, incy: Integer
            );
            syr = ssyr (
                uplo: Letter, n: Integer, alpha: Scalar, x: Array, incx: Integer, a: Array mut,
                lda: Integer
            );
            syr2 = ssyr2 (
                uplo: Letter, n: Integer, alpha: Scalar, x: Array, incx: Integer, y: Array,
                incy: Integer, a: Array mut, lda: Integer
            );
            tbmv = stbmv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, k: Integer, a: Array,
                lda: Integer, x: Array mut, incx: Integer
            );
            tbsv = stbsv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, k: Integer, a: Array,
                lda: Integer, x: Array mut, incx: Integer
            );
            tpmv = stpmv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, ap: Array, x: Array mut,
                incx: Integer
            );
            tpsv = stpsv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, ap: Array, x: Array mut,
                incx: Integer
            );
            trmv = strmv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, a: Array, lda: Integer,
                x: Array mut, incx: Integer
            );
            trsv = strsv (
                uplo: Letter, trans: Letter, diag: Letter, n: Integer, a: Array, lda: Integer,
                x: Array mut, incx: Integer
            );
            gemm = sgemm (
                transa: Letter, transb: Letter, m: Integer, n: Integer, k: Integer, alpha: Scalar,
                a: Array, lda: Integer, b: Array, ldb: Integer, beta: Scalar, c: Array mut,
                ldc: Integer
            );
            gemmtr = sgemmtr (
                uplo: Letter, transa: Letter, transb: Letter, n: Integer, k: Integer, alpha: Scalar,
                a: Array, lda: Integer, b: Array, ldb: Integer, beta: Scalar, c: Array mut,
                ldc: Integer
            );
            symm = ssymm (
                side: Letter, uplo: Letter, m: Integer, n: Integer, alpha: Scalar, a: Array,
                lda: Integer, b: Array, ldb: Integer, beta: Scalar, c: Array mut, ldc: Integer
            );
            syrk = ssyrk (
                uplo: Letter, trans: Letter, n: Integer, k: Integer, alpha: Scalar, a: Array,
                lda: Integer, beta: Scalar, c: Array mut, ldc: Integer
            );
            syr2k = ssyr2k (
                uplo: Letter, trans: Letter, n: Integer, k: Integer, alpha: Scalar, a: Array,
                lda: Integer, b: Array, ldb: Integer, beta: Scalar, c: Array mut, ldc: Integer
            );
            trmm = strmm (
                side: Letter, uplo: Letter, transa: Letter, diag: Letter, m: Integer, n: Integer,
                alpha: Scalar, a: Array, lda: Integer, b: Array mut, ldb: Integer
            );
            trsm = strsm (
                side: Letter, uplo: Letter, transa: Letter, diag: Letter, m: Integer, n: Integer,
                alpha: Scalar, a: Array, lda: Integer, b: Array mut, ldb: Integer
            );
            axpby (
                n: Integer, alpha: Scalar, x: Array, incx: Integer, beta: Scalar, y: Array mut,
                incy: Integer
            );
            nrm2_fp32 (n: Integer, x: Array, incx: Integer) -> T;
            gemm_fp32 (
                transa: Letter, transb: Letter, m: Integer, n: Integer, k: Integer,
                alpha: Real32Scalar, a: Array, lda: Integer, b: Array, ldb: Integer,
                beta: Real32Scalar, c: Real32Array mut, ldc: Integer
            );
            lacpy (
                uplo: Letter, m: Integer, n: Integer, a: Array, lda: Integer, b: Array mut,
                ldb: Integer
            );
            laset (
                uplo: Letter, m: Integer, n: Integer, alpha: Scalar, beta: Scalar, a: Array mut,
                lda: Integer
            );
            copy_to_real32 in copy (
                n: Integer, x: Array, incx: Integer, y: Real32Array mut, incy: Integer
            );
            copy_from_real32 in copy (
                n: Integer, x: Real32Array, incx: Integer, y: Array mut, incy: Integer
            );
            lacpy_to_real32 in lacpy (
                uplo: Letter, m: Integer, n: Integer, a: Array, lda: Integer, b: Real32Array mut,
                ldb: Integer
            );
            lacpy_from_real32 in lacpy (
                uplo: Letter, m: Integer, n: Integer, a: Real32Array, lda: Integer, b: Array mut,
                ldb: Integer
            );
            scale_diag (
                m: Integer, n: Integer, a: Array mut, lda: Integer, dl: Array mut, dr: Array mut,
                info: Integer mut
            );
            scale_diag_right (
                m: Integer, n: Integer, a: Array mut, lda: Integer, dr: Array mut, info: Integer mut
            );
        }
    };
}
pub(crate) use with_routines;

/// The first of some expressions, which lets an optional part of a row override a default.
macro_rules! first {
    ($first:expr $(, $rest:expr)*) => {
        $first
    };
}

macro_rules! define_routines {
    ($(
        $name:ident $(= $reference:ident)? $(in $generic:ident)?
        ($($parameter:ident: $kind:ident $($written:ident)?),*) $(-> $result:ident)?;
    )*) => {
        /// Every routine of `lpf_blas_T`.
        pub static BLAS_ROUTINES: &[BlasRoutine] = &[$(BlasRoutine {
            name: stringify!($name),
            reference: first!($(Some(stringify!($reference)),)? None),
            generic: first!($(stringify!($generic),)? stringify!($name)),
            parameters: &[$(BlasParameter {
                name: stringify!($parameter),
                kind: BlasKind::$kind,
                is_written: !stringify!($($written)?).is_empty(),
            }),*],
            result: first!($(BlasResult::$result,)? BlasResult::None),
        }),*];
    };
}
with_routines!(define_routines);
