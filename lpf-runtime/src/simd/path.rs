//! The choice of instructions, made at run time.

use std::io::Write;
use std::sync::OnceLock;

use super::Simd;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// A computation that is written once and compiled for each path.
pub(crate) trait Kernel {
    type Output;

    /// Implementations must be `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Runs `kernel` on the path that this process uses.
#[inline]
pub(crate) fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    KernelPath::current().run(kernel)
}

/// A set of vector instructions that this CPU has, and that the BLAS has kernels for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KernelPath(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx512Bf16(Avx512),
}

#[cfg(test)]
thread_local!(static FORCED: std::cell::Cell<Option<KernelPath>> = const { std::cell::Cell::new(None) });

impl KernelPath {
    /// The paths of this CPU, the fastest last.
    pub fn available() -> Vec<Self> {
        let paths = [
            Some(Instructions::Portable),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Instructions::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect(false).map(Instructions::Avx512),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect(true).map(Instructions::Avx512Bf16),
        ];
        paths.into_iter().flatten().map(Self).collect()
    }

    /// The value of `LPF_KERNEL` that selects this path.
    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512Bf16(_) => "avx512bf16",
        }
    }

    /// The path that `LPF_KERNEL` names, or else the fastest.
    #[inline]
    pub fn current() -> Self {
        static CHOSEN: OnceLock<KernelPath> = OnceLock::new();
        #[cfg(test)]
        if let Some(path) = FORCED.get() {
            return path;
        }
        *CHOSEN.get_or_init(Self::from_environment)
    }

    fn from_environment() -> Self {
        let paths = Self::available();
        let fastest = paths[paths.len() - 1];
        let Some(wanted) = std::env::var_os("LPF_KERNEL").filter(|name| !name.is_empty()) else {
            return fastest;
        };
        let named = paths
            .iter()
            .find(|path| wanted.eq_ignore_ascii_case(path.name()));
        named.copied().unwrap_or_else(|| {
            let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
            let _ = writeln!(
                std::io::stderr(),
                "lpf: LPF_KERNEL={} is not among this CPU's kernels ({}); using {}",
                wanted.display(),
                names.join(", "),
                fastest.name()
            );
            fastest
        })
    }

    #[inline]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Instructions::Portable => Portable.call(kernel),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(simd) => simd.call(kernel),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(simd) | Instructions::Avx512Bf16(simd) => simd.call(kernel),
        }
    }

    /// Calls `test` once for each path, which is this thread's current one meanwhile.
    #[cfg(test)]
    pub(crate) fn for_each(mut test: impl FnMut(Self)) {
        for path in Self::available() {
            FORCED.set(Some(path));
            test(path);
        }
        FORCED.set(None);
    }
}
