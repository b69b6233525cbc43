//! Compiling files in parallel, each after the modules that it uses.

use std::collections::HashMap;
use std::sync::Mutex;
use std::{panic, thread};

use super::{Result, ToolchainError};

/// A file, as far as the order of compilation goes.
pub(super) trait Unit: Sync {
    fn name(&self) -> String;
    fn provides(&self) -> &[String];
    /// Modules that no unit provides are taken to exist already.
    fn requires(&self) -> &[String];
}

/// Calls `compile` with each unit and its index, and stops at the first failure.
pub(super) fn in_module_order<U: Unit>(
    units: &[U],
    compile: impl Fn(usize, &U) -> Result<()> + Sync,
) -> Result<()> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    for wave in waves(units)? {
        let workers = cores.min(wave.len());
        let queue = Mutex::new(wave.into_iter());
        let next = || queue.lock().ok()?.next();
        let work = || -> Result<()> {
            while let Some(index) = next() {
                compile(index, &units[index]).inspect_err(|_| while next().is_some() {})?;
            }
            Ok(())
        };
        // Not rayon: the caller may hold the cache's lock while the pool's threads wait for it.
        thread::scope(|scope| {
            let workers: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
            let mut outcomes = workers.into_iter().map(|worker| worker.join());
            outcomes
                .try_for_each(|outcome| outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)))
        })?;
    }
    Ok(())
}

/// Groups the units' indices so that each group needs only earlier groups.
fn waves(units: &[impl Unit]) -> Result<Vec<Vec<usize>>> {
    let mut pending = HashMap::new();
    for (index, unit) in units.iter().enumerate() {
        pending.extend(
            unit.provides()
                .iter()
                .map(|module| (module.to_lowercase(), index)),
        );
    }
    let mut waiting: Vec<usize> = (0..units.len()).collect();
    let mut waves = Vec::new();
    while !waiting.is_empty() {
        let (ready, blocked): (Vec<usize>, Vec<usize>) = waiting.iter().partition(|&&index| {
            let needs = units[index].requires().iter();
            let mut providers = needs.filter_map(|module| pending.get(&module.to_lowercase()));
            providers.all(|&provider| provider == index)
        });
        if ready.is_empty() {
            let names: Vec<_> = blocked.iter().map(|&index| units[index].name()).collect();
            return Err(ToolchainError::ModuleCycle(names.join(", ")));
        }
        pending.retain(|_, provider| ready.binary_search(provider).is_err());
        waves.push(ready);
        waiting = blocked;
    }
    Ok(waves)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct File(Vec<String>, Vec<String>);

    impl Unit for File {
        fn name(&self) -> String {
            self.0.concat()
        }
        fn provides(&self) -> &[String] {
            &self.0
        }
        fn requires(&self) -> &[String] {
            &self.1
        }
    }

    fn file(provides: &str, requires: &str) -> File {
        let words = |text: &str| text.split_whitespace().map(String::from).collect();
        File(words(provides), words(requires))
    }

    #[test]
    fn users_follow_their_modules_in_any_letter_case() {
        let files = [
            file("", "B"),
            file("b", "a"),
            file("A own", "own mpi"),
            file("", ""),
        ];
        assert_eq!(waves(&files).unwrap(), [vec![2, 3], vec![1], vec![0]]);
    }

    #[test]
    fn a_cycle_names_its_files() {
        let files = [file("a", "b"), file("b", "a"), file("c", "")];
        assert!(waves(&files).unwrap_err().to_string().ends_with(": a, b"));
    }
}
