//! What a network needs where blocks, adapters or data types stand in.

mod gaps;
mod interfaces;
mod latency;
mod outputs;

pub(super) use interfaces::Postponed;
pub(super) use latency::delay_answers_in_cycles;
pub(super) use outputs::{constant_type, output_type, received_type};
