//! The `lpf-port` command.

mod cli;
mod files;

use std::process::ExitCode;
use std::sync::OnceLock;
use std::{panic, thread};

use cli::Failure;

/// Expressions and constructs are walked recursively, and generated code nests them deeply.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    guarded(cli::execute).unwrap_or_else(|failure| failure.report())
}

/// Does the work on large stacks, and turns a panic into an error once its cleanup has run.
fn guarded(work: fn() -> Result<ExitCode, Failure>) -> Result<ExitCode, Failure> {
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();
    panic::set_hook(Box::new(|info| {
        FIRST_PANIC.get_or_init(|| {
            info.to_string()
                .replacen("panicked ", "", 1)
                .replace('\n', " ")
        });
    }));
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build_global();
    pool.map_err(|error| Failure::Threads(error.to_string()))?;
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    let outcome = worker
        .map_err(|error| Failure::Threads(error.to_string()))?
        .join();
    drop(panic::take_hook());
    outcome.unwrap_or_else(|_| {
        Err(Failure::Internal(
            FIRST_PANIC.get().cloned().unwrap_or_default(),
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_the_pool_becomes_a_plain_error() {
        let failure = guarded(|| rayon::join(|| (), || panic!("out of step")).1).unwrap_err();
        let message = failure.to_string();
        assert!(
            message.starts_with("internal fault at ") && message.contains(": out of step\n"),
            "{message}"
        );
        assert_eq!(failure.status(), 2);
    }
}
