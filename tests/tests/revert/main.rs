//! Ports and hand-written programs are reverted, built without the runtime, and run.

mod bodies;
mod by_hand;
mod lines;
mod results;
mod support;
