//! Puts off the signals that end a process, until it has cleaned up.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

#[derive(Default)]
pub struct Interrupt {
    /// The number of the signal that has come, or zero.
    caught: Arc<AtomicUsize>,
    is_released: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn catch() -> Self {
        let this = Self::default();
        let ignored = ignored_signals().unwrap_or(0);
        for signal in [SIGHUP, SIGINT, SIGTERM] {
            if ignored & (1 << (signal - 1)) == 0 {
                // Without a handler the signal still ends the process.
                let _ = flag::register_usize(signal, this.caught.clone(), signal as usize);
                let _ = flag::register_conditional_default(signal, this.is_released.clone());
            }
        }
        this
    }

    pub fn has_come(&self) -> bool {
        self.caught.load(Ordering::Relaxed) != 0
    }

    /// Ends the process by the signal that has come, or else by the next one.
    pub fn release(&self) {
        self.is_released.store(true, Ordering::SeqCst);
        if self.has_come() {
            let _ = low_level::emulate_default_handler(self.caught.load(Ordering::Relaxed) as i32);
        }
    }
}

/// One bit for each signal that is to stay ignored, as under `nohup`.
fn ignored_signals() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}
