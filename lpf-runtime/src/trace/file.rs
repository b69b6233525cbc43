//! The file in which a traced program records, and from which lpf-port reads.
//!
//! It has a fixed size and is mapped shared, so it holds all that was counted however the program
//! ends. A file of zeros is an empty record.

// Mapping a file is a call of the C library.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Deref;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI16, AtomicU8, AtomicU32, AtomicU64};
use std::{io, ptr};

pub use super::events::{Event, Seen};

/// The environment variable that names the file.
pub const VARIABLE: &str = "LPF_TRACE";
/// The return addresses that tell sites apart. Fewer than these lie in the runtime's modules.
pub const KEY_FRAMES: usize = 4;

pub(super) const SITES: usize = 1 << 16;
const SLOTS: usize = 256;
const FRAMES: usize = 16;
const LONGEST_NAME: usize = 24;
/// The bin of the exponent zero.
pub(super) const MIDDLE_BIN: usize = 1088;
pub(super) const BATCH: usize = 1024;
pub(super) const BINS: usize = 2 * MIDDLE_BIN;

#[repr(C)]
pub(super) struct Record {
    /// The last order that was given out.
    pub orders: AtomicU64,
    /// For each site the hash of its key, or zero while it is free.
    pub tags: [AtomicU64; SITES],
    pub sites: [Site; SITES],
    /// The first is shared by the threads that find no other.
    pub slots: [Slot; SLOTS],
}

#[repr(C)]
pub(super) struct Counts {
    pub count: AtomicU64,
    pub order: AtomicU64,
    /// How far the exponents reach down from the last bin and up from the first, plus one.
    pub reach: [AtomicU32; 2],
}

/// The events of one kind that one thread met under one chain of calls.
#[repr(C, align(64))]
pub(super) struct Site {
    pub counts: Counts,
    pub event: AtomicU8,
    pub within: [AtomicU8; LONGEST_NAME],
    pub frames: [AtomicU64; FRAMES],
}

/// What one thread at a time writes.
#[repr(C, align(64))]
pub(super) struct Slot {
    pub is_taken: AtomicBool,
    pub was_taken: AtomicBool,
    /// The operations that are not in `results`.
    pub unbinned: AtomicU64,
    /// The events for which the table of sites had no room.
    pub unplaced: [Counts; Event::ALL.len()],
    /// The bins of the latest scalar operations, which are not yet in `results`.
    pub batch: [AtomicI16; BATCH],
    pub batch_len: AtomicU32,
    /// The exponents of scalar operations.
    pub results: [AtomicU64; BINS],
    /// Those of what calls store.
    pub stored: [AtomicU64; BINS],
}

pub(super) struct Mapping(*const Record);

impl Mapping {
    pub fn of(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        let size = size_of::<Record>();
        match file.metadata()?.len() {
            0 => file.set_len(size as u64)?,
            length if length == size as u64 => (),
            _ => return Err(io::Error::other("it is neither empty nor a trace")),
        }
        let (access, file) = (libc::PROT_READ | libc::PROT_WRITE, file.as_raw_fd());
        // SAFETY: the system chooses the address, so no other memory is affected.
        match unsafe { libc::mmap(ptr::null_mut(), size, access, libc::MAP_SHARED, file, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Self(start.cast())),
        }
    }
}

impl Deref for Mapping {
    type Target = Record;

    fn deref(&self) -> &Record {
        // SAFETY: the mapping is aligned and has this size, and holds only atomics.
        unsafe { &*self.0 }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: nothing borrows the mapping any more.
        unsafe { libc::munmap(self.0.cast_mut().cast(), size_of::<Record>()) };
    }
}

/// Events with a common origin.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Their kind.
    pub event: Event,
    /// Their number and size.
    pub seen: Seen,
    /// Entries with a lower number had their first event earlier.
    pub order: u64,
    /// The routine of the runtime that they were in.
    pub within: Option<String>,
    /// The return addresses of the first of them, innermost first, as in the executable's file.
    pub frames: Vec<u64>,
}

/// What a run has recorded.
#[derive(Clone, Debug, Default)]
pub struct Recorded {
    /// In no order.
    pub entries: Vec<Entry>,
    /// How many results had each exponent.
    pub histogram: BTreeMap<i32, u64>,
    /// How many operations were rounded.
    pub operations: u64,
}

/// Reads a file that a run was given, empty, in [`VARIABLE`].
pub fn read(path: &Path) -> io::Result<Recorded> {
    let record = Mapping::of(path)?;
    let mut recorded = Recorded::default();
    let sites = record.tags.iter().zip(&record.sites);
    let used = sites.filter(|(tag, _)| tag.load(Relaxed) != 0);
    recorded
        .entries
        .extend(used.filter_map(|(_, site)| site.entry()));
    let slots = record.slots.iter();
    for slot in slots.filter(|slot| slot.was_taken.load(Relaxed)) {
        let unplaced = slot.unplaced.iter().zip(Event::ALL);
        let unplaced = unplaced.filter_map(|(counts, event)| counts.entry(event));
        recorded.entries.extend(unplaced);
        recorded.operations += slot.unbinned.load(Relaxed);
        for bin in slot
            .batch
            .iter()
            .take(slot.batch_len.load(Relaxed) as usize)
        {
            let exponent = i32::from(bin.load(Relaxed)) - MIDDLE_BIN as i32;
            *recorded.histogram.entry(exponent).or_default() += 1;
            recorded.operations += 1;
        }
        for (bin, (results, stored)) in slot.results.iter().zip(&slot.stored).enumerate() {
            let (results, stored) = (results.load(Relaxed), stored.load(Relaxed));
            recorded.operations += results;
            if results + stored > 0 {
                let exponent = bin as i32 - MIDDLE_BIN as i32;
                *recorded.histogram.entry(exponent).or_default() += results + stored;
            }
        }
    }
    Ok(recorded)
}

impl Counts {
    fn entry(&self, event: Event) -> Option<Entry> {
        let [down, up] = self.reach.each_ref().map(|it| it.load(Relaxed) as i32);
        let (count, middle) = (self.count.load(Relaxed), MIDDLE_BIN as i32);
        let exponents = (down > 0 && up > 0).then(|| (middle - down, up - 1 - middle));
        (count > 0).then(|| Entry {
            event,
            seen: Seen { count, exponents },
            order: self.order.load(Relaxed),
            within: None,
            frames: Vec::new(),
        })
    }
}

impl Site {
    fn entry(&self) -> Option<Entry> {
        let event = Event::ALL.get(usize::from(self.event.load(Relaxed)))?;
        let letters = self.within.iter().map(|it| char::from(it.load(Relaxed)));
        let within: String = letters.take_while(|&letter| letter != '\0').collect();
        let frames = self.frames.iter().map(|frame| frame.load(Relaxed));
        Some(Entry {
            within: (!within.is_empty()).then_some(within),
            frames: frames.take_while(|&frame| frame != 0).collect(),
            ..self.counts.entry(*event)?
        })
    }
}
