//! The task API that rtfmc's generated code calls, and its Cortex-M3 port.
//!
//! Scheduling follows the Stack Resource Policy. The compiler knows every priority, ceiling and
//! sender, and states them as constants of [`App`], [`Level`] and [`Lock`]. Memory safety rests on
//! those constants, which is why the traits and the entry points are `unsafe`: a task body reaches
//! shared data only through the calls that the compiler wrote.
//!
//! Queues and dispatch order are written once, here. A [`Port`] adds only locking, waking and time.
#![no_std]

mod app;
mod context;
mod dispatcher;
pub mod fault;
mod handles;
mod level;
mod lines;
mod list;
mod lock;
mod lpc176x_pins;
pub mod mark;
mod numbered;
mod pin;
#[doc(hidden)]
pub mod pinout;
mod port;
#[doc(hidden)]
pub mod promises;
mod queue;
mod released;
mod request;
mod resource;
#[doc(hidden)]
pub mod script;
pub mod simulated;
#[doc(hidden)]
pub mod symbols;
mod time;
mod timer;
mod timer_nodes;

#[cfg(feature = "cortex-m")]
pub mod cortex_m;

pub use app::{App, locate};
pub use context::{Call, Context, Instance, Window};
pub use dispatcher::{Step, is_quiet, step};
pub use fault::{Fault, FaultId, FaultKind};
pub use handles::{Handle, Handles};
pub use level::{Level, Lists, Message};
pub use lines::Lines;
pub use list::{Node, Stamp};
pub use lock::{DEFAULT_PRIORITY_BITS, Lock, Priority};
pub use lpc176x_pins::Channel;
pub use pin::Pin;
pub use port::Port;
pub use queue::{Inbox, Overflow, Queue};
pub use request::Request;
pub use resource::{Claim, Resource, Unshared};
pub use time::{Duration, Instant};
pub use timer::Timer;
