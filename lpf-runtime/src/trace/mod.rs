//! The traced runtime, which counts what goes wrong in rounded operations.
//!
//! Only traced modules name its symbols, so other programs hold none of it. A scalar operation
//! reports itself from Fortran. The BLAS and the array intrinsics run on a [`Traced`] format and
//! gather a [`Tally`], which Fortran settles after the call.

mod abi;
mod counter;
mod events;
pub mod file;
mod frames;
mod lanes;
mod writer;

use std::cell::RefCell;
use std::marker::PhantomData;

pub(crate) use events::{Event, Operation, Rule, Tally, gravity};
pub(crate) use lanes::{Lanes, Multiple};
use writer::Writer;

use crate::Format;
use crate::table::{Fp32, Marker};

/// The format `T`, in generic code that counts events.
pub(crate) struct Traced<T>(PhantomData<T>);

impl<T: Marker> Marker for Traced<T> {
    type Bits = T::Bits;
    type Plain = T;
    type Wide = Traced<Fp32>;
    const FORMAT: Format = T::FORMAT;
    const IS_TRACED: bool = true;

    #[inline]
    fn encode(x: f64) -> T::Bits {
        T::encode(x)
    }

    #[inline]
    fn decode(bits: T::Bits) -> f64 {
        T::decode(bits)
    }

    #[inline(never)]
    fn narrow(x: f64) -> T::Bits {
        let bits = T::encode(x);
        count(Operation::conversion(x, T::decode(bits)), T::FORMAT.tiny());
        count_stored(&[x]);
        bits
    }
}

thread_local! {
    /// What this thread's current call has gathered.
    static PENDING: RefCell<Tally> = const { RefCell::new(Tally::EMPTY) };
}

/// Adds an operation to the current call. `tiny` is the least normal number of its format.
#[inline(always)]
pub(crate) fn count(operation: Operation, tiny: f64) {
    PENDING.with_borrow_mut(|tally| tally.count(operation, tiny));
}

/// Adds to the current call.
pub(crate) fn gather(tally: &Tally) {
    PENDING.with_borrow_mut(|pending| pending.absorb(tally));
}

/// Adds results that a call stores to the histogram.
pub(crate) fn count_stored<Number: Copy + Into<f64>>(results: &[Number]) {
    if let Some(writer) = Writer::current() {
        writer.stored(results);
    }
}

/// Records an operation of the Fortran library, whose frames lead to no line.
pub(crate) fn record_unplaced(operation: Operation, format: &Format, within: &[u8]) {
    count(operation, format.tiny());
    count_stored(&[operation.exact]);
    settle(frames::Caller::UNKNOWN, within);
}

/// Ends the current call.
fn settle(caller: frames::Caller, within: &[u8]) {
    let tally = PENDING.replace(Tally::EMPTY);
    if let Some(writer) = Writer::current() {
        writer.unbinned(tally.operations);
        for (event, seen) in tally.events() {
            writer.events(event, seen, caller, within);
        }
    }
}
