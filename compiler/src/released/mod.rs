//! The public items of release 0.1, at the paths that they had there.
//!
//! They are re-exports, or thin wrappers where the design has moved on. The compiler itself uses
//! nothing of this module. `tests/released` uses every item, so that none can change unnoticed.

pub mod analysis;
pub mod arena;
pub mod binary;
pub mod check;
mod compile;
pub mod coore;
pub mod diagnostics;
pub mod driver;
pub mod emit;
pub mod field;
pub mod iec61499;
pub mod interrupts;
pub mod net;
pub mod peripherals;
mod pin_holders;
pub mod pins;
pub mod program;
pub mod protect;
pub mod reading;
pub(crate) mod report;
pub mod response;
pub mod rtfm_core;
pub mod script;
pub mod settings;
pub mod source;
pub mod st;
mod target;
mod text;
mod text_summary;
pub mod time;
pub mod trace;
pub mod watchdog;

pub use self::compile::{compile, compile_all};
pub use crate::pipeline::compilation::{Compilation, Compiled, Device, System};
pub use crate::pipeline::compile::with_large_stack;
pub use crate::pipeline::files::load;
