//! Turns what a traced run has recorded into a [`Trace`].
//!
//! Build the program against `Cache::traced_runtime`, which brings all flags that tracing needs.

mod places;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ffi::OsString;
use std::{fs, io};

use lpf_runtime::trace_file::{self, Seen};
use tempfile::NamedTempFile;

use self::places::Places;
use super::evidence::{Event, Site, Trace};
use crate::PortedFile;
use crate::toolchain::Program;

/// The file that one run records in. It is deleted with this value.
pub(crate) struct Recording {
    file: NamedTempFile,
}

impl Recording {
    pub fn new() -> io::Result<Self> {
        let file = NamedTempFile::with_prefix("lpf-trace-")?;
        Ok(Self { file })
    }

    /// The variable that makes a traced program record here, and its value.
    pub fn environment(&self) -> (&'static str, OsString) {
        (trace_file::VARIABLE, self.file.path().into())
    }

    /// What `program`, built from `files`, recorded before it ended in whatever way.
    pub fn read(&self, program: &Program, files: &[PortedFile]) -> io::Result<Trace> {
        let mut recorded = trace_file::read(self.file.path())?;
        recorded.entries.sort_by_key(|entry| entry.order);
        let executable = fs::read(program.path())?;
        let mut places = Places::new(&executable, program, files);
        let (mut sites, mut indices) = (Vec::<Site>::new(), HashMap::new());
        for entry in recorded.entries {
            let (event, place) = (event(entry.event), places.innermost(&entry.frames));
            let key = (event, place.clone(), entry.within.clone());
            let index = *indices.entry(key).or_insert(sites.len());
            if let Some(site) = sites.get_mut(index) {
                let mut seen = Seen {
                    count: site.count,
                    exponents: site.exponents,
                };
                seen.absorb(entry.seen);
                (site.count, site.exponents) = (seen.count, seen.exponents);
                continue;
            }
            let callers = places.all(&entry.frames).into_iter();
            sites.push(Site {
                event,
                callers: callers.skip(usize::from(place.is_some())).collect(),
                place,
                within: entry.within,
                count: entry.seen.count,
                order: index as u64,
                exponents: entry.seen.exponents,
            });
        }
        Ok(Trace {
            sites,
            histogram: recorded.histogram,
            operations: recorded.operations,
        })
    }
}

fn event(recorded: trace_file::Event) -> Event {
    match recorded {
        trace_file::Event::Overflow => Event::Overflow,
        trace_file::Event::Underflow => Event::Underflow,
        trace_file::Event::Subnormal => Event::Subnormal,
        trace_file::Event::NewNan => Event::NewNan,
        trace_file::Event::LostOperand => Event::LostOperand,
        trace_file::Event::UnfitInteger => Event::UnfitInteger,
    }
}
