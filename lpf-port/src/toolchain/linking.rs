//! The flags that let a compiler inline the runtime's scalar operators into a user's loops.

use std::fs;
use std::path::Path;

use super::error::at;
use super::runtime::LIBRARY_FILE;
use super::{Compiler, Family, Result, openmp, tracing, tuning};

/// A fused multiply-add would skip a rounding.
pub(super) const NO_CONTRACTION: &str = "-ffp-contract=off";

/// What the embedded Rust library needs from the system.
pub(super) const SYSTEM_LIBRARIES: &str = env!("LPF_SYSTEM_LIBRARIES");

/// The name of the file with [`gfortran_specs`], beside the library.
pub(super) const SPECS_FILE: &str = "lpf.specs";

/// Three additions to gfortran's commands; `%s` finds a file in the `-B` directory.
///
/// The first prefers the [`tuning`] copy of the library when a processor is named. The second
/// names the library again after all objects, because GNU ld searches a library only for the
/// objects before it, and `$(FC) $(FFLAGS) *.o` puts the flags first. The third prefers the
/// [`openmp`] module files under `-fopenmp`, by moving every other `-I` behind theirs.
pub(super) fn gfortran_specs() -> String {
    let tuned = format!("-L {}%s", tuning::FOLDER);
    let reductions = format!("-I {}%s %{{I*}} %<I*", openmp::FOLDER);
    format!(
        "*link:\n+ %{{flto*:%{{!fno-lto:%{{!march=x86-64*:%{{march=*:{tuned}}}}}}}}}\n\n\
         *link_ssp:\n+ -llpf {LIBRARY_FILE}%s %{{!static-libgfortran:-lgfortran}} {SYSTEM_LIBRARIES}\n\n\
         *self_spec:\n+ %{{fopenmp|fopenmp-simd:{reductions}}}\n\n"
    )
}

/// The flags for users' code that this installation of the compiler supports, found by building
/// an empty program in `scratch`.
pub(super) fn probe(compiler: &Compiler, is_traced: bool, scratch: &Path) -> Result<String> {
    // Of each list of alternatives, the first that works is taken, if any.
    let link_time_optimisation: &[&str] = match compiler.family() {
        Family::Gfortran => &["-flto=auto", "-flto"],
        Family::Flang => &["-flto -fuse-ld=lld -Wl,--fat-lto-objects", "-flto"],
    };
    let quiet_without_linking: &[&str] = match compiler.family() {
        Family::Gfortran => &[],
        Family::Flang => &["-Qunused-arguments"],
    };
    let source = scratch.join("probe.f90");
    fs::write(&source, "end\n").map_err(at(&source))?;
    let mut chosen = Vec::new();
    let first = match is_traced {
        true => tracing::wanted_flags(compiler.family()),
        false => &[link_time_optimisation],
    };
    for alternatives in [first, &[quiet_without_linking, &["-Wl,--gc-sections"]]].concat() {
        for &flags in alternatives {
            let mut command = compiler.command();
            command
                .current_dir(scratch)
                .arg("probe.f90")
                .args(flags.split(' '));
            if compiler.failure_of(&mut command)?.is_none() {
                chosen.push(flags);
                break;
            }
        }
    }
    Ok(chosen.join(" "))
}

/// Added for hot modules. Fat objects also serve links without link-time optimisation.
pub(super) const INLINABLE: [&str; 2] = ["-flto", "-ffat-lto-objects"];

/// The flags for the runtime's own modules.
pub(super) fn module_flags(family: Family) -> Vec<&'static str> {
    let mut flags = vec!["-O2", "-fPIC", NO_CONTRACTION];
    if family == Family::Gfortran {
        // Local arrays stay private to a thread, and -fPIC does not stop inlining.
        flags.extend([
            "-frecursive",
            "-fno-semantic-interposition",
            "-ffunction-sections",
        ]);
    } else {
        // Paired into short vectors, an operator's operands keep the caller's loop from vectorising.
        flags.push("-fno-slp-vectorize");
    }
    flags
}
