//! The BLAS through its C symbols, against OpenBLAS's real32 routines.
//!
//! `blas/TEXT` runs the rows whose label contains `TEXT`.

// Both libraries are called through their C ABI.
#![allow(unsafe_code)]

use std::env;
use std::ffi::{CStr, c_char, c_int};
use std::time::{Duration, Instant};

use lpf_runtime::{FORMATS, Format, KernelPath};

type In = *const u8;
type Out = *mut u8;

/// The routines of one format.
struct Ours {
    axpy: unsafe extern "C" fn(i64, In, In, i64, Out, i64),
    gemv: unsafe extern "C" fn(In, i64, i64, In, In, i64, In, i64, In, Out, i64),
    gemm: Gemm,
    gemmtr: Gemmtr,
    symm: Symm,
    syrk: unsafe extern "C" fn(In, In, i64, i64, In, In, i64, In, Out, i64),
    syr2k: Symm,
    trmm: Trmm,
    trsm: Trmm,
}
type Gemm = unsafe extern "C" fn(In, In, i64, i64, i64, In, In, i64, In, i64, In, Out, i64);
type Gemmtr = unsafe extern "C" fn(In, In, In, i64, i64, In, In, i64, In, i64, In, Out, i64);
type Symm = unsafe extern "C" fn(In, In, i64, i64, In, In, i64, In, i64, In, Out, i64);
type Trmm = unsafe extern "C" fn(In, In, In, In, i64, i64, In, In, i64, Out, i64);

macro_rules! ours {
    ($($format:ident),*) => {
        [$((stringify!($format), ours!($format: axpy gemv gemm gemmtr symm syrk syr2k trmm trsm))),*]
    };
    ($format:ident: $($name:ident)*) => {
        Ours {$($name: {
            unsafe extern "C" {
                #[link_name = concat!("lpf_", stringify!($format), "_blas_", stringify!($name))]
                fn $name();
            }
            // SAFETY: the field has the symbol's true type.
            unsafe { std::mem::transmute_copy(&($name as unsafe extern "C" fn())) }
        }),*}
    };
}

unsafe extern "C" {
    fn lpf_blas_set_mode(name: In, length: usize);
}

/// # Safety
/// `F` must be the type of a pointer to the function.
unsafe fn function<F>(library: &CStr, name: &CStr) -> F {
    // SAFETY: both names end in a null, and the caller promises the type.
    unsafe {
        let handle = libc::dlopen(library.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL);
        assert!(!handle.is_null(), "this benchmark needs {library:?}");
        let address = libc::dlsym(handle, name.as_ptr());
        assert!(!address.is_null(), "{library:?} lacks {name:?}");
        std::mem::transmute_copy(&address)
    }
}

const OPENBLAS: &CStr = c"libopenblas.so.0";

fn set_threads(library: &CStr, setter: &CStr, count: c_int) {
    // SAFETY: such a setter takes one integer.
    unsafe { function::<extern "C" fn(c_int)>(library, setter)(count) }
}

fn seconds(clock: libc::clockid_t) -> f64 {
    let mut now = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the address is that of a `timespec`.
    assert_eq!(unsafe { libc::clock_gettime(clock, &mut now) }, 0);
    now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9
}

/// Bytes that start on a cache line.
struct Array(Vec<u8>, usize);

impl Array {
    fn new(format: &Format, values: impl Iterator<Item = f64>) -> Self {
        let width = format.storage_bits() as usize / 8;
        let mut bytes: Vec<_> = values
            .flat_map(|x| format.encode(x).to_le_bytes().into_iter().take(width))
            .collect();
        bytes.extend([0; 64]);
        let start = bytes.as_ptr().align_offset(64);
        bytes.rotate_right(start);
        Self(bytes, start)
    }

    fn address(&mut self) -> Out {
        self.0[self.1..].as_mut_ptr()
    }
}

/// A routine on square operands of order `n`, uniform in (-1, 1).
struct Call<'a> {
    /// Without them, OpenBLAS.
    ours: Option<&'a Ours>,
    routine: &'a str,
    options: &'a str,
    n: usize,
    threads: c_int,
    arrays: [Array; 4],
    original: Vec<u8>,
}

impl<'a> Call<'a> {
    fn new(
        format: &Format,
        ours: Option<&'a Ours>,
        routine: &'a str,
        options: &'a str,
        n: usize,
    ) -> Self {
        let mut rng = fastrand::Rng::with_seed(1);
        let (matrix, others) = match routine {
            "axpy" => (n, n),
            "gemv" => (n * n, n),
            _ => (n * n, n * n),
        };
        // A dominant diagonal keeps the solutions of trsm within every format.
        let a = (0..matrix).map(|i| match routine {
            "trsm" if i % (n + 1) == 0 => 1.0,
            "trsm" => (rng.f64() * 2.0 - 1.0) / 16.0,
            _ => rng.f64() * 2.0 - 1.0,
        });
        let a = Array::new(format, a);
        let [b, c] =
            [(); 2].map(|()| Array::new(format, (0..others).map(|_| rng.f64() * 2.0 - 1.0)));
        let (original, scalar) = (c.0.clone(), Array::new(format, [0.75].into_iter()));
        Self {
            ours,
            routine,
            options,
            n,
            threads: 1,
            arrays: [a, b, c, scalar],
            original,
        }
    }

    /// Seconds for each multiplication and addition.
    fn time(&mut self, clock: libc::clockid_t) -> f64 {
        set_threads(c"libgomp.so.1", c"omp_set_num_threads", self.threads);
        self.arrays[2].0.copy_from_slice(&self.original);
        let n = self.n as f64;
        let (repeats, products) = match self.routine {
            "axpy" => (50, n),
            "gemv" => (2, n * n),
            "gemm" if self.n < 32 => (200, n * n * n),
            "gemm" | "symm" | "syr2k" => (1, n * n * n),
            _ => (1, n * n * n / 2.0),
        };
        let call = self.prepare();
        let start = seconds(clock);
        (0..repeats).for_each(|_| call());
        (seconds(clock) - start) / products / f64::from(repeats)
    }

    fn prepare(&mut self) -> Box<dyn Fn() + '_> {
        let [a, b, c, s] = self.arrays.each_mut().map(Array::address);
        let [o, p, q, r] = [0, 1, 2, 3].map(|i| self.options.as_ptr().wrapping_add(i));
        let (n, routine) = (self.n as i64, self.routine);
        let Some(ours) = self.ours else {
            let integers = [self.n as c_int, 1];
            // SAFETY: these are the Fortran interfaces, and the arrays have order `n`.
            return unsafe {
                let axpy: extern "C" fn(In, In, In, In, Out, In) = function(OPENBLAS, c"saxpy_");
                let gemv: extern "C" fn(In, In, In, In, In, In, In, In, In, Out, In) =
                    function(OPENBLAS, c"sgemv_");
                let gemm: extern "C" fn(In, In, In, In, In, In, In, In, In, In, In, Out, In) =
                    function(OPENBLAS, c"sgemm_");
                Box::new(move || {
                    let [n, one] = integers
                        .each_ref()
                        .map(|integer| (&raw const *integer).cast());
                    match routine {
                        "axpy" => axpy(n, s, a, one, c, one),
                        "gemv" => gemv(o, n, n, s, a, n, b, one, s, c, one),
                        _ => gemm(o, p, n, n, n, s, a, n, b, n, s, c, n),
                    }
                })
            };
        };
        // SAFETY: the arrays have order `n`, and each routine gets the options that it reads.
        Box::new(move || unsafe {
            match routine {
                "axpy" => (ours.axpy)(n, s, a, 1, c, 1),
                "gemv" => (ours.gemv)(o, n, n, s, a, n, b, 1, s, c, 1),
                "gemm" => (ours.gemm)(o, p, n, n, n, s, a, n, b, n, s, c, n),
                "gemmtr" => (ours.gemmtr)(o, p, q, n, n, s, a, n, b, n, s, c, n),
                "symm" => (ours.symm)(o, p, n, n, s, a, n, b, n, s, c, n),
                "syrk" => (ours.syrk)(o, p, n, n, s, a, n, s, c, n),
                "syr2k" => (ours.syr2k)(o, p, n, n, s, a, n, b, n, s, c, n),
                "trmm" => (ours.trmm)(o, p, q, r, n, n, s, a, n, c, n),
                _ => (ours.trsm)(o, p, q, r, n, n, s, a, n, c, n),
            }
        })
    }
}

/// How many times as fast `call` is as `baseline`, each at its best, and the baseline's GFLOP/s.
fn compare(call: &mut Call, baseline: &mut Call) -> (f64, f64) {
    let (start, mut best, mut rounds) = (Instant::now(), [f64::INFINITY; 2], 0);
    // Processor time leaves out other programs, but only the wall clock shows what threads gain.
    let (clock, milliseconds) = match call.threads {
        1 => (libc::CLOCK_THREAD_CPUTIME_ID, 200),
        _ => (libc::CLOCK_MONOTONIC, 1000),
    };
    while rounds < 6 || start.elapsed() < Duration::from_millis(milliseconds) {
        best = [
            best[0].min(call.time(clock)),
            best[1].min(baseline.time(clock)),
        ];
        rounds += 1;
    }
    (best[1] / best[0], 2e-9 / best[1])
}

#[derive(Clone, Copy, PartialEq)]
enum Baseline {
    OpenBlas,
    OurGemm,
    OneThread,
}

/// Mode, routine, options, order, baseline and target.
type Row = (
    &'static str,
    &'static str,
    &'static str,
    usize,
    Baseline,
    &'static str,
);

fn rows() -> Vec<Row> {
    use Baseline::*;
    let mut rows = vec![
        ("strict", "gemm", "NN", 512, OpenBlas, "0.15; fp8 0.12"),
        ("wide", "gemm", "NN", 1024, OpenBlas, "0.85; bf16 1.5"),
        ("wide", "gemv", "N", 4096, OpenBlas, "1.5"),
        ("wide", "gemv", "T", 4096, OpenBlas, "1.5"),
        ("strict", "axpy", "", 10_000, OpenBlas, "0.4; fp8 0.25"),
        ("strict", "gemv", "N", 1000, OpenBlas, "0.33; fp8 0.25"),
        ("strict", "gemm", "NN", 8, OpenBlas, "none"),
    ];
    let others = [
        ("gemmtr", "LNN"),
        ("symm", "LU"),
        ("symm", "RL"),
        ("syrk", "LN"),
        ("syr2k", "UT"),
        ("trmm", "LUNN"),
        ("trmm", "RLTN"),
        ("trsm", "LLNN"),
        ("trsm", "LLTN"),
        ("trsm", "RUNN"),
    ];
    for (mode, n) in [("strict", 512), ("wide", 1024)] {
        rows.extend(others.map(|(routine, options)| (mode, routine, options, n, OurGemm, "0.6")));
        rows.push((mode, "gemm", "NN", n, OneThread, "1.7"));
    }
    rows
}

pub fn run() {
    let formats = ours!(fp16, bf16, fp8_e4m3, fp8_e5m2);
    let real32 = FORMATS
        .iter()
        .find(|format| format.storage_bits() == 32)
        .unwrap();
    let filters: Vec<_> = env::args()
        .filter_map(|word| Some(word.strip_prefix("blas/")?.to_owned()))
        .collect();
    set_threads(OPENBLAS, c"openblas_set_num_threads", 1);
    // SAFETY: this function returns a static C string.
    let core = unsafe {
        CStr::from_ptr(function::<extern "C" fn() -> *const c_char>(
            OPENBLAS,
            c"openblas_get_corename",
        )())
    };
    println!(
        "Our kernels: {}. OpenBLAS's: {core:?}.\n",
        KernelPath::current().name()
    );
    let names = formats
        .each_ref()
        .map(|(name, _)| format!("`{name}`"))
        .join(" | ");
    println!(
        "| Operation | Against | {names} | Target |\n|---|---|{}",
        "---|".repeat(formats.len() + 1)
    );
    for (mode, routine, options, n, baseline, target) in rows() {
        let threads = if baseline == Baseline::OneThread {
            ", two threads"
        } else {
            ""
        };
        let label = format!(
            "{mode} {}, n = {n}{threads}",
            format!("{routine} {options}").trim_end()
        );
        if !filters.is_empty() && !filters.iter().any(|filter| label.contains(filter)) {
            continue;
        }
        // SAFETY: the length is that of the name.
        unsafe { lpf_blas_set_mode(mode.as_ptr(), mode.len()) };
        let mut openblas =
            (baseline == Baseline::OpenBlas).then(|| Call::new(real32, None, routine, options, n));
        let results = formats.each_ref().map(|(name, ours)| {
            let format = Format::named(name).unwrap();
            let mut call = Call::new(format, Some(ours), routine, options, n);
            call.threads += c_int::from(baseline == Baseline::OneThread);
            match &mut openblas {
                Some(openblas) => compare(&mut call, openblas),
                None => compare(
                    &mut call,
                    &mut Call::new(format, Some(ours), "gemm", "NN", n),
                ),
            }
        });
        let against = match baseline {
            Baseline::OpenBlas => format!(
                "OpenBLAS, {:.0} GFLOP/s",
                results.iter().fold(0.0, |best, result| result.1.max(best))
            ),
            Baseline::OurGemm => "our gemm".to_owned(),
            Baseline::OneThread => "one thread".to_owned(),
        };
        let ratios = results.map(|(ratio, _)| format!("{ratio:.2}")).join(" | ");
        println!("| {label} | {against} | {ratios} | {target} |");
    }
}
