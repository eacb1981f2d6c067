//! `--protect`: what each task may touch, claim and send, and where that lies in memory.
//!
//! The [`AccessPolicy`] follows from the program. Sizes are known only to rustc, so the [`Layout`] follows
//! from an image: the first is built with a provisional one.

mod access;
mod layout;
mod options;
mod regions;

pub(crate) use access::located_pins;
pub use access::{AccessPolicy, Item, Key, Node};
pub use layout::{Layout, Measures, Need};
pub use options::{Policy, Protection};
pub use regions::Block;
