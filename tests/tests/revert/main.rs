//! Ports and hand-written programs are reverted, built without the runtime, and run.

mod bodies;
mod by_hand;
mod lines;
mod native;
mod results;
mod retarget;
mod support;
