//! How sums are accumulated: one choice for the whole process.

use std::env;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering};

const VARIABLE: &str = "LPF_ACCUMULATE";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Every operation is rounded to the format, in the order of the reference BLAS.
    Strict,
    /// Sums are kept in real32, and rounded to the format once.
    Wide,
}

/// The index in `Mode::ALL` of the mode that a call chose; beyond it until then.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

impl Mode {
    const ALL: [Mode; 2] = [Mode::Strict, Mode::Wide];

    /// The mode that a call chose last, or else the environment's.
    #[inline]
    pub(crate) fn current() -> Mode {
        static INITIAL: OnceLock<Mode> = OnceLock::new();
        match Self::ALL.get(usize::from(CHOSEN.load(Ordering::Relaxed))) {
            Some(&mode) => mode,
            None => *INITIAL.get_or_init(Self::from_environment),
        }
    }

    pub(crate) fn choose(self) {
        CHOSEN.store(self as u8, Ordering::Relaxed);
    }

    /// The mode of this name, in any letter case and with any blanks around it.
    pub(crate) fn named(name: &[u8]) -> Option<Mode> {
        match name.trim_ascii().to_ascii_lowercase().as_slice() {
            b"strict" => Some(Mode::Strict),
            b"wide" => Some(Mode::Wide),
            _ => None,
        }
    }

    fn from_environment() -> Mode {
        let Some(value) = env::var_os(VARIABLE).filter(|value| !value.is_empty()) else {
            return Mode::Strict;
        };
        Self::named(value.as_encoded_bytes()).unwrap_or_else(|| {
            let message =
                format!("lpf: {VARIABLE} is {value:?}, not strict or wide; using strict\n");
            // A closed stream leaves nobody to tell.
            let _ = io::stderr().write_all(message.as_bytes());
            Mode::Strict
        })
    }
}
