//! What changes a program between its front end and its schedule: these add tasks and checks once
//! the target is known, and size its strings.

mod board;
pub(crate) mod end_of_run;
pub(crate) mod field;
pub(crate) mod instrument;
pub(crate) mod net;
pub(crate) mod own_pins;
mod periodic;
pub(crate) mod peripherals;
pub(crate) mod pin_calls;
pub(crate) mod pins;
pub(crate) mod string_sizes;
pub(crate) mod watchdog;
