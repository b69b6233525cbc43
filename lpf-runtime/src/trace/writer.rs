//! Writes one thread's counts into the [`Record`].
//!
//! A thread owns its slot and its sites, so it counts without locking the bus.

use std::cell::Cell;
use std::env;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::events::{self, Event, Seen};
use super::file::{
    BATCH, BINS, Counts, KEY_FRAMES, MIDDLE_BIN, Mapping, Record, SITES, Slot, VARIABLE,
};
use super::frames::{Bounds, Caller};

/// The places in the table that a site may take.
const PROBES: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Writer {
    record: &'static Record,
    slot: &'static Slot,
    number: usize,
    bounds: Bounds,
}

/// Frees the thread's slot when the thread ends.
struct Lease;

thread_local! {
    static WRITER: Cell<Option<Writer>> = const { Cell::new(None) };
    static LEASE: Lease = const { Lease };
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(writer) = WRITER.take() {
            writer.slot.is_taken.store(false, Release);
        }
    }
}

fn record() -> Option<&'static Record> {
    static RECORD: OnceLock<Option<&'static Record>> = OnceLock::new();
    *RECORD.get_or_init(|| {
        let path = env::var_os(VARIABLE)?;
        let mapping = Mapping::of(path.as_ref()).inspect_err(|error| {
            // A closed stream leaves nobody to tell.
            let _ = writeln!(io::stderr(), "lpf: cannot trace into {path:?}: {error}");
        });
        Some(Box::leak(Box::new(mapping.ok()?)))
    })
}

impl Writer {
    /// None if the program was given no file.
    #[inline(always)]
    pub fn current() -> Option<Self> {
        if WRITER.get().is_none() {
            Self::begin();
        }
        WRITER.get()
    }

    /// The thread's slot, if it has begun and has one of its own.
    #[inline(always)]
    pub fn own_slot() -> Option<&'static Slot> {
        WRITER.get().filter(|it| it.number > 0).map(|it| it.slot)
    }

    #[cold]
    #[inline(never)]
    fn begin() {
        let Some(record) = record() else { return };
        // An exit handler comes too late for a lease.
        let may_own = LEASE.try_with(|_| ()).is_ok();
        let take = |&number: &usize| may_own && !record.slots[number].is_taken.swap(true, Acquire);
        let number = (1..record.slots.len()).find(take).unwrap_or(0);
        let slot = &record.slots[number];
        slot.was_taken.store(true, Relaxed);
        WRITER.set(Some(Self {
            record,
            slot,
            number,
            bounds: Bounds::of_this_thread(),
        }));
    }

    #[inline(always)]
    fn add(&self, counter: &AtomicU64, count: u64) {
        if self.number == 0 {
            counter.fetch_add(count, Relaxed);
        } else {
            counter.store(counter.load(Relaxed).wrapping_add(count), Relaxed);
        }
    }

    #[inline(always)]
    pub fn unbinned(&self, operations: u64) {
        self.add(&self.slot.unbinned, operations);
    }

    /// Counts a scalar operation.
    #[inline(always)]
    pub fn result(&self, exponent: Option<i32>) {
        match exponent {
            Some(exponent) if self.number > 0 => self.slot.enqueue(exponent),
            Some(exponent) => self.add(&self.slot.results[bin(exponent)], 1),
            None => self.unbinned(1),
        }
    }

    pub fn stored<Number: Copy + Into<f64>>(&self, results: &[Number]) {
        const PIECE: usize = 256;
        if self.number == 0 || results.len() < PIECE / 16 {
            let exponents = results.iter().filter_map(|&it| events::exponent(it.into()));
            return exponents.for_each(|exponent| self.add(&self.slot.stored[bin(exponent)], 1));
        }
        for results in results.chunks(PIECE) {
            let (mut bins, mut len) = ([0; PIECE], 0);
            for &result in results {
                let exponent = events::exponent(result.into());
                bins[len] = bin(exponent.unwrap_or(0)) as i16;
                len += usize::from(exponent.is_some());
            }
            count_bins(&bins[..len], &self.slot.stored);
        }
    }

    #[inline(always)]
    pub fn events(&self, event: Event, seen: Seen, caller: Caller, within: &[u8]) {
        let counts = self.counts(event, caller, within);
        if counts.order.load(Relaxed) == 0 {
            let order = self.record.orders.fetch_add(1, Relaxed) + 1;
            counts.order.store(order, Relaxed);
        }
        if let Some((least, greatest)) = seen.exponents {
            let reaches = [BINS - bin(least), bin(greatest) + 1];
            for (known, reach) in counts.reach.iter().zip(reaches) {
                if known.load(Relaxed) < reach as u32 {
                    known.fetch_max(reach as u32, Relaxed);
                }
            }
        }
        self.add(&counts.count, seen.count);
    }

    #[inline(always)]
    fn counts(&self, event: Event, caller: Caller, within: &[u8]) -> &Counts {
        let own = mix((self.number << 8 | event as usize) as u64, 1);
        let own = mix(own, within.as_ptr().addr() as u64);
        let tag = caller.frames(&self.bounds).take(KEY_FRAMES).fold(own, mix) | 1;
        for probe in 0..PROBES {
            let index = ((tag >> 32) as usize + probe) % SITES;
            let found = self.record.tags[index].load(Relaxed);
            if found == tag || found == 0 && self.claim(index, tag, event, caller, within) {
                return &self.record.sites[index].counts;
            }
        }
        &self.slot.unplaced[event as usize]
    }

    #[cold]
    #[inline(never)]
    fn claim(self, index: usize, tag: u64, event: Event, caller: Caller, within: &[u8]) -> bool {
        if let Err(found) = self.record.tags[index].compare_exchange(0, tag, Relaxed, Relaxed) {
            return found == tag;
        }
        let site = &self.record.sites[index];
        site.event.store(event as u8, Relaxed);
        for (to, &letter) in site.within.iter().zip(within) {
            to.store(letter, Relaxed);
        }
        for (to, frame) in site.frames.iter().zip(caller.frames(&self.bounds)) {
            to.store(frame, Relaxed);
        }
        true
    }
}

impl Slot {
    /// For the owner alone. A counter whose address waits for a result would stall the program.
    #[inline(always)]
    pub fn enqueue(&self, exponent: i32) {
        let index = self.batch_len.load(Relaxed) as usize % BATCH;
        self.batch[index].store((exponent + MIDDLE_BIN as i32) as i16, Relaxed);
        self.batch_len.store(index as u32 + 1, Relaxed);
        if index + 1 == BATCH {
            self.count_batch();
        }
    }

    #[cold]
    #[inline(never)]
    extern "C" fn count_batch(&self) {
        self.batch_len.store(0, Relaxed);
        let mut bins = [0; BATCH];
        for (bin, queued) in bins.iter_mut().zip(&self.batch) {
            *bin = queued.load(Relaxed);
        }
        count_bins(&bins, &self.results);
    }
}

/// Adds to a histogram that no other thread writes. Where the bins are few, a vectorised pass for
/// each beats increments that wait for each other.
#[inline(never)]
fn count_bins(bins: &[i16], histogram: &[AtomicU64; BINS]) {
    const FEW: i16 = 16;
    let add = |bin: i16, count: u16| {
        let counter = &histogram[(bin as usize).min(BINS - 1)];
        counter.store(counter.load(Relaxed) + u64::from(count), Relaxed);
    };
    let least = bins.iter().fold(i16::MAX, |least, &bin| least.min(bin));
    let greatest = bins.iter().fold(0, |greatest, &bin| greatest.max(bin));
    if greatest - least >= FEW {
        return bins.iter().for_each(|&bin| add(bin, 1));
    }
    for bin in least..=greatest {
        add(bin, bins.iter().map(|&it| u16::from(it == bin)).sum());
    }
}

#[inline(always)]
fn bin(exponent: i32) -> usize {
    ((exponent + MIDDLE_BIN as i32) as usize).min(BINS - 1)
}

#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

#[cfg(test)]
mod tests {
    use std::{fs, process};

    use super::super::file::read;
    use super::*;

    #[test]
    fn a_full_table_loses_places_but_no_counts() {
        let path = env::temp_dir().join(format!("lpf-full-table-{}", process::id()));
        fs::write(&path, "").unwrap();
        let record: &Record = Box::leak(Box::new(Mapping::of(&path).unwrap()));
        record.slots[1].was_taken.store(true, Relaxed);
        let writer = Writer {
            record,
            slot: &record.slots[1],
            number: 1,
            bounds: Bounds::of_this_thread(),
        };
        let names = vec![b'a'; 2 * SITES];
        for name in names.chunks(1) {
            writer.events(
                Event::Underflow,
                Seen::once(Some(-30)),
                Caller::UNKNOWN,
                name,
            );
        }
        let entries = read(&path).unwrap().entries;
        fs::remove_file(path).unwrap();
        let counts = entries.iter().map(|entry| entry.seen.count);
        assert_eq!(counts.sum::<u64>(), names.len() as u64);
        assert!((SITES * 9 / 10..=SITES + 1).contains(&entries.len()));
        assert!(
            entries
                .iter()
                .all(|it| it.seen.exponents == Some((-30, -30)))
        );
    }
}
